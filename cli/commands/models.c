/* panelctl models: the profiles on this machine. */
#include <errno.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "lib/base/text.h"
#include "lib/config/load.h"

struct catalogue {
	const char *profile_dir;
	json_t *models;
	unsigned broken;
};

/* A broken profile is reported, and does not hide the others. */
static void catalogue_add(void *data, const char *model)
{
	struct catalogue *catalogue = data;
	struct profile profile;
	struct error error;

	if (profile_load(model, catalogue->profile_dir, &profile, &error) < 0) {
		output_error(&error);
		catalogue->broken++;
		return;
	}

	char name[256];
	text_copy(name, sizeof(name), model);
	text_sanitize(name);
	json_array_append_new(catalogue->models, json_pack("{s:s, s:s}", "model", name,
							   "description", profile.description));
}

static void show_models(const json_t *models)
{
	for (size_t i = 0; i < json_array_size(models); i++) {
		const json_t *entry = json_array_get(models, i);

		output_line("%-12s  %s", value_text(entry, "model"),
			    value_text(entry, "description"));
	}
}

int command_models(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	struct catalogue catalogue = {
		.profile_dir = invocation->options[OPTION_PROFILE_DIR],
		.models = json_array(),
	};
	int result = 0;

	if (profile_list(catalogue.profile_dir, catalogue_add, &catalogue, error) < 0)
		result = -EIO;
	else if (json_array_size(catalogue.models) == 0)
		result = error_set(
			error, -ENOENT,
			"no usable profile found; name a folder of them with --profile-dir");
	else if (invocation->options[OPTION_JSON])
		output_json(catalogue.models);
	else
		show_models(catalogue.models);
	json_decref(catalogue.models);

	if (result == 0 && catalogue.broken)
		return error_set(error, -EIO, "profiles that could not be read: %u",
				 catalogue.broken);
	return result;
}
