/* The Linux back end on stand-in devices. tests/vm has it on a real kernel. */
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <stdio.h>
#include <unistd.h>

#include "daemon/hw/gpio-find.h"
#include "daemon/hw/hw.h"
#include "tests/unit/stand-ins/devices.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

struct board {
	struct config config;
	struct hw_setup setup;
	unsigned inputs; /* how many were reported, and the last */
	unsigned input_signal;
	int input_level;
};

static void on_input(void *data, unsigned signal, int level)
{
	struct board *board = data;

	board->inputs++;
	board->input_signal = signal;
	board->input_level = level;
}

static struct wire *connect_to(struct board *board, const char *name, const char *where)
{
	const unsigned signal = bench_signal(&board->config, name);
	struct wire *wire = &board->config.wiring.wires[signal];

	board->config.wiring.wired |= BIT(signal);
	text_copy(wire->where, sizeof(wire->where), where);
	return wire;
}

static void board_init(struct board *board)
{
	*board = (struct board){
		.setup = { .config = &board->config, .input = on_input, .data = board }
	};
	devices_init(DEVICES_CHIPS);
	tree_add_pwm_chip("pwmchip0", "soc.pwm");
	tree_put("/dev/i2c-1", "");
	bench_load(&board->config, LH9);
	board->config.wiring = (struct wiring){ 0 };
	connect_to(board, "vcc", "P0_3");
	connect_to(board, "vbl", "bank1:2")->active_low = true;
	connect_to(board, "blon", "/dev/gpiochip0:7")->bias = BIAS_PULL_DOWN;
	connect_to(board, "status", "gpiochip1:9");
	connect_to(board, "pwm", "soc.pwm:0");
	connect_to(board, "i2c", tree_path("/dev/i2c-1"));
	assert_int_equal(sd_event_new(&board->setup.loop), 0);
}

static struct hw *open_board(struct board *board)
{
	struct hw *hw = NULL;
	struct error error;

	if (board_open(&board->setup, &hw, &error) < 0)
		fail_msg("%s", error.text);
	return hw;
}

static uint32_t get(const struct board *board, struct hw *hw, const char *name)
{
	uint32_t value = UINT32_MAX;

	assert_int_equal(hw->ops->read(hw, bench_signal(&board->config, name), &value), 0);
	return value;
}

static int set(const struct board *board, struct hw *hw, const char *name, uint32_t value)
{
	return hw->ops->write(hw, bench_signal(&board->config, name), value);
}

static void each_signal_reaches_its_own_line(void **state)
{
	struct board board;

	board_init(&board);
	struct hw *hw = open_board(&board);
	const signal_set outputs = BIT(bench_signal(&board.config, "vcc")) |
				   BIT(bench_signal(&board.config, "vbl")) |
				   BIT(bench_signal(&board.config, "blon"));
	assert_int_equal(hw->read_after_write, outputs);
	assert_int_equal(hw->requests.count, 2);
	assert_true(devices.lines[1][2].level);
	assert_int_equal(devices.lines[0][7].flags,
			 GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN);
	assert_int_equal(set(&board, hw, "blon", 1), 0);
	assert_true(devices.lines[0][7].level && !devices.lines[0][3].level);
	assert_int_equal(set(&board, hw, "vbl", 1), 0);
	assert_false(devices.lines[1][2].level);
	assert_int_equal(set(&board, hw, "pwm", 400000), 0);
	assert_contains(tree_writes(), "duty_cycle=2500000");
	assert_int_equal(get(&board, hw, "pwm"), 400000);
	assert_int_equal(get(&board, hw, "vbl"), 1);
	assert_int_equal(get(&board, hw, "vcc"), 0);
	devices.failing_ioctl = GPIO_V2_LINE_SET_VALUES_IOCTL;
	assert_int_equal(set(&board, hw, "vcc", 1), -EIO);
	devices.failing_ioctl = GPIO_V2_LINE_GET_VALUES_IOCTL;
	assert_int_equal(hw->ops->read(hw, bench_signal(&board.config, "vcc"), &(uint32_t){ 0 }),
			 -EIO);
	hw->ops->close(hw);
	assert_true(devices.lines[0][7].level);
	sd_event_unref(board.setup.loop);
}

static void a_driven_line_keeps_its_level_and_a_floating_one_starts_low(void **state)
{
	struct board board;

	board_init(&board);
	devices.lines[0][3].flags = devices.lines[1][2].flags = GPIO_V2_LINE_FLAG_OUTPUT;
	devices.lines[0][3].level = devices.lines[0][7].level = true;

	struct hw *hw = open_board(&board);
	assert_true(devices.lines[0][3].level);
	assert_false(devices.lines[1][2].level || devices.lines[0][7].level);
	assert_int_equal(get(&board, hw, "vbl"), 1);
	hw->ops->close(hw);
	sd_event_unref(board.setup.loop);
}

static void a_successor_adopts_only_the_same_lines(void **state)
{
	struct board board;
	struct error error;

	board_init(&board);
	bench_unwire(&board.config, "vbl");
	struct hw *hw = open_board(&board);
	assert_int_equal(set(&board, hw, "vcc", 1), 0);
	board.setup.adopt = (struct hw_requests){ { dup(hw->requests.fds[0]) }, 1 };
	hw->ops->close(hw);
	devices.lines[0][3].info.used = true;
	strcpy(devices.lines[0][3].info.consumer, "paneld");
	devices.failing_ioctl = GPIO_V2_GET_LINE_IOCTL;

	tree_put("/fdinfo", "pos:\t0\ngpio-chip:\tgpiochip0\ngpio-line:\t3\ngpio-line:\t8");
	assert_refused(board_open(&board.setup, &hw, &error), -ESTALE, "not those of this config");
	tree_put("/fdinfo", "pos:\t0\ngpio-chip:\tgpiochip0\ngpio-line:\t3\ngpio-line:\t7");
	hw = open_board(&board);
	close(board.setup.adopt.fds[0]);
	assert_int_equal(get(&board, hw, "vcc"), 1);
	hw->ops->close(hw);
	board.setup.adopt.count = 0;
	assert_refused(board_open(&board.setup, &hw, &error), -EBUSY, "held by \"paneld\"");
	sd_event_unref(board.setup.loop);
}

static void an_input_reports_its_level_and_its_loss_once(void **state)
{
	struct board board;

	board_init(&board);
	devices.lines[1][9].level = true;
	struct hw *hw = open_board(&board);
	assert_int_equal(get(&board, hw, "status"), 1);
	/* The last edge, a fall, did not fit the queue. */
	devices.lines[1][9].level = false;
	assert_int_equal(write(devices.lines[1][9].edges_fd, "\0\1", 2), 2);
	assert_int_equal(sd_event_run(board.setup.loop, 0), 1);
	assert_int_equal(board.input_signal, bench_signal(&board.config, "status"));
	assert_int_equal(board.input_level, 0);
	devices.input_error = -ENODEV;
	board.inputs = 0;
	assert_int_equal(write(devices.lines[1][9].edges_fd, "\1", 1), 1);
	while (board.inputs == 0)
		assert_true(sd_event_run(board.setup.loop, UINT64_MAX) >= 0);
	assert_int_equal(sd_event_run(board.setup.loop, 10 * MILLISECOND), 0);
	assert_int_equal(board.input_level, -ENODEV);
	hw->ops->close(hw);
	sd_event_unref(board.setup.loop);
}

static void the_bus_and_the_dac_are_reached(void **state)
{
	struct board board;
	struct frame frame = { 0x8a, 1, { 13 } };

	board_init(&board);
	tree_put("/sys/bus/iio/devices/iio:device0/name", "dac");
	tree_put("/sys/bus/iio/devices/iio:device0/out_voltage1_raw", "0");
	tree_put("/sys/bus/iio/devices/iio:device0/out_voltage_scale", "1");
	bench_unwire(&board.config, "pwm");
	connect_to(&board, "i_pwm", "dac:1");

	struct hw *hw = open_board(&board);
	assert_int_equal(set(&board, hw, "i_pwm", 1500000), 0);
	assert_string_equal(tree_writes(), "out_voltage1_raw=1500");
	assert_int_equal(get(&board, hw, "i_pwm"), 1500000);
	assert_int_equal(devices.bus_address, 0x20);
	assert_int_equal(hw->ops->transfer(hw, &frame, false), 0);
	frame.data[0] = 0;
	assert_int_equal(hw->ops->transfer(hw, &frame, true), 0);
	assert_int_equal(frame.data[0], 13);
	assert_int_equal(hw->ops->transfer(hw, &(struct frame){ 0x8a, 4, { 0 } }, true), -EIO);
	assert_int_equal(hw->ops->transfer(hw, &(struct frame){ 0x8b, 1, { 0 } }, true), -ENXIO);
	hw->ops->close(hw);
	sd_event_unref(board.setup.loop);
}

static void put_cell(const char *path, uint32_t value)
{
	const uint32_t cell = htobe32(value);

	tree_put(path, "");
	FILE *file = fopen(tree_path(path), "we");
	assert_non_null(file);
	assert_int_equal(fwrite(&cell, sizeof(cell), 1, file), 1);
	assert_int_equal(fclose(file), 0);
}

static void add_warning(void *data, const char *code, const char *message)
{
	text_append(data, sizeof(struct error), "%s: %s\n", code, message);
}

static const char *warnings(const struct board *board, struct error *all)
{
	all->text[0] = '\0';
	board_warn(&board->config, add_warning, all->text);
	return all->text;
}

static void a_bus_that_may_be_over_50_khz_and_a_bias_get_warnings(void **state)
{
	struct board board;
	struct error all;

	board_init(&board);
	assert_contains(warnings(&board, &all), "wiring: blon asks for a pull-down");
	connect_to(&board, "blon", "P0_7")->bias = BIAS_NONE;
	assert_contains(warnings(&board, &all),
			"is unknown, and such a bus usually runs at 100 kHz");
	put_cell("/sys/class/i2c-dev/i2c-1/device/of_node/clock-frequency", 100000);
	assert_contains(warnings(&board, &all),
			"runs at 100 kHz, and the module takes at most 50 kHz");
	put_cell("/sys/class/i2c-dev/i2c-1/device/of_node/i2c-gpio,delay-us", 10);
	assert_string_equal(warnings(&board, &all), "");
	sd_event_unref(board.setup.loop);
}

static void a_check_moves_nothing_and_names_the_key(void **state)
{
	struct board board;
	struct error error;

	board_init(&board);
	assert_int_equal(board_check_devices(&board.config, &error), 0);
	assert_string_equal(tree_writes(), "");
	assert_int_equal(devices.lines[0][3].flags, 0);
	strcpy(board.config.video.connector, "LVDS-1");
	assert_refused(board_check_devices(&board.config, &error), -ENOENT, "[video] connector");
	devices.failing_ioctl = I2C_SLAVE;
	assert_refused(board_check_devices(&board.config, &error), -EBUSY, "holds address 0x20");
	devices.bus_functions = 0;
	assert_refused(board_check_devices(&board.config, &error), -ENOTSUP, "plain I2C blocks");
	devices.failing_ioctl = I2C_FUNCS;
	assert_refused(board_check_devices(&board.config, &error), -ENOTTY, "no I2C bus");
	connect_to(&board, "i2c", "/dev/i2c-9");
	assert_refused(board_check_devices(&board.config, &error), -ENOENT,
		       "[wiring] i2c = /dev/i2c-9");
	devices.lines[0][7].info.used = true;
	assert_refused(board_check_devices(&board.config, &error), -EBUSY,
		       "held by \"the kernel\"");
	connect_to(&board, "blon", "bank0:3");
	assert_refused(board_check_devices(&board.config, &error), -EINVAL, "the line of vcc");
	sd_event_unref(board.setup.loop);
}

static void a_failure_to_open_comes_before_any_output_is_driven(void **state)
{
	struct board board;
	struct hw *hw = NULL;
	struct error error;

	board_init(&board);
	devices.input_error = -ENXIO;
	assert_refused(board_open(&board.setup, &hw, &error), -ENXIO, "raise an interrupt");
	devices.input_error = 0;
	tree_refuse("export", -EBUSY);
	assert_refused(board_open(&board.setup, &hw, &error), -EBUSY, "[wiring] pwm = soc.pwm:0");
	tree_refuse(NULL, 0);
	devices.failing_ioctl = GPIO_V2_LINE_SET_CONFIG_IOCTL;
	assert_refused(board_open(&board.setup, &hw, &error), -EIO, "drive the lines of bank0");
	assert_int_equal(devices.lines[0][3].flags, 0);

	devices.failing_ioctl = 0;
	connect_to(&board, "men", "P2_0");
	connect_to(&board, "mcfg1", "P3_0");
	connect_to(&board, "mcfg0", "P4_0");
	assert_refused(board_open(&board.setup, &hw, &error), -E2BIG, "at most 4 GPIO chips");
	assert_null(hw);
	sd_event_unref(board.setup.loop);
}

static void a_line_that_is_not_found_gets_a_hint(void **state)
{
	struct gpio_line line;
	struct error error;

	assert_refused(gpio_find("P0_1", &line, &error), -ENODEV, "no GPIO chip");
	devices_init(2);
	tree_link("/dev/gpiochip4", "/dev/gpiochip0");
	assert_int_equal(gpio_find("P0_1", &line, &error), 0);
	assert_int_equal(line.offset, 1);
	strcpy(devices.lines[1][5].info.name, "LCD_POWER");
	devices.lines[0][0].info.name[0] = '\0';
	assert_refused(gpio_find("LCD_POWR", &line, &error), -ENOENT, "did you mean LCD_POWER?");
	assert_refused(gpio_find("bank1:16", &line, &error), -ENOENT,
		       "bank1 (gpiochip1, lines 0-15)");
	strcpy(devices.lines[0][2].info.name, "LCD_POWER");
	assert_refused(gpio_find("LCD_POWER", &line, &error), -ENOTUNIQ,
		       "gpiochip0:2, gpiochip1:5");
	devices.chip_error = -EACCES;
	assert_refused(gpio_find("P0_1", &line, &error), -EACCES, "no GPIO chip can be read");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(each_signal_reaches_its_own_line),
		IN_TREE(a_driven_line_keeps_its_level_and_a_floating_one_starts_low),
		IN_TREE(a_successor_adopts_only_the_same_lines),
		IN_TREE(an_input_reports_its_level_and_its_loss_once),
		IN_TREE(the_bus_and_the_dac_are_reached),
		IN_TREE(a_bus_that_may_be_over_50_khz_and_a_bias_get_warnings),
		IN_TREE(a_check_moves_nothing_and_names_the_key),
		IN_TREE(a_failure_to_open_comes_before_any_output_is_driven),
		IN_TREE(a_line_that_is_not_found_gets_a_hint),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
