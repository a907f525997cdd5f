#include "cli/setup/machine.h"

#include <ctype.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/gpio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"

#define CONNECTORS "/sys/class/drm/card*-*"

static const char *const built_in_types[] = { "DPI-", "DSI-", "eDP-", "LVDS-", "SPI-", NULL };

/* Sysfs does not show whether a driver polls its connectors. These are known not to. */
static const char *const drivers_without_polling[] = { "bochs", "virtio", "simple-framebuffer",
						       NULL };

static const struct sensor_class {
	const char *prefix, *devices, *name_file;
	const char *readings[4]; /* patterns; NULL ends them */
} sensor_classes[] = {
	{ "hwmon", "/sys/class/hwmon/hwmon*", "name", { "temp*_input" } },
	{ "thermal", "/sys/class/thermal/thermal_zone*", "type", { "temp" } },
	{ "iio", "/sys/bus/iio/devices/iio:device*", "name", { "in_temp*", "in_illuminance*" } },
};

/* IIO channels that are not the present temperature or the visible brightness. */
static const char *const unfit_channels[] = { "_peak", "_trough", "_mean",  "_ir",   "_both",
					      "_uv",   "_red",    "_green", "_blue", NULL };

typedef char attribute[ITEM_NAME_SIZE];

bool item_has(const struct item *item, enum item_flag flag)
{
	return item->flags & BIT(flag);
}

bool item_is_nameable(const struct item *item)
{
	return !strchr(item->name, '?');
}

static void make_plain(char *name)
{
	for (; *name; name++)
		if (!isalnum((unsigned char)*name) && !strchr("_-.:@+/", *name))
			*name = '?';
}

static void list_add(struct item_list *list, struct item *item)
{
	make_plain(item->name);
	if (list->count < LIST_MAX_ITEMS)
		list->items[list->count++] = *item;
	else
		list->left_out++;
}

static bool starts_with_any(const char *text, const char *const *starts)
{
	for (; *starts; starts++)
		if (strncmp(text, *starts, strlen(*starts)) == 0)
			return true;
	return false;
}

static const char *join(char path[PATH_MAX], const char *folder, const char *name)
{
	path[0] = '\0';
	text_append(path, PATH_MAX, "%s/%s", folder, name);
	return path;
}

/* Returns the value, which is empty if the file cannot be read. */
static const char *read_attribute(const char *folder, const char *name, attribute value)
{
	char path[PATH_MAX];
	struct error ignored;
	char *text = NULL;

	value[0] = '\0';
	if (file_read_text(join(path, folder, name), &text, &ignored) == 0)
		text_copy(value, sizeof(attribute), text_trim(text));
	free(text);
	return value;
}

static bool attribute_is(const char *folder, const char *name, const char *expected)
{
	attribute value;

	return strcmp(read_attribute(folder, name, value), expected) == 0;
}

/* The last part of the path that a link leads to, or "". */
static const char *read_link(const char *folder, const char *name, attribute value)
{
	char path[PATH_MAX];
	char target[PATH_MAX];

	text_copy(value, sizeof(attribute),
		  realpath(join(path, folder, name), target) ? basename(target) : "");
	return value;
}

static void for_each_path(const char *pattern, struct machine *machine,
			  void (*visit)(struct machine *machine, const char *path))
{
	glob_t found = { 0 };

	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		visit(machine, found.gl_pathv[i]);
	globfree(&found);
}

static bool connector_is_in_use(const char *folder)
{
	return attribute_is(folder, "enabled", "enabled") &&
	       !attribute_is(folder, "status", "disconnected");
}

static void add_backlight(struct machine *machine, const char *folder)
{
	struct item item = { 0 };
	char parent[PATH_MAX];
	attribute level;
	attribute max;

	text_copy(item.name, sizeof(item.name), basename(folder));
	text_append(item.detail, sizeof(item.detail), "level %s of %s",
		    read_attribute(folder, "brightness", level),
		    read_attribute(folder, "max_brightness", max));
	if (connector_is_in_use(join(parent, folder, "device")))
		item.flags = BIT(ITEM_OF_USED_CONNECTOR);
	list_add(&machine->backlights, &item);
}

static const char *without_card(const char *folder)
{
	return strchr(basename(folder), '-') + 1;
}

/* Card numbers can change at each boot, so the card is named only where that is necessary. */
static const char *connector_name(const char *folder)
{
	glob_t all = { 0 };
	unsigned count = 0;

	glob(CONNECTORS, 0, NULL, &all);
	for (size_t i = 0; i < all.gl_pathc; i++)
		count += strcmp(without_card(all.gl_pathv[i]), without_card(folder)) == 0;
	globfree(&all);
	return count > 1 ? basename(folder) : without_card(folder);
}

static void add_connector(struct machine *machine, const char *folder)
{
	struct item item = { 0 };
	attribute status;
	attribute driver;

	if (strstr(basename(folder), "-Writeback-"))
		return;
	read_attribute(folder, "status", status);
	read_link(folder, "device/device/driver", driver);
	if (strcmp(status, "connected") == 0)
		item.flags |= BIT(ITEM_CONNECTED);
	if (connector_is_in_use(folder))
		item.flags |= BIT(ITEM_IN_USE);
	if (starts_with_any(without_card(folder), built_in_types))
		item.flags |= BIT(ITEM_BUILT_IN);
	if (starts_with_any(driver, drivers_without_polling))
		item.flags |= BIT(ITEM_NOT_POLLED);
	text_copy(item.name, sizeof(item.name), connector_name(folder));
	text_append(item.detail, sizeof(item.detail), "%s%s%s%s%s", status,
		    item_has(&item, ITEM_IN_USE) ? ", in use" : "", driver[0] ? ", driver " : "",
		    driver, item_has(&item, ITEM_NOT_POLLED) ? ", not polled" : "");
	list_add(&machine->connectors, &item);
}

static void add_pwm_chip(struct machine *machine, const char *folder)
{
	struct item item = { 0 };
	attribute count;

	if (!read_link(folder, "device", item.name)[0])
		text_copy(item.name, sizeof(item.name), basename(folder));
	text_append(item.detail, sizeof(item.detail), "%s, channels: %s", basename(folder),
		    read_attribute(folder, "npwm", count));
	list_add(&machine->pwm_chips, &item);
}

/* Only the character device gives the label. Opening it requests no line. */
static void add_gpio_chip(struct machine *machine, const char *folder)
{
	struct item item = { 0 };
	struct gpiochip_info info = { 0 };
	char path[PATH_MAX];
	const int fd = open(join(path, "/dev", basename(folder)), O_RDONLY | O_CLOEXEC);

	if (fd >= 0 && ioctl(fd, (ioctl_code)GPIO_GET_CHIPINFO_IOCTL, &info) == 0)
		text_append(item.detail, sizeof(item.detail), "%s, lines: %u", basename(folder),
			    info.lines);
	else
		text_copy(item.detail, sizeof(item.detail), "run as root to see its label");
	if (fd >= 0)
		close(fd);
	text_copy(item.name, sizeof(item.name), info.label);
	make_plain(item.name);
	if (!item.name[0] || !item_is_nameable(&item))
		text_copy(item.name, sizeof(item.name), basename(folder));
	list_add(&machine->gpio_chips, &item);
}

/* "temp1" for ".../temp1_input". Returns false for a file that is no reading worth listing. */
static bool read_channel(const char *folder, const char *reading, attribute channel)
{
	char converted[PATH_MAX] = "";

	text_copy(channel, sizeof(attribute), basename(reading));

	char *suffix = strrchr(channel, '_');
	if (!suffix) {
		channel[0] = '\0';
		return true;
	}
	*suffix++ = '\0';

	const char *modifier = strrchr(channel, '_');
	if (modifier && starts_with_any(modifier, unfit_channels))
		return false;
	text_append(converted, sizeof(converted), "%s/%s_input", folder, channel);
	return strcmp(suffix, "input") == 0 ||
	       (strcmp(suffix, "raw") == 0 && access(converted, F_OK) != 0);
}

/* The reading itself is not read, since that would be a transfer on the sensor's bus. */
static void add_sensor(struct machine *machine, const struct sensor_class *class,
		       const char *folder, const char *reading, bool by_name)
{
	struct item item = { 0 };
	char label_file[NAME_MAX] = "";
	attribute channel;
	attribute name;
	attribute label;

	if (!read_channel(folder, reading, channel))
		return;
	read_attribute(folder, class->name_file, name);
	text_append(label_file, sizeof(label_file), "%s_label", channel);
	if (by_name) {
		text_append(item.name, sizeof(item.name), "%s:%s%s%s", class->prefix, name,
			    channel[0] ? ":" : "", channel);
	} else {
		text_copy(item.name, sizeof(item.name), reading);
		text_list(item.detail, sizeof(item.detail), name);
	}
	if (read_attribute(folder, label_file, label)[0])
		text_list(item.detail, sizeof(item.detail), label);
	if (strstr(channel, "illuminance"))
		item.flags = BIT(ITEM_LIGHT);
	list_add(&machine->sensors, &item);
}

/* Whether the name of this device can be written in a config, and finds no other device. */
static bool has_usable_name(const struct sensor_class *class, const glob_t *devices, size_t index)
{
	attribute name;
	unsigned count = 0;

	read_attribute(devices->gl_pathv[index], class->name_file, name);
	make_plain(name);
	for (size_t i = 0; i < devices->gl_pathc; i++)
		count += attribute_is(devices->gl_pathv[i], class->name_file, name);
	return count == 1 && name[0] && !strpbrk(name, ":?");
}

static void add_sensors(struct machine *machine, const struct sensor_class *class)
{
	glob_t devices = { 0 };

	glob(class->devices, 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *folder = devices.gl_pathv[i];
		const bool by_name = has_usable_name(class, &devices, i);

		for (const char *const *pattern = class->readings; *pattern; pattern++) {
			char path[PATH_MAX];
			glob_t readings = { 0 };

			glob(join(path, folder, *pattern), 0, NULL, &readings);
			for (size_t j = 0; j < readings.gl_pathc; j++)
				add_sensor(machine, class, folder, readings.gl_pathv[j], by_name);
			globfree(&readings);
		}
	}
	globfree(&devices);
}

void machine_survey(struct machine *machine)
{
	for_each_path("/sys/class/backlight/*", machine, add_backlight);
	for_each_path(CONNECTORS, machine, add_connector);
	for_each_path("/sys/class/pwm/pwmchip*", machine, add_pwm_chip);
	for_each_path("/sys/bus/gpio/devices/gpiochip*", machine, add_gpio_chip);
	for (size_t i = 0; i < ARRAY_SIZE(sensor_classes); i++)
		add_sensors(machine, &sensor_classes[i]);
}
