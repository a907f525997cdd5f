/*
 * One module as a state machine with no I/O and no clock. Its owner asks panel_next what to do,
 * does it, and reports back. It holds no memory of its own, so a copy is a snapshot.
 */
#pragma once

#include "daemon/functions/memc-pins.h"
#include "daemon/functions/registers.h"
#include "daemon/functions/video-validity.h"
#include "daemon/panel/fault.h"
#include "lib/model/dimming.h"
#include "lib/model/settings.h"
#include "lib/model/status.h"
#include "lib/sequencer/history.h"

/* A call that fails this often in a row latches the fault; it is then still tried, but seldom. */
#define CALL_ATTEMPTS 4U

enum inverter {
	INVERTER_OK,
	INVERTER_FAULT,
	INVERTER_OFF,
	INVERTER_STARTING,
	INVERTER_UNKNOWN,
};

enum panel_event_kind {
	PANEL_EVENT_FAULT,     /* the panel is going down, and will be tried again or latched */
	PANEL_EVENT_LATCHED,   /* it is down, and stays so */
	PANEL_EVENT_RECOVERED, /* a retry has worked */
	PANEL_EVENT_CLEARED,
	PANEL_EVENT_DEADLINE, /* an edge came later than a maximum */
	PANEL_EVENT_REFUSED,  /* a command that has no other way to be answered */
	PANEL_EVENT_WARNING,
};

/* Something that happened, for the log and for subscribers. */
struct panel_event {
	enum panel_event_kind kind;
	const char *code;
	const char *message;
};

typedef void panel_event_handler(void *data, const struct panel_event *event);

struct panel {
	const struct config *config; /* borrowed */
	panel_event_handler *notify;
	void *notify_data;

	struct settings settings; /* as wanted */
	enum power ceiling;       /* the hardware goes no higher, whatever the settings say */
	int32_t brightness_cap;   /* nor brighter */
	int64_t held_until_us;    /* nor higher than it is, until then */
	struct history history;
	signal_set inputs; /* those that are high */
	struct memc_pins memc_pins;
	struct registers registers;
	struct video_validity video;
	struct fade fade;
	struct fault fault;
	uint32_t failed_calls; /* in a row */
	int64_t retry_us;      /* after a failed call, the hardware is left alone until then */
	bool levels_unknown;   /* a line may not be where the history has it, until all are low */
	uint32_t missed_deadlines;

	/* What the last panel_next found. */
	enum power goal;
	struct action pending; /* the next action, due or not */
	bool judged;           /* lit, and past the strike */
	bool proven;           /* and since then the fault pin has been good */
	bool staggered;        /* waiting for its turn to power up */
	bool awaits_video;
	bool settled;
	bool writes_pending; /* the module may have yet to be told something */
	bool stalled;        /* it would be settled, had the bus not been given up */
};

/* What the lines showed at the start. */
struct found {
	signal_set high; /* among the wired outputs, pins and inputs */
	uint32_t duty;
	bool levels_unknown; /* some of those are a guess */
};

/* What outlives the process. */
struct panel_state {
	struct settings settings;
	bool latched;
	enum fault_cause cause;
	struct error message;
	bool writes_pending;
};

/* Starts with the initial settings; notify is called from within the functions below. */
void panel_init(struct panel *panel, const struct config *config, panel_event_handler *notify,
		void *notify_data);
void panel_adopt(struct panel *panel, const struct found *found, int64_t now_us);

/* A fault that is sure to latch counts as latched. */
void panel_save(const struct panel *panel, struct panel_state *state);
void panel_restore(struct panel *panel, const struct panel_state *state);

/* All or nothing: -ENOTSUP for a setting not offered, -ENOTRECOVERABLE under a latched fault. */
int panel_set(struct panel *panel, const struct change *change, int64_t now_us,
	      struct error *error);

/* The same with no check, for a change of power or brightness that is known to be in range. */
void panel_steer(struct panel *panel, const struct change *change, int64_t now_us);

/* Holds a power-up back by a share of the span that depends only on the panel's id. */
void panel_stagger(struct panel *panel, int64_t span_us, int64_t now_us);

int panel_refuse_latched(const struct panel *panel, struct error *error);
void panel_clear_fault(struct panel *panel);
void panel_input(struct panel *panel, unsigned signal, bool level, int64_t now_us);

/* Starts the module's own brief blanking. */
int panel_blink(struct panel *panel, struct error *error);

/* The connector's mode, or NULL and the reason. With neither, it has yet to be read. */
void panel_connector(struct panel *panel, const struct video_mode *mode,
		     const struct error *absence);

/*
 * Returns an action that the guard has allowed and that is due now, or ACTION_REST. Ask again
 * after each call to any function here. An action on a signal that is not wired is reported as
 * done at once: its waits still count.
 */
struct action panel_next(struct panel *panel, int64_t now_us);

/* now_us is when the hardware call returned. `moved`: the line may have changed all the same. */
void panel_done(struct panel *panel, const struct action *action, int64_t now_us);
void panel_failed(struct panel *panel, const struct action *action, bool moved, const char *cause,
		  int64_t now_us);

/* A transfer is under way until this, and panel_next goes on meanwhile. `failure` may be NULL. */
void panel_transferred(struct panel *panel, const struct action *action, uint32_t value,
		       const char *failure, int64_t now_us);

/* These describe the panel as the last panel_next left it. */
enum phase panel_phase(const struct panel *panel);
enum inverter panel_inverter(const struct panel *panel);
bool panel_is_lit(const struct panel *panel);
bool panel_is_running(const struct panel *panel); /* in standby or above */
signal_set panel_bad_inputs(const struct panel *panel, enum signal_kind kind);

/* No deadline is running and no transfer is under way. */
bool panel_can_pause(const struct panel *panel);

/* All is low, or a line that keeps failing bars the way there. */
bool panel_is_down(const struct panel *panel);
