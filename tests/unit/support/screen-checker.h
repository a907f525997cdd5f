/*
 * Checks that a screen is dark only for a reason that the status gives, for no longer than that
 * reason allows, and that it is lit no longer than a fade allows. It shares no code with the
 * daemon.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum dark_reason {
	DARK_UNEXPLAINED,
	DARK_RELOAD,
	DARK_FAULT_PAUSE,
	DARK_FAULT_LATCHED,
	DARK_HEAT,
	DARK_STAGGER,
	DARK_VIDEO,
};

/* What the status says, and whether the lamp is lit. */
struct screen_view {
	int wanted_power; /* 0 off, 1 standby, 2 on */
	enum dark_reason reason;
	bool lit;
};

/* What is really so. */
struct screen_facts {
	bool hot, reloading, video_lost;
	int64_t excused_us; /* the daemon was kept from acting until then */
};

struct screen_checker {
	int64_t config_stagger_us;
	struct screen_view view;
	struct screen_facts facts;
	int64_t disturbed_us; /* when something last made the sequence start again */
	int64_t stagger_ends_us, fade_ends_us, fault_ends_us, relight_us;
	unsigned video_losses;
	const char *verdict; /* the first violation, or NULL */
};

/* The last view has lasted until now. */
void screen_checker_wait(struct screen_checker *checker, int64_t now_us);
void screen_checker_see(struct screen_checker *checker, struct screen_view view,
			struct screen_facts facts, int64_t now_us);

void screen_checker_disturb(struct screen_checker *checker, int64_t now_us);
void screen_checker_power(struct screen_checker *checker, int power, int64_t transition_us,
			  int64_t stagger_us, int64_t now_us);
void screen_checker_clear(struct screen_checker *checker, int64_t stagger_us, int64_t now_us);
