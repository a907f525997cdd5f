/* cmocka, and what most of the tests need beside it. */
#pragma once

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "lib/base/text.h"

#define assert_contains(text, part)                                  \
	do {                                                         \
		if (!strstr(text, part))                             \
			fail_msg("\"%s\" lacks \"%s\"", text, part); \
	} while (0)

/* The call returns this code, and the `error` in scope says why. */
#define assert_refused(call, code, part)           \
	do {                                       \
		assert_int_equal(call, code);      \
		assert_contains(error.text, part); \
	} while (0)
