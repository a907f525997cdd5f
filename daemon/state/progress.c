#include "daemon/state/progress.h"

void progress_save(struct progress *progress, const struct panel *panel,
		   const struct policy *policy)
{
	*progress = (struct progress){
		.writes_pending = panel->writes_pending,
		.held_until_us = panel->held_until_us,
		.stage = panel->fault.stage,
		.cause = panel->fault.cause,
		.retries = panel->fault.retries,
		.retry_us = panel->fault.until_us,
		.video_losses = panel->video.losses,
		.relight_us = panel->video.relight_us,
		.heat = policy->sensors.heat,
		.ambient = policy->sensors.ambient,
		.brightness = panel->settings.values[SETTING_BRIGHTNESS],
		.brightness_cap = panel->brightness_cap,
	};
}

void progress_restore(const struct progress *progress, struct panel *panel, struct policy *policy)
{
	panel->held_until_us = progress->held_until_us;
	if (panel->fault.stage != FAULT_LATCHED) {
		panel->fault.stage = progress->stage;
		panel->fault.cause = progress->cause;
	}
	panel->fault.retries = progress->retries;
	panel->fault.until_us = progress->retry_us;
	panel->video.losses = progress->video_losses;
	panel->video.relight_us = progress->relight_us;
	policy->sensors.heat = progress->heat;
	policy->sensors.ambient = progress->ambient;
}

bool progress_has_moved(const struct progress *now, const struct progress *before)
{
	return now->writes_pending != before->writes_pending ||
	       now->held_until_us != before->held_until_us || now->stage != before->stage ||
	       now->retries != before->retries || now->retry_us != before->retry_us ||
	       now->relight_us != before->relight_us || now->brightness != before->brightness ||
	       now->brightness_cap != before->brightness_cap;
}

/* The enums go as their numbers, so new values must come last. */
json_t *progress_to_json(const struct progress *progress)
{
	const struct heat *heat = &progress->heat;
	const struct ambient *ambient = &progress->ambient;
	json_t *held = json_array();

	for (unsigned i = 0; i < TEMPERATURES; i++)
		json_array_append_new(held,
				      heat->seen[i] ? json_real(heat->held_c[i]) : json_null());
	return json_pack("{s:b,s:I,s:[i,i,i,I],s:o,s:[i,f,I],s:i,s:I}", "owing",
			 progress->writes_pending, "held_until_us",
			 (json_int_t)progress->held_until_us, "fault", progress->stage,
			 progress->cause, progress->retries, (json_int_t)progress->retry_us,
			 "held_c", held, "ambient", ambient->brightness, ambient->level,
			 (json_int_t)ambient->fed_us, "video_losses", progress->video_losses,
			 "relight_us", (json_int_t)progress->relight_us);
}

bool progress_from_json(struct progress *progress, json_t *object)
{
	json_int_t times_us[3] = { 0 };
	int writes_pending = 0;
	int stage = 0;
	int cause = 0;
	int retries = 0;
	json_t *held = NULL;

	*progress = (struct progress){ .writes_pending = false };
	if (json_unpack(object, "{s:b,s:I,s:[i,i,i,I],s:o,s:[i,F,I]}", "owing", &writes_pending,
			"held_until_us", &times_us[0], "fault", &stage, &cause, &retries,
			&times_us[1], "held_c", &held, "ambient", &progress->ambient.brightness,
			&progress->ambient.level, &times_us[2]) < 0 ||
	    (unsigned)stage > FAULT_LATCHED || (unsigned)cause >= CAUSE_COUNT)
		return false;
	progress->writes_pending = writes_pending;
	progress->held_until_us = times_us[0];
	progress->stage = (enum fault_stage)stage;
	progress->cause = (enum fault_cause)cause;
	progress->retries = (uint32_t)retries;
	progress->retry_us = times_us[1];
	progress->video_losses =
		(uint32_t)json_integer_value(json_object_get(object, "video_losses"));
	progress->relight_us = json_integer_value(json_object_get(object, "relight_us"));
	progress->ambient.fed_us = times_us[2];
	for (unsigned i = 0; i < TEMPERATURES; i++) {
		progress->heat.seen[i] = json_is_number(json_array_get(held, i));
		progress->heat.held_c[i] = json_number_value(json_array_get(held, i));
	}
	return true;
}
