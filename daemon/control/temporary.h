/* The changes that last for a time ("for"), after which what held before returns. */
#pragma once

#include "lib/model/settings.h"

/* Plain data, since it is stored. */
struct temporary {
	setting_set given;
	struct settings during, before;
	int64_t until_us[SETTING_COUNT];
	int64_t span_us[SETTING_COUNT];
	bool by_presence; /* the power */
};

/* A change with no "for" ends those of its settings. `present` is from before the change. */
void temporary_take(struct temporary *temporary, const struct change *change,
		    const struct settings *present, int64_t now_us);

/* Ends these, and puts the values from before back into `present`. */
void temporary_end(struct temporary *temporary, setting_set ending, struct settings *present);

/* Those that are due, except for `kept`. `wake_us` gets when the next one is. */
setting_set temporary_due(const struct temporary *temporary, setting_set kept, int64_t now_us,
			  int64_t *wake_us);

/* Moves the times to another clock, on which it is now_us. None ends later than its span from now.
 */
void temporary_shift(struct temporary *temporary, int64_t offset_us, int64_t now_us);
