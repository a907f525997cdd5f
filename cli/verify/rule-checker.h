/* Checks a stream of changes against a profile's rules and order, in constant memory. */
#pragma once

#include "cli/trace/pin-code.h"
#include "cli/verify/finding.h"
#include "lib/sequencer/history.h"

#define RULE_CHECKER_QUEUE_SIZE 8192

enum change_kind {
	CHANGE_LOST,       /* a gap starts; after it the signal starts again */
	CHANGE_STARTS_LOW, /* the first level is not an edge */
	CHANGE_STARTS_HIGH,
	CHANGE_FALL,
	CHANGE_DUTY,
	CHANGE_RISE,
};

struct signal_change {
	int64_t at_us;
	int64_t before_us, after_us; /* its uncertainty, without that of sampling */
	int64_t lead_us; /* a rail that falls slowly was switched off this much earlier */
	unsigned signal;
	enum change_kind kind;
};

/* A signal may be high only while the nearest captured step below it is. */
struct prerequisite {
	int step; /* that step's signal, or -ENOENT */
	bool unmet;
	struct signal_change since;
	struct finding finding;
};

/* The nearest captured step that waits for a ready input may rise only while that is good. */
struct ready_check {
	int step; /* that step's signal, or -ENOENT */
	struct finding finding;
};

struct rule_checker {
	const struct profile *profile;
	signal_set captured;
	int64_t sample_ns; /* the caller keeps it up to date */

	struct finding rules[PROFILE_MAX_RULES]; /* in microseconds */
	struct finding frequency, duty;          /* in Hz, and in parts of 1 */
	struct prerequisite prerequisites[PROFILE_MAX_SIGNALS];
	struct finding dark[PROFILE_MAX_SIGNALS]; /* for the profile's dark_pins */
	struct ready_check ready[PROFILE_MAX_SIGNALS];

	struct history history;
	signal_set known;
	uint64_t running_timeouts; /* a bit for each rule whose ready input is still awaited */
	struct signal_change last[EVENT_COUNT];
	struct pin_code code;
	int64_t earlier_auto_blank_us;
	bool at_zero_duty; /* the PWM stopped while lit, where 0 % is legal */
	struct signal_change zero_duty_change;

	/* The PWM's changes are recognised late, so all changes are queued, by time. */
	struct signal_change queue[RULE_CHECKER_QUEUE_SIZE];
	size_t queue_head, queue_count;
	bool overflowed; /* a change was lost, so the findings are invalid */
};

void rule_checker_init(struct rule_checker *checker, const struct profile *profile,
		       signal_set captured);

void rule_checker_post(struct rule_checker *checker, const struct signal_change *change);
void rule_checker_note_duty(struct rule_checker *checker, int64_t at_us, double duty,
			    double uncertainty);

/* Checks the changes before this time. No earlier one may be posted afterwards. */
void rule_checker_advance(struct rule_checker *checker, int64_t until_us);
void rule_checker_finish(struct rule_checker *checker, int64_t end_us);

/* The signal of the last step, which lights the backlight. */
unsigned rule_checker_backlight(const struct rule_checker *checker);
