// SPDX-License-Identifier: MIT
/*
 * A DRM card with the connector LVDS-1, a console, and a drm_panel of 1920x1080 at 60 Hz. The
 * panel's supply is line lcd:0, and lcd:1 is high while there is video. The panel switches the
 * backlight of backlight.c. The card exists only with the parameter display=1.
 *
 *   display poll | no-poll  whether a write to the connector's status raises a hotplug event, as
 *                           with SoC drivers, or does not, as with bochs and virtio
 *   display plug | unplug   what the connector detects next; it raises no event
 *   display reset           it polls, and is plugged
 */
#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_panel.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_simple_kms_helper.h>
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
#include <drm/drm_fbdev_shmem.h>
#define add_console drm_fbdev_shmem_setup
#else
#include <drm/drm_fb_helper.h>
#define add_console drm_fbdev_generic_setup
#endif

#include "board.h"

/* Delays as LVDS panels need them. */
#define PREPARE_MS 40   /* from the supply to the video */
#define ENABLE_MS 200   /* from the video to the backlight */
#define DISABLE_MS 200  /* from the backlight's end to the video's */
#define UNPREPARE_MS 40 /* from the video's end to the supply's */

static struct drm_device *card;
static struct drm_simple_display_pipe pipe;
static struct drm_panel panel;
static struct drm_connector_helper_funcs connector_helpers;
static struct gpio_desc *supply_line, *video_line;
static bool unplugged;

static int panel_prepare(struct drm_panel *panel)
{
	gpiod_set_value(supply_line, 1);
	msleep(PREPARE_MS);
	return 0;
}

static int panel_enable(struct drm_panel *panel)
{
	msleep(ENABLE_MS);
	return 0;
}

static int panel_disable(struct drm_panel *panel)
{
	msleep(DISABLE_MS);
	return 0;
}

static int panel_unprepare(struct drm_panel *panel)
{
	msleep(UNPREPARE_MS);
	gpiod_set_value(supply_line, 0);
	return 0;
}

/* Two pixels for each clock make this 74.25 MHz and 1100x1125 at the module. */
static int panel_get_modes(struct drm_panel *panel, struct drm_connector *connector)
{
	static const struct drm_display_mode mode = { DRM_MODE(
		"1920x1080", DRM_MODE_TYPE_DRIVER, 148500, 1920, 2008, 2052, 2200, 0, 1080, 1084,
		1089, 1125, 0, DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_PVSYNC) };

	return drm_connector_helper_get_modes_fixed(connector, &mode);
}

static void encoder_enable(struct drm_encoder *encoder)
{
	gpiod_set_value(video_line, 1);
}

static void encoder_disable(struct drm_encoder *encoder)
{
	gpiod_set_value(video_line, 0);
}

static int detect(struct drm_connector *connector, struct drm_modeset_acquire_ctx *context,
		  bool force)
{
	return unplugged ? connector_status_disconnected : connector_status_connected;
}

/* The panel bridge's connector has no detection of its own. */
static void add_detection(void)
{
	struct drm_connector *connector =
		list_first_entry(&card->mode_config.connector_list, struct drm_connector, head);

	connector_helpers = *connector->helper_private;
	connector_helpers.detect_ctx = detect;
	drm_connector_helper_add(connector, &connector_helpers);
}

static int add_panel(struct device *parent)
{
	static const struct drm_panel_funcs funcs = { .prepare = panel_prepare,
						      .enable = panel_enable,
						      .disable = panel_disable,
						      .unprepare = panel_unprepare,
						      .get_modes = panel_get_modes };
	struct drm_bridge *bridge;

	supply_line = board_lcd_line(0, "panel-supply");
	video_line = board_lcd_line(1, "video");
	if (IS_ERR(supply_line) || IS_ERR(video_line))
		return -ENODEV;
	drm_panel_init(&panel, parent, &funcs, DRM_MODE_CONNECTOR_LVDS);
	panel.backlight = backlight_device_get_by_name(BOARD_BACKLIGHT);
	drm_panel_add(&panel);
	bridge = drm_panel_bridge_add(&panel);
	return PTR_ERR_OR_ZERO(bridge) ?: drm_simple_display_pipe_attach_bridge(&pipe, bridge);
}

static int add_pipe(void)
{
	static const struct drm_mode_config_funcs config_funcs = {
		.fb_create = drm_gem_fb_create,
		.atomic_check = drm_atomic_helper_check,
		.atomic_commit = drm_atomic_helper_commit,
	};
	static const struct drm_encoder_helper_funcs encoder_funcs = { .enable = encoder_enable,
								       .disable = encoder_disable };
	static const u32 formats[] = { DRM_FORMAT_XRGB8888 };
	int r = drmm_mode_config_init(card);

	card->mode_config.max_width = card->mode_config.max_height = 4096;
	card->mode_config.preferred_depth = 24;
	card->mode_config.funcs = &config_funcs;
	if (r == 0)
		r = drm_simple_display_pipe_init(card, &pipe, NULL, formats, ARRAY_SIZE(formats),
						 NULL, NULL);
	drm_encoder_helper_add(&pipe.encoder, &encoder_funcs);
	return r;
}

DEFINE_DRM_GEM_FOPS(file_ops);

static int display_add(struct device *parent)
{
	static const struct drm_driver driver = {
		.driver_features = DRIVER_MODESET | DRIVER_GEM | DRIVER_ATOMIC,
		.name = "board",
		.desc = "paneld's test board",
		.date = "0",
		.fops = &file_ops,
		DRM_GEM_SHMEM_DRIVER_OPS,
	};
	int r;

	if (!board_has_display)
		return 0;
	card = drm_dev_alloc(&driver, parent);
	r = PTR_ERR_OR_ZERO(card) ?: add_pipe() ?: add_panel(parent);
	if (r < 0)
		return r;
	add_detection();
	drm_mode_config_reset(card);
	drm_kms_helper_poll_init(card);
	r = drm_dev_register(card, 0);
	if (r == 0)
		add_console(card, 32);
	return r;
}

static void set_polling(bool polling)
{
	if (polling && !card->mode_config.poll_enabled)
		drm_kms_helper_poll_init(card);
	else if (!polling)
		drm_kms_helper_poll_fini(card);
}

static int display_control(const char *command)
{
	if (!board_has_display)
		return -ENODEV;
	if (sysfs_streq(command, "reset")) {
		unplugged = false;
		set_polling(true);
	} else if (sysfs_streq(command, "poll") || sysfs_streq(command, "no-poll")) {
		set_polling(sysfs_streq(command, "poll"));
	} else if (sysfs_streq(command, "plug") || sysfs_streq(command, "unplug")) {
		unplugged = sysfs_streq(command, "unplug");
	} else {
		return -EINVAL;
	}
	return 0;
}

const struct board_part board_display = { "display", display_add, display_control };
