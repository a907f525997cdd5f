#include "daemon/hw/dac.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

/* A coarser step could round the full voltage down into a band that must be skipped. */
#define MAX_STEP_UV 50000

/* An attribute is the channel's own, or shared by all. */
static int read_attribute(const char *device, const char *channel, const char *name, double *number)
{
	const char *const channels[] = { channel, "" };
	int r = -ENOENT;

	for (size_t i = 0; i < ARRAY_SIZE(channels) && r == -ENOENT; i++) {
		char path[CONFIG_PATH_SIZE] = "";

		text_append(path, sizeof(path), "%s/out_voltage%s_%s", device, channels[i], name);
		r = sysfs_read_number(AT_FDCWD, path, number);
	}
	return r;
}

static int calibrate(struct dac *dac, const char *device, const char *channel, double gain,
		     struct error *error)
{
	double scale_mv = 0;

	text_append(dac->path, sizeof(dac->path), "%s/out_voltage%s_raw", device, channel);
	if (access(dac->path, W_OK) < 0)
		return error_set(error, -errno,
				 "cannot write %s: %s; check the channel, and paneld's udev rule",
				 dac->path, strerror(errno));
	if (read_attribute(device, channel, "scale", &scale_mv) < 0 || scale_mv <= 0)
		return error_set(error, -EINVAL,
				 "its driver gives no scale, so its voltage is unknown; give the "
				 "DAC its reference in the device tree");
	read_attribute(device, channel, "offset", &dac->offset);
	dac->readable = sysfs_read_number(AT_FDCWD, dac->path, &(double){ 0 }) != -EINVAL;
	dac->step_uv = scale_mv * 1e3 * gain;
	if (dac->step_uv > MAX_STEP_UV || dac->offset > 0)
		return error_set(error, -ERANGE,
				 "it must reach 0 V, in steps of at most %d mV; choose another DAC",
				 MAX_STEP_UV / 1000);
	return 0;
}

int dac_find(struct dac *dac, const struct wire *wire, double gain, struct error *error)
{
	const char *colon = strrchr(wire->where, ':');
	const bool numbered = colon && colon[1] && !colon[1 + strspn(colon + 1, "0123456789")];
	char wanted[sizeof(wire->where)];
	char found[CONFIG_PATH_SIZE] = "";
	char known[256] = "";
	unsigned matches = 0;
	glob_t devices = { 0 };

	*dac = (struct dac){ .offset = 0 };
	text_copy(wanted, numbered ? (size_t)(colon - wire->where) + 1 : sizeof(wanted),
		  wire->where);
	glob("/sys/bus/iio/devices/iio:device*", 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *device = devices.gl_pathv[i];
		char path[CONFIG_PATH_SIZE] = "";
		char name[64] = "";

		text_append(path, sizeof(path), "%s/name", device);
		sysfs_read(AT_FDCWD, path, name, sizeof(name));
		text_append(known, sizeof(known), "%s%s (%s)", i ? ", " : "", name,
			    basename(device));
		if (strcmp(wanted, name) == 0 || strcmp(wanted, basename(device)) == 0 ||
		    strcmp(wanted, device) == 0) {
			text_copy(found, sizeof(found), device);
			matches++;
		}
	}
	globfree(&devices);

	if (matches != 1)
		return error_set(error, -ENOENT, "%s IIO device has that name; there are: %s",
				 matches ? "more than one" : "no", known[0] ? known : "none");
	return calibrate(dac, found, numbered ? colon + 1 : "0", gain, error);
}

static int read_raw(const struct dac *dac, double *raw)
{
	return sysfs_read_number(AT_FDCWD, dac->path, raw);
}

static double raw_for(const struct dac *dac, uint32_t microvolts)
{
	return floor(microvolts / dac->step_uv - dac->offset);
}

int dac_get(const struct dac *dac, uint32_t *microvolts)
{
	double raw = 0;
	const int r = read_raw(dac, &raw);

	*microvolts = (uint32_t)fmin(fmax((raw + dac->offset) * dac->step_uv, 0), UINT32_MAX);
	return r;
}

int dac_set(const struct dac *dac, uint32_t microvolts)
{
	const double wanted = raw_for(dac, microvolts);
	double present = 0;

	if (read_raw(dac, &present) == 0 && present == wanted)
		return 0;
	return sysfs_write_number(AT_FDCWD, dac->path, (uint64_t)wanted);
}
