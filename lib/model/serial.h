/* A module's serial number, which ends in YMDLNNNN. */
#pragma once

#include "lib/base/error.h"

#define SERIAL_DATE_SIZE sizeof("2010-12-31")

/* The serial has only the year's last digit. The year is the first match from first_year on. */
int serial_date(const char *serial, uint32_t first_year, char date[SERIAL_DATE_SIZE],
		struct error *error);
