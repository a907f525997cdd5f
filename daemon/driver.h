/* The one door to the hardware: it does what the panel decides, on time, and keeps the trace. */
#pragma once

#include <stdatomic.h>

#include "daemon/hw/hw.h"
#include "daemon/loop/job.h"
#include "daemon/panel/panel.h"
#include "daemon/panel/trace.h"

#define DRIVER_MAX_EVENTS 8U

/* What is known of the outputs beyond what they read. A successor needs it. */
struct output_record {
	signal_set written;   /* high as last written, or as about to be written */
	signal_set confirmed; /* they have read a high pin, so their read-back works */
	signal_set blind; /* they have read a low pin after a write of high, and never a high one */
};

/* What an earlier process left. */
struct predecessor {
	struct hw_requests lines;
	const struct output_record *record; /* NULL after version 0.1, which kept none */
	bool wanted_lit;
};

struct driver_handlers {
	/* Called before each write that changes the record, so it must be fast. */
	void (*record)(void *data, const struct output_record *record);
	/* These two are called only after the edges that were due have been made. */
	void (*ran)(void *data);
	panel_event_handler *event;
	void *data;
};

struct driver {
	struct panel panel;
	struct hw *hw; /* NULL until driver_open */
	struct output_record outputs;
	atomic_uint complaints; /* how often a simulated module was mistreated */

	sd_event *loop;
	sd_event_source *timer;
	struct driver_handlers handlers;
	struct held_event {
		enum panel_event_kind kind;
		char code[PROFILE_NAME_SIZE];
		struct error message;
	} events[DRIVER_MAX_EVENTS];
	unsigned event_count;

	struct job bus_job;
	struct action transfer;
	struct frame frame;
	int transfer_result;

	struct trace trace;
};

/* The driver must be zeroed. The config is borrowed. */
int driver_init(struct driver *driver, sd_event *loop, const struct config *config,
		const struct driver_handlers *handlers);

/* Returns false if a transfer is stuck: the driver must then never be freed. */
bool driver_release(struct driver *driver);

/* Opens the hardware and takes its levels as they are. Nothing moves before driver_run. */
int driver_open(struct driver *driver, hw_opener *open, const struct predecessor *predecessor,
		struct error *error);
void driver_close(struct driver *driver);

/* The outputs whose level paneld can only ask for, and not confirm. */
signal_set driver_unconfirmed(const struct driver *driver);

/* Call it after any change to the panel. */
void driver_run(struct driver *driver);
