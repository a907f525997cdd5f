#include "daemon/connector.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/hw/drm.h"
#include "daemon/loop/job.h"
#include "lib/base/text.h"

/* Well within the wait between valid video and the light. */
#define POLL_US (250 * MILLISECOND)
#define PATIENCE_US (5 * SECOND)
#define NAME_SIZE sizeof(((struct video_config *)0)->connector)

struct connector {
	struct driver *driver;
	sd_event_source *timer;

	char wanted[NAME_SIZE];

	struct job job;
	char name[NAME_SIZE]; /* that `drm` belongs to */
	struct drm drm;
	int result;
	struct video_mode mode;
	struct error error;
};

static void read_mode(void *data)
{
	struct connector *connector = data;

	connector->result =
		drm_read(&connector->drm, connector->name, &connector->mode, &connector->error);
}

static void on_read(void *data)
{
	struct connector *connector = data;

	if (strcmp(connector->name, connector->wanted) != 0) {
		timer_arm(connector->timer, 0);
		return;
	}
	panel_connector(&connector->driver->panel, connector->result < 0 ? NULL : &connector->mode,
			&connector->error);
	timer_arm(connector->timer, clock_now() + POLL_US);
	driver_run(connector->driver);
}

/* The timer starts a reading, or finds the last one stuck. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct connector *connector = data;
	struct error stuck;

	if (!connector->job.running && strcmp(connector->name, connector->wanted) != 0) {
		connector->drm = (struct drm){ .console_readings = 0 };
		text_copy(connector->name, sizeof(connector->name), connector->wanted);
	}
	if (!connector->wanted[0])
		return 0;
	timer_arm(source, clock_now() + PATIENCE_US);
	if (!connector->job.running && job_start(&connector->job) == 0)
		return 0;
	error_set(&stuck, 0, "the connector %s does not answer; check its driver",
		  connector->wanted);
	panel_connector(&connector->driver->panel, NULL, &stuck);
	driver_run(connector->driver);
	return 0;
}

void connector_configure(struct connector *connector)
{
	struct panel *panel = &connector->driver->panel;

	if (strcmp(connector->wanted, panel->config->video.connector) == 0)
		return;
	text_copy(connector->wanted, sizeof(connector->wanted), panel->config->video.connector);
	panel_connector(panel, NULL, NULL);
	if (!connector->job.running)
		timer_arm(connector->timer, 0);
}

int connector_new(struct driver *driver, struct connector **connector)
{
	struct connector *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct connector){
		.driver = driver,
		.job = { .name = "drm", .work = read_mode, .done = on_read, .data = made }
	};
	*connector = made;

	const int r = timer_new(driver->loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
	return r < 0 ? r : job_init(&made->job, driver->loop);
}

void connector_free(struct connector *connector)
{
	if (!connector)
		return;
	sd_event_source_disable_unref(connector->timer);
	if (job_release(&connector->job, SECOND))
		free(connector);
}
