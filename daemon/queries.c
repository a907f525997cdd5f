#include "daemon/queries.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/hw/backlight-find.h"
#include "lib/base/file.h"
#include "lib/base/ini.h"
#include "lib/config/kernel-backlight.h"
#include "lib/config/policy-keys.h"

#define BACKLIGHT_PREFIX "backlight:"

int query_kernel_owned(const struct config_request *request, struct error *error)
{
	struct config config;
	const int r = config_load(request, &config, NULL, error);

	return r < 0 ? r : config_is_kernel_owned(&config);
}

static bool wiring_names(const struct ini *ini, const char *name)
{
	const struct ini_entry *entry = ini_find(ini, "wiring", KERNEL_BACKLIGHT_KEY);
	char value[INI_VALUE_SIZE];
	char folder[CONFIG_PATH_SIZE];
	struct error ignored;

	if (!entry || ini_value(entry, INI_PLAIN, value, &ignored) < 0)
		return false;
	value[strcspn(value, ", \t")] = '\0';
	return backlight_find(value, folder, &ignored) == 0 && strcmp(basename(folder), name) == 0;
}

/* It reads only the one key: early in a boot, the config's other files may not be there yet. */
static bool config_names(const char *path, const char *name)
{
	struct ini ini = { 0 };
	struct error ignored;
	char *text = NULL;
	const bool names = file_read_text(path, &text, &ignored) == 0 &&
			   ini_parse(&ini, path, text, SCHEDULE_SECTION, &ignored) == 0 &&
			   wiring_names(&ini, name);

	ini_release(&ini);
	free(text);
	return names;
}

bool query_backlight_unused(const char *config_path, const char *device)
{
	char pattern[PATH_MAX];
	struct error ignored;
	glob_t configs = { 0 };
	bool used = false;

	if (strncmp(device, BACKLIGHT_PREFIX, strlen(BACKLIGHT_PREFIX)) != 0 ||
	    file_resolve(config_path, "*.conf", pattern, sizeof(pattern), &ignored) < 0)
		return true;
	glob(pattern, 0, NULL, &configs);
	for (size_t i = 0; i < configs.gl_pathc && !used; i++)
		used = config_names(configs.gl_pathv[i], device + strlen(BACKLIGHT_PREFIX));
	globfree(&configs);
	return !used;
}
