#include "daemon/events.h"

#include <stdlib.h>

#include "daemon/loop/log.h"
#include "lib/base/text.h"
#include "lib/model/dimming.h"

#define QUEUE_LENGTH 8U

/* Conditions that are reported when they begin and when they end. */
enum warning {
	WARNING_SHUTDOWN,
	WARNING_CAP,
	WARNING_COLD,
	WARNING_CLOCK,
	WARNING_LOCATION,
	WARNING_REST,
	WARNING_SENSOR, /* and one more for each further sensor */
	WARNING_COUNT = WARNING_SENSOR + SENSOR_COUNT,
};

static const struct {
	const char *code, *begins, *ends;
} warnings[] = {
	[WARNING_SHUTDOWN] = { "heat", CONTROL_HEAT_SHUTDOWN, "the panel has cooled" },
	[WARNING_CAP] = { "heat", CONTROL_HEAT_CAP, "the brightness is no longer capped" },
	[WARNING_COLD] = { "cold",
			   "it is cold: the picture responds slowly, and a lamp may be hard to "
			   "start",
			   "it is no longer cold" },
	[WARNING_CLOCK] = { "clock", CONTROL_CLOCK_UNSET,
			    "the schedule no longer waits for the clock" },
	[WARNING_LOCATION] = { "location", CONTROL_NO_LOCATION,
			       "the schedule no longer waits for a location" },
	[WARNING_REST] = { "rest",
			   "the panel has been lit for long without a rest, and a still picture "
			   "may stick; turn it off for a while",
			   "the panel is resting" },
	[WARNING_SENSOR] = { "sensor", NULL, "a sensor that had failed is no longer failing" },
};

struct events {
	struct event_sink publish;
	struct queued_event {
		enum panel_event_kind kind;
		char code[PROFILE_NAME_SIZE];
		struct error message;
	} queue[QUEUE_LENGTH];
	unsigned count;
	uint64_t reported; /* a bit for each warning */
	enum phase logged_phase;
};

struct events *events_new(struct event_sink publish)
{
	struct events *events = calloc(1, sizeof(*events));

	if (events)
		events->publish = publish;
	return events;
}

void events_free(struct events *events)
{
	free(events);
}

static void send_now(const struct events *events, enum panel_event_kind kind, const char *code,
		     const char *message)
{
	static const struct {
		int priority;
		const char *prefix;
	} styles[] = {
		[PANEL_EVENT_FAULT] = { LOG_ERR, "fault: " },
		[PANEL_EVENT_LATCHED] = { LOG_ERR, "latched until \"panelctl clear-fault\": " },
		[PANEL_EVENT_RECOVERED] = { LOG_NOTICE, "" },
		[PANEL_EVENT_CLEARED] = { LOG_NOTICE, "" },
		[PANEL_EVENT_DEADLINE] = { LOG_WARNING, "missed a deadline: " },
		[PANEL_EVENT_REFUSED] = { LOG_INFO, "refused: " },
		[PANEL_EVENT_WARNING] = { LOG_WARNING, "" },
	};

	log_print(styles[kind].priority, "%s%s", styles[kind].prefix, message);
	event_send(&events->publish, kind, code, message);
}

void events_warn(const struct events *events, const char *code, const char *message)
{
	send_now(events, PANEL_EVENT_WARNING, code, message);
}

static void enqueue(void *data, const struct panel_event *event)
{
	struct events *events = data;

	if (events->count == QUEUE_LENGTH)
		return;

	struct queued_event *queued = &events->queue[events->count++];
	queued->kind = event->kind;
	text_copy(queued->code, sizeof(queued->code), event->code);
	text_copy(queued->message.text, sizeof(queued->message.text), event->message);
}

struct event_sink events_queue(struct events *events)
{
	return (struct event_sink){ enqueue, events };
}

static void report_warnings(struct events *events, const struct control_status *control,
			    bool needs_rest)
{
	const struct sensors_status *sensors = &control->sensors;
	const bool present[WARNING_SENSOR] = {
		[WARNING_SHUTDOWN] = sensors->heat == HEAT_SHUTDOWN,
		[WARNING_CAP] = sensors->brightness_cap < BRIGHTNESS_MAX,
		[WARNING_COLD] = sensors->cold,
		[WARNING_CLOCK] = control->schedule_state == SCHEDULE_STATE_CLOCK_UNSET,
		[WARNING_LOCATION] = control->schedule_state == SCHEDULE_STATE_NO_LOCATION,
		[WARNING_REST] = needs_rest,
	};

	for (unsigned i = 0; i < WARNING_COUNT; i++) {
		const unsigned row = MIN(i, WARNING_SENSOR);
		const char *begins = i < WARNING_SENSOR
					     ? warnings[row].begins
					     : sensors->readings[i - WARNING_SENSOR].problem;
		const bool is_present = i < WARNING_SENSOR ? present[i] : begins[0] != '\0';

		if (is_present == !!(events->reported & BIT(i)))
			continue;
		events->reported ^= BIT(i);
		send_now(events, is_present ? PANEL_EVENT_WARNING : PANEL_EVENT_RECOVERED,
			 warnings[row].code, is_present ? begins : warnings[row].ends);
	}
}

static void log_phase(struct events *events, enum phase phase)
{
	static const char *const words[PHASE_FAULT + 1] = {
		[PHASE_OFF] = "off", [PHASE_STANDBY] = "in standby", [PHASE_ON] = "lit"
	};

	if (phase == events->logged_phase || !words[phase])
		return;
	events->logged_phase = phase;
	log_print(LOG_INFO, "the panel is %s", words[phase]);
}

void events_flush(struct events *events, const struct panel_status *status, bool needs_rest)
{
	for (unsigned i = 0; i < events->count; i++)
		send_now(events, events->queue[i].kind, events->queue[i].code,
			 events->queue[i].message.text);
	events->count = 0;
	report_warnings(events, &status->control, needs_rest);
	log_phase(events, status->phase);
}
