#include "lib/base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "lib/base/text.h"

int error_set(struct error *error, int code, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	text_sanitize(error->text);
	return code;
}

int error_prefix(struct error *error, int code, const char *format, ...)
{
	const struct error cause = *error;
	struct error context;
	va_list args;

	va_start(args, format);
	vsnprintf(context.text, sizeof(context.text), format, args);
	va_end(args);
	return error_set(error, code, "%s: %s", context.text, cause.text);
}
