/* Runs a device's blocking writes on a thread, and reports each result in the event loop. */
#pragma once

#include "daemon/hw/device-kind.h"

struct write_thread;

int write_thread_new(const struct device_kind *kind, struct device *device,
		     struct write_thread **thread, struct error *error);

/*
 * Returns HW_WRITE_PENDING, and hw_setup's `written` follows; or a negative errno, and it does not.
 */
int write_thread_start(struct write_thread *thread, uint32_t value);
bool write_thread_is_busy(const struct write_thread *thread);

/*
 * Takes NULL. It waits for a running write, and does not report it. Returns false if the write is
 * stuck; the device must then never be closed or freed.
 */
bool write_thread_free(struct write_thread *thread);
