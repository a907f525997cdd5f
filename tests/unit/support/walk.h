/* A breadth-first walk over all that a set of moves can make of a bench. See test-walk.c. */
#pragma once

#include "tests/unit/support/bench.h"

#define WALK_MAX_MOVES 24

enum move_kind {
	MOVE_END,       /* of a list */
	MOVE_TIME,      /* the next action, or if none is due, on to when the panel wakes */
	MOVE_SET,       /* a command */
	MOVE_RESTART,   /* a new process takes the lines over */
	MOVE_FAULT_PIN, /* it turns bad, or good again */
	MOVE_CLEAR,
	MOVE_FAIL,  /* the call that is due ends with the call_outcome in `value` */
	MOVE_BUS,   /* the transfer under way ends with the bus_state in `value` */
	MOVE_VIDEO, /* it is lost, or is back */
	MOVE_BLINK,
	MOVE_SET_LATER,  /* a command with a stagger */
	MOVE_SET_SLOWLY, /* a command with a fade */
	MOVE_HEAT,       /* it passes the limit, or has cooled */
	MOVE_SCHEDULE,   /* half a day passes on the wall clock */
	MOVE_RELOAD,
};

struct move {
	enum move_kind kind;
	enum setting setting;
	int32_t value;
};

struct walk_plan {
	const struct bench *start;
	struct move moves[WALK_MAX_MOVES + 1]; /* the first is MOVE_TIME */
	const struct video_mode *mode;         /* a legal one, if there is a connector */
	bool coarse;                           /* some long waits count only as running or over */
};

struct walk_result {
	size_t states, transitions;
	size_t rests;        /* states in which the panel wants nothing more */
	struct error defect; /* the first, with the moves that lead to it; or empty */
};

void walk(const struct walk_plan *plan, struct walk_result *result);

/* Two benches with one key have the same future, as far as test-walk.c says. */
uint64_t walk_key(const struct bench *bench, bool coarse);
