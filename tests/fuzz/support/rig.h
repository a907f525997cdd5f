/* A real panel on hardware that never fails and takes no time. */
#pragma once

#include "daemon/panel/panel-private.h"

struct rig {
	struct panel panel;
	int64_t now_us;
	int64_t wake_us;
	uint32_t registers[REGISTER_SLOTS];
};

/* All is off, and each input says that all is well. Any trouble aborts. */
void rig_init(struct rig *rig, const struct config *config);

/* Does what is due now, and sets wake_us. */
void rig_step(struct rig *rig);

/* Lets time pass until nothing is left to do. */
void rig_settle(struct rig *rig);

/*
 * It can be described, and each power is reached from each other with no fault or missed maximum.
 */
void require_usable(const struct config *config);
