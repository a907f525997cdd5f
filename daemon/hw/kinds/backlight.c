/*
 * A device in /sys/class/backlight. A value is a duty, and stands for that share of the full
 * luminance. A level is the number in the file `brightness`, where 0 is off.
 *
 * Writing `brightness` or `bl_power` takes the device's lock and waits for the driver. So does
 * reading `actual_brightness`, which is therefore watched but never read. Other reads never block.
 *
 * paneld never sets bl_power to off: the kernel rewrites it each time that it enables the panel.
 * A level counts whatever bl_power is, since a compositor that has blanked the screen may end that
 * at any time.
 */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/hw/backlight-find.h"
#include "daemon/hw/device-kind.h"
#include "daemon/hw/sysfs.h"
#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "lib/base/text.h"

#define WATCHED "actual_brightness"
#define PATH_SIZE (CONFIG_PATH_SIZE + 32)

/* A change is reported only when its write ends. For this long, it counts as not yet reported. */
#define RECENT_US SECOND

/* CIE lightness, from 0 to 1: it is linear in luminance up to the knee, and a cube root above. */
#define CIE_KNEE 0.08
#define CIE_SLOPE 9.033

/* Keeps a floating-point error from moving an exact result to the next whole number. */
#define EPSILON 1e-6

struct scale {
	uint32_t max_level;
	bool perceptual; /* the driver applies a curve, so a level is a lightness */
};

struct kernel_backlight {
	char folder[CONFIG_PATH_SIZE];
	struct scale scale;
	uint32_t max_duty; /* a copy for the write thread */

	uint32_t level;     /* as paneld last wrote or reported it */
	int64_t level_us;   /* when that was */
	bool write_failed;  /* the file then shows a level that the hardware may not have */
	bool write_skipped; /* for another program's change, which must then be reported */

	sd_event_source *watch, *timer;
	ino_t watched_inode;
};

static const char *path_of(const struct kernel_backlight *backlight, const char *name,
			   char path[PATH_SIZE])
{
	path[0] = '\0';
	text_append(path, PATH_SIZE, "%s/%s", backlight->folder, name);
	return path;
}

static int read_number(const struct kernel_backlight *backlight, const char *name, uint32_t *value)
{
	char path[PATH_SIZE];
	double number = 0;
	const int r = sysfs_read_number(AT_FDCWD, path_of(backlight, name, path), &number);

	if (r == 0)
		*value = (uint32_t)fmin(fmax(number, 0), INT32_MAX);
	return r;
}

static int write_number(const struct kernel_backlight *backlight, const char *name, uint32_t value)
{
	char path[PATH_SIZE];

	return sysfs_write_number(AT_FDCWD, path_of(backlight, name, path), value);
}

/* It reads the scale too, because a device that was removed may return with another. */
static int read_level(struct kernel_backlight *backlight, uint32_t *level)
{
	char path[PATH_SIZE];
	char scale[16] = "";
	uint32_t max_level = 0;
	const int r = read_number(backlight, "max_brightness", &max_level);

	if (r < 0 || max_level == 0)
		return r < 0 ? r : -ERANGE;
	sysfs_read(AT_FDCWD, path_of(backlight, "scale", path), scale, sizeof(scale));
	backlight->scale = (struct scale){ max_level, strcmp(scale, "non-linear") == 0 };
	return read_number(backlight, "brightness", level);
}

static bool is_powered_down(const struct kernel_backlight *backlight)
{
	uint32_t power = 0;

	read_number(backlight, "bl_power", &power);
	return power != 0;
}

static uint32_t duty_of(struct scale scale, uint32_t level)
{
	double share = fmin((double)level / scale.max_level, 1);

	if (scale.perceptual)
		share = share > CIE_KNEE ? pow((share + 0.16) / 1.16, 3) : share / CIE_SLOPE;
	return level ? (uint32_t)fmax(floor(share * DUTY_FULL + EPSILON), 1) : 0;
}

/* It rounds up, so a lit duty is never off or below the minimum; but never across the maximum. */
static uint32_t level_for(struct scale scale, uint32_t duty, uint32_t max_duty)
{
	double share = (double)duty / DUTY_FULL;

	if (scale.perceptual)
		share = share > CIE_KNEE / CIE_SLOPE ? 1.16 * cbrt(share) - 0.16
						     : share * CIE_SLOPE;

	const uint32_t level = (uint32_t)fmax(ceil(share * scale.max_level - EPSILON), duty != 0);

	return level > 1 && duty <= max_duty && duty_of(scale, level) > max_duty ? level - 1
										 : level;
}

static int explain(const struct kernel_backlight *backlight, int code, struct error *error)
{
	const char *folder = backlight->folder;

	if (code == -ENOENT || code == -ENODEV)
		return error_set(error, code,
				 "%s is gone; connect the display, or load its driver again",
				 folder);
	if (code == -EACCES)
		return error_set(error, code,
				 "cannot write to %s; is paneld's udev rule installed?", folder);
	if (code == -ERANGE)
		return error_set(error, code, "%s has no levels; choose another backlight", folder);
	return error_set(error, code, "%s: %s; see the kernel's log", folder, strerror(-code));
}

static bool backlight_matches(const struct wire *wire)
{
	return wire->type == WIRE_BACKLIGHT;
}

static int backlight_find_device(struct device *device, struct error *error)
{
	const struct backlight *limits = &device->setup->config->profile.backlight;
	struct kernel_backlight *backlight = device->state;
	int r = backlight_find(device->wire->where, backlight->folder, error);

	if (r < 0)
		return r;
	r = read_level(backlight, &backlight->level);
	if (r < 0)
		return explain(backlight, r, error);
	backlight->max_duty = limits->max_duty;

	const struct scale scale = backlight->scale;
	const uint32_t lowest =
		duty_of(scale, level_for(scale, MAX(limits->min_duty, 1), DUTY_FULL));

	if (lowest > limits->max_duty)
		return error_set(error, -ERANGE,
				 "none of its %u levels is within the duty range; give it more "
				 "levels in the device tree",
				 scale.max_level);
	return 0;
}

static void warn_limits(const struct config *config, const struct kernel_backlight *backlight,
			hw_warning_handler *warn, void *data)
{
	const struct backlight *limits = &config->profile.backlight;
	const double percent = DUTY_FULL / 100.0;
	struct error message;

	if (!limits->own_driver) {
		error_set(&message, 0,
			  "the kernel drives the backlight's PWM, so paneld cannot check it; %s "
			  "needs %u..%u Hz and a duty of %g..%g %%, so check the period and the "
			  "brightness levels in the device tree",
			  config->profile.model, limits->min_frequency_hz, limits->max_frequency_hz,
			  limits->min_duty / percent, limits->max_duty / percent);
		warn(data, "backlight", message.text);
	} else if (backlight->scale.perceptual &&
		   (limits->min_duty > 0 || limits->max_duty < DUTY_FULL)) {
		error_set(&message, 0,
			  "the backlight's driver has its own curve, so paneld can only estimate "
			  "the duty range of %g..%g %%; measure the duty at brightness 1 and 100",
			  limits->min_duty / percent, limits->max_duty / percent);
		warn(data, "backlight", message.text);
	}
}

static void backlight_warn(const struct config *config, unsigned signal, hw_warning_handler *warn,
			   void *data)
{
	struct kernel_backlight backlight = { .level = 0 };
	struct error ignored;

	if (backlight_find(config->wiring.wires[signal].where, backlight.folder, &ignored) == 0)
		read_level(&backlight, &backlight.level);
	warn_limits(config, &backlight, warn, data);
	if (strncmp(basename(backlight.folder), "ddcci", strlen("ddcci")) == 0)
		warn(data, "backlight",
		     "in standby a monitor is only at its lowest brightness, so use off to make it "
		     "dark; it may also store each change, so avoid frequent fades");
}

static void report_change(struct device *device)
{
	struct kernel_backlight *backlight = device->state;
	const struct hw_setup *setup = device->setup;
	uint32_t level = 0;

	if (device->writing || read_level(backlight, &level) < 0 ||
	    (level == backlight->level && !backlight->write_skipped))
		return;
	backlight->write_skipped = false;
	backlight->level = level;
	backlight->level_us = clock_now();
	setup->changed(setup->data, device->signal, duty_of(backlight->scale, level));
}

static int on_notified(sd_event_source *source, int fd, uint32_t events, void *data)
{
	report_change(data);
	return 0;
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	report_change(data);
	return 0;
}

/* Only a read would clear POLLPRI, so the watch is edge-triggered. */
static int watch(struct device *device)
{
	struct kernel_backlight *backlight = device->state;
	char path[PATH_SIZE];
	struct stat status;
	const int fd = open(path_of(backlight, WATCHED, path), O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return -errno;
	backlight->watch = sd_event_source_disable_unref(backlight->watch);

	const int r = fstat(fd, &status) < 0 || flock(fd, LOCK_EX | LOCK_NB) < 0
			      ? -errno
			      : sd_event_add_io(device->setup->loop, &backlight->watch, fd,
						EPOLLPRI | EPOLLET, on_notified, device);
	if (r < 0) {
		close(fd);
		return r;
	}
	backlight->watched_inode = status.st_ino;
	sd_event_source_set_priority(backlight->watch, PRIORITY_INPUT);
	return sd_event_source_set_io_fd_own(backlight->watch, true);
}

static void backlight_close(struct device *device)
{
	const struct kernel_backlight *backlight = device->state;

	sd_event_source_disable_unref(backlight->watch);
	sd_event_source_disable_unref(backlight->timer);
}

static int backlight_open(struct device *device, struct error *error)
{
	struct kernel_backlight *backlight = device->state;
	char path[PATH_SIZE];
	int r = sysfs_wait_for_access(AT_FDCWD, path_of(backlight, "brightness", path),
				      &(unsigned){ 0 });

	if (r >= 0)
		r = watch(device);
	if (r >= 0)
		r = timer_new(device->setup->loop, PRIORITY_INPUT, on_timer, device,
			      &backlight->timer);
	if (r >= 0)
		r = read_level(backlight, &backlight->level);
	if (r >= 0)
		return 0;
	backlight_close(device);
	if (r == -EWOULDBLOCK)
		return error_set(
			error, -EBUSY,
			"another paneld holds it; stop that one, or choose another backlight");
	return explain(backlight, r, error);
}

static int backlight_read(struct device *device, uint32_t *duty)
{
	const struct kernel_backlight *backlight = device->state;

	*duty = duty_of(backlight->scale, backlight->level);
	return 0;
}

/* bl_power is cleared only to switch on, so dimming does not wake a screen that is blanked. */
static int write_level(struct kernel_backlight *backlight, uint32_t present, uint32_t wanted)
{
	const bool switches_on = wanted && (!backlight->level || backlight->write_failed);
	int r = 0;

	if (wanted != present || backlight->write_failed)
		r = write_number(backlight, "brightness", wanted);
	if (r == 0 && switches_on && is_powered_down(backlight))
		r = write_number(backlight, "bl_power", 0);
	backlight->write_failed = r < 0;
	backlight->level = wanted;
	if (r < 0)
		read_level(backlight, &backlight->level);
	backlight->level_us = clock_now();
	return r;
}

static int backlight_write(struct device *device, uint32_t duty, struct error *cause)
{
	struct kernel_backlight *backlight = device->state;
	uint32_t present = 0;
	int r = read_level(backlight, &present);

	if (r < 0)
		return explain(backlight, r, cause);
	/* A step of a fade must not undo another program's change before that is reported. */
	backlight->write_skipped = duty && present != backlight->level &&
				   clock_now() - backlight->level_us < RECENT_US;
	if (backlight->write_skipped)
		return 0;
	r = write_level(backlight, present, level_for(backlight->scale, duty, backlight->max_duty));
	return r < 0 ? explain(backlight, r, cause) : 0;
}

/* The kernel gives no event on this file when the device is removed, or when it returns. */
static void watch_again_if_replaced(struct device *device)
{
	const struct kernel_backlight *backlight = device->state;
	char path[PATH_SIZE];
	struct stat status;

	if (stat(path_of(backlight, WATCHED, path), &status) < 0 ||
	    status.st_ino == backlight->watched_inode)
		return;

	const int r = watch(device);
	if (r < 0)
		log_print(LOG_WARNING,
			  "cannot watch %s: %s; other programs' changes are not shown meanwhile",
			  path, strerror(-r));
}

/* A change during the write is reported from the timer, so that it follows the write's result. */
static void backlight_write_ended(struct device *device)
{
	struct kernel_backlight *backlight = device->state;

	backlight->max_duty = device->setup->config->profile.backlight.max_duty;
	watch_again_if_replaced(device);
	timer_arm(backlight->timer, 0);
}

const struct device_kind backlight_kind = {
	.name = "kernel backlight",
	.state_size = sizeof(struct kernel_backlight),
	.signal_kinds = BIT(SIGNAL_PWM),
	.matches = backlight_matches,
	.separate_names = true,
	.find = backlight_find_device,
	.warn = backlight_warn,
	.open = backlight_open,
	.close = backlight_close,
	.read = backlight_read,
	.blocking_write = backlight_write,
	.write_ended = backlight_write_ended,
};
