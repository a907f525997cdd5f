/* Reads a capture twice: first for each channel's levels, and then to check the rules. */
#pragma once

#include "cli/verify/channel-map.h"
#include "cli/verify/comparator.h"
#include "cli/verify/edge-meter.h"
#include "cli/verify/envelope.h"
#include "cli/verify/progress.h"
#include "cli/verify/pwm-decoder.h"
#include "lib/model/config.h"

#define VERIFICATION_KEPT_GAPS 16

/* A time in which the instrument recorded nothing of these signals. */
struct gap {
	int64_t from_ns, to_ns;
	signal_set signals;
};

/* One signal's channel. */
struct probe {
	struct level_finder *finder; /* only in the first pass */
	struct levels levels;
	struct comparator comparator;
	struct envelope envelope;
	bool begun, high; /* as the checker knows it */
	bool lost;        /* in a gap */
	int64_t lost_ns;
	bool full;      /* above 90 % of its swing */
	int64_t sag_ns; /* the first sample below that */
};

/* Zero it, and set the config and the map. */
struct verification {
	struct config config; /* only its profile is used */
	struct channel_map map;

	struct capture capture; /* from the first pass */
	struct progress progress;
	struct probe probes[PROFILE_MAX_SIGNALS];
	struct rule_checker checker;
	struct pwm_decoder decoder;
	struct edge_meter meters[PROFILE_MAX_EDGE_LIMITS];
	uint64_t running_meters; /* a bit for each that has a channel to measure */
	struct gap gaps[VERIFICATION_KEPT_GAPS];
	uint64_t gap_count;
};

/* The descriptor is from capture_open. */
int verification_run(struct verification *verification, int fd,
		     const struct capture_options *options, struct error *error);

/* Why the capture cannot show how long this signal's edges take; or NULL. */
const char *verification_hides_edges(const struct verification *verification, unsigned signal);
