/*
 * What is under way, which a successor takes up but the disk does not keep. Its times are on the
 * monotonic clock, and so mean nothing after a boot.
 */
#pragma once

#include <jansson.h>

#include "daemon/control/policy.h"

struct progress {
	bool writes_pending;
	int64_t held_until_us;
	enum fault_stage stage;
	enum fault_cause cause;
	uint32_t retries;
	int64_t retry_us;
	uint32_t video_losses;
	int64_t relight_us;

	struct heat heat;
	struct ambient ambient;
	int32_t brightness, brightness_cap; /* only to tell when it has moved */
};

void progress_save(struct progress *progress, const struct panel *panel,
		   const struct policy *policy);

/* Call it after panel_restore. */
void progress_restore(const struct progress *progress, struct panel *panel, struct policy *policy);

/* Whether it differs in anything that would show. */
bool progress_has_moved(const struct progress *now, const struct progress *before);

json_t *progress_to_json(const struct progress *progress);
bool progress_from_json(struct progress *progress, json_t *object);
