/* What the panel is doing, as plain data. */
#include "daemon/panel/panel-private.h"

static enum phase phase_of(const struct panel *panel, const struct panel_status *status)
{
	static const enum phase resting[] = {
		[POWER_OFF] = PHASE_OFF, [POWER_STANDBY] = PHASE_STANDBY, [POWER_ON] = PHASE_ON
	};
	const struct profile *profile = &panel->config->profile;
	const enum power power = status->decision->power;
	const signal_set wanted = profile_steps(profile, panel_target_steps(panel));
	const signal_set pins = wanted ? profile_signals(profile, SIGNAL_PIN) : 0;
	const signal_set high = status->high & ~pins;

	if (status->fault.stage == FAULT_LATCHED)
		return PHASE_FAULT;
	if (high == wanted)
		return status->decision->reason == REASON_VIDEO ? PHASE_STARTING : resting[power];
	return high & ~wanted ? PHASE_STOPPING : PHASE_STARTING;
}

static enum inverter inverter_of(const struct panel *panel, const struct panel_status *status)
{
	if (!config_has(panel->config, SIGNAL_FAULT))
		return INVERTER_UNKNOWN;
	if (status->fault.forces_off && status->fault.cause == CAUSE_INVERTER)
		return INVERTER_FAULT;
	if (!status->lit)
		return INVERTER_OFF;
	return status->fault.pin_was_good ? INVERTER_OK : INVERTER_STARTING;
}

/* A maximum that cannot be kept may run for ever, and a slow fade is one write after another. */
static bool can_pause(const struct panel *panel)
{
	const struct history *history = &panel->history;

	FOR_EACH_BIT(i, history->running_maximums)
		if (!panel->config->profile.rules[i].max_not_kept)
			return false;
	return !history->transferring && (!panel->writing || panel->writing_duty);
}

void panel_describe(const struct panel *panel, struct panel_status *status)
{
	const struct history *history = &panel->history;

	*status = (struct panel_status){
		.decision = control_decision(&panel->control),
		.fault = panel_fault(panel),
		.video = video_validity_status(&panel->video),
		.high = history->high,
		.bad_inputs = panel_bad_inputs(panel, profile_inputs(&panel->config->profile)),
		.duty = history->duty,
		.lit = panel_is_lit(panel),
		.settled = panel->settled,
		.bus_stalled = panel->bus_stalled,
		.bus_problem = functions_bus_problem(&panel->functions),
		.next_events = panel->pending.kind == ACTION_NONE
				       ? ready_inputs_awaited(&panel->ready)
				       : panel->pending.events,
		.had_video_without_power = panel->had_video_without_power,
		.missed_deadlines = panel->missed_deadlines,
		.can_pause = can_pause(panel),
		.awaits_input = ready_inputs_awaited(&panel->ready),
	};
	control_describe(&panel->control, panel->config, &status->control);
	status->down = !panel->writing && (!history->high || status->fault.write_is_stuck);
	status->phase = phase_of(panel, status);
	status->inverter = inverter_of(panel, status);
}
