/*
 * One panel as a state machine with no I/O and no clock. It joins the control, the faults, the
 * module's functions and the sequencer. Its owner asks panel_next what to do, does it, and reports
 * the result. After any other call that changes the panel, ask panel_next again.
 */
#pragma once

#include "daemon/control/control.h"
#include "daemon/functions/video-validity.h"
#include "daemon/panel/fault.h"
#include "lib/sequencer/history.h"

#define PANEL_VIDEO_WITHOUT_POWER                                                              \
	"the video was on while the module had no power, which can damage the module; paneld " \
	"switches it off, but keep other programs from switching it on"

struct panel;

/* The config is borrowed. Events are sent from within the functions below. */
struct panel *panel_new(const struct config *config, struct event_sink sink);
void panel_free(struct panel *panel);
const struct config *panel_config(const struct panel *panel);

/* What the lines showed when the hardware was opened. */
struct found {
	signal_set high; /* among the wired outputs, pins and inputs */
	uint32_t duty;
	bool levels_unknown; /* some of those are a guess */
};

void panel_adopt(struct panel *panel, const struct found *found, int64_t now_us);

/* What is stored. */
struct panel_state {
	struct control_state control;
	struct fault_state fault;
};

/* What only a successor takes over. Its times are monotonic, so they mean nothing after a boot. */
struct panel_progress {
	struct control_progress control;
	struct fault_progress fault;
	struct video_backoff video;
	bool writes_pending; /* the module may not have all settings yet */
};

void panel_save(const struct panel *panel, struct panel_state *state,
		struct panel_progress *progress);

/*
 * Call it after panel_adopt. With no progress this is a new start, so on_start and stagger apply.
 */
void panel_restore(struct panel *panel, const struct panel_state *state,
		   const struct panel_progress *progress);

/* For a first start: a kernel-owned display keeps the power and brightness that it was found with.
 */
void panel_keep_found(const struct panel *panel, struct panel_state *state);

/* Commands */

/* All or nothing: -ENOTSUP for a setting not offered, -ENOTRECOVERABLE under a latched fault. */
int panel_set(struct panel *panel, const struct change *change, int64_t now_us,
	      struct error *error);
int panel_refuse_latched(const struct panel *panel, struct error *error);

/* A power-up that follows waits for this panel's share of the stagger. */
void panel_clear_fault(struct panel *panel, int64_t stagger_us);

/* The same for a power-up that follows from a new schedule. */
void panel_stagger_next(struct panel *panel, int64_t stagger_us);

int panel_auto_blank(struct panel *panel, struct error *error);
void panel_resume(struct panel *panel);

/* NULL goes back to the config's. */
void panel_set_schedule(struct panel *panel, const struct schedule *schedule);

/* Keeps the panel off for REASON_STOP or REASON_RELOAD, or ends that. */
void panel_keep_off(struct panel *panel, enum reason reason, bool off);

/* Inputs */

void panel_input(struct panel *panel, unsigned signal, bool level, int64_t now_us);

/* All changes of the inputs up to this time have been given. At first it is NEVER. */
void panel_inputs_known_until(struct panel *panel, int64_t until_us);

/* The connector's mode, or NULL and the reason. With neither, it has not been read yet. */
void panel_connector(struct panel *panel, const struct video_mode *mode,
		     const struct error *absence, int64_t now_us);

/* Another program has changed the kernel's backlight or the video. */
void panel_output_changed(struct panel *panel, unsigned signal, uint32_t value, int64_t now_us);

/* A program that can switch the video has started, which ends a fault of the video switch. */
void panel_video_switch_attached(struct panel *panel);

/* The answers of such a program when it starts: it switched the video off, or it failed. */
void panel_video_was_on(struct panel *panel);
void panel_video_is_unknown(struct panel *panel, const char *failure, int64_t now_us);

/* The wall clock. Set it at each next_change_s, before a command, and when the config changes. */
void panel_set_time(struct panel *panel, int64_t time_s);

struct sensors *panel_sensors(struct panel *panel);

/* Actions */

/*
 * Returns an action that the guard has allowed and that is due now, or ACTION_NONE. After
 * ACTION_SET it returns no other until it has the result. An action on a signal that is not wired
 * is reported as done at once: its waits still count.
 */
struct action panel_next(struct panel *panel, int64_t now_us);

/* now_us is when the write was confirmed. `moved`: the line may have changed all the same. */
void panel_done(struct panel *panel, const struct action *action, int64_t now_us);
void panel_failed(struct panel *panel, const struct action *action, bool moved, const char *cause,
		  int64_t now_us);

/* A transfer is under way until this, and panel_next goes on meanwhile. `failure` may be NULL. */
void panel_transferred(struct panel *panel, const struct action *action, uint32_t value,
		       const char *failure, int64_t now_us);

/* The status, as the last panel_next left it. Its pointers last until the next change. */

enum inverter {
	INVERTER_OK,
	INVERTER_FAULT,
	INVERTER_OFF,
	INVERTER_STARTING,
	INVERTER_UNKNOWN,
};

struct panel_status {
	struct control_status control;
	const struct decision *decision;
	struct fault_status fault;
	struct video_status video;

	enum phase phase;
	enum inverter inverter;
	signal_set high;       /* outputs */
	signal_set bad_inputs; /* wired inputs that are not at their good level */
	uint32_t duty;
	bool lit;
	bool settled;
	bool had_video_without_power;
	bool awaits_input;       /* a ready input */
	bool bus_stalled;        /* it would be settled, had the bus not been given up */
	const char *bus_problem; /* or "" */
	event_set next_events;   /* of the action that it waits to make, or 0 */
	uint32_t missed_deadlines;

	bool can_pause; /* no maximum is running, and no edge or transfer is under way */
	bool down;      /* all is low, or a line that keeps failing prevents that */
};

void panel_describe(const struct panel *panel, struct panel_status *status);
