/* Reads a table with a row for each sample, or for each change. */
#pragma once

#include "cli/capture/reader.h"

int csv_read(struct reader *reader);
