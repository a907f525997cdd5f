#include "daemon/hw/connector-find.h"

#include <errno.h>
#include <glob.h>
#include <string.h>

#include "lib/base/text.h"

int connector_find(const char *name, char folder[PATH_MAX], struct error *error)
{
	char known[256] = "";
	unsigned matches = 0;
	glob_t connectors = { 0 };

	glob("/sys/class/drm/card*-*", 0, NULL, &connectors);
	for (size_t i = 0; i < connectors.gl_pathc; i++) {
		const char *candidate = basename(connectors.gl_pathv[i]);

		text_list(known, sizeof(known), candidate);
		if (strcmp(name, candidate) == 0 || strcmp(name, strchr(candidate, '-') + 1) == 0) {
			text_copy(folder, PATH_MAX, connectors.gl_pathv[i]);
			matches++;
		}
	}
	globfree(&connectors);
	if (matches == 1)
		return 0;
	return error_set(error, -ENOENT, "%s connector is called %s; there are: %s",
			 matches ? "more than one" : "no", name, known[0] ? known : "none");
}
