#include "daemon/hw/backlight-find.h"

#include <errno.h>
#include <glob.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

int backlight_find(const char *where, char folder[CONFIG_PATH_SIZE], struct error *error)
{
	const bool any = strcasecmp(where, "auto") == 0;
	char names[320] = "";
	unsigned matches = 0;
	glob_t devices = { 0 };

	glob("/sys/class/backlight/*", 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *path = devices.gl_pathv[i];

		text_list(names, sizeof(names), basename(path));
		if (any || strcmp(where, basename(path)) == 0 || strcmp(where, path) == 0) {
			text_copy(folder, CONFIG_PATH_SIZE, path);
			matches++;
		}
	}
	globfree(&devices);

	if (!names[0])
		return error_set(error, -ENODEV,
				 "there is no device in /sys/class/backlight; load the display's "
				 "driver or overlay, or remove the key if it has no backlight");
	if (matches != 1)
		return error_set(error, -ENOENT, "%s; write one of these: %s",
				 matches ? "there is more than one backlight"
					 : "no backlight has that name",
				 names);
	return 0;
}
