/* What each module needs, typed from its datasheet. Nothing here comes from a profile. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define FACTS_MAX_LINES 8 /* of steps, and of pins */
#define FACTS_MAX_WAITS 16
#define FACTS_CODE_PINS 3
#define FACTS_CODE_HOLD_MS 100
#define FACTS_AUTO_BLANK_MS 500
#define FACTS_STEREO_MS 650

/* Assumed, as the datasheets' figures are missing. */
#define FACTS_BUS_READY_MS 2000
#define FACTS_BUS_GAP_MS 100
#define FACTS_VIDEO_TO_LIGHT_MS 1000
#define FACTS_DARK_MS 100

/* The daemon's documented defaults. */
#define FACTS_DEBOUNCE_MS 20
#define FACTS_RETRIES 2
#define FACTS_FORGIVEN_MS 600000

struct level_fact {
	const char *name;
	bool level;
};

struct wait_fact {
	const char *label;
	struct level_fact from, to;
	int64_t min_ms;
	int64_t max_ms; /* 0 if there is none */
};

/* Each list ends at its first NULL name. */
struct facts {
	const char *model;
	const char *steps[FACTS_MAX_LINES + 1]; /* in the order of power-up */
	unsigned rails;                         /* how many steps come before the option pins */
	unsigned standby;                       /* how many are up in standby */
	struct level_fact pins[FACTS_MAX_LINES + 1];
	const char *code[FACTS_CODE_PINS]; /* MEN, MCFG1, MCFG0 */
	struct level_fact fault;           /* with its good level */
	int64_t strike_ms;
	uint32_t min_duty, max_duty;                      /* millionths */
	uint32_t analog_max_uv, skip_from_uv, skip_to_uv; /* I_PWM */
	uint8_t address_byte;                             /* 0 if no device may be addressed */
	bool has_lockn;
	struct wait_fact waits[FACTS_MAX_WAITS + 1];
};

enum module {
	LH9,
	LH3,
	LH2,
	KS1,
	LE5,
	TWO_RAILS,
	MODULE_COUNT,
};

extern const struct facts module_facts[MODULE_COUNT];
