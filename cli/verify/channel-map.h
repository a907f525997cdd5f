/* Maps a profile's signals to a capture's channels. */
#pragma once

#include "cli/capture/capture.h"
#include "lib/model/profile.h"

struct channel_map {
	signal_set mapped, inverted;
	signal_set by_duty;
	double thresholds[PROFILE_MAX_SIGNALS]; /* volts; NAN where the user gives none */
	char names[PROFILE_MAX_SIGNALS][CAPTURE_NAME_SIZE];
	unsigned channels[PROFILE_MAX_SIGNALS];
};

/* "vcc=D0,blon=!D3", or NULL. */
int channel_map_parse(struct channel_map *map, const struct profile *profile, const char *text,
		      struct error *error);

/* "vcc=10.8,blon=1.5V", or one number for all signals, or NULL. After channel_map_parse. */
int channel_map_parse_thresholds(struct channel_map *map, const struct profile *profile,
				 const char *text, struct error *error);

/* Finds the named channels, and adds the remaining ones that are named like a signal. */
int channel_map_resolve(struct channel_map *map, const struct profile *profile,
			const struct capture *capture, struct error *error);
