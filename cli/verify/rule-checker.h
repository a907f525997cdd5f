/* Holds a stream of changes against a profile's rules and order, in constant memory. */
#pragma once

#include "cli/trace/pin-code.h"
#include "cli/verify/finding.h"
#include "lib/sequencer/history.h"

#define AUDIT_QUEUE_SIZE 8192

enum change_kind {
	CHANGE_STARTS_LOW, /* a first level is no edge */
	CHANGE_STARTS_HIGH,
	CHANGE_FALL,
	CHANGE_DUTY,
	CHANGE_RISE,
};

struct change {
	int64_t at_us;
	int64_t before_us, after_us; /* how far either way it may lie, sampling aside */
	unsigned signal;
	enum change_kind kind;
};

/* A signal may be high only while the nearest captured step below it is. */
struct need {
	int step; /* that step's signal, or -ENOENT */
	bool unmet;
	struct change since;
	struct finding finding;
};

struct audit {
	const struct profile *profile;
	signal_set captured;
	int64_t sample_ns; /* the caller keeps it up to date */

	struct finding rules[PROFILE_MAX_RULES]; /* in microseconds */
	struct finding frequency, duty;          /* in Hz, and in parts of 1 */
	struct need needs[PROFILE_MAX_SIGNALS];
	struct finding dark[PROFILE_MAX_SIGNALS]; /* for the profile's dark_pins */

	struct history history;
	signal_set known;
	struct change last[EVENT_COUNT];
	struct pin_code code;
	int64_t earlier_blink_us;
	bool dimmed_out; /* the PWM stopped while lit, where 0 % is legal */
	struct change dimmed_out_at;

	/* The PWM's changes are recognised late, so all wait here, in order of time. */
	struct change queue[AUDIT_QUEUE_SIZE];
	size_t queue_head, queue_count;
	bool overflowed; /* a change was lost, and the findings are void */
};

void audit_init(struct audit *audit, const struct profile *profile, signal_set captured);

void audit_post(struct audit *audit, const struct change *change);
void audit_note_duty(struct audit *audit, int64_t at_us, double duty, double doubt);

/* Judges the changes before this time. No earlier one may be posted afterwards. */
void audit_advance(struct audit *audit, int64_t until_us);
void audit_finish(struct audit *audit, int64_t end_us);

/* The signal of the last step, which lights the backlight. */
unsigned audit_light(const struct audit *audit);
