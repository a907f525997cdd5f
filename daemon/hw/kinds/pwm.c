/* A PWM channel in sysfs. It stays exported and enabled: a disabled one has no defined level. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "daemon/hw/device-kind.h"
#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

#define NANOSECONDS UINT64_C(1000000000)

struct channel {
	char chip[PATH_MAX];
	unsigned number;
};

struct pwm {
	struct channel channel;
	int dir;
	bool inverted;
	bool disable_for_low;
	uint64_t wanted_period_ns;
	/* The kernel's present values. */
	uint64_t period_ns, duty_ns;
	bool enabled;
};

static int pwm_check_place(const char *where, struct error *error)
{
	const char *colon = strrchr(where, ':');

	if (!colon || colon == where || !colon[1] || colon[1 + strspn(colon + 1, "0123456789")])
		return error_set(error, -EINVAL,
				 "\"%s\" is no PWM channel; write CHIP:CHANNEL, as in pwmchip0:0",
				 where);
	return 0;
}

static bool is_name(const char *where, size_t length, const char *name)
{
	return strlen(name) == length && strncmp(where, name, length) == 0;
}

static void link_name(const char *chip, const char *which, char *name, size_t size)
{
	char link[PATH_MAX] = "";
	char target[PATH_MAX];

	text_append(link, sizeof(link), "%s/%s", chip, which);
	text_copy(name, size, realpath(link, target) ? basename(target) : "?");
}

static int find_channel(const struct wire *wire, struct channel *channel, struct error *error)
{
	const char *colon = strrchr(wire->where, ':');
	const size_t length = (size_t)(colon - wire->where);
	const unsigned long number = strtoul(colon + 1, NULL, 10);
	char known[384] = "";
	glob_t chips = { 0 };

	*channel = (struct channel){ .number = (unsigned)number };
	glob("/sys/class/pwm/pwmchip*", 0, NULL, &chips);
	for (size_t i = 0; i < chips.gl_pathc; i++) {
		const char *chip = chips.gl_pathv[i];
		char path[PATH_MAX] = "";
		char device[NAME_MAX + 1];
		double count = 0;

		link_name(chip, "device", device, sizeof(device));
		text_append(path, sizeof(path), "%s/npwm", chip);
		sysfs_read_number(AT_FDCWD, path, &count);
		text_append(known, sizeof(known), "%s%s (%s, channels 0-%.0f)", i ? ", " : "",
			    device, basename(chip), count - 1);
		if ((is_name(wire->where, length, device) ||
		     is_name(wire->where, length, basename(chip))) &&
		    (double)number < count)
			text_copy(channel->chip, sizeof(channel->chip), chip);
	}
	globfree(&chips);

	if (!known[0])
		return error_set(
			error, -ENODEV,
			"there is no PWM chip in /sys/class/pwm; enable one in the device tree");
	return channel->chip[0]
		       ? 0
		       : error_set(error, -ENOENT, "there is no such PWM channel; the chips are %s",
				   known);
}

static int pwm_find(struct device *device, struct error *error)
{
	struct pwm *pwm = device->state;
	const int r = pwm_check_place(device->wire->where, error);

	return r < 0 ? r : find_channel(device->wire, &pwm->channel, error);
}

static int export_and_lock(struct pwm *pwm, struct error *error)
{
	const struct channel *channel = &pwm->channel;
	char path[PATH_MAX] = "";
	unsigned polls = 0;

	text_append(path, sizeof(path), "%s/export", channel->chip);
	sysfs_wait_for_access(AT_FDCWD, path, &polls);
	const int exported = sysfs_write_number(AT_FDCWD, path, channel->number);

	path[0] = '\0';
	text_append(path, sizeof(path), "%s/pwm%u", channel->chip, channel->number);
	pwm->dir = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (pwm->dir < 0 && exported == -EBUSY)
		return error_set(error, -EBUSY,
				 "a kernel driver holds it; see /sys/kernel/debug/pwm, and remove "
				 "that driver's node from the device tree");
	if (pwm->dir < 0)
		return error_set(error, -EACCES,
				 "cannot export it: %s; is paneld's udev rule installed?",
				 strerror(exported < 0 ? -exported : errno));
	if (flock(pwm->dir, LOCK_EX | LOCK_NB) < 0)
		return error_set(
			error, -EBUSY,
			"another paneld holds it; stop that one, or choose another channel");
	if (sysfs_wait_for_access(pwm->dir, "period", &polls) < 0 ||
	    sysfs_wait_for_access(pwm->dir, "duty_cycle", &polls) < 0 ||
	    sysfs_wait_for_access(pwm->dir, "enable", &polls) < 0)
		return error_set(error, -EACCES,
				 "cannot write to %s; is paneld's udev rule installed?", path);
	return 0;
}

static int read_state(struct pwm *pwm)
{
	double period_ns = 0;
	double duty_ns = 0;
	double enabled = 0;
	int r = sysfs_read_number(pwm->dir, "period", &period_ns);

	if (r == 0)
		r = sysfs_read_number(pwm->dir, "duty_cycle", &duty_ns);
	if (r == 0)
		r = sysfs_read_number(pwm->dir, "enable", &enabled);
	if (r < 0)
		return r;
	pwm->period_ns = (uint64_t)period_ns;
	pwm->duty_ns = MIN((uint64_t)duty_ns, pwm->period_ns);
	pwm->enabled = enabled > 0 && pwm->period_ns > 0;
	return 0;
}

static int update(const struct pwm *pwm, const char *name, uint64_t *present, uint64_t wanted)
{
	const int r = *present == wanted ? 0 : sysfs_write_number(pwm->dir, name, wanted);

	if (r == 0)
		*present = wanted;
	return r;
}

static int set_enabled(struct pwm *pwm, bool enabled)
{
	const int r = pwm->enabled == enabled ? 0 : sysfs_write_number(pwm->dir, "enable", enabled);

	if (r == 0)
		pwm->enabled = enabled;
	return r;
}

static int set_duty(struct pwm *pwm, uint32_t duty)
{
	/* A wrong period is corrected with the next duty above 0, so going low takes one write. */
	const uint64_t period_ns =
		pwm->enabled && duty == 0 ? pwm->period_ns : pwm->wanted_period_ns;
	const uint64_t high_ns = (period_ns * duty + DUTY_FULL - 1) / DUTY_FULL;
	const uint64_t duty_ns = pwm->inverted ? period_ns - high_ns : high_ns;
	const bool enable = duty != 0 || !pwm->disable_for_low;
	int r = 0;

	if (!enable)
		r = set_enabled(pwm, false);
	/* The kernel refuses any write that leaves the duty above the period. */
	if (r == 0 && pwm->duty_ns > period_ns)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns);
	if (r == 0)
		r = update(pwm, "period", &pwm->period_ns, period_ns);
	if (r == 0)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns);
	return r == 0 && enable ? set_enabled(pwm, true) : r;
}

/*
 * This driver sends a short pulse in each period at duty 0, and forces the pin low when disabled.
 */
static bool pulses_at_zero_duty(const struct channel *channel)
{
	char driver[NAME_MAX + 1];

	link_name(channel->chip, "device/driver", driver, sizeof(driver));
	return strcmp(driver, "ehrpwm") == 0;
}

/*
 * A running channel keeps its duty; any other starts low. The polarity is not changed, because
 * that needs the channel disabled. The duty is inverted instead.
 */
static int start(struct pwm *pwm, const struct wire *wire)
{
	char polarity[16] = "";
	const int r = read_state(pwm);

	sysfs_read(pwm->dir, "polarity", polarity, sizeof(polarity));
	pwm->inverted = wire->active_low != (strcmp(polarity, "inversed") == 0);
	pwm->disable_for_low = !wire->active_low && pulses_at_zero_duty(&pwm->channel);
	if (r < 0)
		return r;

	const bool low = !pwm->enabled || pwm->duty_ns == (pwm->inverted ? pwm->period_ns : 0);
	return low ? set_duty(pwm, 0) : 0;
}

static void pwm_close(struct device *device)
{
	const struct pwm *pwm = device->state;

	if (pwm->dir >= 0)
		close(pwm->dir);
}

static int pwm_open(struct device *device, struct error *error)
{
	const uint32_t frequency_hz = device->setup->config->profile.backlight.frequency_hz;
	struct pwm *pwm = device->state;

	pwm->wanted_period_ns = NANOSECONDS / frequency_hz;
	/* Linux reads back only what was written, so a write that a bus loses is not noticed. */
	device->unreadable = sysfs_is_on_serial_bus(pwm->channel.chip);

	int r = export_and_lock(pwm, error);
	if (r == 0) {
		r = start(pwm, device->wire);
		if (r < 0)
			error_set(error, r, "cannot run it at %u Hz: %s; choose a channel that can",
				  frequency_hz, strerror(-r));
	}
	if (r < 0)
		pwm_close(device);
	return r;
}

static int pwm_read(struct device *device, uint32_t *duty)
{
	struct pwm *pwm = device->state;
	const int r = read_state(pwm);

	if (r < 0)
		return r;

	const uint64_t high_ns = pwm->inverted ? pwm->period_ns - pwm->duty_ns : pwm->duty_ns;
	*duty = pwm->enabled
			? (uint32_t)((high_ns * DUTY_FULL + pwm->period_ns / 2) / pwm->period_ns)
			: 0;
	return 0;
}

static int pwm_write(struct device *device, uint32_t duty)
{
	return set_duty(device->state, duty);
}

const struct device_kind pwm_kind = {
	.name = "PWM channel",
	.state_size = sizeof(struct pwm),
	.signal_kinds = BIT(SIGNAL_PWM),
	.flags = WIRE_POLARITY_FLAGS,
	.separate_names = true,
	.check_place = pwm_check_place,
	.find = pwm_find,
	.open = pwm_open,
	.close = pwm_close,
	.read = pwm_read,
	.write = pwm_write,
};
