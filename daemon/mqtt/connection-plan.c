#include "daemon/mqtt/connection-plan.h"

#include <string.h>

void plan_add_filter(struct connection_plan *plan, const char *filter)
{
	buffer_add_bytes(&plan->filters, filter, strlen(filter) + 1);
	plan->filter_count++;
}

/* A difference in the padding would only cause one needless reconnection. */
bool plan_equals(const struct connection_plan *a, const struct connection_plan *b)
{
	const size_t length = a->filters.length;

	return memcmp((const char *)a, (const char *)b,
		      offsetof(struct connection_plan, filters)) == 0 &&
	       length == b->filters.length &&
	       (length == 0 || memcmp(a->filters.data, b->filters.data, length) == 0);
}

void plan_copy(struct connection_plan *to, const struct connection_plan *from)
{
	plan_release(to);
	memcpy(to, from, offsetof(struct connection_plan, filters));
	buffer_add_bytes(&to->filters, from->filters.data, from->filters.length);
	to->filters.failed |= from->filters.failed;
}

void plan_release(struct connection_plan *plan)
{
	buffer_release(&plan->filters);
}
