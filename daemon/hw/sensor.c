#include "daemon/hw/sensor.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

#define NAME_SIZE 64
#define LIST_SIZE 400

/* With musl, braces in the config's pattern are ordinary characters. */
#ifndef GLOB_BRACE
#define GLOB_BRACE 0
#endif

static const struct class
{
	const char *prefix;
	const char *devices;
	const char *name_file;
	const char *channels[2];         /* patterns for all readings, the best first */
	const char *temperature, *light; /* how the name of such a channel starts */
	bool takes_first;                /* if no channel is named; false: choose by suffix */
} classes[] = {
	{ "hwmon:",
	  "/sys/class/hwmon/hwmon*",
	  "name",
	  { "temp?_input", "temp??*_input" },
	  "temp",
	  NULL,
	  true },
	{ "thermal:", "/sys/class/thermal/thermal_zone*", "type", { "temp" }, "temp", NULL, true },
	{ "iio:",
	  "/sys/bus/iio/devices/iio:device*",
	  "name",
	  { "in_*_input", "in_*_raw" },
	  "in_temp",
	  "in_illuminance",
	  false },
};

enum fit {
	FIT_NONE,
	FIT_FALLBACK,
	FIT_PLAIN,
	FIT_EXACT,
};

/* How well an IIO channel suits each sensor, by its name's suffix. Others are FIT_PLAIN. */
static const struct suffix_fit {
	const char *suffix;
	enum fit fits[SENSOR_COUNT];
} suffix_fits[] = {
	{ "_ambient", { [SENSOR_AMBIENT] = FIT_EXACT } },
	{ "_object", { [SENSOR_SURFACE] = FIT_EXACT } },
	{ "_clear", { [SENSOR_LIGHT] = FIT_FALLBACK } },
	/* Not the present value. */
	{ "_peak", { FIT_NONE } },
	{ "_trough", { FIT_NONE } },
	{ "_mean", { FIT_NONE } },
	/* Not visible brightness. */
	{ "_ir", { FIT_NONE } },
	{ "_both", { FIT_NONE } },
	{ "_uv", { FIT_NONE } },
	{ "_red", { FIT_NONE } },
	{ "_green", { FIT_NONE } },
	{ "_blue", { FIT_NONE } },
};

/* IIO drivers whose files do not mean what their names say. */
static const struct quirk {
	const char *name;                /* how the device's name starts */
	bool degrees;                    /* the scale gives degrees, not thousandths */
	double offset_after_scale;       /* this offset is in thousandths, not in counts */
	const char *unfit[SENSOR_COUNT]; /* what it gives instead of this reading */
} quirks[] = {
	{ "hts221", .degrees = true },
	{ "hp206c", .degrees = true },
	{ "mpl3115", .degrees = true },
	{ "dlhl60", .offset_after_scale = -40000 },
	{ "icp10100", .offset_after_scale = -45000 },
	{ "tmp006", .unfit[SENSOR_SURFACE] = "its own temperature, not the object's" },
	{ "cm36651", .unfit[SENSOR_LIGHT] = "counts, not lux" },
	{ "lm3533-als", .unfit[SENSOR_LIGHT] = "counts, not lux" },
};

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static bool ends_in(const char *path, const char *suffix)
{
	const char *last = strrchr(path, '_');

	return last && strcmp(last, suffix) == 0;
}

/* The channel of ".../in_temp_object_raw" is "in_temp_object". */
static void channel_name(const char *reading, char name[NAME_SIZE])
{
	text_copy(name, NAME_SIZE, basename(reading));

	char *last = strrchr(name, '_');
	if (last)
		*last = '\0';
}

/* Reads a file in the folder of a reading. The text is empty if that fails. */
static void read_in_same_folder(const char *reading, const char *file, char text[NAME_SIZE])
{
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%.*s%s", (int)(basename(reading) - reading), reading,
		    file);
	text[0] = '\0';
	sysfs_read(AT_FDCWD, path, text, NAME_SIZE);
}

/* Some drivers name the device after its bus address; the I2C client above it names the chip. */
static const struct quirk *find_quirk(const char *reading)
{
	static const struct quirk none;
	char name[NAME_SIZE];
	char chip[NAME_SIZE];

	read_in_same_folder(reading, "name", name);
	read_in_same_folder(reading, "../name", chip);
	for (size_t i = 0; i < ARRAY_SIZE(quirks); i++)
		if (starts_with(name, quirks[i].name) || starts_with(chip, quirks[i].name))
			return &quirks[i];
	return &none;
}

/* An attribute is the channel's own (in_temp_object_scale), or its type's (in_temp_scale). */
static bool find_attribute(const char *reading, const char *name, char path[PATH_MAX])
{
	const char *file = basename(reading);
	const char *type = file + (starts_with(file, "in_") ? 3 : 0);
	const char *const ends[] = { strrchr(file, '_'), type + strcspn(type, "_0123456789") };

	for (size_t i = 0; i < ARRAY_SIZE(ends); i++) {
		path[0] = '\0';
		text_append(path, PATH_MAX, "%.*s_%s", (int)(ends[i] - reading), reading, name);
		if (access(path, F_OK) == 0)
			return true;
	}
	return false;
}

static int find_device(const struct class *class, const char *name, size_t length,
		       char path[PATH_MAX], struct error *error)
{
	char known[LIST_SIZE] = "";
	char matching[LIST_SIZE] = "";
	unsigned matches = 0;
	glob_t devices = { 0 };

	glob(class->devices, 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		char file[PATH_MAX] = "";
		char device_name[NAME_SIZE] = "";

		text_append(file, sizeof(file), "%s/%s", devices.gl_pathv[i], class->name_file);
		sysfs_read(AT_FDCWD, file, device_name, sizeof(device_name));
		text_list(known, sizeof(known), device_name);
		if (strlen(device_name) == length && strncmp(device_name, name, length) == 0) {
			text_copy(path, PATH_MAX, devices.gl_pathv[i]);
			text_list(matching, sizeof(matching), path);
			matches++;
		}
	}
	globfree(&devices);
	if (matches > 1)
		return error_set(error, -ENOTUNIQ,
				 "several devices are called %.*s; give the path of a file in one "
				 "of: %s",
				 (int)length, name, matching);
	return matches ? 0
		       : error_set(error, -ENOENT, "no device is called %.*s; there are: %s",
				   (int)length, name, known[0] ? known : "none");
}

struct channel {
	char name[NAME_SIZE], label[NAME_SIZE];
};

/* Returns false for a raw reading whose channel also has one that the driver has converted. */
static bool describe_channel(const char *reading, struct channel *channel)
{
	char file[PATH_MAX] = "";

	channel_name(reading, channel->name);
	text_append(file, sizeof(file), "%s_label", channel->name);
	read_in_same_folder(reading, file, channel->label);
	if (!ends_in(reading, "_raw"))
		return true;
	file[0] = '\0';
	text_append(file, sizeof(file), "%.*sinput", (int)(strlen(reading) - strlen("raw")),
		    reading);
	return access(file, F_OK) != 0;
}

static void list_channel(char list[LIST_SIZE], const struct channel *channel)
{
	text_list(list, LIST_SIZE, channel->name);
	if (channel->label[0])
		text_append(list, LIST_SIZE, " (%s)", channel->label);
}

/* `named` is the channel that the config names, or NULL. */
static enum fit channel_fit(const struct class *class, const struct channel *channel,
			    const char *named, enum sensor sensor)
{
	const char *type = sensor == SENSOR_LIGHT ? class->light : class->temperature;

	/* A light sensor may be any channel that is named, such as a photodiode on an ADC. */
	if (!type || (!starts_with(channel->name, type) && !(named && sensor == SENSOR_LIGHT)))
		return FIT_NONE;
	if (named && strcmp(named, channel->name) == 0)
		return FIT_EXACT;
	if (named)
		return named[0] && strcmp(named, channel->label) == 0 ? FIT_PLAIN : FIT_NONE;
	for (size_t i = 0; i < ARRAY_SIZE(suffix_fits); i++)
		if (ends_in(channel->name, suffix_fits[i].suffix))
			return suffix_fits[i].fits[sensor];
	return FIT_PLAIN;
}

static void find_readings(const struct class *class, const char *device, glob_t *readings)
{
	for (size_t i = 0; i < ARRAY_SIZE(class->channels) && class->channels[i]; i++) {
		char pattern[PATH_MAX] = "";

		text_append(pattern, sizeof(pattern), "%s/%s", device, class->channels[i]);
		glob(pattern, i ? GLOB_APPEND : 0, NULL, readings);
	}
}

/* `path` is the device's folder on entry, and the reading's file on return. */
static int find_channel(const struct class *class, const char *where, const char *named,
			enum sensor sensor, char path[PATH_MAX], struct error *error)
{
	char known[LIST_SIZE] = "";
	char matching[LIST_SIZE] = "";
	unsigned matches = 0;
	enum fit best = FIT_NONE;
	glob_t readings = { 0 };

	find_readings(class, path, &readings);
	for (size_t i = 0; i < readings.gl_pathc; i++) {
		struct channel channel;

		if (!describe_channel(readings.gl_pathv[i], &channel))
			continue;
		list_channel(known, &channel);

		const enum fit fit = channel_fit(class, &channel, named, sensor);
		if (fit > best) {
			text_copy(path, PATH_MAX, readings.gl_pathv[i]);
			best = fit;
			matches = 0;
			matching[0] = '\0';
		}
		if (fit == best) {
			list_channel(matching, &channel);
			matches++;
		}
	}
	globfree(&readings);
	if (best == FIT_NONE)
		return error_set(error, -ENOENT,
				 "%s has no such reading; use another sensor, or name a channel as "
				 "%sNAME:CHANNEL. There are: %s",
				 where, class->prefix, known[0] ? known : "none");
	if (matches > 1 && (named || !class->takes_first))
		return error_set(error, -ENOTUNIQ,
				 "several channels fit %s; name one as %sNAME:CHANNEL: %s", where,
				 class->prefix, matching);
	return 0;
}

static int find_in_class(const struct class *class, const char *where, enum sensor sensor,
			 char path[PATH_MAX], struct error *error)
{
	const char *name = where + strlen(class->prefix);
	const size_t length = strcspn(name, ":");
	const char *named = name[length] ? name + length + 1 : NULL;
	char scale[PATH_MAX];
	char channel[NAME_SIZE];
	int r = find_device(class, name, length, path, error);

	if (r == 0)
		r = find_channel(class, where, named, sensor, path, error);
	if (r < 0)
		return r;
	channel_name(path, channel);
	if (sensor != SENSOR_LIGHT && ends_in(path, "_raw") &&
	    !find_attribute(path, "scale", scale))
		return error_set(error, -EINVAL,
				 "%s has no scale, so %s is in counts and not in degrees; use "
				 "another sensor",
				 where, channel);

	const char *unfit = named ? NULL : find_quirk(path)->unfit[sensor];
	return unfit ? error_set(error, -EINVAL,
				 "%s gives %s; use another sensor, or write %s:%s to accept that",
				 where, unfit, where, channel)
		     : 0;
}

static int find_by_pattern(const char *pattern, char path[PATH_MAX], struct error *error)
{
	char matching[LIST_SIZE] = "";
	glob_t found = { 0 };

	glob(pattern, GLOB_BRACE, NULL, &found);
	const size_t count = found.gl_pathc;
	for (size_t i = 0; i < count; i++) {
		text_copy(path, PATH_MAX, found.gl_pathv[i]);
		text_list(matching, sizeof(matching), path);
	}
	globfree(&found);
	if (count > 1)
		return error_set(error, -ENOTUNIQ, "%zu files match %s; it must be one of: %s",
				 count, pattern, matching);
	return count ? 0
		     : error_set(error, -ENOENT,
				 "no file matches %s; check the sensor and its driver", pattern);
}

static int cannot_read(const char *path, int code, struct error *error)
{
	return error_set(error, code, "cannot read %s: %s; check the sensor and its driver", path,
			 code == -EBADMSG ? "it holds no number" : strerror(-code));
}

static int find_file(const char *where, enum sensor sensor, char path[PATH_MAX],
		     struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
		if (starts_with(where, classes[i].prefix))
			return find_in_class(&classes[i], where, sensor, path, error);
	if (strchr(where, '*'))
		return find_by_pattern(where, path, error);
	text_copy(path, PATH_MAX, where);
	return 0;
}

int sensor_check(const char *where, enum sensor sensor, struct error *error)
{
	char path[PATH_MAX] = "";
	const int r = find_file(where, sensor, path, error);

	return r < 0 || access(path, R_OK) == 0 ? r : cannot_read(path, -errno, error);
}

static int read_number(const char *path, double *number, struct error *error)
{
	const int r = sysfs_read_number(AT_FDCWD, path, number);

	return r < 0 ? cannot_read(path, r, error) : 0;
}

/* If the reading has no such attribute, the number is not changed. */
static int read_attribute(const char *reading, const char *name, double *number,
			  struct error *error)
{
	char path[PATH_MAX];

	return find_attribute(reading, name, path) ? read_number(path, number, error) : 0;
}

/* A quirk applies only while the driver gives the wrong numbers, so a corrected driver works. */
static int scale_raw(const char *reading, double *value, struct error *error)
{
	const struct quirk *quirk = find_quirk(reading);
	double offset = 0;
	double scale = 1;
	int r = read_attribute(reading, "offset", &offset, error);

	if (r == 0)
		r = read_attribute(reading, "scale", &scale, error);
	if (r < 0)
		return r;
	if (quirk->degrees && fabs(scale) < 1)
		scale *= 1000;
	if (fabs(offset - quirk->offset_after_scale) < 1e-9)
		*value = *value * scale + offset;
	else
		*value = (*value + offset) * scale;
	return 0;
}

int sensor_read(const char *where, enum sensor sensor, double *value, struct error *error)
{
	char path[PATH_MAX] = "";
	double fault = 0;
	int r = find_file(where, sensor, path, error);

	if (r == 0)
		r = read_number(path, value, error);
	if (r == 0 && ends_in(basename(path), "_raw"))
		r = scale_raw(path, value, error);
	/* With its diode open, a hwmon chip goes on giving a number, which may be 0. */
	if (r == 0 && ends_in(basename(path), "_input"))
		r = read_attribute(path, "fault", &fault, error);
	if (r < 0)
		return r;
	if (fault > 0)
		return error_set(error, -EIO, "its driver marks %s as faulty; check its wires",
				 path);
	/* Linux gives temperatures in thousandths. */
	*value /= sensor == SENSOR_LIGHT ? 1 : 1000;
	return 0;
}
