/* panelctl verify: what reading a capture yields, and the report made of it. */
#pragma once

#include "cli/verify/channel-map.h"
#include "cli/verify/pwm-decoder.h"
#include "lib/model/config.h"

struct verification {
	struct config config; /* only its profile counts */
	struct channel_map map;
	struct capture capture;
	struct audit audit;
	struct carrier carrier;
	signal_set begun, high;
};

/* Prints the findings. Fails if one of them did, or if nothing was seen. */
int verification_report(const struct verification *verification, bool json, struct error *error);
