/* Reads a sample rate from text. */
#pragma once

#define SAMPLE_RATE_MIN_HZ 1.0
#define SAMPLE_RATE_MAX_HZ 1e12

/* "24 MHz", "500k", "1e6", "1GSa/s". Returns 0 for anything else, and beyond the limits. */
double sample_rate_parse(const char *text);
