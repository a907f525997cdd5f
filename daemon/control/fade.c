#include "daemon/control/fade.h"

#define FADE_TICK_US (20 * MILLISECOND)
#define FADE_MAX_TICKS 500

struct fade fade_new(double from, int64_t duration_us)
{
	return (struct fade){
		.from = from, .brightness = from, .duration_us = duration_us, .start_us = NEVER
	};
}

int64_t fade_advance(struct fade *fade, double to, int64_t free_us, int64_t now_us)
{
	if (fade->duration_us > 0 && fade->start_us == NEVER) {
		if (now_us < free_us)
			return free_us;
		fade->start_us = now_us;
	}
	if (fade->duration_us == 0 || now_us - fade->start_us >= fade->duration_us) {
		*fade = fade_new(to, 0);
		return NEVER;
	}

	const int64_t tick_us = MAX(FADE_TICK_US, fade->duration_us / FADE_MAX_TICKS);
	const int64_t elapsed_us = (now_us - fade->start_us) / tick_us * tick_us;

	fade->brightness =
		fade->from + (to - fade->from) * (double)elapsed_us / (double)fade->duration_us;
	return fade->start_us + MIN(elapsed_us + tick_us, fade->duration_us);
}
