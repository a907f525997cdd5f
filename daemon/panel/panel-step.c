/* How the panel moves: from its inputs and settings to the next action, and on from the outcome. */
#include "daemon/panel/panel.h"
#include "daemon/panel/target.h"
#include "lib/config/rules.h"
#include "lib/sequencer/guard.h"

#define CALL_RETRY_US (100 * MILLISECOND)
#define CALL_RETRY_LATCHED_US (5 * SECOND)

static void announce(const struct panel *panel, enum panel_event_kind kind, const char *code,
		     const char *message)
{
	panel->notify(panel->notify_data, &(struct panel_event){ kind, code, message });
}

static void announce_fault(const struct panel *panel, enum panel_event_kind kind,
			   const char *message)
{
	announce(panel, kind, fault_codes[panel->fault.cause], message);
}

static int64_t earliest(const struct panel *panel, enum event event)
{
	return history_earliest(&panel->history, &panel->config->profile, BIT(event));
}

static void trip(struct panel *panel, enum fault_cause cause, const struct error *message,
		 int64_t now_us)
{
	fault_trip(&panel->fault, &panel->config->fault, cause, message, now_us);
	announce_fault(panel, PANEL_EVENT_FAULT, message->text);
}

/* This and the next three return when to look again. */
static int64_t judge_inverter(struct panel *panel, int64_t now_us)
{
	const int64_t struck_us = earliest(panel, EVENT_FAULT_CHECK);
	struct error message;

	panel->judged = panel_is_lit(panel) && now_us >= struck_us;
	panel->proven = panel->judged && (panel->proven || panel->fault.bad_since_us == NEVER);
	if (!panel_is_lit(panel) || fault_forces_off(&panel->fault))
		return NEVER;
	if (!panel->judged)
		return struck_us;
	if (panel->fault.bad_since_us == NEVER)
		return NEVER;

	const int64_t believed_us = panel->fault.bad_since_us + panel->config->fault.debounce_us;
	if (now_us < believed_us)
		return believed_us;

	const struct signal *pin =
		&panel->config->profile
			 .signals[__builtin_ctzll(panel_bad_inputs(panel, SIGNAL_FAULT))];
	error_set(&message, 0,
		  "the backlight's driver reports a fault: %s is %s; check the lamps, their supply "
		  "and the cable",
		  pin->name, pin->level ? "low" : "high");
	trip(panel, CAUSE_INVERTER, &message, now_us);
	return NEVER;
}

static int64_t advance_fault(struct panel *panel, int64_t now_us)
{
	struct fault *fault = &panel->fault;
	const bool healthy = panel->judged ? fault->bad_since_us == NEVER
					   : fault->cause == CAUSE_HARDWARE && panel->settled &&
						     !panel_is_lit(panel);

	for (enum fault_stage before = fault->stage;; before = fault->stage) {
		fault_advance(fault, &panel->config->fault, !panel->history.high, healthy, now_us);
		if (fault->stage == before)
			return fault_due(fault);
		if (fault->stage == FAULT_LATCHED)
			announce_fault(panel, PANEL_EVENT_LATCHED, fault->message.text);
		if (fault->stage == FAULT_NONE)
			announce_fault(panel, PANEL_EVENT_RECOVERED, "the panel works again");
	}
}

/* A fade to black keeps the goal at "on" while it lasts. */
static int64_t choose_goal(struct panel *panel, int64_t now_us)
{
	const enum power ceiling = fault_forces_off(&panel->fault) || panel->levels_unknown
					   ? POWER_OFF
					   : panel->ceiling;
	const enum power power = (enum power)panel->settings.values[SETTING_POWER];
	const int32_t brightness =
		power == POWER_ON ? panel->settings.values[SETTING_BRIGHTNESS] : BRIGHTNESS_MIN;
	const bool lit = panel_is_lit(panel);

	if (ceiling != POWER_ON || (power != POWER_ON && !lit))
		panel->fade.duration_us = 0;

	const int64_t wake_us = fade_advance(&panel->fade, brightness,
					     lit ? earliest(panel, EVENT_DUTY) : NEVER, now_us);
	const enum power goal = panel->fade.duration_us > 0 ? POWER_ON : MIN(power, ceiling);

	panel->staggered = now_us < panel->held_until_us && goal > panel->goal;
	if (panel->staggered)
		return MIN(wake_us, panel->held_until_us);
	panel->goal = goal;
	return wake_us;
}

/* Without valid video the goal is standby at most. */
static int64_t judge_video(struct panel *panel, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	struct video_validity *video = &panel->video;
	const bool was_valid = video->valid;
	const bool was_overdue = video->overdue;
	const bool stereo = settings_offered(panel->config) & BIT(SETTING_STEREO) &&
			    panel->settings.values[SETTING_STEREO];
	const int64_t wake_us =
		video_validity_update(video, panel->config, panel_bad_inputs(panel, SIGNAL_LINK),
				      stereo, panel_is_lit(panel), now_us);
	const unsigned last_step = profile->steps[profile->standby_steps - 1];
	const int64_t overdue_us =
		panel->history.last_us[event_edge(last_step, true)] + VIDEO_TIMEOUT_US;

	if (video->valid && !was_valid && config_watches_video(panel->config))
		panel->history.last_us[EVENT_VIDEO] = now_us;
	if (was_valid && !video->valid && panel->goal == POWER_ON && panel_is_lit(panel))
		video_validity_note_loss(video, &panel->config->fault, now_us);
	panel->awaits_video =
		panel->goal == POWER_ON && (!video->valid || now_us < video->relight_us);
	video->overdue = panel->awaits_video && !video->valid && panel_is_running(panel) &&
			 (was_overdue || panel_is_lit(panel) || now_us >= overdue_us);
	if (panel->awaits_video)
		panel->goal = POWER_STANDBY;

	if (video->overdue && !was_overdue)
		announce(panel, PANEL_EVENT_WARNING, "video", video->problem.text);
	if (was_overdue && video->valid)
		announce(panel, PANEL_EVENT_RECOVERED, "video", "the video is valid again");
	if (panel->awaits_video && video->valid)
		return MIN(wake_us, video->relight_us);
	return panel->awaits_video && now_us < overdue_us ? MIN(wake_us, overdue_us) : wake_us;
}

/* Sets `pending`, `settled` and `stalled`. Returns the next action, which may be just a look at a
 * register. */
static struct action plan(struct panel *panel, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	const struct history *history = &panel->history;
	bool matching = false;
	struct target target;

	target_make(panel, &target, &matching);
	struct action next = sequencer_next(profile, &target, history, now_us);

	panel->pending = next;
	if (matching && next.kind == ACTION_TRANSFER) {
		target.transfer.kind = ACTION_REST;
		panel->pending = sequencer_next(profile, &target, history, now_us);
	}

	const int64_t picture_us = target.steps ? earliest(panel, EVENT_PICTURE) : now_us;
	const bool awaits_verdict =
		panel_is_lit(panel) && config_has(panel->config, SIGNAL_FAULT) && !panel->proven;
	const bool arrived =
		!awaits_verdict && panel->pending.kind == ACTION_REST &&
		history->high ==
			(target.steps ? profile_steps(profile, target.steps) | target.pins : 0) &&
		panel->fade.duration_us == 0 && now_us >= picture_us &&
		(int32_t)panel->goal == panel->settings.values[SETTING_POWER];

	panel->settled = arrived && (matching || !target.steps);
	/* Also on the way down, which may be reversed before the module has lost its power. */
	panel->writes_pending =
		!matching || history->transferring || !panel_is_running(panel) ||
		(history->high & profile_signals(profile, SIGNAL_PIN)) != target.pins;
	panel->stalled = arrived && !panel->settled && panel->registers.failures >= BUS_ATTEMPTS;
	next.at_us = MAX(next.at_us, panel->retry_us);
	if (picture_us > now_us && picture_us < next.at_us)
		return (struct action){ .kind = ACTION_REST, .at_us = picture_us };
	return next;
}

struct action panel_next(struct panel *panel, int64_t now_us)
{
	const int64_t inverter_us = judge_inverter(panel, now_us);
	int64_t fault_us = advance_fault(panel, now_us);
	const int64_t fade_us = choose_goal(panel, now_us);
	const int64_t video_us = judge_video(panel, now_us);
	const bool was_settled = panel->settled;
	struct action next = plan(panel, now_us);
	struct error error;

	/* Having settled may be the proof that a retry has worked. */
	if (panel->settled && !was_settled)
		fault_us = advance_fault(panel, now_us);
	if (next.kind != ACTION_REST && next.at_us <= now_us) {
		if (guard_check(&panel->config->profile, &panel->history, &next, now_us, &error) ==
		    0) {
			panel->history.transferring |= next.kind == ACTION_TRANSFER;
			return next;
		}
		error_prefix(&error, 0, "the guard refused it, which is a bug in paneld");
		panel_failed(panel, &next, false, error.text, now_us);
		next.at_us = panel->retry_us;
	}

	const int64_t wakes_us[] = { inverter_us, fault_us, fade_us, video_us };
	for (size_t i = 0; i < ARRAY_SIZE(wakes_us); i++)
		next.at_us = MIN(next.at_us, wakes_us[i]);
	return (struct action){ .kind = ACTION_REST, .at_us = next.at_us };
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
	announce(panel, PANEL_EVENT_DEADLINE, rule->label, message.text);
}

static void record(struct panel *panel, const struct action *action, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	const bool powers_up = action->events & BIT(event_edge(profile->steps[0], true));

	FOR_EACH_BIT(i, history_record(&panel->history, profile, action, now_us))
		report_missed(panel, &profile->rules[i], now_us);
	memc_pins_record(&panel->memc_pins, profile, &panel->history, action);
	if (action->events & BIT(EVENT_CODE))
		registers_doubt_level(&panel->registers);
	if (powers_up || action->events & BIT(EVENT_RESET))
		registers_forget(&panel->registers, panel->config, powers_up);
}

void panel_done(struct panel *panel, const struct action *action, int64_t now_us)
{
	panel->failed_calls = 0;
	record(panel, action, now_us);
	panel->levels_unknown = panel->levels_unknown && panel->history.high;
}

void panel_transferred(struct panel *panel, const struct action *action, uint32_t value,
		       const char *failure, int64_t now_us)
{
	struct registers *registers = &panel->registers;

	/* A write that failed may have arrived all the same, so it counts as a reset if it is one.
	 */
	panel->history.transferring = false;
	record(panel, action, now_us);
	if (registers_record(registers, panel->config, action, value, failure))
		announce(panel, PANEL_EVENT_WARNING, "i2c", registers->problem.text);
}

void panel_failed(struct panel *panel, const struct action *action, bool moved, const char *cause,
		  int64_t now_us)
{
	struct fault *fault = &panel->fault;
	const int carrier = config_carrier(panel->config, action->signal);
	struct error message;

	/* In doubt a line counts as high, so that nothing beneath it is switched off. */
	if (moved && action->value)
		record(panel, action, now_us);
	panel->levels_unknown = panel->levels_unknown || moved;
	panel->history.armed = 0;
	panel->history.code_rest = 0;

	error_set(&message, 0, "cannot set %s: %s; check its wiring and driver",
		  panel->config->profile.signals[carrier < 0 ? action->signal : (unsigned)carrier]
			  .name,
		  cause);
	if (!fault_forces_off(fault))
		trip(panel, CAUSE_HARDWARE, &message, now_us);
	if (++panel->failed_calls >= CALL_ATTEMPTS && fault->stage != FAULT_LATCHED) {
		fault_trip(fault, &panel->config->fault, CAUSE_HARDWARE, &message, now_us);
		fault->stage = FAULT_LATCHED;
		announce_fault(panel, PANEL_EVENT_LATCHED, message.text);
	}
	/* After a rise that failed, the way down starts at once. */
	if (!action->value || panel->failed_calls > 1)
		panel->retry_us =
			now_us + (panel->failed_calls >= CALL_ATTEMPTS ? CALL_RETRY_LATCHED_US
								       : CALL_RETRY_US);
}
