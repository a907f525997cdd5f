/* Thermometers and light sensors, on files laid out as Linux lays them out. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/hw/sensor.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define IIO0 "/sys/bus/iio/devices/iio:device0/"
#define IIO1 "/sys/bus/iio/devices/iio:device1/"
#define HWMON "/sys/class/hwmon/hwmon"

static void assert_reads(const char *where, enum sensor sensor, double expected)
{
	struct error error;
	double value = 0;

	if (sensor_read(where, sensor, &value, &error) < 0)
		fail_msg("%s: %s", where, error.text);
	assert_float_equal(value, expected, 1e-4);
	assert_int_equal(sensor_check(where, sensor, &error), 0);
}

/* Reading and checking give the same refusal. */
static void assert_not_found(const char *where, enum sensor sensor, int code, const char *part)
{
	struct error error;
	double value = 0;

	assert_refused(sensor_read(where, sensor, &value, &error), code, part);
	assert_refused(sensor_check(where, sensor, &error), code, part);
}

/* Adds an IIO device on an I2C client. `files` is "NAME=VALUE NAME=VALUE". */
static void add_iio(const char *chip, const char *name, const char *files)
{
	char folder[128];
	char path[256];
	char list[512];
	char *rest = list;

	snprintf(path, sizeof(path), "/sys/devices/%s/name", chip);
	tree_put(path, chip);
	snprintf(folder, sizeof(folder), "/sys/devices/%s/iio", chip);
	snprintf(list, sizeof(list), "name=%s %s", name, files);
	for (char *value; (value = strsep(&rest, " "));) {
		snprintf(path, sizeof(path), "%s/%s", folder, strsep(&value, "="));
		tree_put(path, value);
	}
	snprintf(path, sizeof(path), "/sys/bus/iio/devices/iio:device-%s", chip);
	tree_link(path, folder);
}

static void hwmon_and_thermal_sensors_are_found_by_name(void **state)
{
	struct error error;
	double value = 0;

	assert_refused(sensor_read("hwmon:lm75", SENSOR_AMBIENT, &value, &error), -ENOENT,
		       "are: none");
	tree_put(HWMON "0/name", "lm75b");
	tree_put(HWMON "1/name", "lm75");
	tree_put(HWMON "1/temp10_input", "99000");
	tree_put(HWMON "1/temp1_input", "41500");
	tree_put(HWMON "1/temp2_input", "-5250");
	assert_reads("hwmon:lm75", SENSOR_AMBIENT, 41.5);
	assert_reads("hwmon:lm75:temp2", SENSOR_AMBIENT, -5.25);
	assert_refused(sensor_read("hwmon:lm7", SENSOR_AMBIENT, &value, &error), -ENOENT,
		       "lm75b, lm75");
	assert_refused(sensor_read("hwmon:lm75:temp3", SENSOR_AMBIENT, &value, &error), -ENOENT,
		       "no such");
	assert_refused(sensor_read("hwmon:lm75", SENSOR_LIGHT, &value, &error), -ENOENT, "no such");
	tree_put(HWMON "1/temp2_fault", "1");
	assert_refused(sensor_read("hwmon:lm75:temp2", SENSOR_AMBIENT, &value, &error), -EIO,
		       "faulty");
	assert_reads("hwmon:lm75", SENSOR_AMBIENT, 41.5);
	tree_put(HWMON "0/name", "lm75");
	assert_refused(sensor_read("hwmon:lm75", SENSOR_AMBIENT, &value, &error), -ENOTUNIQ,
		       "several");

	tree_put("/sys/class/thermal/thermal_zone2/type", "cpu-thermal");
	tree_put("/sys/class/thermal/thermal_zone2/temp", "55123");
	assert_reads("thermal:cpu-thermal", SENSOR_AMBIENT, 55.123);
	assert_reads("/sys/class/thermal/*/temp", SENSOR_AMBIENT, 55.123);
	assert_refused(sensor_read(HWMON "*/name", SENSOR_AMBIENT, &value, &error), -ENOTUNIQ,
		       "2 files");
}

static void iio_sensors_are_scaled(void **state)
{
	struct error error;
	double value = 0;

	tree_put(IIO0 "name", "bh1750");
	tree_put(IIO0 "in_illuminance_raw", "600");
	tree_put(IIO0 "in_illuminance_scale", "0.5");
	assert_reads("iio:bh1750", SENSOR_LIGHT, 300);
	tree_put(IIO0 "in_illuminance_input", "123.5");
	assert_reads("iio:bh1750", SENSOR_LIGHT, 123.5);

	tree_put(IIO1 "name", "mlx90614");
	tree_put(IIO1 "in_temp_ambient_raw", "14908");
	tree_put(IIO1 "in_temp_object_raw", "15658");
	tree_put(IIO1 "in_temp_offset", "-13658");
	tree_put(IIO1 "in_temp_scale", "20");
	assert_reads("iio:mlx90614", SENSOR_AMBIENT, 25);
	assert_reads("iio:mlx90614:in_temp_object", SENSOR_AMBIENT, 40);
	tree_put(IIO1 "in_temp_object_scale", "10");
	assert_reads("iio:mlx90614:in_temp_object", SENSOR_AMBIENT, 20);
	tree_put(IIO1 "in_temp_scale", "unknown");
	assert_refused(sensor_read("iio:mlx90614", SENSOR_AMBIENT, &value, &error), -EBADMSG,
		       "no number");
}

/* The files, scales and offsets are those of the drivers in Linux 6.1. */
static void each_driver_gives_the_right_reading(void **state)
{
	static const struct {
		const char *name;
		enum sensor sensor;
		double expected;
		const char *files;
	} drivers[] = {
		{ "hdc2010", SENSOR_AMBIENT, 21.875,
		  "in_temp_raw=24576 in_temp_peak_raw=49152 in_temp_offset=-15887.515151 "
		  "in_temp_scale=2.517700195 in_humidityrelative_raw=1" },
		{ "mlx90614", SENSOR_SURFACE, 80.01,
		  "in_temp_ambient_raw=14908 in_temp_object_raw=17658 in_temp_offset=-13657.5 "
		  "in_temp_scale=20" },
		{ "mlx90632", SENSOR_SURFACE, 80,
		  "in_temp_ambient_input=25000 in_temp_object_input=80000" },
		{ "tmp007", SENSOR_SURFACE, 80,
		  "in_temp_ambient_raw=800 in_temp_ambient_scale=31.25 in_temp_object_raw=2560 "
		  "in_temp_object_scale=31.25" },
		{ "max31856", SENSOR_SURFACE, 80,
		  "in_temp_ambient_raw=1600 in_temp_ambient_scale=15.625 in_temp_raw=10240 "
		  "in_temp_scale=7.8125" },
		{ "hts221", SENSOR_AMBIENT, 60,
		  "in_temp_raw=2000 in_temp_offset=1000 in_temp_scale=0.02" },
		{ "hts221-if-corrected", SENSOR_AMBIENT, 60,
		  "in_temp_raw=2000 in_temp_offset=1000 in_temp_scale=20" },
		{ "mpl3115", SENSOR_AMBIENT, 60, "in_temp_raw=960 in_temp_scale=0.0625" },
		{ "hp206c", SENSOR_AMBIENT, 60, "in_temp_raw=6000 in_temp_scale=0.01" },
		{ "icp10100", SENSOR_AMBIENT, 42.5,
		  "in_temp_raw=32768 in_temp_offset=-45000 in_temp_scale=2.670288" },
		{ "dlhl60d", SENSOR_AMBIENT, 22.5,
		  "in_temp_raw=8388608 in_temp_offset=-40000 in_temp_scale=0.007450580" },
		{ "tmp117", SENSOR_SURFACE, 60, "in_temp_raw=7680 in_temp_scale=7.8125" },
		{ "bmp280", SENSOR_AMBIENT, 23.45, "in_temp_input=23450 in_pressure_input=101.3" },
		{ "tsl2563", SENSOR_LIGHT, 310, "in_illuminance0_input=310 in_intensity_ir_raw=9" },
		{ "tsl2583", SENSOR_LIGHT, 310,
		  "in_illuminance_both_raw=7 in_illuminance_ir_raw=9 in_illuminance_input=310" },
		{ "veml6030", SENSOR_LIGHT, 537.6,
		  "in_illuminance_raw=1000 in_illuminance_scale=0.125 in_illuminance_input=537.6" },
		{ "isl29018", SENSOR_LIGHT, 310,
		  "in_illuminance0_input=310 in_illuminance0_scale=0.015258" },
		{ "vcnl4000", SENSOR_LIGHT, 250,
		  "in_illuminance_raw=1000 in_illuminance_scale=0.25 in_proximity_raw=3" },
		{ "bh1780", SENSOR_LIGHT, 310, "in_illuminance_raw=310" },
		{ "gp2ap020a00f", SENSOR_LIGHT, 310,
		  "in_illuminance_clear_raw=310 in_illuminance_ir_raw=9" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++) {
		char where[64];

		snprintf(where, sizeof(where), "iio:%s", drivers[i].name);
		add_iio(drivers[i].name, drivers[i].name, drivers[i].files);
		assert_reads(where, drivers[i].sensor, drivers[i].expected);
	}
	assert_reads("iio:mlx90614", SENSOR_AMBIENT, 25.01);
	assert_reads("iio:max31856", SENSOR_AMBIENT, 25);
	assert_reads("iio:max31856:in_temp", SENSOR_AMBIENT, 80);
	assert_reads("iio:hdc2010:in_temp_peak", SENSOR_AMBIENT, 83.75);
	assert_reads("/sys/devices/hts221/*/in_temp_raw", SENSOR_AMBIENT, 60);
}

static void an_ambiguous_channel_is_refused_with_the_choices(void **state)
{
	add_iio("mlx90614", "mlx90614",
		"in_temp_ambient_raw=14908 in_temp_object_raw=17658 in_temp1_object_raw=15658 "
		"in_temp_offset=-13657.5 in_temp_scale=20");
	assert_not_found("iio:mlx90614", SENSOR_SURFACE, -ENOTUNIQ,
			 "CHANNEL: in_temp1_object, in_temp_object");
	assert_reads("iio:mlx90614", SENSOR_AMBIENT, 25.01);
	assert_reads("iio:mlx90614:in_temp1_object", SENSOR_SURFACE, 40.01);

	add_iio("ltc2983", "ltc2983",
		"in_temp0_raw=1024 in_temp1_raw=2048 in_temp1_label=glass in_temp_scale=0.9765625");
	assert_not_found("iio:ltc2983", SENSOR_AMBIENT, -ENOTUNIQ, "in_temp0, in_temp1 (glass)");
	assert_reads("iio:ltc2983:glass", SENSOR_SURFACE, 2);

	add_iio("second", "ltc2983", "in_temp0_raw=1");
	assert_not_found("iio:ltc2983", SENSOR_AMBIENT, -ENOTUNIQ, "iio:device-second");
}

static void a_reading_of_something_else_is_refused(void **state)
{
	add_iio("tmp006", "1-0040", "in_temp_raw=800 in_temp_scale=31.25 in_voltage_raw=5");
	assert_not_found("iio:1-0040", SENSOR_SURFACE, -EINVAL, "write iio:1-0040:in_temp to");
	assert_not_found("iio:1-0040:in_voltage", SENSOR_SURFACE, -ENOENT, "no such");
	assert_not_found("iio:1-0040:", SENSOR_SURFACE, -ENOENT, "no such");
	assert_reads("iio:1-0040:in_temp", SENSOR_SURFACE, 25);
	assert_reads("iio:1-0040", SENSOR_AMBIENT, 25);

	add_iio("adc", "adc", "in_temp_raw=2000");
	assert_not_found("iio:adc", SENSOR_AMBIENT, -EINVAL, "no scale");

	add_iio("apds9960", "apds9960", "in_intensity_clear_raw=70 in_intensity_red_raw=9");
	assert_not_found("iio:apds9960", SENSOR_LIGHT, -ENOENT,
			 "in_intensity_clear, in_intensity_red");
	assert_reads("iio:apds9960:in_intensity_clear", SENSOR_LIGHT, 70);

	add_iio("cm36651", "cm36651", "in_illuminance_blue_raw=9 in_illuminance_clear_raw=70");
	assert_not_found("iio:cm36651", SENSOR_LIGHT, -EINVAL, "cm36651:in_illuminance_clear");
	add_iio("lm3533", "lm3533-als", "in_illuminance0_mean_raw=9 in_illuminance0_raw=70");
	assert_not_found("iio:lm3533-als", SENSOR_LIGHT, -EINVAL, "counts, not lux");
	assert_reads("iio:lm3533-als:in_illuminance0", SENSOR_LIGHT, 70);
}

static void a_hwmon_channel_is_found_by_its_label(void **state)
{
	tree_put(HWMON "0/name", "nct6775");
	tree_put(HWMON "0/temp1_input", "30000");
	tree_put(HWMON "0/temp2_input", "45000");
	tree_put(HWMON "0/temp2_label", "Panel rear");
	tree_put(HWMON "0/temp10_input", "50000");
	assert_reads("hwmon:nct6775", SENSOR_SURFACE, 30);
	assert_reads("hwmon:nct6775:temp10", SENSOR_SURFACE, 50);
	assert_reads("hwmon:nct6775:Panel rear", SENSOR_SURFACE, 45);
	assert_not_found("hwmon:nct6775:Panel", SENSOR_SURFACE, -ENOENT,
			 "temp1, temp2 (Panel rear), temp10");
	tree_put(HWMON "0/temp10_label", "Panel rear");
	assert_not_found("hwmon:nct6775:Panel rear", SENSOR_SURFACE, -ENOTUNIQ,
			 "temp2 (Panel rear), temp10 (Panel rear)");
}

/* Opening a FIFO that has no writer blocks, as a reading on a stuck bus does. */
static void a_check_takes_no_reading(void **state)
{
	struct error error;

	tree_put(IIO0 "name", "tmp117");
	assert_int_equal(mkfifo(tree_path(IIO0 "in_temp_raw"), 0600), 0);
	assert_int_equal(mkfifo(tree_path(IIO0 "in_temp_scale"), 0600), 0);
	alarm(60);
	assert_int_equal(sensor_check("iio:tmp117", SENSOR_AMBIENT, &error), 0);
	alarm(0);
	assert_not_found("iio:tmp118", SENSOR_AMBIENT, -ENOENT, "there are: tmp117");
	assert_not_found(IIO1 "*_raw", SENSOR_AMBIENT, -ENOENT, "no file matches");
	assert_not_found(tree_path("/absent"), SENSOR_AMBIENT, -ENOENT, "/absent");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(hwmon_and_thermal_sensors_are_found_by_name),
		IN_TREE(iio_sensors_are_scaled),
		IN_TREE(each_driver_gives_the_right_reading),
		IN_TREE(an_ambiguous_channel_is_refused_with_the_choices),
		IN_TREE(a_reading_of_something_else_is_refused),
		IN_TREE(a_hwmon_channel_is_found_by_its_label),
		IN_TREE(a_check_takes_no_reading),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
