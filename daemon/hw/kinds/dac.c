/* A voltage output of an IIO device. Voltages are those at the module's pin, after the gain. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/device-kind.h"
#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

/* A coarser step could round the full voltage down into the range that the module forbids. */
#define MAX_STEP_UV 50000

struct dac {
	char path[CONFIG_PATH_SIZE]; /* of the raw value */
	bool readable;               /* some drivers can only write */
	double step_uv, offset;      /* voltage = (raw + offset) * step */
};

/* An attribute is the channel's own, or shared by all. */
static int read_attribute(const char *folder, const char *channel, const char *name, double *number)
{
	const char *const channels[] = { channel, "" };
	int r = -ENOENT;

	for (size_t i = 0; i < ARRAY_SIZE(channels) && r == -ENOENT; i++) {
		char path[CONFIG_PATH_SIZE] = "";

		text_append(path, sizeof(path), "%s/out_voltage%s_%s", folder, channels[i], name);
		r = sysfs_read_number(AT_FDCWD, path, number);
	}
	return r;
}

static int calibrate(struct dac *dac, const char *folder, const char *channel, double gain,
		     struct error *error)
{
	double scale_mv = 0;

	text_append(dac->path, sizeof(dac->path), "%s/out_voltage%s_raw", folder, channel);
	if (access(dac->path, W_OK) < 0)
		return error_set(error, -errno,
				 "cannot write %s: %s; check the channel, and paneld's udev rule",
				 dac->path, strerror(errno));
	if (read_attribute(folder, channel, "scale", &scale_mv) < 0 || scale_mv <= 0)
		return error_set(error, -EINVAL,
				 "its driver gives no scale, so its voltage is unknown; give the "
				 "DAC its reference in the device tree");
	read_attribute(folder, channel, "offset", &dac->offset);
	dac->readable = sysfs_read_number(AT_FDCWD, dac->path, &(double){ 0 }) != -EINVAL;
	dac->step_uv = scale_mv * 1e3 * gain;
	if (dac->step_uv > MAX_STEP_UV || dac->offset > 0)
		return error_set(error, -ERANGE,
				 "it must reach 0 V, in steps of at most %d mV; choose another DAC",
				 MAX_STEP_UV / 1000);
	return 0;
}

static int dac_find(struct device *device, struct error *error)
{
	const struct wire *wire = device->wire;
	const char *colon = strrchr(wire->where, ':');
	const bool numbered = colon && colon[1] && !colon[1 + strspn(colon + 1, "0123456789")];
	char wanted[sizeof(wire->where)];
	char found[CONFIG_PATH_SIZE] = "";
	char known[256] = "";
	unsigned matches = 0;
	glob_t devices = { 0 };

	text_copy(wanted, numbered ? (size_t)(colon - wire->where) + 1 : sizeof(wanted),
		  wire->where);
	glob("/sys/bus/iio/devices/iio:device*", 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *folder = devices.gl_pathv[i];
		char path[CONFIG_PATH_SIZE] = "";
		char name[64] = "";

		text_append(path, sizeof(path), "%s/name", folder);
		sysfs_read(AT_FDCWD, path, name, sizeof(name));
		text_append(known, sizeof(known), "%s%s (%s)", i ? ", " : "", name,
			    basename(folder));
		if (strcmp(wanted, name) == 0 || strcmp(wanted, basename(folder)) == 0 ||
		    strcmp(wanted, folder) == 0) {
			text_copy(found, sizeof(found), folder);
			matches++;
		}
	}
	globfree(&devices);

	if (matches != 1)
		return error_set(error, -ENOENT, "%s IIO device has that name; there are: %s",
				 matches ? "more than one" : "no", known[0] ? known : "none");
	return calibrate(device->state, found, numbered ? colon + 1 : "0",
			 device->setup->config->analog_gain, error);
}

static int dac_open(struct device *device, struct error *error)
{
	const struct dac *dac = device->state;

	device->unreadable = !dac->readable;
	return 0;
}

static int read_raw(const struct dac *dac, double *raw)
{
	return sysfs_read_number(AT_FDCWD, dac->path, raw);
}

/* It rounds down, so that the voltage never exceeds a limit. */
static double raw_for(const struct dac *dac, uint32_t microvolts)
{
	return floor(microvolts / dac->step_uv - dac->offset);
}

static int dac_read(struct device *device, uint32_t *microvolts)
{
	const struct dac *dac = device->state;
	double raw = 0;
	const int r = read_raw(dac, &raw);

	*microvolts = (uint32_t)fmin(fmax((raw + dac->offset) * dac->step_uv, 0), UINT32_MAX);
	return r;
}

static int dac_write(struct device *device, uint32_t microvolts)
{
	const struct dac *dac = device->state;
	const double wanted = raw_for(dac, microvolts);
	double present = 0;

	if (read_raw(dac, &present) == 0 && present == wanted)
		return 0;
	return sysfs_write_number(AT_FDCWD, dac->path, (uint64_t)wanted);
}

const struct device_kind dac_kind = {
	.name = "DAC",
	.state_size = sizeof(struct dac),
	.signal_kinds = BIT(SIGNAL_ANALOG),
	.find = dac_find,
	.open = dac_open,
	.read = dac_read,
	.write = dac_write,
};
