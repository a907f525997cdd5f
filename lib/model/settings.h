/* The one description of each setting, and a set of their values. */
#pragma once

#include "lib/model/config.h"

#define TRANSITION_MAX_US HOUR

#define OSD_WINDOWS 4
#define OSD_MAX_X 1919
#define OSD_MAX_Y 1079

enum mode {
	MODE_VIDEO,
	MODE_GRAPHIC,
};

enum memc {
	MEMC_OFF = 0,
	MEMC_WEAK = 3,
	MEMC_MEDIUM = 8,
	MEMC_STRONG = 13,
	MEMC_MAX = 15,
};

enum setting_type {
	TYPE_CHOICE,
	TYPE_INTEGER,
	TYPE_BOOLEAN,
	TYPE_NUMBER_CHOICE, /* its choices are numbers in JSON */
	TYPE_WINDOWS,       /* its value is the number of windows */
};

struct choice {
	const char *name;
	int32_t value;
};

struct setting_info {
	const char *key;
	const char *title;
	const char *summary;
	enum setting_type type;
	const struct choice *choices; /* ends with a NULL name */
	int32_t min, max;
	int32_t initial;
};

extern const struct setting_info setting_table[SETTING_COUNT];

/* Inclusive, in pixels. */
struct window {
	uint16_t left, top, right, bottom;
};

struct settings {
	int32_t values[SETTING_COUNT];
	struct window windows[OSD_WINDOWS]; /* those not in use are zero */
};

/* A command: new values for some settings. */
struct change {
	setting_set given;
	struct settings settings;
	int64_t transition_us;
	int64_t for_us;     /* then what held before returns; 0: it lasts */
	int64_t stagger_us; /* a power-up is delayed by this panel's fraction of it */

	bool outlasts_fault; /* a latched fault does not refuse it, but only delays it */

	/* These take the place of the values in `settings`, until change_resolve. */
	bool toggles_power, steps_brightness;
	int32_t brightness_step;
};

/* Returns the setting, or -ENOENT with the nearest name in the error. */
int setting_find(const char *key, struct error *error);

/* Writes what the setting takes: "off, standby, on" or "1-100". */
void setting_describe(enum setting setting, char *buffer, size_t size);

/* Returns the name of a value, or NULL if it has none. */
const char *setting_value_name(enum setting setting, int32_t value);

/* Returns -EINVAL, saying what the setting takes instead. */
int setting_refuse(enum setting setting, const char *given, struct error *error);

/* Adds a value that the caller has checked. Returns 0. */
int change_add(struct change *change, enum setting setting, int32_t value);

/* Each adds one checked value to a change. Text is a name or a number; letter case is ignored. */
int change_add_name(struct change *change, enum setting setting, const char *name,
		    struct error *error);
int change_add_text(struct change *change, enum setting setting, const char *text,
		    struct error *error);
int change_add_number(struct change *change, enum setting setting, double number,
		      struct error *error);

/* Adds "+N", "-N", INCREASE or DECREASE. Returns false if the text is none of those. */
bool change_add_step(struct change *change, const char *text);

/* Turns a toggle and a step into values. */
void change_resolve(struct change *change, const struct settings *present);

void settings_init(struct settings *settings);
void settings_apply(struct settings *settings, const struct change *change);
setting_set settings_differing(const struct settings *a, const struct settings *b);

/* The settings that this module offers with this wiring. */
setting_set settings_offered(const struct config *config);

/* Whether the setting takes any number of its range, and not only its named values. */
bool setting_takes_numbers(const struct config *config, enum setting setting);
