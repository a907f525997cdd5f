#include "daemon/state/progress-json.h"

bool progress_differs(const struct panel_progress *a, const struct panel_progress *b)
{
	return a->writes_pending != b->writes_pending ||
	       a->control.stagger_until_us != b->control.stagger_until_us ||
	       a->control.presence_ignored != b->control.presence_ignored ||
	       a->fault.stage != b->fault.stage || a->fault.retries != b->fault.retries ||
	       a->fault.retry_us != b->fault.retry_us || a->fault.cleared != b->fault.cleared ||
	       a->fault.pin_counts != b->fault.pin_counts ||
	       a->fault.healthy_since_us != b->fault.healthy_since_us ||
	       a->video.relight_us != b->video.relight_us;
}

json_t *progress_to_json(const struct panel_progress *progress)
{
	const struct fault_progress *fault = &progress->fault;
	const struct heat *heat = &progress->control.sensors.heat;
	const struct ambient *ambient = &progress->control.sensors.ambient;
	json_t *held = json_array();

	for (unsigned i = 0; i < TEMPERATURES; i++)
		json_array_append_new(held,
				      heat->seen[i] ? json_real(heat->held_c[i]) : json_null());
	return json_pack("{s:b,s:I,s:[i,i,i,I],s:o,s:[i,f,I],s:b,s:b,s:b,s:[I,I],s:[i,I]}", "owing",
			 progress->writes_pending, "held_until_us",
			 (json_int_t)progress->control.stagger_until_us, "fault", fault->stage,
			 fault->cause, fault->retries, (json_int_t)fault->retry_us, "held_c", held,
			 "ambient", ambient->brightness, ambient->level,
			 (json_int_t)ambient->fed_us, "cleared", fault->cleared, "presence_ignored",
			 progress->control.presence_ignored, "pin_counts", fault->pin_counts,
			 "healthy_us", (json_int_t)fault->healthy_us,
			 (json_int_t)fault->healthy_since_us, "video", progress->video.losses,
			 (json_int_t)progress->video.relight_us);
}

/* A number in an array, or the fallback. */
static int64_t number_at(const json_t *object, const char *key, size_t index, int64_t fallback)
{
	const json_t *number = json_array_get(json_object_get(object, key), index);

	return json_is_integer(number) ? json_integer_value(number) : fallback;
}

/* The keys are a released format. Version 0.1 wrote none after "ambient". */
bool progress_from_json(struct panel_progress *progress, json_t *object)
{
	const json_t *held = json_object_get(object, "held_c");
	const int64_t stage = number_at(object, "fault", 0, -1);
	const int64_t cause = number_at(object, "fault", 1, -1);
	struct sensors_progress *sensors = &progress->control.sensors;

	if (stage < 0 || stage > FAULT_LATCHED || cause < 0 || cause >= CAUSE_COUNT)
		return false;
	*progress = (struct panel_progress){
		.writes_pending = json_is_true(json_object_get(object, "owing")),
		.control.stagger_until_us = json_integer_value(json_object_get(object, "held_until_us")),
		.control.presence_ignored = json_is_true(json_object_get(object, "presence_ignored")),
		.fault = {
			.stage = (enum fault_stage)stage,
			.cause = (enum fault_cause)cause,
			.retries = (uint32_t)number_at(object, "fault", 2, 0),
			.retry_us = number_at(object, "fault", 3, 0),
			.cleared = json_is_true(json_object_get(object, "cleared")),
			.pin_counts = json_is_true(json_object_get(object, "pin_counts")),
			.healthy_us = number_at(object, "healthy_us", 0, 0),
			.healthy_since_us = number_at(object, "healthy_us", 1, NEVER),
		},
		.video = { (uint32_t)number_at(object, "video", 0, 0), number_at(object, "video", 1, 0) },
	};
	sensors->ambient = (struct ambient){
		.brightness = (int32_t)number_at(object, "ambient", 0, 0),
		.level = json_number_value(json_array_get(json_object_get(object, "ambient"), 1)),
		.fed_us = number_at(object, "ambient", 2, 0),
	};
	for (unsigned i = 0; i < TEMPERATURES; i++) {
		sensors->heat.seen[i] = json_is_number(json_array_get(held, i));
		sensors->heat.held_c[i] = json_number_value(json_array_get(held, i));
	}
	return true;
}
