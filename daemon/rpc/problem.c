#include "daemon/rpc/problem.h"

#include "lib/model/dimming.h"

static const char *when(bool applies, const char *message)
{
	return applies ? message : "";
}

/* What keeps the screen dark comes first. */
struct problem problem_find(const struct panel_status *panel, const struct mqtt_status *mqtt,
			    const char *storage_error)
{
	const struct sensors_status *sensors = &panel->control.sensors;
	const struct problem problems[] = {
		{ fault_codes[panel->fault.cause],
		  when(panel->fault.forces_off, panel->fault.message) },
		{ "heat", when(sensors->heat == HEAT_SHUTDOWN, CONTROL_HEAT_SHUTDOWN) },
		{ "video", when(panel->video.overdue, panel->video.problem) },
		{ "video", when(panel->had_video_without_power, PANEL_VIDEO_WITHOUT_POWER) },
		{ "sensor", sensors->readings[SENSOR_AMBIENT].problem },
		{ "sensor", sensors->readings[SENSOR_SURFACE].problem },
		{ "heat", when(sensors->brightness_cap < BRIGHTNESS_MAX, CONTROL_HEAT_CAP) },
		{ "clock", when(panel->control.schedule_state == SCHEDULE_STATE_CLOCK_UNSET,
				CONTROL_CLOCK_UNSET) },
		{ "location", when(panel->control.schedule_state == SCHEDULE_STATE_NO_LOCATION,
				   CONTROL_NO_LOCATION) },
		{ "i2c", panel->bus_problem },
		{ "sensor", sensors->readings[SENSOR_LIGHT].problem },
		{ "storage", storage_error },
		{ "order", mqtt->order_error.text },
		{ "mqtt", when(mqtt->state == MQTT_CONNECTED, mqtt->reason.text) },
	};
	size_t i = 0;

	while (i + 1 < ARRAY_SIZE(problems) && !problems[i].message[0])
		i++;
	return problems[i];
}
