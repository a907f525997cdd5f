/* Video on a DRM connector, with files that change as the kernel's do, in simulated time. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/hw/device-kind.h"
#include "daemon/loop/loop.h"
#include "lib/config/load.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define CARD "/sys/devices/gpu/drm/card1"
#define LVDS CARD "/card1-LVDS-1"
#define MS 1000L
#define HOTPLUG "uevent=change 00000000-0000-0000-0000-000000000000 HOTPLUG=1;"

extern const struct device_kind connector_kind;

/* What the compositor makes the kernel show at that time. */
struct shown {
	int64_t at_us;
	const char *dpms, *enabled;
};

/* Global, because the wrapped functions have no argument for it. */
static struct {
	int64_t now_us;
	const struct shown *changes; /* a NULL dpms ends them */
	bool unplugged;
	int64_t commit_end_us; /* while there is video, a detection blocks until then */
	bool active;
	int refusal;
	char writes[512];

	sd_event_time_handler_t on_timer;
	int64_t timer_us;
	char reports[64];

	struct config config;
	struct hw_setup setup;
	struct device device;
	struct error error;
} rig;

static void show(const char *dpms, const char *enabled)
{
	tree_put(LVDS "/dpms", dpms);
	tree_put(LVDS "/enabled", enabled);
	rig.active = strcmp(dpms, "On") == 0 && strcmp(enabled, "enabled") == 0;
}

static void advance_to(int64_t at_us)
{
	rig.now_us = MAX(rig.now_us, at_us);
	for (; rig.changes && rig.changes->dpms && rig.changes->at_us <= rig.now_us; rig.changes++)
		show(rig.changes->dpms, rig.changes->enabled);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
__typeof__(write) __real_write, __wrap_write;
__typeof__(usleep) __wrap_usleep;
__typeof__(clock_now) __wrap_clock_now;
__typeof__(timer_new) __wrap_timer_new;
__typeof__(timer_arm) __wrap_timer_arm;

ssize_t __wrap_write(int fd, const void *data, size_t size)
{
	char link[32];
	char path[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
	if (readlink(link, path, sizeof(path) - 1) < 0 || !strstr(path, CARD))
		return __real_write(fd, data, size);
	errno = rig.refusal;
	if (errno)
		return -1;
	text_append(rig.writes, sizeof(rig.writes), "%s=%.*s;", basename(path), (int)size,
		    (const char *)data);
	if (strcmp(basename(path), "status") == 0) {
		const bool detects = strncmp(data, "detect", size) == 0;

		tree_put(LVDS "/status", detects && !rig.unplugged ? "connected" : "disconnected");
		if (detects && rig.active)
			advance_to(rig.commit_end_us);
	}
	return (ssize_t)size;
}

int __wrap_usleep(useconds_t duration_us)
{
	advance_to(rig.now_us + duration_us);
	return 0;
}

int64_t __wrap_clock_now(void)
{
	return rig.now_us;
}

int __wrap_timer_new(sd_event *loop, enum priority priority, sd_event_time_handler_t handler,
		     void *data, sd_event_source **timer)
{
	rig.on_timer = handler;
	return 0;
}

void __wrap_timer_arm(sd_event_source *timer, int64_t at_us)
{
	rig.timer_us = at_us;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void on_changed(void *data, unsigned signal, uint32_t value)
{
	text_append(rig.reports, sizeof(rig.reports), "%u at %d;", value, (int)(rig.now_us / MS));
}

static void run_until(int64_t end_us)
{
	while (rig.timer_us <= end_us) {
		advance_to(rig.timer_us);
		rig.timer_us = NEVER;
		rig.on_timer(NULL, 0, &rig.device);
	}
	advance_to(end_us);
}

static int set_up(void **state)
{
	const int r = tree_make(state);

	memset(&rig, 0, sizeof(rig));
	rig.timer_us = NEVER;
	tree_put(CARD "/uevent", "");
	tree_put(LVDS "/status", "connected");
	show("On", "enabled");
	tree_link("/sys/class/drm/card1", CARD);
	tree_link("/sys/class/drm/card1-LVDS-1", LVDS);
	tree_put("/sys/class/drm/card1-HDMI-A-1/status", "disconnected");
	tree_put("/sys/class/drm/card2-HDMI-A-1/status", "disconnected");
	return r;
}

static int tear_down(void **state)
{
	free(rig.device.state);
	return tree_remove(state);
}

#define GENERIC "[panel]\nmodel = generic\n[video]\ntimeout = 2s\n[wiring]\n"
#define MODULE                                                                        \
	"[panel]\nmodel = V460H1-LH9\n[video]\ntimeout = 2s\n[wiring]\nvcc = GPIO0\n" \
	"blon = GPIO1\npwm = board:0\n"

static void configure(const char *start, const char *where)
{
	char text[256] = "";

	text_append(text, sizeof(text), "%svideo = %s\n", start, where);
	tree_put("/paneld.conf", text);

	const struct config_request request = { .path = tree_path("/paneld.conf"),
						.profile_dir = SRCDIR "/config/panels" };

	if (config_load(&request, &rig.config, NULL, &rig.error) < 0)
		fail_msg("%s", rig.error.text);
	rig.setup = (struct hw_setup){ .config = &rig.config, .changed = on_changed };
	rig.device.setup = &rig.setup;
	rig.device.signal = (unsigned)__builtin_ctzll(config_video_switch(&rig.config));
	rig.device.wire = &rig.config.wiring.wires[rig.device.signal];
}

static void open_connector(const char *start)
{
	configure(start, "drm:LVDS-1");
	rig.device.state = calloc(1, connector_kind.state_size);
	assert_int_equal(connector_kind.open(&rig.device, &rig.error), 0);
	assert_string_equal(rig.writes, "");
}

static void start_forced_off(const char *start)
{
	tree_put(LVDS "/status", "disconnected");
	show("Off", "disabled");
	open_connector(start);
}

static int switch_to(uint32_t value)
{
	rig.device.timeout_us = rig.config.video.timeout_us;

	const int r = connector_kind.blocking_write(&rig.device, value, &rig.error);

	connector_kind.write_ended(&rig.device);
	return r;
}

#define CHANGES(...)                         \
	rig.changes = (const struct shown[]) \
	{                                    \
		__VA_ARGS__,                 \
		{                            \
			0                    \
		}                            \
	}
#define assert_now(ms) assert_in_range(rig.now_us, (ms)*MS, ((ms) + 10) * MS)

static void test_names(void **state)
{
	static const struct {
		const char *where, *error;
	} cases[] = {
		{ "drm:LVDS-1", NULL },
		{ "drm:card1-LVDS-1", NULL },
		{ "drm:card2-HDMI-A-1", NULL },
		{ "drm:HDMI-A-1", "more than one connector is called HDMI-A-1" },
		{ "drm:DSI-1", "there are: card1-HDMI-A-1, card1-LVDS-1, card2-HDMI-A-1" },
		{ "drm:", "such as drm:HDMI-A-1" },
		{ "drm:../card1", "such as drm:HDMI-A-1" },
		{ "drm:LVDS-1 active-low", "takes no flags" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		configure(GENERIC, cases[i].where);

		const bool refused = board_check_wiring(&rig.config, &rig.error) < 0 ||
				     board_check_devices(&rig.config, &rig.error) < 0;

		assert_int_equal(refused, cases[i].error != NULL);
		if (cases[i].error)
			assert_contains(rig.error.text, cases[i].error);
	}
}

static void test_levels(void **state)
{
	static const struct {
		const char *status, *dpms, *enabled;
		uint32_t level;
	} cases[] = {
		{ "connected", "On", "enabled", 1 },
		{ "connected", "Off", "disabled", 1 },
		{ "unknown", "Off", "enabled", 1 },
		{ "disconnected", "On", "enabled", 1 }, /* under Xorg */
		{ "disconnected", "Off", "enabled", 0 },
		{ "disconnected", "Off", "disabled", 0 },
		{ "disconnected", "On", "disabled", 0 }, /* never used since the boot */
	};

	open_connector(GENERIC);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		uint32_t level = 2;

		tree_put(LVDS "/status", cases[i].status);
		show(cases[i].dpms, cases[i].enabled);
		assert_int_equal(connector_kind.read(&rig.device, &level), 0);
		assert_int_equal(level, cases[i].level);
	}
}

static void test_a_modules_undetected_connector_is_forced_off(void **state)
{
	uint32_t level = 2;

	tree_put(LVDS "/status", "unknown");
	show("On", "disabled");
	open_connector(GENERIC);
	assert_int_equal(connector_kind.read(&rig.device, &level), 0);
	assert_int_equal(level, 1);

	configure(MODULE, "drm:LVDS-1");
	assert_int_equal(connector_kind.open(&rig.device, &rig.error), 0);
	assert_string_equal(rig.writes, "status=off;" HOTPLUG);
	/* The kernel detects nothing if the connector was forced off already. */
	tree_put(LVDS "/status", "unknown");
	assert_int_equal(connector_kind.read(&rig.device, &level), 0);
	assert_int_equal(level, 0);
}

static void test_on_waits_for_the_end_of_the_commit(void **state)
{
	start_forced_off(GENERIC);
	show("On", "disabled");
	CHANGES({ 100 * MS, "On", "enabled" });
	rig.commit_end_us = 500 * MS;
	assert_int_equal(switch_to(1), 0);
	assert_now(500);
	assert_string_equal(rig.writes, "status=detect;" HOTPLUG "status=detect;");
}

static void test_on_is_not_confirmed_by_video_that_was_ending(void **state)
{
	start_forced_off(GENERIC);
	CHANGES({ 100 * MS, "On", "enabled" }, { 300 * MS, "Off", "disabled" },
		{ 900 * MS, "On", "enabled" });
	rig.commit_end_us = 300 * MS;
	assert_int_equal(switch_to(1), 0);
	assert_now(900);
}

static void test_on_fails(void **state)
{
	start_forced_off(GENERIC);
	assert_int_equal(switch_to(1), -ETIMEDOUT);
	assert_now(2000);
	assert_contains(rig.error.text, "start the compositor");

	rig.unplugged = true;
	assert_int_equal(switch_to(1), -ENOLINK);
	assert_contains(rig.error.text, "nothing is plugged into card1-LVDS-1");

	show("On", "enabled");
	run_until(5 * SECOND);
	assert_string_equal(rig.reports, "1 at 4250;");
}

static void test_off_waits_until_the_output_is_disabled(void **state)
{
	open_connector(GENERIC);
	CHANGES({ 100 * MS, "Off", "enabled" }, { 500 * MS, "Off", "disabled" });
	assert_int_equal(switch_to(0), 0);
	assert_now(500);
	assert_string_equal(rig.writes, "status=off;" HOTPLUG);
}

static void test_off_accepts_an_output_that_stays_blanked(void **state)
{
	open_connector(GENERIC);
	CHANGES({ 100 * MS, "Off", "enabled" }, { 900 * MS, "On", "enabled" },
		{ 1505 * MS, "Off", "enabled" });
	assert_int_equal(switch_to(0), 0);
	assert_now(2500);
}

static void test_an_ignored_off_fails_and_stays_forced(void **state)
{
	open_connector(GENERIC);
	assert_int_equal(switch_to(0), -ETIMEDOUT);
	assert_now(2000);
	assert_contains(rig.error.text, "video = command");
	assert_string_equal(rig.writes, "status=off;" HOTPLUG);
}

static void test_unreadable_files_do_not_confirm_off(void **state)
{
	open_connector(MODULE);
	assert_int_equal(unlink(tree_path(LVDS "/dpms")), 0);
	assert_int_equal(unlink(tree_path(LVDS "/enabled")), 0);
	assert_int_equal(switch_to(0), -ETIMEDOUT);
}

static void test_a_write_fails(void **state)
{
	open_connector(GENERIC);
	rig.refusal = EACCES;
	assert_int_equal(switch_to(0), -EACCES);
	assert_contains(rig.error.text, "60-paneld-video.rules");

	assert_int_equal(unlink(tree_path("/sys/class/drm/card1-LVDS-1")), 0);
	assert_int_equal(switch_to(1), -ENOENT);
	assert_contains(rig.error.text, "no connector is called LVDS-1");
}

static void test_a_new_timeout_applies(void **state)
{
	start_forced_off(GENERIC);
	rig.config.video.timeout_us = 7 * SECOND;
	run_until(SECOND);
	assert_int_equal(switch_to(1), -ETIMEDOUT);
	assert_now(8000);
}

static void test_unwanted_video_is_reported_once(void **state)
{
	start_forced_off(GENERIC);
	CHANGES({ 600 * MS, "On", "enabled" }, { 2 * SECOND, "Off", "disabled" });
	run_until(3 * SECOND);
	assert_string_equal(rig.reports, "1 at 750;");
	assert_int_equal(rig.timer_us, NEVER);
}

static void test_a_modules_video_is_watched(void **state)
{
	open_connector(MODULE);
	CHANGES({ 600 * MS, "Off", "enabled" }, { 1100 * MS, "On", "enabled" },
		{ 1300 * MS, "Off", "enabled" }, { 2100 * MS, "On", "enabled" });
	run_until(4 * SECOND);
	assert_string_equal(rig.reports, "0 at 750;1 at 2500;");
}

static void test_its_own_switch_is_not_reported(void **state)
{
	start_forced_off(MODULE);
	rig.device.writing = true;
	show("On", "enabled");
	run_until(SECOND);
	rig.device.writing = false;
	assert_int_equal(switch_to(1), 0);
	run_until(2 * SECOND);
	assert_string_equal(rig.reports, "");
	assert_int_equal(rig.timer_us, 2250 * MS);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_names),
		TEST(test_levels),
		TEST(test_a_modules_undetected_connector_is_forced_off),
		TEST(test_on_waits_for_the_end_of_the_commit),
		TEST(test_on_is_not_confirmed_by_video_that_was_ending),
		TEST(test_on_fails),
		TEST(test_off_waits_until_the_output_is_disabled),
		TEST(test_off_accepts_an_output_that_stays_blanked),
		TEST(test_an_ignored_off_fails_and_stays_forced),
		TEST(test_unreadable_files_do_not_confirm_off),
		TEST(test_a_write_fails),
		TEST(test_a_new_timeout_applies),
		TEST(test_unwanted_video_is_reported_once),
		TEST(test_a_modules_video_is_watched),
		TEST(test_its_own_switch_is_not_reported),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
