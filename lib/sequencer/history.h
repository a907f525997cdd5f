/* The state that the rules are checked against: each level, and when each event last happened. */
#pragma once

#include "lib/model/profile.h"

struct history {
	signal_set high;
	uint32_t duty;                /* 0 while the PWM is low */
	int64_t last_us[EVENT_COUNT]; /* of a rising edge: when it has settled, which may be ahead
				       */
	event_set not_ready;          /* "NAME good" of each ready input that is bad now */
	uint64_t running_maximums;    /* a bit for each rule; see history_record */
	signal_set code_pins_left; /* the code pins that must still move to complete a new code */
	signal_set planned_pins;   /* the target's option pins when the last step was planned */
	bool transferring; /* an I2C transfer has started and not ended; the caller sets this */
};

enum action_kind {
	ACTION_NONE,     /* nothing to do before at_us, which may be NEVER */
	ACTION_SET,      /* give a signal a value */
	ACTION_TRANSFER, /* write a value to a register, or read it */
};

struct action {
	enum action_kind kind;
	int64_t at_us;
	unsigned signal;
	uint32_t value;   /* a level, for the PWM a duty, or a register's content */
	event_set events; /* the events that this action counts as in the rules */
	signal_set code_pins_left, planned_pins; /* the history's new values after an ACTION_SET */
	struct {
		uint8_t command;
		uint8_t slot;
		bool read;
	} transfer;
};

/* Earlier events are unknown, so every event counts as having happened at now_us. */
void history_init(struct history *history, signal_set high, uint32_t duty, int64_t now_us);

/* For simulations: keeps the levels, and dates every event so early that no minimum applies. */
void history_clear_times(struct history *history);

/* The first time at which every minimum allows all of these events. */
int64_t history_earliest(const struct history *history, const struct profile *profile,
			 event_set events);

/* The ready inputs that are bad now and that one of these events must wait for, as events. */
event_set history_awaited(const struct history *history, const struct profile *profile,
			  event_set events);

/* When the latest of these events happened. */
int64_t history_latest(const struct history *history, event_set events);

/*
 * Adds an action that was completed at now_us. Returns a bit for each rule whose maximum it missed.
 * A maximum runs from the rule's first edge until the second edge is made or the first is undone.
 */
uint64_t history_record(struct history *history, const struct profile *profile,
			const struct action *action, int64_t now_us);
