/* Reading a connector, with stand-ins for the calls of libdrm that reach the kernel. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "daemon/hw/drm.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define LVDS "/sys/class/drm/card1-LVDS-1/"

enum {
	HDMI_ID = 31,
	LVDS_ID,
	ENCODER_ID,
	CRTC_ID,
	BUFFER_ID,
};

/* Global, because libdrm's functions have no argument for it. */
static struct card {
	const char *driver;
	bool gone, has_master;
	int fd;                /* of the last opening */
	unsigned times_master; /* how often opening the card made paneld master */
	uint32_t panel_type;
	drmModeModeInfo modes[4];
	int mode_count;
	drmModeCrtc crtc;
} card;

/* libdrm's own functions free these. */
static void *copy(const void *data, size_t size)
{
	void *made = malloc(size);

	assert_non_null(made);
	return memcpy(made, data, size);
}

int drmDropMaster(int fd)
{
	card.fd = fd;
	card.times_master += !card.has_master;
	return 0;
}

/* Only the framebuffer device gets here. */
int drmIoctl(int fd, unsigned long request, void *argument)
{
	errno = card.has_master ? EBUSY : ENOTTY;
	return -1;
}

drmVersionPtr drmGetVersion(int fd)
{
	const drmVersion version = { .name = copy(card.driver, strlen(card.driver) + 1) };

	return copy(&version, sizeof(version));
}

drmModeResPtr drmModeGetResources(int fd)
{
	const uint32_t ids[] = { LVDS_ID, HDMI_ID };
	const drmModeRes resources = { .count_connectors = 2,
				       .connectors = copy(ids, sizeof(ids)) };

	return copy(&resources, sizeof(resources));
}

drmModeConnectorPtr drmModeGetConnectorCurrent(int fd, uint32_t id)
{
	if (card.gone)
		return NULL;

	const drmModeConnector connector = {
		.connector_id = id,
		.encoder_id = id == LVDS_ID ? ENCODER_ID : 0,
		.connector_type = id == LVDS_ID ? card.panel_type : DRM_MODE_CONNECTOR_HDMIA,
		.connector_type_id = 1,
		.count_modes = card.mode_count,
		.modes = copy(card.modes, sizeof(card.modes)),
	};
	return copy(&connector, sizeof(connector));
}

drmModeEncoderPtr drmModeGetEncoder(int fd, uint32_t id)
{
	const drmModeEncoder encoder = { .crtc_id = CRTC_ID };

	return id == ENCODER_ID ? copy(&encoder, sizeof(encoder)) : NULL;
}

drmModeCrtcPtr drmModeGetCrtc(int fd, uint32_t id)
{
	return id == CRTC_ID ? copy(&card.crtc, sizeof(card.crtc)) : NULL;
}

static const drmModeModeInfo full_hd = {
	148500, 1920, 2008, 2052, 2200,           0,
	1080,   1084, 1089, 1125, .vrefresh = 60, .type = DRM_MODE_TYPE_DRIVER
};
static const drmModeModeInfo xga = {
	65000, 1024, 1048, 1184, 1344,           0,
	768,   771,  777,  806,  .vrefresh = 60, .type = DRM_MODE_TYPE_DRIVER
};

static void add_connector(const char *name)
{
	static const char *const files[][2] = {
		{ "status", "connected" },
		{ "enabled", "enabled" },
		{ "dpms", "On" },
		{ "modes", "1920x1080" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		char path[128] = "";

		text_append(path, sizeof(path), "/sys/class/drm/%s/%s", name, files[i][0]);
		tree_put(path, files[i][1]);
	}
}

/* It shows the console. */
static void add_card(void)
{
	card = (struct card){
		.driver = "imx-drm",
		.panel_type = DRM_MODE_CONNECTOR_LVDS,
		.crtc = { .buffer_id = BUFFER_ID, .mode_valid = 1, .mode = full_hd },
	};
	add_connector("card1-LVDS-1");
	add_connector("card1-HDMI-A-1");
	tree_put("/sys/class/drm/card1/device/graphics/fb2/name", "");
	tree_put("/dev/dri/card1", "");
	tree_put("/dev/fb2", "");
}

/* The clock tells the modes of these tests apart. */
static void assert_clock(struct drm *drm, const char *name, uint32_t clock_khz)
{
	struct video_mode mode;
	struct error error;

	if (drm_read(drm, name, &mode, &error) < 0)
		fail_msg("%s", error.text);
	assert_int_equal(mode.clock_khz, clock_khz);
}

static void the_live_mode_is_read_and_the_card_is_closed(void **state)
{
	const struct video_mode expected = {
		148500, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true
	};
	struct drm drm = { 0 };
	struct video_mode mode;
	struct error error;

	add_card();
	card.has_master = true;
	assert_int_equal(drm_read(&drm, "LVDS-1", &mode, &error), 0);
	assert_true(video_same_mode(&mode, &expected) && mode.progressive);
	assert_int_equal(fcntl(card.fd, F_GETFD), -1);
	card.crtc.mode.flags = DRM_MODE_FLAG_INTERLACE;
	assert_int_equal(drm_read(&drm, "LVDS-1", &mode, &error), 0);
	assert_false(mode.progressive);
	assert_refused(drm_read(&drm, "card1-HDMI-A-1", &mode, &error), -ENODATA, "switched off");
	assert_int_equal(fcntl(card.fd, F_GETFD), -1);
}

static void the_console_is_read_only_after_a_change(void **state)
{
	struct drm drm = { 0 };

	add_card();
	for (int i = 0; i < 10; i++)
		assert_clock(&drm, "LVDS-1", full_hd.clock);
	assert_int_equal(card.times_master, 2);

	/* A player starts and exits, and the console sets its mode again after a delay. */
	card.has_master = true;
	card.crtc.mode = xga;
	assert_clock(&drm, "LVDS-1", xga.clock);
	card.has_master = false;
	assert_clock(&drm, "LVDS-1", xga.clock);
	card.crtc.mode = full_hd;
	for (int i = 0; i < 10; i++)
		assert_clock(&drm, "LVDS-1", full_hd.clock);
	assert_int_equal(card.times_master, 5);

	tree_put(LVDS "modes", "1024x768");
	card.crtc.mode = xga;
	assert_clock(&drm, "LVDS-1", xga.clock);
}

static void a_mode_that_may_not_be_the_consoles_is_read_each_time(void **state)
{
	struct drm drm = { 0 };

	add_card();
	card.crtc.buffer_id = 0;
	for (int i = 0; i < 5; i++)
		assert_clock(&drm, "LVDS-1", full_hd.clock);
	assert_int_equal(card.times_master, 5);

	add_card();
	assert_int_equal(remove(tree_path("/dev/fb2")), 0);
	for (int i = 0; i < 5; i++)
		assert_clock(&drm, "LVDS-1", full_hd.clock);
	assert_int_equal(card.times_master, 5);
}

static void a_connector_that_shows_nothing_says_why(void **state)
{
	struct drm drm = { 0 };
	struct video_mode mode;
	struct error error;

	add_card();
	tree_put(LVDS "dpms", "Off");
	assert_refused(drm_read(&drm, "LVDS-1", &mode, &error), -ENODATA, "switched off");
	tree_put(LVDS "dpms", "On");
	tree_put(LVDS "enabled", "disabled");
	assert_refused(drm_read(&drm, "LVDS-1", &mode, &error), -ENODATA, "switched off");
	tree_put(LVDS "status", "disconnected");
	assert_refused(drm_read(&drm, "LVDS-1", &mode, &error), -ENOLINK, "check the cable");
	assert_int_equal(card.times_master, 0);
	add_card();
	card.gone = true;
	assert_refused(drm_read(&drm, "LVDS-1", &mode, &error), -ENODEV, "is gone");
	add_card();
	assert_int_equal(drm_read(&drm, "LVDS-1", &mode, &error), 0);
}

static void i915_sends_a_panel_its_fixed_mode(void **state)
{
	struct drm drm = { 0 };
	struct video_mode mode;
	struct error error;

	add_card();
	card.has_master = true;
	card.modes[card.mode_count++] = xga;
	assert_clock(&drm, "LVDS-1", full_hd.clock);
	card.driver = "i915";
	assert_clock(&drm, "LVDS-1", xga.clock);

	/* A mode from the kernel's command line is not the panel's, but a second rate is. */
	card.panel_type = DRM_MODE_CONNECTOR_eDP;
	add_connector("card1-eDP-1");
	card.mode_count = 4;
	card.modes[0] = card.modes[1] = card.modes[2] = full_hd;
	card.modes[1].type = DRM_MODE_TYPE_USERDEF;
	card.modes[1].vrefresh = card.modes[2].vrefresh = 50;
	card.modes[2].clock = 123750;
	card.modes[3] = card.crtc.mode = xga;
	assert_clock(&drm, "eDP-1", full_hd.clock);
	card.crtc.mode.vrefresh = 50;
	assert_clock(&drm, "eDP-1", 123750);
	card.mode_count = 0;
	assert_refused(drm_read(&drm, "eDP-1", &mode, &error), -ENODATA, "fixed mode");

	card.panel_type = DRM_MODE_CONNECTOR_DisplayPort;
	add_connector("card1-DP-1");
	assert_clock(&drm, "DP-1", xga.clock);
}

static void a_name_must_fit_one_connector(void **state)
{
	struct drm drm = { 0 };
	struct video_mode mode;
	struct error error;

	add_card();
	assert_refused(drm_read(&drm, "DP-1", &mode, &error), -ENOENT,
		       "card1-HDMI-A-1, card1-LVDS-1");
	add_connector("card2-LVDS-1");
	assert_refused(drm_check("LVDS-1", &error), -ENOENT, "more than one");
	assert_int_equal(drm_check("card2-LVDS-1", &error), 0);
	assert_refused(drm_read(&drm, "card2-LVDS-1", &mode, &error), -ENOENT, "/dev/dri/card2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(the_live_mode_is_read_and_the_card_is_closed),
		IN_TREE(the_console_is_read_only_after_a_change),
		IN_TREE(a_mode_that_may_not_be_the_consoles_is_read_each_time),
		IN_TREE(i915_sends_a_panel_its_fixed_mode),
		IN_TREE(a_connector_that_shows_nothing_says_why),
		IN_TREE(a_name_must_fit_one_connector),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
