/* paneld --check. */
#pragma once

#include "lib/config/load.h"

/* Prints what paneld would do with this config. It moves no line. */
int check_run(const struct config_request *request, struct error *error);
