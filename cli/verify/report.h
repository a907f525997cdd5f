/* panelctl verify: the results of reading a capture, and their report. */
#pragma once

#include "cli/verify/channel-map.h"
#include "cli/verify/pwm-decoder.h"
#include "lib/model/config.h"

struct verification {
	struct config config; /* only its profile is used */
	struct channel_map map;
	struct capture capture;
	struct rule_checker checker;
	struct pwm_decoder decoder;
	signal_set begun, high;
};

/* Prints the findings. Fails if one of them failed, or if nothing was seen. */
int verification_report(const struct verification *verification, bool json, struct error *error);
