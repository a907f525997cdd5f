/*
 * Matches text that paste_clean has prepared. Letters match in either case, and a pattern that
 * ends with a letter must end a word. Line breaks count as white space, since mail adds them and
 * a shell removes them.
 *
 *   space  any white space, or none    %d  a whole number
 *   _      some white space            %p  a whole word of 3 to 9 digits, as a count of pixels
 *   ~      a space within the line     %f  a decimal number
 *   $      the end of the line         %x  a hexadecimal number, with its 0x
 *   %w     a word                      %s  a size, as 1920x1080i: width, height, 1 if interlaced
 *   %q     a name in quotes            %(  any remarks in parentheses, or none
 *   \_     an underscore
 */
#pragma once

#include <stdbool.h>

#define PATTERN_SPACE " \n"

/* On a match, moves *at past it. Stores the numbers in order, unless `numbers` is NULL. */
bool pattern_take(const char **at, const char *pattern, double *numbers);

bool pattern_matches(const char *at, const char *pattern);
