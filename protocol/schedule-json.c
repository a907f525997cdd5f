#include "protocol/schedule-json.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "lib/base/text.h"
#include "lib/model/schedule-paste.h"
#include "lib/model/schedule-text.h"

json_t *schedule_to_json(const struct schedule *schedule)
{
	json_t *lines = json_array();
	char line[SCHEDULE_LINE_MAX_BYTES + 1];

	for (unsigned i = 0; i < schedule->count; i++) {
		schedule_write_entry(&schedule->entries[i], line, sizeof(line));
		json_array_append_new(lines, json_string(line));
	}
	return lines;
}

int schedule_from_json(struct schedule *schedule, const json_t *lines, struct error *error)
{
	static const char shape[] =
		"a schedule is an array of lines, such as [\"mon-fri 07:30-22:00\"]";

	schedule->count = 0;
	if (!json_is_array(lines))
		return error_set(error, -EINVAL, shape);
	for (size_t i = 0, number = 1; i < json_array_size(lines); i++, number++) {
		const char *line = json_string_value(json_array_get(lines, i));

		if (!line)
			return error_set(error, -EINVAL, shape);
		if (schedule_add_paste(schedule, line, &number, error) < 0)
			return error_prefix(error, -EINVAL, "line %zu", number);
	}
	return 0;
}

json_t *time_to_json(int64_t time_s)
{
	const time_t time = (time_t)time_s;
	struct tm local;
	char text[48];

	if (time_s == 0 || time_s == NEVER || !localtime_r(&time, &local) ||
	    !strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &local))
		return json_null();
	text_append(text, sizeof(text), "%c%02ld:%02ld", local.tm_gmtoff < 0 ? '-' : '+',
		    labs(local.tm_gmtoff) / 3600, labs(local.tm_gmtoff) / 60 % 60);
	return json_string(text);
}
