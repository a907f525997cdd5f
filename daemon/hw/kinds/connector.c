/*
 * "video = drm:NAME". Only the card's master can set a mode, and that is the compositor. So paneld
 * forces the connector to look unplugged, or lets it be detected again, and the compositor stops or
 * starts the video as it would for a cable. All of this is done in sysfs: the card is never opened.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/connector-find.h"
#include "daemon/hw/device-kind.h"
#include "daemon/hw/sysfs.h"
#include "daemon/loop/loop.h"
#include "lib/base/text.h"

/* The kernel sends no event when the video starts or stops. */
#define SWITCH_POLL_US 5000U
#define WATCH_POLL_US (SECOND / 4)
#define RESTING_POLL_US SECOND
#define RESTING_AFTER_US (10 * SECOND)

/* Longer than a driver needs to stop its video. */
#define BLANKING_US SECOND

/*
 * Only a driver that polls its connectors tells the compositor of a write to `status`. This event
 * does it for the others, with 60-paneld-video.rules. The kernel wants some UUID before arguments.
 */
#define HOTPLUG_EVENT "change 00000000-0000-0000-0000-000000000000 HOTPLUG=1"
#define CARD_UEVENT "../uevent"

#define NO_CONSOLE_OPTION "drm_kms_helper.fbdev_emulation=0"

enum output_state {
	OUTPUT_DISABLED, /* it has no CRTC; the kernel shows this after the video has stopped */
	OUTPUT_BLANKED,  /* DPMS is off; the kernel may show this before the video has stopped */
	OUTPUT_ACTIVE,   /* the kernel shows this before the video has started */
};

struct connector {
	/* The folder is found anew for each use, since a driver may be bound again. */
	char name[sizeof(((struct wire *)NULL)->where)];

	sd_event_source *timer;
	int64_t changed_us;
	bool switched_on; /* by the last write */
	bool level;       /* as last written or reported */
	bool returning;   /* the last reading was the first to find the video back */
};

static const char *name_of(const struct wire *wire)
{
	return wire->where + strlen(WIRE_CONNECTOR_PREFIX);
}

static const char *join(char path[PATH_MAX], const char *folder, const char *attribute)
{
	path[0] = '\0';
	text_append(path, PATH_MAX, "%s/%s", folder, attribute);
	return path;
}

static bool attribute_is(const char *folder, const char *attribute, const char *value)
{
	char path[PATH_MAX];
	char text[32];

	return sysfs_read(AT_FDCWD, join(path, folder, attribute), text, sizeof(text)) == 0 &&
	       strcmp(text, value) == 0;
}

/* With NULL for the text, it only checks that it may write. */
static int write_attribute(const char *folder, const char *attribute, const char *text,
			   struct error *error)
{
	char path[PATH_MAX];
	const int fd = open(join(path, folder, attribute), O_WRONLY | O_CLOEXEC);
	const int r = fd < 0 || (text && write(fd, text, strlen(text)) < 0) ? -errno : 0;

	if (fd >= 0)
		close(fd);
	if (r == 0)
		return 0;
	return error_set(error, r, "cannot write %s: %s; %s", path, strerror(-r),
			 r == -EACCES ? "install 60-paneld-video.rules, and run \"udevadm trigger "
					"--subsystem-match=drm\""
				      : "see the kernel's log");
}

/*
 * `dpms` alone is not enough: it says On for a connector that has never been used. `enabled` is
 * read twice, because the kernel clears it for a moment in each commit that includes the connector.
 * A file that cannot be read never counts as proof that the video is off.
 */
static enum output_state read_output(const char *folder)
{
	const bool was_disabled = attribute_is(folder, "enabled", "disabled");
	const bool blanked = attribute_is(folder, "dpms", "Off");

	if (was_disabled && attribute_is(folder, "enabled", "disabled"))
		return OUTPUT_DISABLED;
	return blanked ? OUTPUT_BLANKED : OUTPUT_ACTIVE;
}

/* A forced connector reads like one with no cable. */
static bool is_disconnected(const char *folder)
{
	return attribute_is(folder, "status", "disconnected");
}

static int write_status(const char *folder, const char *status, struct error *cause)
{
	const int r = write_attribute(folder, "status", status, cause);

	return r < 0 ? r : write_attribute(folder, CARD_UEVENT, HOTPLUG_EVENT, cause);
}

static int explain_no_video(const char *folder, struct error *cause)
{
	if (is_disconnected(folder))
		return error_set(
			cause, -ENOLINK,
			"nothing is plugged into %s; check the cable, and that the display "
			"has power",
			basename(folder));
	return error_set(cause, -ETIMEDOUT,
			 "no program started video on %s in time; start the compositor, or raise "
			 "timeout in [video]; with Xorg, use \"video = command\"",
			 basename(folder));
}

/*
 * A detection needs a lock that a blocking commit holds, so the second "detect" returns only when
 * the driver has started the video. Nothing in sysfs shows the end of a non-blocking commit.
 */
static int switch_on(const char *folder, int64_t deadline_us, struct error *cause)
{
	int r = write_status(folder, "detect", cause);

	while (r == 0) {
		if (read_output(folder) == OUTPUT_ACTIVE) {
			r = write_attribute(folder, "status", "detect", cause);
			if (r < 0 || read_output(folder) == OUTPUT_ACTIVE)
				break;
		}
		if (clock_now() >= deadline_us)
			return explain_no_video(folder, cause);
		usleep(SWITCH_POLL_US);
	}
	return r;
}

static int switch_off(const char *folder, int64_t deadline_us, struct error *cause)
{
	int r = write_status(folder, "off", cause);
	int64_t active_us = clock_now();

	while (r == 0) {
		const enum output_state state = read_output(folder);
		const int64_t now_us = clock_now();

		if (state == OUTPUT_ACTIVE)
			active_us = now_us;
		if (state == OUTPUT_DISABLED || now_us - active_us >= BLANKING_US)
			break;
		if (state == OUTPUT_ACTIVE && now_us >= deadline_us)
			return error_set(cause, -ETIMEDOUT,
					 "%s still sends video; raise timeout in [video]; or with "
					 "Xorg, which ignores a forced connector, stop paneld, "
					 "write \"detect\" to %s/status, and use \"video = "
					 "command\" with panelctl video-switch",
					 basename(folder), folder);
		usleep(SWITCH_POLL_US);
	}
	return r;
}

static int connector_write(struct device *device, uint32_t value, struct error *cause)
{
	struct connector *connector = device->state;
	const int64_t deadline_us = clock_now() + device->timeout_us;
	char folder[PATH_MAX];
	int r = connector_find(connector->name, folder, cause);

	if (r == 0)
		r = (value ? switch_on : switch_off)(folder, deadline_us, cause);
	/* After a failure the level counts as low, so that any video is reported. */
	connector->switched_on = connector->level = value && r == 0;
	connector->returning = false;
	return r;
}

static bool follows_supply(const struct config *config, unsigned signal)
{
	const struct profile *profile = &config->profile;

	return profile_steps(profile, (unsigned)profile_find_step(profile, signal)) &
	       config->wiring.wired;
}

/* Video on a module that has no power can damage it, so that watch never slows down. */
static void continue_watch(struct device *device, bool changed)
{
	struct connector *connector = device->state;
	const struct config *config = device->setup->config;
	const int64_t now_us = clock_now();

	if (changed)
		connector->changed_us = now_us;

	const bool resting = now_us - connector->changed_us > RESTING_AFTER_US &&
			     (connector->level || !follows_supply(config, device->signal));

	timer_arm(connector->timer, !connector->level || config_watches_switch(config)
					    ? now_us + (resting ? RESTING_POLL_US : WATCH_POLL_US)
					    : NEVER);
}

static void start_watch(struct device *device)
{
	continue_watch(device, true);
}

/*
 * Video that is not wanted is reported at once. Wanted video is reported one reading later, because
 * the backlight's wait counts from the report, and the driver may still be starting.
 */
static int on_watch(sd_event_source *source, uint64_t due_us, void *data)
{
	struct device *device = data;
	struct connector *connector = device->state;
	char folder[PATH_MAX];
	struct error ignored;

	if (device->writing)
		return 0;

	const bool before = connector->level;
	const bool active = connector_find(connector->name, folder, &ignored) == 0 &&
			    read_output(folder) == OUTPUT_ACTIVE;

	connector->returning = active && !before && connector->switched_on && !connector->returning;
	connector->level = active && !connector->returning;
	continue_watch(device, active != before);
	if (connector->level != before)
		device->setup->changed(device->setup->data, device->signal, connector->level);
	return 0;
}

/*
 * Without a console, nothing detects the connector before the compositor does, so `status` does not
 * show whether the kernel's command line has forced it off. For a module, `open` makes sure of
 * that.
 */
static bool is_unused_by_module(const struct device *device, const char *folder)
{
	return follows_supply(device->setup->config, device->signal) &&
	       attribute_is(folder, "status", "unknown") && read_output(folder) == OUTPUT_DISABLED;
}

/* A connector that is plugged in and not forced counts as on, since video may come at any time. */
static int connector_read(struct device *device, uint32_t *value)
{
	char folder[PATH_MAX];
	struct error ignored;
	const int r = connector_find(name_of(device->wire), folder, &ignored);

	if (r == 0)
		*value = read_output(folder) == OUTPUT_ACTIVE ||
			 !(is_disconnected(folder) || is_unused_by_module(device, folder));
	return r;
}

static bool connector_matches(const struct wire *wire)
{
	return wire->type == WIRE_CONNECTOR;
}

static int connector_check_place(const char *where, struct error *error)
{
	if (text_is_identifier(where + strlen(WIRE_CONNECTOR_PREFIX)))
		return 0;
	return error_set(
		error, -EINVAL,
		"name a connector as \"ls /sys/class/drm\" shows it, such as drm:HDMI-A-1");
}

static int connector_exists(struct device *device, struct error *error)
{
	char folder[PATH_MAX];

	return connector_find(name_of(device->wire), folder, error);
}

static bool is_off_at_boot(const char *command_line, const char *name)
{
	char option[96] = "";

	text_append(option, sizeof(option), "video=%s:", name);

	/* A mode may stand before the "d", and options after it. */
	const char *found = strstr(command_line, option);
	return found && found[strcspn(found, ", ") - 1] == 'd';
}

/*
 * Names the two cases in which the kernel itself sends video to a module that has no power. The
 * service cannot read /proc/cmdline, so it gives neither warning; a check does.
 */
static void connector_warn(const struct config *config, unsigned signal, hw_warning_handler *warn,
			   void *data)
{
	char folder[PATH_MAX];
	char command_line[4096];
	struct error warning;

	if (!follows_supply(config, signal) ||
	    connector_find(name_of(&config->wiring.wires[signal]), folder, &warning) < 0 ||
	    sysfs_read(AT_FDCWD, "/proc/cmdline", command_line, sizeof(command_line)) < 0)
		return;

	const char *name = strchr(basename(folder), '-') + 1;

	error_set(&warning, 0,
		  "at boot the kernel sends video before paneld can power the module; add "
		  "video=%s:d to the kernel's command line",
		  name);
	if (!is_off_at_boot(command_line, name))
		warn(data, "video", warning.text);
	if (!strstr(command_line, NO_CONSOLE_OPTION))
		warn(data, "video",
		     "when a compositor ends, the console sends video for a moment, even if the "
		     "module has no power; if you use a compositor, add " NO_CONSOLE_OPTION
		     " to the kernel's command line");
}

static int check_access(const char *folder, const char *attribute, struct error *error)
{
	char path[PATH_MAX];

	sysfs_wait_for_access(AT_FDCWD, join(path, folder, attribute), &(unsigned){ 0 });
	return write_attribute(folder, attribute, NULL, error);
}

static int connector_open(struct device *device, struct error *error)
{
	struct connector *connector = device->state;
	char folder[PATH_MAX];
	uint32_t level = 0;
	int r = connector_find(name_of(device->wire), folder, error);

	if (r == 0)
		r = check_access(folder, "status", error);
	if (r == 0)
		r = check_access(folder, CARD_UEVENT, error);
	if (r == 0 && is_unused_by_module(device, folder))
		r = write_status(folder, "off", error);
	if (r < 0)
		return r;
	r = timer_new(device->setup->loop, PRIORITY_NORMAL, on_watch, device, &connector->timer);
	if (r < 0)
		return error_set(error, r, "cannot watch it: %s; check the service's memory limit",
				 strerror(-r));
	text_copy(connector->name, sizeof(connector->name), name_of(device->wire));
	connector_read(device, &level);
	connector->switched_on = connector->level = level;
	start_watch(device);
	return 0;
}

static void connector_close(struct device *device)
{
	sd_event_source_disable_unref(((struct connector *)device->state)->timer);
}

const struct device_kind connector_kind = {
	.name = "connector",
	.state_size = sizeof(struct connector),
	.signal_kinds = BIT(SIGNAL_OUTPUT),
	.matches = connector_matches,
	.separate_names = true,
	.check_place = connector_check_place,
	.find = connector_exists,
	.warn = connector_warn,
	.open = connector_open,
	.close = connector_close,
	.read = connector_read,
	.blocking_write = connector_write,
	.write_ended = start_watch,
};
