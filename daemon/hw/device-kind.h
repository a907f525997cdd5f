/*
 * What a kind of device must provide. To add a kind, write one file in kinds/ that defines a
 * struct device_kind, and add it to the table in kind-table.c.
 */
#pragma once

#include "daemon/hw/hw.h"

/* One wired signal, as the functions of its kind see it. */
struct device {
	const struct hw_setup *setup; /* in a check, only its config is set */
	const struct wire *wire;
	unsigned signal;
	bool may_be_held;   /* by this paneld or the previous one; `find` must accept that */
	bool writing;       /* a blocking_write is running */
	int64_t timeout_us; /* for it: a copy of video.timeout_us, which a reload may change */
	void *state;        /* the kind's own; it starts zeroed */

	/* `find` may set this, if one line has several names. No two signals may have the same. */
	char line_id[64];

	/* `open` or `open_all` may set these. They become the sets of struct hw. */
	bool read_after_write, readable, unreadable;
};

/* A function that a kind does not need is NULL, unless it is marked as required. */
struct device_kind {
	const char *name; /* for messages, after "a" */
	size_t state_size;

	/* How it is written in [wiring]. These never look at the machine. */
	uint64_t signal_kinds; /* a bit for each enum signal_kind that it can carry */
	bool (*matches)(const struct wire *wire); /* NULL: every wire of such a signal */
	uint64_t flags;                           /* a bit for each enum wire_flag that it takes */
	bool separate_names; /* a place of another kind may have the same name */
	int (*check_place)(const char *where, struct error *error);

	/* Required. Checks that the device exists. It changes nothing and keeps nothing open. */
	int (*find)(struct device *device, struct error *error);
	/* Reports what may not work, and what paneld cannot test. */
	void (*warn)(const struct config *config, unsigned signal, hw_warning_handler *warn,
		     void *data);

	/* Runs after `find`, and changes no level. After a failure, `close` is not called. */
	int (*open)(struct device *device, struct error *error);
	/*
	 * For devices whose descriptors are handed over to the next process. It runs once for the
	 * kind, after every `open`. It appends the descriptors to `requests`, and the board closes
	 * them. Where setup->adopt has a descriptor at the same index, it must use that one.
	 */
	int (*open_all)(struct device *const *devices, unsigned count, struct hw_requests *requests,
			struct error *error);
	/* Changes no level. It cancels a pending write, which is then not reported. */
	void (*close)(struct device *device);

	/* Required, except for a bus. It must not block. */
	int (*read)(struct device *device, uint32_t *value);
	/*
	 * An output has one of these two. `write` must not block. It may return HW_WRITE_PENDING,
	 * and must then call setup->written once, later, from the event loop.
	 *
	 * `blocking_write` runs on another thread, and may use only `state` and `timeout_us`. No
	 * other function is called for that device meanwhile. It may explain a failure in `cause`.
	 * It counts as failed if it takes 5 s longer than the config's video.timeout_us.
	 */
	int (*write)(struct device *device, uint32_t value);
	int (*blocking_write)(struct device *device, uint32_t value, struct error *cause);
	/*
	 * Runs on the event loop when a blocking_write has returned, before that is reported. A
	 * kind that watches for changes by other programs does so from its own event sources,
	 * through setup->changed, and only while `writing` is false.
	 */
	void (*write_ended)(struct device *device);
	/* For a bus. It runs on another thread, and may block. */
	int (*transfer)(struct device *device, struct frame *frame, bool read);
};
