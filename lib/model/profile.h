/* What a module needs: its signals, their order, and the waits between their edges. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"
#include "lib/model/setting.h"
#include "lib/model/video.h"

#define PROFILE_MAX_SIGNALS 24
#define PROFILE_MAX_RULES 48
#define PROFILE_MAX_EDGE_LIMITS 12
#define PROFILE_MAX_CHAINS 32
#define PROFILE_NAME_SIZE 24
#define PROFILE_CODE_PINS 3
#define RULE_MAX_WAIT_US MINUTE

/* A bit for each signal, by its index in the profile. */
typedef uint64_t signal_set;

enum signal_kind {
	SIGNAL_OUTPUT,   /* a rail, an enable or a reset: one step of the sequence */
	SIGNAL_PWM,      /* the step that dims: on at some duty, or low */
	SIGNAL_ANALOG,   /* a dimming voltage; if wired, it replaces the PWM in its step */
	SIGNAL_PIN,      /* an option pin: low while the module is off */
	SIGNAL_FAULT,    /* input: the backlight driver's fault output */
	SIGNAL_LINK,     /* input: the video receiver's lock output */
	SIGNAL_SENSE,    /* input: only shown in the status */
	SIGNAL_BUS,      /* I2C */
	SIGNAL_READY,    /* input: power-good or HPD; a step waits for it */
	SIGNAL_PRESENCE, /* input: a motion sensor, which the config adds */
};

/* As a profile writes them; NULL ends the list. */
extern const char *const signal_kind_names[];

struct signal {
	char name[PROFILE_NAME_SIZE];
	enum signal_kind kind;
	bool level;         /* a pin's default; an input's level when all is well */
	bool required;      /* the config must wire it, or say that it is external */
	bool implicit;      /* a step that only marks a place in the sequence; it has no line */
	float supply_volts; /* of a rail, if the profile gives it; else 0 */
	int64_t rise_us;    /* from the config: how long the output takes to settle */
};

/*
 * The events that a rule can name: the two edges of each signal (see event_edge), and these.
 * "NAME good" is the rising edge of a ready input, whichever level is its good one.
 */
enum event {
	EVENT_DUTY = 2 * PROFILE_MAX_SIGNALS, /* "duty change": from one lit duty to another */
	EVENT_FAULT_CHECK, /* "fault check": paneld starts to check the fault pin */
	EVENT_CODE,        /* "pin code": the code pins take a new code */
	EVENT_COMMAND,     /* "pin command": they do so while the module runs */
	EVENT_AUTO_BLANK,  /* "auto blank": they start the brief blanking */
	EVENT_TRANSFER,    /* "i2c transfer" */
	EVENT_RESET,       /* "mode change": by pin or by register; it resets the module */
	EVENT_VIDEO,       /* "video valid": the connector and the link pins turn good */
	EVENT_PICTURE,     /* "picture valid": the panel counts as settled */
	EVENT_COUNT,
};
typedef uint64_t event_set;

/* Any event of `to` comes min_us..max_us after the latest event of `from`. */
struct rule {
	char label[PROFILE_NAME_SIZE];
	event_set from, to;
	int64_t min_us;
	int64_t max_us;      /* NEVER if there is none */
	int64_t since_us;    /* when a reload added or changed it, or 0 */
	bool assumed;        /* chosen by the profile's author, not from the datasheet */
	bool max_is_timeout; /* for a ready input: the sequencer has no deadline to keep */
	bool max_not_kept;   /* with this wiring, something slow lies between its edges */
	bool refused;        /* only in a config that was handed over; see rules_prepare */
};

/* How long an edge takes between 10 % and 90 %. The board decides that, and only verify checks it.
 */
struct edge_limit {
	char label[PROFILE_NAME_SIZE];
	unsigned signal;
	bool rising;
	bool assumed;
	int64_t min_us, max_us; /* the maximum is NEVER if there is none */
};

struct backlight {
	uint32_t frequency_hz, min_frequency_hz, max_frequency_hz;
	uint32_t min_duty, max_duty; /* the legal range while lit */
	bool own_driver;             /* the module has none, so the config describes the user's */

	/* The part of the legal range that brightness covers. The maximum is 0 if it covers all. */
	uint32_t narrowed_min_duty, narrowed_max_duty;

	/* The analogue input rises from 0 V at the floor duty to the ramp's top, and then jumps. */
	uint32_t analog_floor_duty, analog_top_uv, analog_full_uv;
};

/* How a setting reaches the module: in any of these ways, or in none. */
struct function {
	signal_set pin; /* high unless the setting's value is 0 */
	bool by_code;
	bool by_register;
	uint8_t command;
	bool resets;
};

enum frames {
	FRAMES_TWO_WIRE, /* see protocol/twowire.h */
	FRAMES_PLAIN,    /* a register and a byte; never read */
};

struct bus_profile {
	uint32_t address;
	enum frames frames;
	uint32_t max_rate_hz; /* 0 if none is given */
};

/* Option pins that describe the video, each named for its meaning when high. */
enum strap {
	STRAP_JEIDA,
	STRAP_8BIT,
	STRAP_50HZ,
	STRAP_COUNT,
};

/* The datasheet's figures for heat, life and power. A life or power not given is 0.
 * A temperature limit of "none" is infinite. */
struct ratings {
	double max_ambient_c, max_surface_c, cold_c;
	double life_h;
	double backlight_w, logic_w;
};

enum power {
	POWER_OFF,
	POWER_STANDBY,
	POWER_ON,
};

struct profile {
	char model[64];
	char description[128];
	char manufacturer[64];      /* may be empty */
	uint32_t serial_first_year; /* 0 if its serial numbers hold no date */

	struct signal signals[PROFILE_MAX_SIGNALS];
	unsigned signal_count;

	/* Every output and the PWM, in the order of power-up. Power-down is the reverse. */
	unsigned steps[PROFILE_MAX_SIGNALS];
	unsigned step_count;
	unsigned standby_steps; /* how many are high in standby */
	unsigned pin_steps;     /* how many are high before the option pins; at least one */

	/* Option pins that form one code, most significant first: none, or PROFILE_CODE_PINS. */
	unsigned code_pins[PROFILE_CODE_PINS];
	unsigned code_pin_count;

	/* The profile's own rules, then the chains, which follow from them: see rules-chains.h. */
	struct rule rules[PROFILE_MAX_RULES + PROFILE_MAX_CHAINS];
	unsigned rule_count, chain_count;

	struct edge_limit edge_limits[PROFILE_MAX_EDGE_LIMITS];
	unsigned edge_limit_count;

	struct backlight backlight;
	/* The profile's own range, which no config changes. The simulator checks against it. */
	uint32_t rated_min_duty, rated_max_duty;

	struct function functions[SETTING_COUNT];
	signal_set reset_pins;     /* a change resets the module */
	signal_set dark_pins;      /* they may change only with the backlight off */
	signal_set full_duty_pins; /* they may be high only at full duty */
	struct bus_profile bus;

	struct video_limits video;
	signal_set straps[STRAP_COUNT];
	signal_set inverted_straps; /* these have that meaning when low */

	struct ratings ratings;
};

/* These return an index, or -ENOENT. Letter case does not matter. */
int profile_find_signal(const struct profile *profile, const char *name);
int profile_find_kind(const struct profile *profile, enum signal_kind kind);
int profile_find_step(const struct profile *profile, unsigned signal);

signal_set profile_signals(const struct profile *profile, enum signal_kind kind);
signal_set profile_inputs(const struct profile *profile);
signal_set profile_code_pins(const struct profile *profile);
signal_set profile_default_pins(const struct profile *profile); /* those that are high */

/* The signals of the first `count` steps. */
signal_set profile_steps(const struct profile *profile, unsigned count);

/* The "NAME good" events of all ready inputs. */
event_set profile_ready_events(const struct profile *profile);

/* The first step whose rising edge is among the events, or step_count. */
unsigned profile_first_rise(const struct profile *profile, event_set events);

/* How many steps are high when the sequence waits for this ready input. */
unsigned profile_steps_before(const struct profile *profile, unsigned input);

static inline bool rule_has_deadline(const struct rule *rule)
{
	return rule->max_us != NEVER && !rule->max_is_timeout;
}

unsigned profile_steps_for(const struct profile *profile, enum power power);

static inline bool profile_kind_is_input(enum signal_kind kind)
{
	return kind == SIGNAL_FAULT || kind == SIGNAL_LINK || kind == SIGNAL_SENSE ||
	       kind == SIGNAL_READY || kind == SIGNAL_PRESENCE;
}

static inline unsigned event_edge(unsigned signal, bool level)
{
	return 2 * signal + level;
}

/* Reads and writes "vcc on", "ld_en change", "duty change or fault check". */
int profile_parse_events(const struct profile *profile, const char *text, event_set *events,
			 struct error *error);
void profile_describe_events(const struct profile *profile, event_set events, char *buffer,
			     size_t size);
