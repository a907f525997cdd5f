/* The hardware behind one table of operations. Levels are those at the module's own pins. */
#pragma once

#include <systemd/sd-event.h>

#include "lib/model/settings.h"
#include "protocol/twowire.h"

#define HW_MAX_REQUESTS 4U

/* From `write`: it has begun, and hw_setup's `written` will give the result. */
#define HW_WRITE_PENDING 1

struct hw;
struct video_switch;

/* The requests that hold the output lines: one for each GPIO chip, in the order of the signals. */
struct hw_requests {
	int fds[HW_MAX_REQUESTS];
	unsigned count;
};

struct hw_ops {
	/* A value is a level, a duty or microvolts. Only wired signals are read or written. */
	int (*read)(struct hw *hw, unsigned signal, uint32_t *value);
	int (*write)(struct hw *hw, unsigned signal, uint32_t value);
	/* Runs on another thread, beside the other operations, and may block. */
	int (*transfer)(struct hw *hw, struct frame *frame, bool read);
	/*
	 * These two are NULL for real hardware. `inject` forces an input to 0 or 1, or makes the
	 * bus fail (0) or hang (1); -1 ends that. For a backlight or a connector it acts as another
	 * program does. `describe` gives the settings that are in effect.
	 */
	int (*inject)(struct hw *hw, unsigned signal, int level);
	void (*describe)(struct hw *hw, struct settings *settings);
	/* Changes no level. A pending write is not reported. */
	void (*close)(struct hw *hw);
};

/* The first member of each back end's own struct. */
struct hw {
	const struct hw_ops *ops;
	struct hw_requests requests;
	signal_set read_after_write; /* outputs whose writes are confirmed by reading them */
	signal_set readable;   /* outputs that are known to read back the level at their pin */
	signal_set unreadable; /* outputs that can lose a write, and are known not to show that */
};

/* Handlers run from the event loop or from within inject, never from within read or write. */
struct hw_setup {
	sd_event *loop;
	const struct config *config; /* it may change later, but not in what is wired where */
	struct video_switch *video_switch;
	struct hw_requests adopt; /* from the previous process; they are duplicated */
	void (*input)(void *data, unsigned signal, int level); /* or a negative errno, once */
	/* Another program has changed an output that is not a line. */
	void (*changed)(void *data, unsigned signal, uint32_t value);
	void (*written)(void *data, int result, const char *cause); /* NULL cause: see the errno */
	/* The simulated module saw a datasheet rule broken. Called from any thread. */
	void (*violation)(void *data, const char *message);
	void *data;
};

/* A line that is already driven keeps its level. Any other line starts low. */
typedef int hw_opener(const struct hw_setup *setup, struct hw **hw, struct error *error);

hw_opener board_open;
hw_opener sim_open;

/*
 * Checks each line of [wiring] against what its kind of device accepts, without looking at the
 * machine. Call it after config_load. An error names the file and the line.
 */
int board_check_wiring(const struct config *config, struct error *error);

/* Checks, without requesting a line or exporting a channel, that each wired device exists. */
int board_check_devices(const struct config *config, struct error *error);

/* Reports each thing in the wiring that may not work, and that paneld cannot test. */
typedef void hw_warning_handler(void *data, const char *code, const char *message);
void board_warn(const struct config *config, hw_warning_handler *warn, void *data);
