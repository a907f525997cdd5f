#include "daemon/hw/board.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/drm.h"
#include "daemon/hw/kind-table.h"
#include "daemon/hw/write-thread.h"

struct port {
	const struct device_kind *kind;
	struct device device;
	bool is_open;
	struct write_thread *thread; /* if its writes block */
};

struct board {
	struct hw hw;
	struct hw_setup setup;
	signal_set wired;
	struct port ports[PROFILE_MAX_SIGNALS];
	struct port *bus;
};

static int board_read(struct hw *hw, unsigned signal, uint32_t *value)
{
	struct port *port = &((struct board *)hw)->ports[signal];

	if (port->thread && write_thread_is_busy(port->thread))
		return -EBUSY;
	return port->kind->read(&port->device, value);
}

static int board_write(struct hw *hw, unsigned signal, uint32_t value)
{
	struct port *port = &((struct board *)hw)->ports[signal];

	return port->thread ? write_thread_start(port->thread, value)
			    : port->kind->write(&port->device, value);
}

static int board_transfer(struct hw *hw, struct frame *frame, bool read)
{
	struct port *port = ((struct board *)hw)->bus;

	return port->kind->transfer(&port->device, frame, read);
}

/* Returns false if a write is stuck. Its thread still uses the port, which must not be freed. */
static bool close_port(struct port *port)
{
	if (!write_thread_free(port->thread))
		return false;
	if (port->is_open && port->kind->close)
		port->kind->close(&port->device);
	free(port->device.state);
	return true;
}

static void board_close(struct hw *hw)
{
	struct board *board = (struct board *)hw;
	bool all_closed = true;

	FOR_EACH_BIT(signal, board->wired)
		all_closed &= close_port(&board->ports[signal]);
	for (unsigned i = 0; i < hw->requests.count; i++)
		close(hw->requests.fds[i]);
	if (all_closed)
		free(board);
}

/* Returns NULL if there is no memory. */
static struct board *board_new(const struct device_kind *const *kinds, const struct hw_setup *setup)
{
	static const struct hw_ops ops = { .read = board_read,
					   .write = board_write,
					   .transfer = board_transfer,
					   .close = board_close };
	const struct config *config = setup->config;
	struct board *board = calloc(1, sizeof(*board));

	if (!board)
		return NULL;
	board->hw.ops = &ops;
	board->setup = *setup;
	board->wired = config->wiring.wired;
	FOR_EACH_BIT(signal, board->wired) {
		struct port *port = &board->ports[signal];

		port->kind = kind_table_select(kinds, config, signal);
		port->device =
			(struct device){ .setup = &board->setup,
					 .wire = &config->wiring.wires[signal],
					 .signal = signal,
					 .state = calloc(1, MAX(port->kind->state_size, 1)) };
		if (!port->device.state) {
			board_close(&board->hw);
			return NULL;
		}
		if (port->kind->transfer)
			board->bus = port;
	}
	return board;
}

static const char *signal_name(const struct device *device)
{
	return device->setup->config->profile.signals[device->signal].name;
}

static int prefix_with_wire(const struct device *device, int code, struct error *error)
{
	return error_prefix(error, code, "[wiring] %s = %s", signal_name(device),
			    device->wire->where);
}

static int check_line_is_unique(const struct board *board, const struct device *device,
				struct error *error)
{
	if (!device->line_id[0])
		return 0;
	FOR_EACH_BIT(earlier, board->wired & (BIT(device->signal) - 1)) {
		const struct device *other = &board->ports[earlier].device;

		if (strcmp(other->line_id, device->line_id) == 0)
			return error_set(error, -EINVAL,
					 "that is the line of %s; give each signal its own",
					 signal_name(other));
	}
	return 0;
}

/* During a check, a running paneld may hold any of the devices. */
static int find_devices(struct board *board, bool check_only, struct error *error)
{
	FOR_EACH_BIT(signal, board->wired) {
		struct port *port = &board->ports[signal];

		port->device.may_be_held =
			check_only || (port->kind->open_all && board->setup.adopt.count > 0);

		int r = port->kind->find(&port->device, error);
		if (r == 0)
			r = check_line_is_unique(board, &port->device, error);
		if (r < 0)
			return prefix_with_wire(&port->device, r, error);
	}
	return 0;
}

static signal_set signals_of_kind(const struct board *board, const struct device_kind *kind)
{
	signal_set signals = 0;

	FOR_EACH_BIT(signal, board->wired)
		signals |= board->ports[signal].kind == kind ? BIT(signal) : 0;
	return signals;
}

static int open_port(struct port *port, struct error *error)
{
	int r = port->kind->open ? port->kind->open(&port->device, error) : 0;

	port->is_open = r == 0;
	if (r == 0 && port->kind->blocking_write)
		r = write_thread_new(port->kind, &port->device, &port->thread, error);
	return r < 0 ? prefix_with_wire(&port->device, r, error) : 0;
}

static int open_all_of_kind(struct board *board, const struct device_kind *kind,
			    struct error *error)
{
	struct device *devices[PROFILE_MAX_SIGNALS];
	unsigned count = 0;

	FOR_EACH_BIT(signal, signals_of_kind(board, kind))
		devices[count++] = &board->ports[signal].device;
	return count && kind->open_all ? kind->open_all(devices, count, &board->hw.requests, error)
				       : 0;
}

/* `open_all` comes last: a later failure would close its descriptors, which can change a level. */
static int open_devices(struct board *board, const struct device_kind *const *kinds,
			struct error *error)
{
	int r = 0;

	for (size_t i = 0; kinds[i]; i++)
		FOR_EACH_BIT(signal, signals_of_kind(board, kinds[i]))
			if (r == 0)
				r = open_port(&board->ports[signal], error);
	for (size_t i = 0; kinds[i] && r == 0; i++)
		r = open_all_of_kind(board, kinds[i], error);
	return r;
}

static void collect_read_back(struct board *board)
{
	FOR_EACH_BIT(signal, board->wired) {
		const struct device *device = &board->ports[signal].device;

		board->hw.read_after_write |= device->read_after_write ? BIT(signal) : 0;
		board->hw.readable |= device->readable ? BIT(signal) : 0;
		board->hw.unreadable |= device->unreadable ? BIT(signal) : 0;
	}
}

int board_open_kinds(const struct device_kind *const *kinds, const struct hw_setup *setup,
		     struct hw **hw, struct error *error)
{
	struct board *board = board_new(kinds, setup);

	if (!board)
		return error_set(error, -ENOMEM, "out of memory");

	int r = find_devices(board, false, error);
	if (r == 0)
		r = open_devices(board, kinds, error);
	if (r < 0) {
		board_close(&board->hw);
		return r;
	}
	collect_read_back(board);
	*hw = &board->hw;
	return 0;
}

int board_open(const struct hw_setup *setup, struct hw **hw, struct error *error)
{
	return board_open_kinds(kind_table, setup, hw, error);
}

int board_check_devices(const struct config *config, struct error *error)
{
	struct board *board = board_new(kind_table, &(struct hw_setup){ .config = config });

	if (!board)
		return error_set(error, -ENOMEM, "out of memory");

	const int r = find_devices(board, true, error);
	board_close(&board->hw);
	if (r == 0 && config->video.connector[0] && drm_check(config->video.connector, error) < 0)
		return error_prefix(error, -ENOENT, "[video] connector");
	return r;
}

void board_warn(const struct config *config, hw_warning_handler *warn, void *data)
{
	FOR_EACH_BIT(signal, config->wiring.wired) {
		const struct device_kind *kind = kind_table_select(kind_table, config, signal);

		if (kind->warn)
			kind->warn(config, signal, warn, data);
	}
}
