/*
 * What a config says about the profile's signals and rules. A wire is read as a place and flags;
 * the daemon checks whether its kind of device accepts them (board_check_wiring).
 */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/config.h"

/* Their field is the whole config, with the profile loaded. */
key_parser key_wire;
key_parser key_timing;
key_parser key_strap; /* its key's min is the strap, and its second choice means high */
key_parser key_fault_level;

/* Checks [wiring] as a whole; a simulation without one gets all but the analogue input. */
int wiring_finish(struct config *config, const struct ini *ini, bool simulate, struct error *error);

/* [sensors] presence: it becomes a wired input of the config's profile. */
int key_presence(const struct assignment *assignment, struct error *error);
