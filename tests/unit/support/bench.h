/*
 * A panel on simulated lines and simulated time, with the checker watching. It drives the panel
 * as the daemon's driver does. Assigning one bench to another takes a snapshot.
 */
#pragma once

#include "daemon/panel/panel-private.h"
#include "lib/model/dimming.h"
#include "tests/unit/support/checker.h"
#include "tests/unit/support/screen-checker.h"

#define BENCH_START_US HOUR
#define BENCH_NEW_YEAR_S INT64_C(1798761600) /* 2027 */

enum call_outcome {
	CALL_WORKS,
	CALL_FAILS,
	CALL_FAILS_BUT_MOVES,
};

enum bus_state {
	BUS_WORKS,
	BUS_NACKS,
	BUS_HANGS,
	BUS_LOSES_ACK, /* the frame arrives, and the call fails */
	BUS_IGNORES,   /* the call works, and the frame is lost */
};

struct bench_transfer {
	struct action action;
	struct model_frame frame;
	enum bus_state bus;
	int64_t ends_us; /* NEVER if none is under way */
};

struct bench {
	struct panel panel;
	struct checker checker;
	struct screen_checker screen;
	struct found lines;
	int64_t now_us;
	int64_t wake_us; /* when the panel last asked to be run */
	uint64_t steps;  /* calls of panel_next */
	unsigned events[PANEL_EVENT_WARNING + 1];
	bool guard_refused;
	bool verbose; /* prints each edge */

	int64_t call_us;  /* how long a hardware call takes */
	unsigned failing; /* how many of the next calls end as `failure` */
	enum call_outcome failure;

	enum bus_state bus;
	int64_t transfer_us; /* how long one takes */
	struct bench_transfer transfer;
	unsigned transfers;

	int64_t time_s; /* the wall clock */
	bool hot, reloading;

	bool unlocked;                 /* the receiver does not lock; see bench_update_link */
	const struct video_mode *mode; /* the connector's; borrowed */
};

/* For any call that may notify: a copy of a bench must count its own events. */
struct panel *bench_panel(struct bench *bench);

struct panel_status bench_status(const struct bench *bench);
const struct settings *bench_settings(const struct bench *bench);

/* Loads the module's profile with all of it wired. */
void bench_load(struct config *config, enum module module);
void bench_unwire(struct config *config, const char *name);
unsigned bench_signal(const struct config *config, const char *name);

/* The config is borrowed. `high` is the outputs found high; the fault pin starts good. */
void bench_init(struct bench *bench, const struct config *config, enum module module,
		signal_set high);

/* These do not run the panel. A negative power or brightness is left out of the command. */
int bench_set(struct bench *bench, int power, int brightness, int64_t transition_us);
int bench_change(struct bench *bench, const struct change *change);
int bench_set_one(struct bench *bench, enum setting setting, int32_t value);
void bench_connector(struct bench *bench, const struct video_mode *mode, bool legal);
void bench_update_link(struct bench *bench);
void bench_fault_pin(struct bench *bench, bool bad);
void bench_clear_fault(struct bench *bench, int64_t stagger_us);
void bench_heat(struct bench *bench, bool hot);
void bench_clock(struct bench *bench, int64_t time_s);
void bench_reload(struct bench *bench); /* as for another wiring */
void bench_restart(struct bench *bench);
void bench_stall(struct bench *bench, int64_t duration_us);

/* Makes one action if one is due, and says so. */
bool bench_step(struct bench *bench);

/* The halves of a transfer, for bench_step. */
void bench_start_transfer(struct bench *bench, const struct action *action);
void bench_end_transfer(struct bench *bench);

/* Wakes the panel only when it asks. All that is due at the end is done. */
void bench_run(struct bench *bench, int64_t duration_us);

unsigned bench_steps_of(const struct bench *bench, enum power power);

/* How the modelled module, which must be running, differs from the settings; or "". */
const char *bench_compare(const struct bench *bench);

/* The first thing that went wrong, or "". */
const char *bench_verdict(const struct bench *bench);
