#include "daemon/hw/pwm.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

#define NANOSECONDS UINT64_C(1000000000)

/* udev grants access a moment after boot or an export, and sysfs sends no event for it. */
#define ACCESS_POLL_MS 20
#define ACCESS_POLLS 250

struct pwm {
	int dir;
	bool inverted;
	bool disable_for_low;
	bool on_serial_bus;
	uint64_t wanted_period_ns;
	/* As the kernel has them. */
	uint64_t period_ns, duty_ns;
	bool enabled;
};

struct channel {
	char chip[PATH_MAX];
	unsigned number;
};

static bool names(const char *where, size_t length, const char *name)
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
		if ((names(wire->where, length, device) ||
		     names(wire->where, length, basename(chip))) &&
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

int pwm_check(const struct wire *wire, struct error *error)
{
	struct channel channel;

	return find_channel(wire, &channel, error);
}

/* All the waits of one channel share a count of polls. */
static bool await_access(int dir, const char *name, unsigned *polls)
{
	while (faccessat(dir, name, W_OK, 0) < 0) {
		if (++*polls > ACCESS_POLLS)
			return false;
		poll(NULL, 0, ACCESS_POLL_MS);
	}
	return true;
}

static int claim(struct pwm *pwm, const struct channel *channel, struct error *error)
{
	char path[PATH_MAX] = "";
	unsigned polls = 0;

	text_append(path, sizeof(path), "%s/export", channel->chip);
	await_access(AT_FDCWD, path, &polls);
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
	if (!await_access(pwm->dir, "period", &polls) ||
	    !await_access(pwm->dir, "duty_cycle", &polls) ||
	    !await_access(pwm->dir, "enable", &polls))
		return error_set(error, -EACCES,
				 "cannot write to %s; is paneld's udev rule installed?", path);
	return 0;
}

static int refresh(struct pwm *pwm)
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

/* This driver sends one tick in each period at duty 0, and forces the pin low when disabled. */
static bool ticks_at_zero(const struct channel *channel)
{
	char driver[NAME_MAX + 1];

	link_name(channel->chip, "device/driver", driver, sizeof(driver));
	return strcmp(driver, "ehrpwm") == 0;
}

/* The polarity found is kept and allowed for, since changing it means disabling the channel. */
static int start(struct pwm *pwm, const struct channel *channel, const struct wire *wire)
{
	char polarity[16] = "";
	const int r = refresh(pwm);

	sysfs_read(pwm->dir, "polarity", polarity, sizeof(polarity));
	pwm->inverted = wire->active_low != (strcmp(polarity, "inversed") == 0);
	pwm->disable_for_low = !wire->active_low && ticks_at_zero(channel);
	pwm->on_serial_bus = sysfs_is_on_serial_bus(channel->chip);
	if (r < 0)
		return r;

	const bool low = !pwm->enabled || pwm->duty_ns == (pwm->inverted ? pwm->period_ns : 0);
	return low ? pwm_set_duty(pwm, 0) : 0;
}

int pwm_open(const struct wire *wire, uint32_t frequency_hz, struct pwm **pwm, struct error *error)
{
	struct pwm *made = malloc(sizeof(*made));
	struct channel channel;

	if (!made)
		return error_set(error, -ENOMEM, "out of memory");
	*made = (struct pwm){ .dir = -1, .wanted_period_ns = NANOSECONDS / frequency_hz };

	int r = find_channel(wire, &channel, error);
	if (r == 0)
		r = claim(made, &channel, error);
	if (r == 0) {
		r = start(made, &channel, wire);
		if (r < 0)
			error_set(error, r, "cannot run it at %u Hz: %s; choose a channel that can",
				  frequency_hz, strerror(-r));
	}
	if (r < 0)
		pwm_close(made);
	else
		*pwm = made;
	return r;
}

void pwm_close(struct pwm *pwm)
{
	if (pwm && pwm->dir >= 0)
		close(pwm->dir);
	free(pwm);
}

bool pwm_can_lose_writes(const struct pwm *pwm)
{
	return pwm->on_serial_bus;
}

int pwm_get_duty(struct pwm *pwm, uint32_t *duty)
{
	const int r = refresh(pwm);

	if (r < 0)
		return r;

	const uint64_t high_ns = pwm->inverted ? pwm->period_ns - pwm->duty_ns : pwm->duty_ns;
	*duty = pwm->enabled
			? (uint32_t)((high_ns * DUTY_FULL + pwm->period_ns / 2) / pwm->period_ns)
			: 0;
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

int pwm_set_duty(struct pwm *pwm, uint32_t duty)
{
	/* A foreign period is corrected with the next lit duty, so that going low is one write. */
	const uint64_t period_ns =
		pwm->enabled && duty == 0 ? pwm->period_ns : pwm->wanted_period_ns;
	const uint64_t high_ns = (period_ns * duty + DUTY_FULL - 1) / DUTY_FULL;
	const uint64_t duty_ns = pwm->inverted ? period_ns - high_ns : high_ns;
	const bool enable = duty != 0 || !pwm->disable_for_low;
	int r = 0;

	if (!enable)
		r = set_enabled(pwm, false);
	/* The kernel refuses a duty above the period at every step. */
	if (r == 0 && pwm->duty_ns > period_ns)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns);
	if (r == 0)
		r = update(pwm, "period", &pwm->period_ns, period_ns);
	if (r == 0)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns);
	return r == 0 && enable ? set_enabled(pwm, true) : r;
}
