/* Reads a config file, and the profile that it names, into a struct config. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-id128.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/config/config-keys.h"
#include "lib/config/load.h"
#include "lib/config/mqtt-keys.h"
#include "lib/config/policy-keys.h"
#include "lib/config/profile-dir.h"
#include "lib/config/profile-file.h"
#include "lib/config/rules.h"
#include "lib/config/wiring.h"

/* The machine id is confidential, so the default id is a hash of it and this constant. */
#define APPLICATION_ID SD_ID128_MAKE(5c, 1e, 0b, 7a, 93, d4, 4f, 6b, a2, 58, 3e, c7, 19, f0, 6d, 84)

static void set_defaults(struct config *config)
{
	*config = (struct config){
		.analog_gain = 1,
		.bus = { .verify = true },
		.video = { .timeout_us = 10 * SECOND },
		.fault = { .debounce_us = 20 * MILLISECOND,
			   .retries = 2,
			   .backoff_us = 2 * SECOND },
		.mqtt = { .prefix = "paneld",
			  .keepalive_us = MINUTE,
			  .verify_name = true,
			  .discovery = true,
			  .discovery_prefix = "homeassistant" },
	};
}

/* The instance is the config file's name: paneld@north.service reads north.conf. */
static void derive_id(struct config *config, const char *path)
{
	const char *file = path ? basename(path) : "paneld.conf";
	char machine[SD_ID128_STRING_MAX] = "";
	sd_id128_t hashed;

	if (sd_id128_get_machine_app_specific(APPLICATION_ID, &hashed) >= 0)
		sd_id128_to_string(hashed, machine)[10] = '\0';
	else
		gethostname(machine, sizeof(machine) - 1);
	text_append(config->id, sizeof(config->id), "panel-%s", machine);
	if (strcmp(file, "paneld.conf") != 0) {
		const char *dot = strrchr(file, '.');

		text_append(config->id, sizeof(config->id), "-%.*s",
			    (int)(dot ? (size_t)(dot - file) : strlen(file)), file);
	}
	for (char *c = config->id; *c; c++)
		if (!text_is_identifier((char[]){ *c, '\0' }))
			*c = '_';
}

static int apply_keys(const struct config_request *request, const struct ini *ini,
		      struct config *config, struct error *error)
{
	policy_defaults(config);

	int r = policy_find_location(config, ini, error);

	if (r == 0)
		r = keys_apply(config_keys, config_key_count, ini, config, error);
	if (r == 0)
		r = wiring_finish(config, ini, request->simulate, error);
	if (r < 0)
		return r;
	if (!config->id[0])
		derive_id(config, request->path);
	if (!config->name[0])
		text_copy(config->name, sizeof(config->name), config->id);
	return mqtt_finish(&config->mqtt, ini, error);
}

static int open_ini(const struct config_request *request, const char *text, struct ini *ini,
		    struct error *error)
{
	const int r = ini_parse(ini, request->path ? request->path : "the default config", text,
				SCHEDULE_SECTION, error);

	return r < 0 ? r : keys_check(config_keys, config_key_count, ini, error);
}

static int read_profile(const struct config_request *request, const struct ini *ini,
			char path[PATH_MAX], char **text, struct error *error)
{
	const struct ini_entry *entry = request->model ? NULL : ini_find(ini, "panel", "model");
	char model[INI_VALUE_SIZE];
	int r = 0;

	if (entry)
		r = ini_value(entry, INI_PLAIN, model, error);
	else if (!request->model)
		return error_set(error, -EINVAL,
				 "%s: no model is given; add \"model = …\" under [panel], or pass "
				 "--model (\"panelctl models\" lists them)",
				 ini->path);
	if (r == 0)
		r = profile_locate(entry ? model : request->model, entry ? request->path : NULL,
				   request->profile_dir, path, PATH_MAX, error);
	if (r == 0)
		r = file_read_text(path, text, error);
	return r < 0 && entry ? ini_prefix_error(ini, entry, r, error) : r;
}

/* Only the range of a user's own driver can end below the module's. */
static int check_full_duty(const struct config *config, const char *path, struct error *error)
{
	const struct profile *profile = &config->profile;
	const signal_set pins = profile->full_duty_pins & config->wiring.wired;

	if (!pins || profile->backlight.max_duty == profile->rated_max_duty)
		return 0;
	return error_set(
		error, -EINVAL,
		"%s: %s needs a duty of %g%%, which is above duty_range; raise its top, or "
		"take that pin out of [wiring]",
		path, profile->signals[__builtin_ctzll(pins)].name,
		100.0 * profile->rated_max_duty / DUTY_FULL);
}

int config_load(const struct config_request *request, struct config *config,
		struct config_texts *texts, struct error *error)
{
	struct config_texts read = { 0 };
	struct ini ini = { 0 };
	char profile_path[PATH_MAX];
	int r = 0;

	set_defaults(config);
	if (request->path)
		r = file_read_text(request->path, &read.config, error);
	if (r == 0)
		r = open_ini(request, read.config ? read.config : "", &ini, error);
	if (r == 0)
		r = read_profile(request, &ini, profile_path, &read.profile, error);
	if (r == 0)
		r = profile_parse(profile_path, read.profile, &config->profile, error);
	if (r == 0)
		r = apply_keys(request, &ini, config, error);
	if (r == 0)
		r = check_full_duty(config, ini.path, error);
	if (r == 0 && rules_prepare(config, error) < 0)
		r = error_prefix(error, -EINVAL, "%s", profile_path);
	if (r == 0 && mqtt_read_files(&config->mqtt, error) < 0)
		r = error_prefix(error, -EINVAL, "%s: [mqtt]", ini.path);
	ini_release(&ini);
	if (r == 0 && texts)
		*texts = read;
	else
		config_texts_release(&read);
	return r;
}

int config_parse(const struct config_request *request, const struct config_texts *texts,
		 struct config *config, struct error *error)
{
	struct ini ini;
	int r = open_ini(request, texts->config ? texts->config : "", &ini, error);

	ini.in_use = true;
	set_defaults(config);
	if (r == 0)
		r = profile_parse("the profile in use", texts->profile, &config->profile, error);
	if (r == 0)
		r = apply_keys(request, &ini, config, error);
	/* An earlier release may have lit the panel with a rule that is now refused. Go on. */
	if (r == 0)
		rules_prepare(config, error);
	/* A missing password file is ignored too: the panel must stay under control. */
	if (r == 0)
		mqtt_read_files(&config->mqtt, error);
	ini_release(&ini);
	return r;
}

void config_texts_release(struct config_texts *texts)
{
	free(texts->config);
	free(texts->profile);
	*texts = (struct config_texts){ 0 };
}
