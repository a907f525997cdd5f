/* The list of settings. It is separate from settings.h so that profile.h can include it. */
#pragma once

#include <stdint.h>

/* Registers are written in this order. */
enum setting {
	SETTING_POWER,
	SETTING_BRIGHTNESS,
	SETTING_MODE,
	SETTING_BLANK,
	SETTING_ROTATE,
	SETTING_MEMC,
	SETTING_MEMC_DEMO,
	SETTING_LOCAL_DIMMING,
	SETTING_LOCAL_DIMMING_DEMO,
	SETTING_SCANNING,
	SETTING_STEREO,
	SETTING_OSD,
	SETTING_COUNT,
};
typedef uint64_t setting_set;
