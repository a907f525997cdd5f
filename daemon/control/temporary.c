#include "daemon/control/temporary.h"

static void copy_settings(struct settings *to, const struct settings *from, setting_set which)
{
	settings_apply(to, &(struct change){ .given = which, .settings = *from });
}

void temporary_take(struct temporary *temporary, const struct change *change,
		    const struct settings *present, int64_t now_us)
{
	if (change->given & BIT(SETTING_POWER))
		temporary->by_presence = false;
	if (change->for_us == 0) {
		temporary->given &= ~change->given;
		return;
	}
	copy_settings(&temporary->before, present, change->given & ~temporary->given);
	copy_settings(&temporary->during, &change->settings, change->given);
	temporary->given |= change->given;
	FOR_EACH_BIT(setting, change->given) {
		temporary->until_us[setting] = now_us + change->for_us;
		temporary->span_us[setting] = change->for_us;
	}
}

void temporary_end(struct temporary *temporary, setting_set ending, struct settings *present)
{
	copy_settings(present, &temporary->before, temporary->given & ending);
	temporary->given &= ~ending;
	temporary->by_presence = temporary->by_presence && temporary->given & BIT(SETTING_POWER);
}

setting_set temporary_due(const struct temporary *temporary, setting_set kept, int64_t now_us,
			  int64_t *wake_us)
{
	setting_set due = 0;

	*wake_us = NEVER;
	FOR_EACH_BIT(setting, temporary->given & ~kept) {
		if (temporary->until_us[setting] <= now_us)
			due |= BIT(setting);
		else
			*wake_us = MIN(*wake_us, temporary->until_us[setting]);
	}
	return due;
}

void temporary_shift(struct temporary *temporary, int64_t offset_us, int64_t now_us)
{
	FOR_EACH_BIT(setting, temporary->given)
		temporary->until_us[setting] = MIN(temporary->until_us[setting] + offset_us,
						   now_us + temporary->span_us[setting]);
}
