/* The kernel backlight, on files that behave as those of Linux's backlight class do. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/hw/hw.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define DEVICE "/sys/class/backlight/10-0045/"
#define NONE UINT32_MAX

/* Global, because the wrapped functions have no argument for it. */
static struct {
	int notifier;             /* in place of POLLPRI on actual_brightness */
	int watched;              /* keeps that file open, with its lock */
	unsigned watches;         /* how often that file has been watched */
	int driver_error;         /* the next write fails with this errno */
	const char *next_in_line; /* another program waits for the lock, to write this */
} kernel;

static struct {
	struct config config;
	sd_event *loop;
	struct hw *hw;
	int result;
	bool written;
	uint32_t next_duty; /* written from within `written`, as the next step of a fade is */
	char cause[sizeof(struct error)];
	char reports[128];
	char warnings[1024];
} rig;

static bool is_file(int fd, const char *name)
{
	char link[32];
	char path[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	return readlink(link, path, sizeof(path) - 1) > 0 && strcmp(basename(path), name) == 0;
}

static void write_as_other_program(const char *level)
{
	tree_put(DEVICE "brightness", level);
	eventfd_write(kernel.notifier, 1);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(write) __real_write, __wrap_write;
__typeof__(sd_event_add_io) __real_sd_event_add_io, __wrap_sd_event_add_io;

/* The class keeps the new level and notifies, even if the driver fails. */
ssize_t __wrap_write(int fd, const void *data, size_t size)
{
	const ssize_t length = __real_write(fd, data, size);

	if (!is_file(fd, "brightness"))
		return length;
	eventfd_write(kernel.notifier, 1);
	if (kernel.next_in_line)
		write_as_other_program(kernel.next_in_line);
	kernel.next_in_line = NULL;
	errno = kernel.driver_error;
	kernel.driver_error = 0;
	return errno ? -1 : length;
}

/* Like the real file, the notifier stays ready until it is read. */
int __wrap_sd_event_add_io(sd_event *loop, sd_event_source **source, int fd, uint32_t events,
			   sd_event_io_handler_t handler, void *data)
{
	if (events & EPOLLPRI && is_file(fd, "actual_brightness")) {
		kernel.watches++;
		dup2(fd, kernel.watched);
		dup2(kernel.notifier, fd);
		events ^= EPOLLPRI | EPOLLIN;
	}
	return __real_sd_event_add_io(loop, source, fd, events, handler, data);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void add_device(const char *level, const char *max_level, const char *scale)
{
	tree_put(DEVICE "brightness", level);
	tree_put(DEVICE "actual_brightness", "not to be read");
	tree_put(DEVICE "max_brightness", max_level);
	tree_put(DEVICE "bl_power", "0");
	if (scale)
		tree_put(DEVICE "scale", scale);
}

static void on_changed(void *data, unsigned signal, uint32_t duty)
{
	text_append(rig.reports, sizeof(rig.reports), "changed %u;", duty);
}

static void on_written(void *data, int result, const char *cause)
{
	const uint32_t next = rig.next_duty;

	text_append(rig.reports, sizeof(rig.reports), "written;");
	text_copy(rig.cause, sizeof(rig.cause), cause ? cause : "");
	rig.result = result;
	rig.next_duty = NONE;
	rig.written = next == NONE;
	if (next != NONE)
		assert_int_equal(rig.hw->ops->write(rig.hw, 0, next), HW_WRITE_PENDING);
}

static void on_warning(void *data, const char *code, const char *message)
{
	text_append(rig.warnings, sizeof(rig.warnings), "%s\n", message);
}

static int set_up(void **state)
{
	memset(&rig, 0, sizeof(rig));
	memset(&kernel, 0, sizeof(kernel));
	kernel.notifier = eventfd(0, EFD_CLOEXEC);
	kernel.watched = dup(kernel.notifier);
	rig.next_duty = NONE;
	rig.config.profile.signals[0].kind = SIGNAL_PWM;
	rig.config.profile.signal_count = 1;
	rig.config.profile.backlight =
		(struct backlight){ .max_duty = DUTY_FULL, .own_driver = true };
	rig.config.wiring.wired = BIT(0);
	rig.config.wiring.wires[0] = (struct wire){ .type = WIRE_BACKLIGHT, .where = "auto" };
	return sd_event_new(&rig.loop) < 0 ? -1 : tree_make(state);
}

static int tear_down(void **state)
{
	if (rig.hw)
		rig.hw->ops->close(rig.hw);
	sd_event_unref(rig.loop);
	close(kernel.notifier);
	close(kernel.watched);
	return tree_remove(state);
}

static int open_board(struct hw **hw, struct error *error)
{
	const struct hw_setup setup = { .loop = rig.loop,
					.config = &rig.config,
					.changed = on_changed,
					.written = on_written };

	return board_open(&setup, hw, error);
}

static void open_device(const char *level, const char *max_level, const char *scale)
{
	struct error error;

	add_device(level, max_level, scale);
	assert_int_equal(open_board(&rig.hw, &error), 0);
}

/* A watch that stays ready would never let the loop become idle. */
static void run_until_idle(void)
{
	for (unsigned turns = 0; sd_event_run(rig.loop, 0) > 0; turns++)
		assert_true(turns < 20);
}

static int set(uint32_t duty)
{
	rig.written = false;
	assert_int_equal(rig.hw->ops->write(rig.hw, 0, duty), HW_WRITE_PENDING);
	while (!rig.written)
		assert_true(sd_event_run(rig.loop, 30 * SECOND) > 0);
	run_until_idle();
	return rig.result;
}

static uint32_t get(void)
{
	uint32_t duty = NONE;

	assert_int_equal(rig.hw->ops->read(rig.hw, 0, &duty), 0);
	return duty;
}

#define assert_writes(duty, writes)                         \
	do {                                                \
		assert_int_equal(set(duty), 0);             \
		assert_string_equal(tree_writes(), writes); \
	} while (0)

#define assert_reports(expected)                            \
	do {                                                \
		run_until_idle();                           \
		assert_string_equal(rig.reports, expected); \
		rig.reports[0] = '\0';                      \
	} while (0)

static int check(const char *where, struct error *error)
{
	struct wire *wire = &rig.config.wiring.wires[0];

	text_copy(wire->where, sizeof(wire->where), where);
	return board_check_devices(&rig.config, error);
}

static const char *warnings(void)
{
	rig.warnings[0] = '\0';
	board_warn(&rig.config, on_warning, NULL);
	return rig.warnings;
}

static void it_is_found_by_name_or_as_the_only_one(void **state)
{
	struct error error;

	assert_refused(check("auto", &error), -ENODEV, "no device in /sys/class/backlight");
	add_device("9", "255", NULL);
	assert_int_equal(check("auto", &error), 0);
	assert_refused(check("rpi_backlight", &error), -ENOENT, "one of these: 10-0045");
	tree_put("/sys/class/backlight/eeepc/max_brightness", "0");
	assert_refused(check("auto", &error), -ENOENT,
		       "more than one backlight; write one of these: 10-0045, eeepc");
	assert_int_equal(check("10-0045", &error), 0);
	assert_refused(check("eeepc", &error), -ERANGE, "has no levels");
	assert_string_equal(tree_writes(), "");
}

static void a_second_paneld_is_refused(void **state)
{
	struct hw *second = NULL;
	struct error error;

	open_device("9", "255", NULL);
	assert_refused(open_board(&second, &error), -EBUSY, "another paneld holds it");
}

static void a_linear_scale_takes_the_duty(void **state)
{
	open_device("50", "200", "unknown");
	assert_int_equal(get(), 250000);
	assert_writes(250000, "");
	assert_writes(DUTY_FULL, "brightness=200");
	assert_writes(1, "brightness=1");
	assert_writes(0, "brightness=0");
	assert_writes(0, "");
	assert_int_equal(get(), 0);
	assert_null(strstr(rig.reports, "changed"));
}

/* CIE 1976: L* 50 is a luminance of 18.42 %, L* 76 of 49.9 %, and L* 4 of 0.443 %. */
static void a_non_linear_scale_takes_the_lightness(void **state)
{
	open_device("50", "100", "non-linear");
	assert_in_range(get(), 184100, 184300);
	assert_writes(498000, "brightness=76");
	assert_writes(4400, "brightness=4");
	assert_in_range(get(), 4420, 4435);
	assert_writes(DUTY_FULL, "brightness=100");
}

static void writing_what_was_read_writes_nothing(void **state)
{
	static const char *const scales[] = { "linear", "non-linear" };

	open_device("0", "255", NULL);
	for (size_t i = 0; i < ARRAY_SIZE(scales); i++) {
		tree_put(DEVICE "scale", scales[i]);
		for (unsigned level = 1; level <= 255; level++) {
			char text[8];

			snprintf(text, sizeof(text), "%u", level);
			write_as_other_program(text);
			run_until_idle();
			assert_writes(get(), "");
		}
	}
}

static void a_tiny_scale_stays_within_the_duty_range(void **state)
{
	struct backlight *limits = &rig.config.profile.backlight;
	struct error error;

	limits->min_duty = 200000;
	limits->max_duty = 900000;
	open_device("0", "7", "linear");
	assert_writes(200000, "brightness=2");
	assert_writes(280000, "");
	assert_writes(900000, "brightness=6");
	tree_put(DEVICE "max_brightness", "1");
	assert_refused(check("auto", &error), -ERANGE, "within the duty range");
}

static void only_switching_on_ends_a_power_down(void **state)
{
	struct error error;

	add_device("200", "200", NULL);
	tree_put(DEVICE "bl_power", "4");
	assert_int_equal(open_board(&rig.hw, &error), 0);
	assert_int_equal(get(), DUTY_FULL);
	assert_string_equal(tree_writes(), "");
	assert_writes(0, "brightness=0");
	assert_writes(500000, "brightness=100 bl_power=0");

	tree_put(DEVICE "bl_power", "4");
	assert_writes(250000, "brightness=50");
	assert_writes(0, "brightness=0");
}

static void another_programs_change_is_reported_once(void **state)
{
	open_device("100", "100", NULL);
	write_as_other_program("30");
	assert_reports("changed 300000;");
	assert_int_equal(get(), 300000);
	write_as_other_program("30");
	assert_reports("");
	write_as_other_program("0");
	assert_reports("changed 0;");
	assert_writes(DUTY_FULL, "brightness=100");
	assert_reports("written;");
}

static void a_change_during_a_write_is_reported_after_it(void **state)
{
	open_device("100", "100", NULL);
	kernel.next_in_line = "30";
	assert_writes(900000, "brightness=90");
	assert_reports("written;changed 300000;");

	kernel.next_in_line = "60";
	rig.next_duty = 100000;
	assert_writes(200000, "brightness=20");
	assert_reports("written;written;changed 600000;");
}

static void switching_off_never_gives_way(void **state)
{
	open_device("100", "100", NULL);
	kernel.next_in_line = "30";
	rig.next_duty = 0;
	assert_writes(900000, "brightness=90 brightness=0");
	assert_reports("written;written;");
}

/* ddcci takes the monitor's own level, with no notification, when any program reads it. */
static void an_old_change_without_notification_does_not_stop_a_write(void **state)
{
	open_device("100", "100", NULL);
	tree_put(DEVICE "brightness", "30");
	assert_writes(DUTY_FULL, "brightness=100");
	assert_reports("written;");
}

static void a_failed_write_is_repeated_though_the_file_shows_it(void **state)
{
	open_device("100", "100", NULL);
	kernel.driver_error = EREMOTEIO;
	assert_int_equal(set(0), -EREMOTEIO);
	assert_contains(rig.cause, "Remote I/O error");
	assert_reports("written;");
	assert_writes(0, "brightness=0 brightness=0");
	assert_writes(0, "");

	tree_refuse("brightness", -EACCES);
	assert_int_equal(set(DUTY_FULL), -EACCES);
	assert_contains(rig.cause, "udev rule");
	assert_int_equal(get(), 0);
	assert_null(strstr(rig.reports, "changed"));
}

static void a_removed_backlight_fails_until_it_returns(void **state)
{
	char folder[PATH_MAX];

	open_device("100", "100", NULL);
	text_copy(folder, sizeof(folder), tree_path(DEVICE));
	assert_int_equal(rename(folder, tree_path("/removed")), 0);
	assert_int_equal(set(0), -ENOENT);
	assert_contains(rig.cause, "10-0045 is gone");
	add_device("10", "10", NULL);
	assert_writes(500000, "brightness=5");
	assert_int_equal(kernel.watches, 2);
}

static void it_warns_of_limits_that_it_cannot_keep(void **state)
{
	struct backlight *limits = &rig.config.profile.backlight;

	add_device("100", "100", "non-linear");
	assert_string_equal(warnings(), "");
	limits->min_duty = 200000;
	assert_contains(warnings(), "only estimate the duty range of 20..100 %");
	tree_put(DEVICE "scale", "linear");
	assert_string_equal(warnings(), "");
	limits->own_driver = false;
	limits->min_frequency_hz = 150;
	limits->max_frequency_hz = 170;
	assert_contains(warnings(), "needs 150..170 Hz and a duty of 20..100 %");
}

static void it_warns_that_a_monitor_stays_lit(void **state)
{
	tree_put("/sys/class/backlight/ddcci5/max_brightness", "100");
	assert_contains(warnings(), "only at its lowest brightness");
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(it_is_found_by_name_or_as_the_only_one),
		TEST(a_second_paneld_is_refused),
		TEST(a_linear_scale_takes_the_duty),
		TEST(a_non_linear_scale_takes_the_lightness),
		TEST(writing_what_was_read_writes_nothing),
		TEST(a_tiny_scale_stays_within_the_duty_range),
		TEST(only_switching_on_ends_a_power_down),
		TEST(another_programs_change_is_reported_once),
		TEST(a_change_during_a_write_is_reported_after_it),
		TEST(switching_off_never_gives_way),
		TEST(an_old_change_without_notification_does_not_stop_a_write),
		TEST(a_failed_write_is_repeated_though_the_file_shows_it),
		TEST(a_removed_backlight_fails_until_it_returns),
		TEST(it_warns_of_limits_that_it_cannot_keep),
		TEST(it_warns_that_a_monitor_stays_lit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
