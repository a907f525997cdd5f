/*
 * What one process leaves in systemd's descriptor store for the next: the requests that hold the
 * lines, and a file in memory with the config that they belong to and the latest state. Without
 * systemd all of this does nothing.
 */
#pragma once

#include <jansson.h>

#include "daemon/driver/outputs.h"
#include "lib/config/load.h"

struct handover;

/* Takes the descriptors that systemd has passed. Returns NULL when out of memory. */
struct handover *handover_receive(void);
void handover_free(struct handover *handover);

/* From socket activation, or -1. The caller closes it. */
int handover_socket(const struct handover *handover);

/* Those of the process before, until handover_keep_lines. */
const struct hw_requests *handover_lines(const struct handover *handover);

/* Whether a successor would get anything. */
bool handover_works(const struct handover *handover);

/* Returns the state that was left, or NULL. The caller then releases it and the texts. */
json_t *handover_read(struct handover *handover, struct config_texts *texts);

/* The texts are NULL when they have not changed. A kill at any moment leaves the old or the new. */
void handover_write(struct handover *handover, json_t *state, const struct config_texts *texts);

/* Write the record before the first state. Reading takes the state that was left. */
void handover_write_record(struct handover *handover, const struct output_record *record);
bool handover_read_record(const struct handover *handover, json_t *state,
			  struct output_record *record);

/* Replaces the stored requests. systemd closes the old ones a moment later. */
void handover_keep_lines(struct handover *handover, const struct hw_requests *requests);
