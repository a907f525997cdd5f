/*
 * Judges a waveform by the facts. It shares no code and no data with the daemon, so it must
 * include none of its headers. A copy is a snapshot.
 */
#pragma once

#include "tests/unit/support/model.h"

/* What the hardware calls of one burst of edges may take together. */
#define CHECKER_SLACK_US 1000

enum video_source {
	SOURCE_LOCKN,
	SOURCE_CONNECTOR,
	SOURCE_COUNT,
};

/* Lines are numbered as in the facts: the steps, then the pins. Sets have a bit for each. */
struct checker {
	const struct facts *facts; /* borrowed */
	unsigned step_count, line_count;
	uint32_t wired, defaults, code;
	uint32_t freed; /* the pins that a setting may take off their default */
	uint8_t from[FACTS_MAX_WAITS], to[FACTS_MAX_WAITS]; /* the lines of each wait */

	int64_t call_us; /* how long the latest hardware call took */
	uint32_t high, duty;
	int64_t edge_us[2 * FACTS_MAX_LINES][2];
	int64_t started_us; /* the daemon knows nothing from before */
	uint32_t running;   /* a bit for each wait whose maximum runs */

	int64_t code_us;    /* the last edge of a code pin */
	unsigned code_rank; /* its place in the order of one code */
	uint32_t code_moved;
	bool code_excused;

	bool bad; /* the fault pin */
	int64_t bad_us, excused_us, trip_us;
	bool trip_cleared; /* before the light was off, so it uses no retry */
	unsigned trips;

	struct model model;
	bool interrupted; /* since power-on, the daemon was stopped between the pins of one code */
	bool transferring;
	int64_t transfer_us; /* when the last one ended */
	uint32_t analog_uv;
	int64_t lost_us[SOURCE_COUNT]; /* INT64_MAX while it shows valid video */
	int64_t regained_us;

	char verdict[160]; /* the first violation, or empty */
};

/* All is wired and low, and has just become so. */
void checker_init(struct checker *checker, const struct facts *facts, int64_t now_us);
void checker_unwire(struct checker *checker, const char *name);
void checker_free(struct checker *checker, const char *name);
void checker_found(struct checker *checker, const char *name, uint32_t value);

/* An output or the fault pin took a value: a level, or for "pwm" a duty in millionths. */
void checker_edge(struct checker *checker, int64_t now_us, const char *name, uint32_t value);

void checker_analog(struct checker *checker, int64_t now_us, uint32_t uv);
void checker_video(struct checker *checker, int64_t now_us, enum video_source source, bool valid);

/* The frame is NULL if the module did not take it. */
void checker_transfer_start(struct checker *checker, int64_t now_us);
void checker_transfer_end(struct checker *checker, int64_t now_us, struct model_frame *frame);

/* Nothing has moved up to now. */
void checker_wait(struct checker *checker, int64_t now_us);

/* The daemon is kept from acting until then. That excuses deadlines, never a minimum. */
void checker_excuse(struct checker *checker, int64_t until_us);
void checker_restart(struct checker *checker, int64_t now_us);
void checker_clear_fault(struct checker *checker, int64_t now_us);

/* Whether just these steps are up, with the pins to match. */
bool checker_is_at(const struct checker *checker, unsigned steps);

/* The first time at which the facts let that be so. Needs all wired, and legal levels. */
int64_t checker_soonest(const struct checker *checker, unsigned steps, int64_t now_us);

/* When the lamp that is lit has struck. */
int64_t checker_struck_us(const struct checker *checker);

/* Whether these steps are up, as far as they are wired. */
bool checker_has_up(const struct checker *checker, unsigned steps);

bool checker_is_wired(const struct checker *checker, const char *name);
bool checker_is_high(const struct checker *checker, const char *name);
int64_t checker_edge_us(const struct checker *checker, const char *name, bool level);
