/* Finds profiles in the folders that hold them. load.h declares profile_load and profile_list. */
#pragma once

#include <stddef.h>

#include "lib/base/error.h"

/* Finds the file of a model given by name or by path; `beside` is the file that names it. */
int profile_locate(const char *model, const char *beside, const char *profile_dir, char *path,
		   size_t size, struct error *error);
