/* Carries out the panel's actions on the hardware, on time, and keeps the trace. */
#pragma once

#include "daemon/driver/start-levels.h"
#include "daemon/driver/trace.h"
#include "daemon/hw/video-switch.h"

struct driver_setup {
	sd_event *loop;
	struct panel *panel; /* borrowed */
	struct event_sink sink;
	output_record_handler *store_record;
	void (*ran)(void *data); /* after the edges that were due have been made */
	void *data;
};

struct driver;

int driver_new(const struct driver_setup *setup, struct driver **driver);

/* Returns false if a transfer is stuck: the config must then never be freed. */
bool driver_free(struct driver *driver);

/* Opens the hardware and takes its levels as they are. Nothing moves before driver_run. */
int driver_open(struct driver *driver, hw_opener *open, const struct predecessor *predecessor,
		struct error *error);
void driver_close(struct driver *driver);

/* Call it after any change to the panel. */
void driver_run(struct driver *driver);

/* When it will run by itself, as for the next edge; or NEVER. */
int64_t driver_due_us(const struct driver *driver);

/* For the handover, while the hardware is open. */
const struct hw_requests *driver_requests(const struct driver *driver);
const struct output_record *driver_record(const struct driver *driver);

signal_set driver_unconfirmed(const struct driver *driver);
const struct trace *driver_trace(const struct driver *driver);

/* For "video = command". `was_on`: the client found the video on. */
struct video_switch *driver_video_switch(const struct driver *driver);
void driver_confirm_video(struct driver *driver, uint32_t id, const char *failure, bool was_on);

/* For the simulator; see hw_ops. The second returns the number of rule violations. */
void driver_inject(struct driver *driver, unsigned signal, int level);
uint32_t driver_describe_simulation(const struct driver *driver, struct settings *module);
