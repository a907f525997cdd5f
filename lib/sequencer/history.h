/* All that the rules need to know of the past: each level, and when each event last happened. */
#pragma once

#include "lib/model/profile.h"

struct history {
	signal_set high;
	uint32_t duty; /* 0 while the PWM is low */
	int64_t last_us[EVENT_COUNT];
	uint64_t armed;          /* a bit for each rule whose maximum is running */
	signal_set code_rest;    /* the pins that must still move to complete a code */
	signal_set planned_pins; /* the option pins that the last step's timing allowed for */
	bool transferring;
};

enum action_kind {
	ACTION_REST,     /* nothing to do before at_us, which may be NEVER */
	ACTION_SET,      /* give a signal a value */
	ACTION_TRANSFER, /* write a value to a register, or read it */
};

struct action {
	enum action_kind kind;
	int64_t at_us;
	unsigned signal;
	uint32_t value;   /* a level, for the PWM a duty, or a register's content */
	event_set events; /* what this is to the rules */
	signal_set code_rest, planned_pins;
	struct {
		uint8_t command;
		uint8_t slot;
		bool read;
	} transfer;
};

/* The past is unknown, so every event counts as having happened just now. */
void history_init(struct history *history, signal_set high, uint32_t duty, int64_t now_us);

/* Keeps the levels, but lets every event lie so far back that no rule holds anything up. */
void history_forget(struct history *history);

/* The first time at which every minimum allows all of these events. */
int64_t history_earliest(const struct history *history, const struct profile *profile,
			 event_set events);

/* When the latest of these events happened. */
int64_t history_latest(const struct history *history, event_set events);

/* Notes an action that was completed at now_us. Returns a bit for each maximum that it missed. */
uint64_t history_record(struct history *history, const struct profile *profile,
			const struct action *action, int64_t now_us);
