/* The panel's members, for the files of this folder and for tests that copy a panel. */
#pragma once

#include "daemon/functions/functions.h"
#include "daemon/panel/panel.h"
#include "lib/sequencer/route.h"

/* It owns no memory, so a copy is a snapshot. */
struct panel {
	const struct config *config;
	struct event_sink sink;

	struct control control;
	struct fault fault;
	struct functions functions;
	struct video_validity video;
	struct history history;

	uint64_t keep_off;   /* a bit for each reason */
	signal_set inputs;   /* those that are high */
	bool levels_unknown; /* a line may not be where the history has it, until all are low */
	bool writing;        /* the result of an ACTION_SET has not come yet */
	uint32_t missed_deadlines;

	/* What the last panel_next found. */
	struct action pending; /* the next action, due or not */
	bool settled, bus_stalled;
	bool writes_pending; /* the module may not have all settings yet */
};

void panel_init(struct panel *panel, const struct config *config, struct event_sink sink);

/* Asks the control for a decision. The command may be NULL. Returns when to ask again. */
int64_t panel_decide(struct panel *panel, const struct change *command, int64_t now_us);

signal_set panel_bad_inputs(const struct panel *panel, signal_set inputs);

static inline bool panel_is_lit(const struct panel *panel)
{
	return route_height(&panel->config->profile, panel->history.high) ==
	       panel->config->profile.step_count;
}

/* In standby or above. */
static inline bool panel_is_running(const struct panel *panel)
{
	return route_height(&panel->config->profile, panel->history.high) >=
	       panel->config->profile.standby_steps;
}

static inline struct fault_status panel_fault(const struct panel *panel)
{
	return fault_status(&panel->fault, &panel->config->fault);
}
