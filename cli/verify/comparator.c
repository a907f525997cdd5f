#include "cli/verify/comparator.h"

bool comparator_add(struct comparator *comparator, const struct levels *levels, double value,
		    int64_t *at_ns)
{
	/* How far the value is past the threshold, towards the other level. */
	const double past =
		comparator->high ? levels->threshold - value : value - levels->threshold;

	if (!comparator->begun) {
		*comparator =
			(struct comparator){ .begun = true, .high = value > levels->threshold };
		return true;
	}
	if (past > 0 && !comparator->pending)
		comparator->first_ns = *at_ns;
	if (past > 0 && !comparator->beyond)
		comparator->last_ns = *at_ns;
	comparator->beyond = past > 0;
	comparator->pending = past > 0 || (comparator->pending && past > -levels->hysteresis);
	if (past <= levels->hysteresis)
		return false;
	*at_ns = comparator->first_ns + (comparator->last_ns - comparator->first_ns) / 2;
	*comparator = (struct comparator){ .begun = true, .high = !comparator->high };
	return true;
}
