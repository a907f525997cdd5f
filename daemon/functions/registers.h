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
	BELIEF_ASSUMED, /* worth a look, but nothing waits for that */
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
void registers_doubt(struct registers *registers, const struct config *config);

/* The code pins have shown a code, which may have replaced a level that only the bus has. */
void registers_doubt_level(struct registers *registers);

void registers_retry(struct registers *registers);

/* Returns ACTION_TRANSFER or ACTION_REST, with no time. `matching`: nothing is owed to the
 * settings. */
struct action registers_next(const struct registers *registers, const struct config *config,
			     const struct settings *settings, bool *matching);

/* `value` is what was read; `failure` is NULL after a success. Returns whether it just gave up. */
bool registers_record(struct registers *registers, const struct config *config,
		      const struct action *action, uint32_t value, const char *failure);
