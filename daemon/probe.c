#include "daemon/probe.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/hw/sensor.h"
#include "daemon/loop/job.h"
#include "lib/base/text.h"

#define PATIENCE_US (5 * SECOND)
#define WHERE_SIZE sizeof(((struct policy_config *)0)->sensors[0])

struct probe {
	struct probe_setup setup;
	sd_event_source *timer;
	char where[WHERE_SIZE];

	struct job job;
	char reading_where[WHERE_SIZE];
	int result;
	double value;
	struct error error;
};

static void read_sensor(void *data)
{
	struct probe *probe = data;

	probe->result = sensor_read(probe->reading_where, probe->setup.sensor, &probe->value,
				    &probe->error);
}

static void on_read(void *data)
{
	struct probe *probe = data;
	const struct probe_setup *setup = &probe->setup;

	if (strcmp(probe->reading_where, probe->where) != 0) {
		timer_arm(probe->timer, probe->where[0] ? 0 : NEVER);
		return;
	}
	if (probe->result < 0)
		sensors_fail(setup->sensors, setup->sensor, &probe->error);
	else
		sensors_feed(setup->sensors, setup->config, setup->sensor, probe->value,
			     clock_now());
	timer_arm(probe->timer, clock_now() + setup->config->policy.sensor_interval_us);
	setup->fed(setup->data);
}

/* The timer starts a reading, or finds the last one stuck. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct probe *probe = data;
	struct error stuck;

	timer_arm(source, clock_now() + PATIENCE_US);
	if (!probe->job.running) {
		text_copy(probe->reading_where, sizeof(probe->reading_where), probe->where);
		if (job_start(&probe->job) == 0)
			return 0;
	}
	error_set(&stuck, 0, "it does not answer; check the sensor and its bus");
	sensors_fail(probe->setup.sensors, probe->setup.sensor, &stuck);
	probe->setup.fed(probe->setup.data);
	return 0;
}

void probe_configure(struct probe *probe)
{
	const struct probe_setup *setup = &probe->setup;
	const char *wanted = setup->config->policy.sensors[setup->sensor];

	/* A verdict on heat stands until a thermometer, if there still is one, says otherwise. */
	if (!wanted[0])
		sensors_forget(setup->sensors, setup->sensor);
	if (strcmp(probe->where, wanted) == 0)
		return;
	text_copy(probe->where, sizeof(probe->where), wanted);
	setup->sensors->states[setup->sensor] = (struct sensor_state){ .heard = false };
	timer_arm(probe->timer, !wanted[0]           ? NEVER
				: probe->job.running ? clock_now() + PATIENCE_US
						     : 0);
}

int probe_new(const struct probe_setup *setup, struct probe **probe)
{
	struct probe *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct probe){
		.setup = *setup,
		.job = { .name = "sensor", .work = read_sensor, .done = on_read, .data = made }
	};
	*probe = made;

	const int r = timer_new(setup->loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
	return r < 0 ? r : job_init(&made->job, setup->loop);
}

void probe_free(struct probe *probe)
{
	if (!probe)
		return;
	sd_event_source_disable_unref(probe->timer);
	if (job_release(&probe->job, 200 * MILLISECOND))
		free(probe);
}
