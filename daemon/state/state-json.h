/* The state file as JSON. docs/service.md gives the format. */
#pragma once

#include <jansson.h>

#include "daemon/state/revisions.h"
#include "daemon/state/usage.h"

/* It rises only when an older paneld could misread the file; keys may be added under it. */
#define STATE_FORMAT 1

struct state {
	struct panel_state panel;
	struct usage_state usage;
	struct revisions revisions;
	struct error
		loss; /* what an earlier start could not read, until a person has cleared that */
};

void state_init(struct state *state);

json_t *state_to_json(const struct state *state);

/* Fills in all that can be read. If anything cannot, it returns -EBADMSG and names the parts. */
int state_from_json(struct state *state, json_t *object, struct error *error);
