/* The last check before the hardware. It knows the rules, and nothing of how an action was chosen.
 */
#pragma once

#include "lib/sequencer/history.h"

/* Returns -EPERM, naming the rule, if the action may not happen now. */
int guard_check(const struct profile *profile, const struct history *history,
		const struct action *action, int64_t now_us, struct error *error);
