/* What the module's registers are believed to hold, and which transfer brings them nearer to the
 * settings. */
#pragma once

#include "lib/model/settings.h"
#include "lib/sequencer/history.h"

/* After this many failures in a row the bus is left alone, until registers_retry. */
#define BUS_ATTEMPTS 3U

/* Each window's end and start, and then their flags. */
#define REGISTER_SLOTS (SETTING_OSD + 2 * OSD_WINDOWS + 1)

enum belief {
	BELIEF_ASSUMED, /* it will be read once, and nothing waits for that */
	BELIEF_UNKNOWN,
	BELIEF_WRITTEN, /* and not yet read back */
	BELIEF_KNOWN,
};

struct registers {
	struct shadow {
		uint32_t value;
		enum belief belief;
	} shadows[REGISTER_SLOTS];
	uint32_t failures;
	struct error problem; /* empty unless the bus was given up */
};

/* Takes the registers to hold these settings, or (NULL) those of a module just powered. */
void registers_assume(struct registers *registers, const struct config *config,
		      const struct settings *settings);

/* The module has lost its power, or was reset by a change of mode. */
void registers_forget(struct registers *registers, const struct config *config, bool power);

/* All that reading cannot confirm is written again. */
void registers_resend_unreadable(struct registers *registers, const struct config *config);

/* The code pins have shown a code, which may have replaced a level that only the bus has. */
void registers_resend_level(struct registers *registers);

bool registers_given_up(const struct registers *registers);
const char *registers_problem(const struct registers *registers); /* or "" */
void registers_retry(struct registers *registers);

/* Returns ACTION_TRANSFER or ACTION_NONE, with no time. `matching`: no write is pending. */
struct action registers_next(const struct registers *registers, const struct config *config,
			     const struct settings *settings, bool *matching);

/* `value` is what was read; `failure` is NULL after a success. Returns whether it just gave up. */
bool registers_record(struct registers *registers, const struct config *config,
		      const struct action *action, uint32_t value, const char *failure);
