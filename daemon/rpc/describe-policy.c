/* What the policies add to the status, and the schedule. */
#include <math.h>

#include "daemon/loop/loop.h"
#include "daemon/rpc/describe.h"
#include "daemon/rpc/members.h"
#include "protocol/readings.h"
#include "protocol/schedule-json.h"

#define UPCOMING_CHANGES 16

static const char *schedule_state(const struct policy *policy, const struct config *config)
{
	if (policy_schedule(policy, config)->count == 0)
		return "none";
	return !policy->clock_set ? "clock_unset" : policy->orders.held ? "overridden" : "active";
}

static const char *heat_state(const struct sensors *sensors, const struct panel *panel)
{
	if (heat_is_tripped(&sensors->heat))
		return heat_names[HEAT_SHUTDOWN];
	if (panel->brightness_cap < BRIGHTNESS_MAX)
		return heat_names[HEAT_CAPPED];
	if (!sensors->states[SENSOR_AMBIENT].good && !sensors->states[SENSOR_SURFACE].good)
		return heat_names[HEAT_UNKNOWN];
	return heat_names[sensors->heat.cold ? HEAT_COLD : HEAT_OK];
}

static void describe_sensors(const struct sensors *sensors, const struct panel *panel,
			     struct buffer *status)
{
	static const char *const keys[] = { [SENSOR_AMBIENT] = "ambient_c",
					    [SENSOR_SURFACE] = "surface_c",
					    [SENSOR_LIGHT] = "lux" };

	members_add_word(status, "heat", heat_state(sensors, panel));
	members_add_integer(status, "brightness_cap", panel->brightness_cap);
	for (unsigned i = 0; i < SENSOR_COUNT; i++)
		members_add_json(status, keys[i],
				 sensors->states[i].good ? json_real(sensors->states[i].shown)
							 : json_null());
	members_add_text(status, "sensor_error", sensors_problem(sensors));
}

/* Rounded down, so that it is never more than what is stored. */
static json_t *amount(double value, bool known)
{
	return known ? json_real(floor(value * 1e4) / 1e4) : json_null();
}

static void describe_usage(const struct policy *policy, const struct config *config,
			   struct buffer *status)
{
	const struct counters *counters = &policy->shown;
	const struct ratings *ratings = &config->profile.ratings;
	const double hours = (double)counters->backlight_us / HOUR;
	json_t *recent = json_array();

	for (const struct past_fault *fault = counters->recent;
	     fault < counters->recent + counters->recent_count; fault++)
		json_array_append_new(recent,
				      json_pack("{s:o,s:s}", "time", time_to_json(fault->time_s),
						"code", fault_codes[fault->cause]));
	members_add_json(status, "backlight_hours", amount(hours, true));
	members_add_json(status, "life_used_percent",
			 amount(100 * hours / fmax(ratings->life_h, 1), ratings->life_h > 0));
	members_add_integer(status, "lamp_starts", counters->lamp_starts);
	members_add_integer(status, "power_cycles", counters->power_cycles);
	members_add_json(status, "estimated_watts",
			 ratings->backlight_w > 0 ? json_integer(lround(policy->usage.steady_watts))
						  : json_null());
	members_add_json(status, "estimated_kwh",
			 amount(counters->energy_wh / 1000, ratings->backlight_w > 0));
	members_add_bool(status, "needs_rest", usage_needs_rest(&policy->usage, &config->policy));
	members_add_integer(status, "faults", counters->faults);
	members_add_json(status, "recent_faults", recent);
}

void describe_policy(const struct api *api, struct buffer *status)
{
	const struct policy *policy = api->policy;
	const struct panel *panel = api->panel;

	members_add_word(status, "decided_by", decider_names[policy_decider(policy, panel)]);
	members_add_word(status, "brightness_by",
			 decider_names[policy_brightness_decider(policy, panel)]);
	members_add_word(status, "schedule", schedule_state(policy, panel->config));
	members_add_json(status, "next_change", time_to_json(policy->next_change_s));
	describe_sensors(&policy->sensors, panel, status);
	describe_usage(policy, panel->config, status);
}

static json_t *describe_upcoming(const struct schedule *schedule, enum power outside,
				 int64_t time_s)
{
	const int64_t until_s = time_s + SCHEDULE_HORIZON_S;
	json_t *changes = json_array();

	for (unsigned i = 0; i < UPCOMING_CHANGES &&
			     (time_s = schedule_next_change(schedule, time_s, until_s)) != NEVER;
	     i++) {
		const struct verdict verdict = schedule_at(schedule, time_s);

		json_array_append_new(
			changes,
			json_pack("{s:o,s:s,s:o}", "time", time_to_json(time_s), "power",
				  setting_value_name(SETTING_POWER,
						     (int32_t)(verdict.on ? POWER_ON : outside)),
				  "brightness",
				  verdict.brightness ? json_integer(verdict.brightness)
						     : json_null()));
	}
	return changes;
}

json_t *describe_schedule(const struct api *api)
{
	const struct config *config = api->panel->config;
	const struct schedule *schedule = policy_schedule(api->policy, config);

	return json_pack(
		"{s:o,s:s,s:s,s:o}", "schedule", schedule_to_json(schedule), "source",
		api->policy->orders.has_schedule ? "stored" : "config", "state",
		schedule_state(api->policy, config), "upcoming",
		api->policy->clock_set
			? describe_upcoming(schedule, config->policy.outside, clock_wall() / SECOND)
			: json_array());
}
