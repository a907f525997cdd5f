/* The panel's members, for the files of this folder and for tests that copy a panel. */
#pragma once

#include "daemon/functions/functions.h"
#include "daemon/functions/ready-inputs.h"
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
	struct ready_inputs ready;
	struct history history;
	int64_t inputs_known_us;

	uint64_t keep_off;   /* a bit for each reason */
	signal_set inputs;   /* those that are high */
	bool levels_unknown; /* a line may not be where the history has it, until all are low */
	bool writing;        /* the result of an ACTION_SET has not come yet */
	bool writing_duty;   /* that write only changes the duty */
	uint32_t missed_deadlines;

	signal_set lost_video;         /* the switch, if another program has turned the video off */
	bool had_video_without_power;  /* until the module is next running */
	bool sees_video_without_power; /* in the connector's last reading */

	/* What the last panel_next found. */
	struct action pending; /* the next action, due or not */
	bool settled, bus_stalled;
	bool writes_pending; /* the module may not have all settings yet */
};

void panel_init(struct panel *panel, const struct config *config, struct event_sink sink);

/* Asks the control for a decision. The command may be NULL. Returns when to ask again. */
int64_t panel_decide(struct panel *panel, const struct change *command, int64_t now_us);

signal_set panel_bad_inputs(const struct panel *panel, signal_set inputs);

/* The duty of the nearest brightness, so that a level from elsewhere is not written again. */
uint32_t panel_nearest_duty(const struct config *config, uint32_t duty);

/* These report video that reaches a module which has no power. */
void panel_check_video_power(struct panel *panel);
void panel_check_connector_power(struct panel *panel, bool has_video, int64_t now_us);

/* While it waits for video, that must stay on, even where standby is otherwise the same as off. */
static inline unsigned panel_target_steps(const struct panel *panel)
{
	const struct decision *decision = control_decision(&panel->control);

	if (decision->power == POWER_STANDBY && decision->reason != REASON_VIDEO &&
	    !config_has_standby(panel->config))
		return 0;
	return profile_steps_for(&panel->config->profile, decision->power);
}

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
