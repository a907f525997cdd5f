/* The real back end: each wired signal on its Linux device. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/dac.h"
#include "daemon/hw/drm.h"
#include "daemon/hw/gpio-find.h"
#include "daemon/hw/gpio-request.h"
#include "daemon/hw/hw.h"
#include "daemon/hw/i2c.h"
#include "daemon/hw/pwm.h"
#include "daemon/hw/sysfs.h"
#include "daemon/loop/loop.h"
#include "lib/base/text.h"

/* Inputs go before all else in the loop, so one that never stops changing must pause. */
#define INPUT_PAUSE_US MILLISECOND

#define USUAL_BUS_RATE_HZ 100000U

struct port {
	struct board *board;
	enum signal_kind kind;
	unsigned request, index; /* of an output line */
	struct gpio_input *input;
	sd_event_source *source, *pause;
};

struct board {
	struct hw hw;
	struct hw_setup setup;
	struct port ports[PROFILE_MAX_SIGNALS];
	struct pwm *pwm;
	struct dac dac;
	int bus_fd;
};

static signal_set wired_kind(const struct config *config, enum signal_kind kind)
{
	return profile_signals(&config->profile, kind) & config->wiring.wired;
}

static signal_set wired_outputs(const struct config *config)
{
	return wired_kind(config, SIGNAL_OUTPUT) | wired_kind(config, SIGNAL_PIN);
}

static signal_set wired_inputs(const struct config *config)
{
	return profile_inputs(&config->profile) & config->wiring.wired;
}

static int blame(const struct config *config, unsigned signal, int code, struct error *error)
{
	return error_prefix(error, code, "[wiring] %s = %s", config->profile.signals[signal].name,
			    config->wiring.wires[signal].where);
}

/* `ours`: the lines that paneld itself may be holding. */
static int find_line(const struct config *config, unsigned signal, signal_set ours,
		     struct gpio_line *lines, struct error *error)
{
	struct gpio_line *line = &lines[signal];
	const int r = gpio_find(config->wiring.wires[signal].where, line, error);

	if (r < 0)
		return r;
	for (unsigned other = 0; other < signal; other++)
		if (strcmp(lines[other].chip, line->chip) == 0 &&
		    lines[other].offset == line->offset)
			return error_set(error, -EINVAL,
					 "that is the line of %s; give each signal its own",
					 config->profile.signals[other].name);
	if (line->used && !(ours & BIT(signal) && strcmp(line->consumer, GPIO_CONSUMER) == 0))
		return error_set(error, -EBUSY,
				 "%s:%u is held by \"%s\"; stop that, or choose another line",
				 line->label, line->offset,
				 line->consumer[0] ? line->consumer : "the kernel");
	return 0;
}

/* Opens a signal that is no GPIO line. */
static int open_device(struct board *board, const struct config *config, unsigned signal,
		       struct error *error)
{
	const struct wire *wire = &config->wiring.wires[signal];

	switch (config->profile.signals[signal].kind) {
	case SIGNAL_PWM:
		return pwm_open(wire, config->profile.backlight.frequency_hz, &board->pwm, error);
	case SIGNAL_ANALOG:
		return dac_find(&board->dac, wire, config->analog_gain, error);
	default:
		board->bus_fd = i2c_open(wire->where, config->profile.bus.address, error);
		return MIN(board->bus_fd, 0);
	}
}

/* Opening a PWM would start it; opening the others moves nothing. */
static int check_device(const struct config *config, unsigned signal, struct error *error)
{
	struct board board = { .bus_fd = -1 };
	const bool pwm = config->profile.signals[signal].kind == SIGNAL_PWM;
	const int r = pwm ? pwm_check(&config->wiring.wires[signal], error)
			  : open_device(&board, config, signal, error);

	if (board.bus_fd >= 0)
		close(board.bus_fd);
	return r;
}

static signal_set wired_devices(const struct config *config)
{
	return config->wiring.wired & ~wired_outputs(config) & ~wired_inputs(config);
}

static int find_all(const struct config *config, signal_set ours, struct gpio_line *lines,
		    struct error *error)
{
	FOR_EACH_BIT(signal, config->wiring.wired) {
		const int r = wired_devices(config) & BIT(signal)
				      ? check_device(config, signal, error)
				      : find_line(config, signal, ours, lines, error);

		if (r < 0)
			return blame(config, signal, r, error);
	}
	return 0;
}

int linux_check(const struct config *config, struct error *error)
{
	struct gpio_line lines[PROFILE_MAX_SIGNALS] = { 0 };
	const int r = find_all(config, config->wiring.wired, lines, error);

	if (r == 0 && config->video.connector[0] && drm_check(config->video.connector, error) < 0)
		return error_prefix(error, -ENOENT, "[video] connector");
	return r;
}

static bool check_bus_rate(const struct config *config, unsigned signal, struct error *warning)
{
	const char *path = config->wiring.wires[signal].where;
	const uint32_t max_hz = config->profile.bus.max_rate_hz;
	const uint32_t rate_hz = i2c_rate_hz(path);

	if (rate_hz)
		error_set(warning, 0,
			  "%s runs at %g kHz, and the module takes at most %g kHz; lower "
			  "clock-frequency in the device tree",
			  path, rate_hz / 1e3, max_hz / 1e3);
	else
		error_set(warning, 0,
			  "the speed of %s is unknown, and such a bus usually runs at %g kHz; the "
			  "module takes at most %g kHz, so measure SCL, or use an i2c-gpio bus",
			  path, USUAL_BUS_RATE_HZ / 1e3, max_hz / 1e3);
	return !max_hz || (rate_hz ? rate_hz : USUAL_BUS_RATE_HZ) <= max_hz;
}

void linux_warn(const struct config *config, hw_warning_handler *warn, void *data)
{
	struct error warning;

	FOR_EACH_BIT(signal, wired_kind(config, SIGNAL_BUS))
		if (!check_bus_rate(config, signal, &warning))
			warn(data, "i2c", warning.text);
	FOR_EACH_BIT(signal, config->wiring.wired) {
		const enum wire_bias bias = config->wiring.wires[signal].bias;

		if (bias == BIAS_NONE)
			continue;
		error_set(&warning, 0,
			  "%s asks for a %s, which Linux ignores without an error on some chips "
			  "(i.MX, TI, Rockchip), so the line may float; fit a 10 kOhm resistor",
			  config->profile.signals[signal].name,
			  bias == BIAS_PULL_UP ? "pull-up" : "pull-down");
		warn(data, "wiring", warning.text);
	}
}

/* An expander reads its pins. The pad of a system-on-chip may have its receiver turned off. */
static bool is_expander(const struct gpio_line *line)
{
	char device[GPIO_NAME_SIZE + 32] = "";

	text_append(device, sizeof(device), "/sys/bus/gpio/devices/%s", line->chip);
	return sysfs_is_on_serial_bus(device);
}

/* Requests, or adopts, all the outputs that share a chip with the first of those remaining. */
static int open_request(struct board *board, const struct gpio_line *lines, signal_set *remaining,
			struct error *error)
{
	const struct config *config = board->setup.config;
	const unsigned first = (unsigned)__builtin_ctzll(*remaining);
	const unsigned request = board->hw.requests.count;
	struct gpio_output outputs[PROFILE_MAX_SIGNALS];
	unsigned count = 0;

	if (request == HW_MAX_REQUESTS)
		return error_set(error, -E2BIG, "the outputs may lie on at most %u GPIO chips",
				 HW_MAX_REQUESTS);
	FOR_EACH_BIT(signal, *remaining) {
		if (strcmp(lines[signal].chip, lines[first].chip) != 0)
			continue;
		board->ports[signal].request = request;
		board->ports[signal].index = count;
		outputs[count++] =
			(struct gpio_output){ &lines[signal], &config->wiring.wires[signal] };
		*remaining &= ~BIT(signal);
		board->hw.lines |= BIT(signal);
		if (is_expander(&lines[signal]))
			board->hw.readable |= BIT(signal);
		if (config->wiring.wires[signal].no_readback)
			board->hw.unreadable |= BIT(signal);
	}

	const struct hw_requests *adopt = &board->setup.adopt;
	const int fd = request < adopt->count
			       ? gpio_request_adopt(adopt->fds[request], outputs, count)
			       : gpio_request_open(outputs, count);

	if (fd == -ESTALE)
		return error_set(
			error, fd,
			"the lines that the last paneld left are not those of this config; put its "
			"[wiring] back, or release them with \"systemctl stop\"");
	if (fd < 0)
		return error_set(error, fd,
				 "cannot drive the lines of %s: %s; it needs Linux 5.10 or later "
				 "and write access to /dev/%s",
				 lines[first].label, strerror(-fd), lines[first].chip);
	board->hw.requests.fds[board->hw.requests.count++] = fd;
	return 0;
}

static int on_edge(sd_event_source *source, int fd, uint32_t events, void *data)
{
	const struct port *port = data;
	const struct board *board = port->board;
	const unsigned signal = (unsigned)(port - board->ports);
	const int edges = gpio_input_discard_edges(port->input);
	const int level = edges < 0 ? edges : gpio_input_level(port->input);

	sd_event_source_set_enabled(source, SD_EVENT_OFF);
	if (level >= 0)
		timer_arm(port->pause, clock_now() + INPUT_PAUSE_US);
	/* It has been at the other level, however briefly, so its debounce starts again. */
	if (level >= 0 && edges > 1)
		board->setup.input(board->setup.data, signal, !level);
	board->setup.input(board->setup.data, signal, level);
	return 0;
}

static int on_pause_end(sd_event_source *source, uint64_t due_us, void *data)
{
	return sd_event_source_set_enabled(((struct port *)data)->source, SD_EVENT_ON);
}

static int open_input(struct board *board, unsigned signal, const struct gpio_line *line,
		      struct error *error)
{
	struct port *port = &board->ports[signal];
	char path[GPIO_PATH_SIZE];

	gpio_chip_path(line, path);
	int r = gpio_input_open(path, line->offset, &board->setup.config->wiring.wires[signal],
				&port->input);
	if (r >= 0)
		r = timer_new(board->setup.loop, PRIORITY_INPUT, on_pause_end, port, &port->pause);
	if (r >= 0)
		r = sd_event_add_io(board->setup.loop, &port->source, gpio_input_fd(port->input),
				    EPOLLIN, on_edge, port);
	if (r >= 0)
		return sd_event_source_set_priority(port->source, PRIORITY_INPUT);
	error_set(error, r, "cannot watch it: %s; choose a line that can raise an interrupt",
		  strerror(-r));
	return blame(board->setup.config, signal, r, error);
}

/* The outputs come last: were anything to fail after them, releasing them might move a line. */
static int open_all(struct board *board, struct error *error)
{
	const struct config *config = board->setup.config;
	struct gpio_line lines[PROFILE_MAX_SIGNALS] = { 0 };
	int r = find_all(config, board->setup.adopt.count ? wired_outputs(config) : 0, lines,
			 error);

	FOR_EACH_BIT(signal, wired_inputs(config))
		if (r == 0)
			r = open_input(board, signal, &lines[signal], error);
	FOR_EACH_BIT(signal, wired_devices(config)) {
		if (r < 0)
			return r;
		r = open_device(board, config, signal, error);
		if (r < 0)
			return blame(config, signal, r, error);
	}
	for (signal_set remaining = wired_outputs(config); remaining && r == 0;)
		r = open_request(board, lines, &remaining, error);
	if (board->pwm && pwm_can_lose_writes(board->pwm))
		board->hw.unreadable |= wired_kind(config, SIGNAL_PWM);
	if (!board->dac.readable)
		board->hw.unreadable |= wired_kind(config, SIGNAL_ANALOG);
	return r;
}

static int board_read(struct hw *hw, unsigned signal, uint32_t *value)
{
	struct board *board = (struct board *)hw;
	const struct port *port = &board->ports[signal];

	if (port->kind == SIGNAL_PWM)
		return pwm_get_duty(board->pwm, value);
	if (port->kind == SIGNAL_ANALOG)
		return dac_get(&board->dac, value);
	if (!port->input)
		return gpio_request_get(hw->requests.fds[port->request], port->index, value);

	const int level = gpio_input_level(port->input);
	*value = level > 0;
	return MIN(level, 0);
}

static int board_write(struct hw *hw, unsigned signal, uint32_t value)
{
	struct board *board = (struct board *)hw;
	const struct port *port = &board->ports[signal];

	if (port->kind == SIGNAL_PWM)
		return pwm_set_duty(board->pwm, value);
	if (port->kind == SIGNAL_ANALOG)
		return dac_set(&board->dac, value);
	return gpio_request_set(hw->requests.fds[port->request], port->index, value);
}

static int board_transfer(struct hw *hw, struct frame *frame, bool read)
{
	return i2c_transfer(((struct board *)hw)->bus_fd, frame, read);
}

static void board_close(struct hw *hw)
{
	struct board *board = (struct board *)hw;

	for (unsigned i = 0; i < PROFILE_MAX_SIGNALS; i++) {
		sd_event_source_disable_unref(board->ports[i].source);
		sd_event_source_disable_unref(board->ports[i].pause);
		gpio_input_close(board->ports[i].input);
	}
	for (unsigned i = 0; i < hw->requests.count; i++)
		close(hw->requests.fds[i]);
	if (board->bus_fd >= 0)
		close(board->bus_fd);
	pwm_close(board->pwm);
	free(board);
}

int linux_open(const struct hw_setup *setup, struct hw **hw, struct error *error)
{
	static const struct hw_ops ops = { .read = board_read,
					   .write = board_write,
					   .transfer = board_transfer,
					   .close = board_close };
	struct board *board = calloc(1, sizeof(*board));

	if (!board)
		return error_set(error, -ENOMEM, "out of memory");
	board->hw.ops = &ops;
	board->setup = *setup;
	board->bus_fd = -1;
	for (unsigned i = 0; i < setup->config->profile.signal_count; i++)
		board->ports[i] = (struct port){ .board = board,
						 .kind = setup->config->profile.signals[i].kind };

	const int r = open_all(board, error);
	if (r < 0)
		board_close(&board->hw);
	else
		*hw = &board->hw;
	return r;
}
