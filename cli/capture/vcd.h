/* Reads a value change dump: its one-bit and its real variables. */
#pragma once

#include "cli/capture/reader.h"

int vcd_read(struct reader *reader);
