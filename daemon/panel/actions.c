/* From the inputs and the decision to the next action, and from its result back to the history. */
#include <string.h>

#include "daemon/panel/panel-private.h"
#include "lib/config/rules.h"
#include "lib/model/dimming.h"
#include "lib/sequencer/guard.h"

static int64_t earliest(const struct panel *panel, unsigned event)
{
	return history_earliest(&panel->history, &panel->config->profile, BIT(event));
}

signal_set panel_bad_inputs(const struct panel *panel, signal_set inputs)
{
	signal_set bad = 0;

	FOR_EACH_BIT(pin, inputs & panel->config->wiring.wired)
		if ((panel->inputs >> pin & 1) != panel->config->profile.signals[pin].level)
			bad |= BIT(pin);
	return bad;
}

/* This and the next four return when to look again. */
static int64_t update_fault(struct panel *panel, int64_t now_us)
{
	const struct fault_inputs inputs = {
		.lit = panel_is_lit(panel),
		.down = !panel->history.high && !panel->writing,
		.settled = panel->settled,
		.check_from_us = earliest(panel, EVENT_FAULT_CHECK),
		.known_us = panel->inputs_known_us,
	};

	return fault_update(&panel->fault, &panel->config->fault, &inputs, &panel->sink, now_us);
}

static int64_t update_video(struct panel *panel, int64_t now_us)
{
	const struct config *config = panel->config;
	const bool was_valid = video_validity_status(&panel->video).valid;
	const bool lit = panel_is_lit(panel);
	const bool stereo = settings_offered(config) & BIT(SETTING_STEREO) &&
			    control_settings(&panel->control)->values[SETTING_STEREO];
	const signal_set switched_off =
		config_watches_switch(config)
			? config_video_switch(config) & (~panel->history.high | panel->lost_video)
			: 0;
	const signal_set bad =
		panel_bad_inputs(panel, profile_signals(&config->profile, SIGNAL_LINK)) |
		switched_off;
	const int64_t wake_us =
		video_validity_update(&panel->video, config, bad, stereo, lit, now_us);
	const bool valid = video_validity_status(&panel->video).valid;

	if (valid && !was_valid && config_watches_video(config))
		panel->history.last_us[EVENT_VIDEO] = now_us;
	if (was_valid && !valid && lit && control_decision(&panel->control)->power == POWER_ON)
		video_validity_note_loss(&panel->video, &config->fault, now_us);
	return wake_us;
}

int64_t panel_decide(struct panel *panel, const struct change *command, int64_t now_us)
{
	const int64_t video_us = update_video(panel, now_us);
	const struct video_status video = video_validity_status(&panel->video);
	struct claims claims = {
		.reasons = panel->keep_off,
		.command = command,
		.lit = panel_is_lit(panel),
		.power_free_us = earliest(panel, event_edge(panel->config->profile.steps[0], true)),
		.duty_free_us = earliest(panel, EVENT_DUTY),
	};

	if (panel_fault(panel).forces_off)
		claims.reasons |= BIT(REASON_FAULT);
	if (panel->levels_unknown)
		claims.reasons |= BIT(REASON_LEVELS_UNKNOWN);
	if (!video.valid || now_us < video.backoff.relight_us)
		claims.reasons |= BIT(REASON_VIDEO);
	control_decide(&panel->control, panel->config, claims, panel->history.high, now_us);
	return MIN(video_us, control_decision(&panel->control)->wake_us);
}

static int64_t check_ready_inputs(struct panel *panel, int64_t now_us)
{
	struct error problem;
	const int64_t due_us = ready_inputs_check(&panel->ready, panel->config, &panel->history,
						  panel_target_steps(panel), now_us, &problem);

	if (due_us > now_us)
		return due_us;
	if (panel_target_steps(panel) > 0) {
		fault_trip(&panel->fault, &panel->config->fault, CAUSE_HARDWARE, &problem,
			   &panel->sink, now_us);
		panel_decide(panel, NULL, now_us);
	}
	return NEVER;
}

static int64_t report_missing_video(struct panel *panel, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	const bool was_overdue = video_validity_status(&panel->video).overdue;
	const unsigned last_step = profile->steps[profile->standby_steps - 1];
	const int64_t wake_us = video_validity_await(
		&panel->video,
		control_decision(&panel->control)->reason == REASON_VIDEO &&
			panel_is_running(panel),
		panel_is_lit(panel), panel->history.last_us[event_edge(last_step, true)], now_us);
	const struct video_status video = video_validity_status(&panel->video);

	if (video.overdue && !was_overdue)
		event_send(&panel->sink, PANEL_EVENT_WARNING, "video", video.problem);
	if (was_overdue && video.valid)
		event_send(&panel->sink, PANEL_EVENT_RECOVERED, "video",
			   "the video is valid again");
	return wake_us;
}

/* Whether the lines are as wanted and nothing more will happen to them. */
static bool has_arrived(const struct panel *panel, const struct target *target)
{
	const struct decision *decision = control_decision(&panel->control);
	const signal_set steps = profile_steps(&panel->config->profile, target->steps);
	const bool awaits_fault_check = panel_is_lit(panel) &&
					config_has(panel->config, SIGNAL_FAULT) &&
					!panel_fault(panel).pin_was_good;

	return panel->pending.kind == ACTION_NONE && !panel->writing && !awaits_fault_check &&
	       panel->history.high == (steps ? steps | target->pins : 0) &&
	       decision->fade.duration_us == 0 && decision->power == decision->wanted_power;
}

/* Returns the next action. It may be a mere check of a register, which `settled` does not await. */
static struct action plan(struct panel *panel, int64_t now_us)
{
	const struct config *config = panel->config;
	const struct profile *profile = &config->profile;
	const struct history *history = &panel->history;
	const struct decision *decision = control_decision(&panel->control);
	struct target target = {
		.steps = panel_target_steps(panel),
		.duty = dimming_duty(&profile->backlight, config->curve, decision->brightness),
	};
	const bool registers_match =
		functions_fill_target(&panel->functions, config, control_settings(&panel->control),
				      history, video_validity_status(&panel->video).mode, &target);
	struct action next = sequencer_next(profile, &target, history, now_us);

	panel->pending = next;
	if (registers_match && next.kind == ACTION_TRANSFER) {
		target.transfer.kind = ACTION_NONE;
		panel->pending = sequencer_next(profile, &target, history, now_us);
	}

	const int64_t picture_us = target.steps ? earliest(panel, EVENT_PICTURE) : now_us;
	const bool arrived = has_arrived(panel, &target) && now_us >= picture_us;

	panel->settled = arrived && (registers_match || !target.steps);
	/* Also on the way down, which may be reversed before the module has lost its power. */
	panel->writes_pending =
		!registers_match || history->transferring || !panel_is_running(panel) ||
		(history->high & profile_signals(profile, SIGNAL_PIN)) != target.pins;
	panel->bus_stalled =
		arrived && !panel->settled && functions_bus_given_up(&panel->functions);
	next.at_us = panel->writing ? NEVER : MAX(next.at_us, panel_fault(panel).next_write_us);
	if (picture_us > now_us && picture_us < next.at_us)
		return (struct action){ .kind = ACTION_NONE, .at_us = picture_us };
	return next;
}

static bool pass_guard(struct panel *panel, const struct action *action, int64_t now_us)
{
	struct error error;

	if (guard_check(&panel->config->profile, &panel->history, action, now_us, &error) < 0) {
		error_prefix(&error, 0, "the guard refused it, which is a bug in paneld");
		panel_failed(panel, action, false, error.text, now_us);
		return false;
	}
	panel->history.transferring |= action->kind == ACTION_TRANSFER;
	panel->writing = action->kind == ACTION_SET;
	panel->writing_duty = action->events & BIT(EVENT_DUTY);
	return true;
}

struct action panel_next(struct panel *panel, int64_t now_us)
{
	const bool was_settled = panel->settled;
	int64_t fault_us = update_fault(panel, now_us);
	const int64_t decision_us = panel_decide(panel, NULL, now_us);
	const int64_t ready_us = check_ready_inputs(panel, now_us);
	const int64_t missing_us = report_missing_video(panel, now_us);
	struct action next = plan(panel, now_us);

	/* Being settled may show that a retry has worked. */
	if (panel->settled && !was_settled)
		fault_us = update_fault(panel, now_us);
	if (next.kind != ACTION_NONE && next.at_us <= now_us) {
		if (pass_guard(panel, &next, now_us))
			return next;
		next.at_us = panel_fault(panel).next_write_us;
	}

	const int64_t wakes_us[] = { fault_us, decision_us, ready_us, missing_us };
	for (size_t i = 0; i < ARRAY_SIZE(wakes_us); i++)
		next.at_us = MIN(next.at_us, wakes_us[i]);
	return (struct action){ .kind = ACTION_NONE, .at_us = next.at_us };
}

static void report_missed(struct panel *panel, const struct rule *rule, int64_t now_us)
{
	struct error message;

	if (!rule_is_enforced(panel->config, rule))
		return;
	panel->missed_deadlines++;
	error_set(&message, 0,
		  "rule %s allows at most %g ms, and it took %g ms; the machine is too busy",
		  rule->label, (double)rule->max_us / MILLISECOND,
		  (double)(now_us - history_latest(&panel->history, rule->from)) / MILLISECOND);
	event_send(&panel->sink, PANEL_EVENT_DEADLINE, rule->label, message.text);
}

static void record(struct panel *panel, const struct action *action, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;

	FOR_EACH_BIT(i, history_record(&panel->history, profile, action, now_us))
		report_missed(panel, &profile->rules[i], now_us);
	functions_record(&panel->functions, panel->config, &panel->history, action);
}

void panel_done(struct panel *panel, const struct action *action, int64_t now_us)
{
	panel->writing = false;
	fault_write_worked(&panel->fault);
	record(panel, action, now_us);
	panel->levels_unknown = panel->levels_unknown && panel->history.high;
	panel->lost_video &= ~BIT(action->signal);
	panel->had_video_without_power = panel->had_video_without_power && !panel_is_running(panel);
}

void panel_transferred(struct panel *panel, const struct action *action, uint32_t value,
		       const char *failure, int64_t now_us)
{
	/* A write that failed may have arrived all the same, so it is recorded too. */
	panel->history.transferring = false;
	record(panel, action, now_us);
	if (functions_record_transfer(&panel->functions, panel->config, action, value, failure))
		event_send(&panel->sink, PANEL_EVENT_WARNING, "i2c",
			   functions_bus_problem(&panel->functions));
}

void panel_failed(struct panel *panel, const struct action *action, bool moved, const char *cause,
		  int64_t now_us)
{
	const struct config *config = panel->config;
	const int carrier = config_output_for(config, action->signal);
	struct error message;

	/* A line at an unknown level counts as high, so that nothing beneath it is switched off. */
	if (moved && action->value)
		record(panel, action, now_us);
	panel->writing = false;
	panel->levels_unknown = panel->levels_unknown || moved;
	panel->history.running_maximums = 0;
	panel->history.code_pins_left = 0;

	const bool is_video = config_video_switch(config) & BIT(action->signal);

	error_set(&message, 0, "cannot set %s: %s%s",
		  config->profile.signals[carrier < 0 ? action->signal : (unsigned)carrier].name,
		  cause, strchr(cause, ';') ? "" : "; check its wiring and driver");
	fault_write_failed(&panel->fault, &config->fault, is_video ? CAUSE_VIDEO : CAUSE_HARDWARE,
			   &message, action->value, &panel->sink, now_us);
}
