/* The parts of reading a profile that reading a config shares. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Finds the file of a model given by name or by path; `beside` is the file that names it. */
int profile_locate(const char *model, const char *beside, const char *profile_dir, char *path,
		   size_t size, struct error *error);

int profile_parse(const char *path, const char *text, struct profile *profile, struct error *error);

/* Returns the index, or -ENOENT with the signals that there are. */
int profile_require_signal(const struct profile *profile, const char *name, struct error *error);

/* "MIN" or "MIN..MAX". The first leaves the maximum as it is. */
int rule_parse_wait(char *text, struct rule *rule, struct error *error);

/* Their field is a struct backlight. */
key_parser key_frequency;
key_parser key_duty_range;
