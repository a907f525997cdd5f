#include "cli/verify/envelope.h"

#include <math.h>

unsigned envelope_column(int64_t at_ns, int64_t end_ns)
{
	const double part = (double)at_ns / fmax((double)end_ns, 1);

	return (unsigned)fmin(fmax(part * ENVELOPE_COLUMNS, 0), ENVELOPE_COLUMNS - 1);
}

static void widen(struct envelope_column *column, float value)
{
	column->min = column->known ? fminf(column->min, value) : value;
	column->max = column->known ? fmaxf(column->max, value) : value;
	column->known = true;
}

void envelope_add(struct envelope *envelope, unsigned column, double value)
{
	while (envelope->holding && envelope->column < column)
		widen(&envelope->columns[++envelope->column], envelope->value);
	envelope->holding = !isnan(value);
	envelope->column = column;
	envelope->value = (float)value;
	if (envelope->holding)
		widen(&envelope->columns[column], envelope->value);
}
