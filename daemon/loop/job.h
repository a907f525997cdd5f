/* Slow work, done on a thread that lasts as long as the work, with the result back in the loop. */
#pragma once

#include "daemon/loop/loop.h"

struct job {
	const char *name;
	void (*work)(void *data); /* on the thread */
	void (*done)(void *data); /* in the loop */
	void *data;

	bool running; /* until just before `done`; do not touch what `work` uses meanwhile */
	pthread_t thread;
	int fd;
	sd_event_source *source;
};

/* The owner fills the first four members, and zeroes the rest. */
int job_init(struct job *job, sd_event *loop);
int job_start(struct job *job);

/* For the exit. Both skip `done`, and return false if the work is stuck: what it uses must then
 * never be freed. */
bool job_wait(struct job *job, int64_t timeout_us);
bool job_release(struct job *job, int64_t timeout_us);
