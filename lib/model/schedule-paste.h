/* Opening hours that were pasted as one text, where a rule may go on over several lines. */
#pragma once

#include "lib/model/policy-config.h"

/*
 * *number is the number of the text's first line. It becomes that of the last line that is not
 * empty, or of the line that is refused. After a failure the schedule is not to be used.
 */
int schedule_add_paste(struct schedule *schedule, const char *text, size_t *number,
		       struct error *error);
