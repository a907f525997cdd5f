#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/fb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "daemon/hw/connector-find.h"
#include "daemon/hw/drm.h"
#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

#define NAME_SIZE 64

/* The console sets its mode a moment after the last master has left, so it is read twice. */
#define CONSOLE_READINGS 2

/* These send a built-in panel its own mode, and scale whatever was asked for to fit. */
static const char *const fixed_mode_drivers[] = { "i915", "xe" };

int drm_check(const char *name, struct error *error)
{
	char folder[PATH_MAX];

	return connector_find(name, folder, error);
}

static void read_attribute(const char *folder, const char *name, char *text, size_t size)
{
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%s/%s", folder, name);
	text[0] = '\0';
	sysfs_read(AT_FDCWD, path, text, size);
}

static bool attribute_is(const char *folder, const char *name, const char *value)
{
	char text[NAME_SIZE];

	read_attribute(folder, name, text, sizeof(text));
	return strcmp(text, value) == 0;
}

static int switched_off(const char *name, struct error *error)
{
	return error_set(error, -ENODATA,
			 "the connector %s is switched off; start the display, or wake it", name);
}

static int check_active(const char *folder, const char *name, struct error *error)
{
	if (attribute_is(folder, "status", "disconnected"))
		return error_set(error, -ENOLINK,
				 "the connector %s is disconnected; check the cable", name);
	if (attribute_is(folder, "enabled", "disabled") || !attribute_is(folder, "dpms", "On"))
		return switched_off(name, error);
	return 0;
}

/*
 * Asks the card's framebuffer device, so that the card need not be opened. DRM answers an ioctl
 * that it does not implement with EBUSY while there is a master, and otherwise with ENOTTY.
 * Returns false if the card has no framebuffer device.
 */
static bool lacks_master(const char *card)
{
	char path[PATH_MAX] = "";
	struct fb_vblank unused;
	glob_t found = { 0 };
	int fd = -1;

	text_append(path, sizeof(path), "/sys/class/drm/%s/device/graphics/fb*", card);
	if (glob(path, 0, NULL, &found) == 0) {
		path[0] = '\0';
		text_append(path, sizeof(path), "/dev/%s", basename(found.gl_pathv[0]));
		fd = open(path, O_RDONLY | O_CLOEXEC);
	}
	globfree(&found);
	if (fd < 0)
		return false;

	const bool lacks = drmIoctl(fd, FBIOGET_VBLANK, &unused) < 0 && errno == ENOTTY;
	close(fd);
	return lacks;
}

/* Free the result with drmModeFreeConnector. */
static drmModeConnector *find_connector(int fd, const char *name)
{
	drmModeRes *resources = drmModeGetResources(fd);
	drmModeConnector *found = NULL;

	for (int i = 0; resources && !found && i < resources->count_connectors; i++) {
		drmModeConnector *connector =
			drmModeGetConnectorCurrent(fd, resources->connectors[i]);
		const char *type =
			connector ? drmModeGetConnectorTypeName(connector->connector_type) : NULL;
		char candidate[NAME_SIZE] = "";

		if (type &&
		    text_append(candidate, sizeof(candidate), "%s-%u", type,
				connector->connector_type_id) &&
		    strcmp(candidate, name) == 0)
			found = connector;
		else
			drmModeFreeConnector(connector);
	}
	drmModeFreeResources(resources);
	return found;
}

static bool has_fixed_mode(int fd, const drmModeConnector *connector)
{
	const uint32_t type = connector->connector_type;
	bool fixed = false;

	if (type != DRM_MODE_CONNECTOR_LVDS && type != DRM_MODE_CONNECTOR_eDP &&
	    type != DRM_MODE_CONNECTOR_DSI)
		return false;

	drmVersion *version = drmGetVersion(fd);
	for (size_t i = 0; version && i < ARRAY_SIZE(fixed_mode_drivers); i++)
		fixed |= strcmp(version->name, fixed_mode_drivers[i]) == 0;
	drmFreeVersion(version);
	return fixed;
}

static struct video_mode convert_mode(const drmModeModeInfo *info)
{
	return (struct video_mode){
		.clock_khz = info->clock,
		.horizontal = { info->hdisplay, info->hsync_start, info->hsync_end, info->htotal },
		.vertical = { info->vdisplay, info->vsync_start, info->vsync_end, info->vtotal },
		.progressive = !(info->flags & (DRM_MODE_FLAG_INTERLACE | DRM_MODE_FLAG_DBLSCAN)),
	};
}

/*
 * The kernel lists the panel's preferred mode first. Of the panel's modes of that size, the driver
 * sends the first whose rate, in whole hertz, is nearest to the one asked for.
 */
static const drmModeModeInfo *find_fixed_mode(const drmModeConnector *connector,
					      const drmModeModeInfo *asked)
{
	const drmModeModeInfo *best = NULL;

	for (int i = 0; i < connector->count_modes; i++) {
		const drmModeModeInfo *mode = &connector->modes[i];

		if (!(mode->type & DRM_MODE_TYPE_DRIVER))
			continue;
		if (!best ||
		    (mode->hdisplay == best->hdisplay && mode->vdisplay == best->vdisplay &&
		     abs((int)mode->vrefresh - (int)asked->vrefresh) <
			     abs((int)best->vrefresh - (int)asked->vrefresh)))
			best = mode;
	}
	return best;
}

struct reading {
	struct video_mode mode;
	bool has_framebuffer; /* a program that has ended may leave its mode set, with no
				 framebuffer */
};

static int read_connector(int fd, const drmModeConnector *connector, const char *name,
			  struct reading *reading, struct error *error)
{
	drmModeEncoder *encoder = drmModeGetEncoder(fd, connector->encoder_id);
	drmModeCrtc *crtc = encoder ? drmModeGetCrtc(fd, encoder->crtc_id) : NULL;
	int r = 0;

	if (crtc && crtc->mode_valid && crtc->mode.htotal && crtc->mode.vtotal) {
		const drmModeModeInfo *sent = has_fixed_mode(fd, connector)
						      ? find_fixed_mode(connector, &crtc->mode)
						      : &crtc->mode;

		if (sent)
			*reading = (struct reading){ convert_mode(sent), crtc->buffer_id != 0 };
		else
			r = error_set(error, -ENODATA,
				      "the connector %s sends the panel's fixed mode, but lists "
				      "none; check the panel's EDID or the firmware's settings",
				      name);
	} else {
		r = switched_off(name, error);
	}
	drmModeFreeCrtc(crtc);
	drmModeFreeEncoder(encoder);
	return r;
}

static int read_card(const char *card, const char *name, struct reading *reading,
		     struct error *error)
{
	char path[2 * NAME_SIZE] = "";

	text_append(path, sizeof(path), "/dev/dri/%s", card);

	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return error_set(error, -errno, "cannot open %s: %s; paneld needs the group video",
				 path, strerror(errno));
	/* Opening a card with no master makes paneld the master, which blocks a compositor. */
	drmDropMaster(fd);

	drmModeConnector *connector = find_connector(fd, name);
	const int r = connector ? read_connector(fd, connector, name, reading, error)
				: error_set(error, -ENODEV,
					    "the connector %s is gone; check its driver", name);

	drmModeFreeConnector(connector);
	close(fd);
	return r;
}

int drm_read(struct drm *drm, const char *name, struct video_mode *mode, struct error *error)
{
	const struct drm last = *drm;
	char folder[PATH_MAX] = "";
	char card[NAME_SIZE] = "";
	struct reading reading = { .mode = last.mode, .has_framebuffer = true };
	int r = connector_find(name, folder, error);

	drm->console_readings = 0;
	if (r == 0)
		r = check_active(folder, name, error);
	if (r < 0)
		return r;

	const char *full = basename(folder);
	const int card_length = (int)strcspn(full, "-");

	text_append(card, sizeof(card), "%.*s", card_length, full);
	read_attribute(folder, "modes", drm->modes, sizeof(drm->modes));

	const bool console = lacks_master(card);
	const bool unchanged = console && strcmp(drm->modes, last.modes) == 0;

	if (!unchanged || last.console_readings < CONSOLE_READINGS)
		r = read_card(card, full + card_length + 1, &reading, error);
	if (r < 0)
		return r;
	if (console && reading.has_framebuffer)
		drm->console_readings = unchanged && video_same_mode(&reading.mode, &last.mode)
						? MIN(last.console_readings + 1, CONSOLE_READINGS)
						: 1;
	*mode = drm->mode = reading.mode;
	return 0;
}
