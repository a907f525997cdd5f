/* Settings as JSON: the same in commands, in the status and in the state file. */
#pragma once

#include <jansson.h>

#include "lib/model/settings.h"

struct command {
	struct change change;
	bool wait;
};

/* Reads what panel.set takes. NULL is an empty command. */
int command_from_json(struct command *command, json_t *object, struct error *error);

int command_add_json(struct command *command, const char *key, const json_t *value,
		     struct error *error);
int change_add_json(struct change *change, enum setting setting, const json_t *value,
		    struct error *error);

void settings_to_json(const struct settings *settings, setting_set which, json_t *object);

/* The named values of a setting that has choices. */
json_t *setting_choices_to_json(enum setting setting);
