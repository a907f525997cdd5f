/* Reads a profile's [signals] and [sequence], and the names of signals in other sections. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Their field is the whole profile. Apply them in this order. */
key_parser key_signal;
key_parser key_standby_steps;
key_parser key_on_steps;
key_parser key_code_pins;

/* Checks and copies the name of a signal or the label of a rule. */
int profile_copy_name(char name[PROFILE_NAME_SIZE], const char *text, struct error *error);

/* Returns the signal's index, or -ENOENT with an error that lists the signals. */
int profile_require_signal(const struct profile *profile, const char *name, struct error *error);

/* Finds an option pin that is not one of the code pins. */
int profile_require_pin(const struct profile *profile, const char *name, signal_set *pin,
			struct error *error);

/* Call it after the keys, since either line of [sequence] may be missing. */
int profile_finish_sequence(struct profile *profile, struct error *error);
