/* Thermometers and light sensors, on files laid out as Linux lays them out. */
#include "hw/sensor.h"
#include "support.h"
#include "tree.h"

#define IIO0 "/sys/bus/iio/devices/iio:device0/"
#define IIO1 "/sys/bus/iio/devices/iio:device1/"
#define HWMON "/sys/class/hwmon/hwmon"

static void assert_reads(const char *where, bool light, double expected)
{
	struct error error;
	double value = 0;

	if (sensor_read(where, light, &value, &error) < 0)
		fail_msg("%s: %s", where, error.text);
	assert_float_equal(value, expected, 1e-4);
}

static void hwmon_and_thermal_sensors_are_found_by_name(void **state)
{
	struct error error;
	double value = 0;

	assert_refused(sensor_read("hwmon:lm75", false, &value, &error), -ENOENT, "are: none");
	tree_put(HWMON "0/name", "lm75b");
	tree_put(HWMON "1/name", "lm75");
	tree_put(HWMON "1/temp10_input", "99000");
	tree_put(HWMON "1/temp1_input", "41500");
	tree_put(HWMON "1/temp2_input", "-5250");
	assert_reads("hwmon:lm75", false, 41.5);
	assert_reads("hwmon:lm75:temp2", false, -5.25);
	assert_refused(sensor_read("hwmon:lm7", false, &value, &error), -ENOENT, "lm75b, lm75");
	assert_refused(sensor_read("hwmon:lm75:temp3", false, &value, &error), -ENOENT, "no such");
	assert_refused(sensor_read("hwmon:lm75", true, &value, &error), -ENOENT, "no such");
	tree_put(HWMON "1/temp2_fault", "1");
	assert_refused(sensor_read("hwmon:lm75:temp2", false, &value, &error), -EIO, "faulty");
	assert_reads("hwmon:lm75", false, 41.5);
	tree_put(HWMON "0/name", "lm75");
	assert_refused(sensor_read("hwmon:lm75", false, &value, &error), -ENOTUNIQ, "several");

	tree_put("/sys/class/thermal/thermal_zone2/type", "cpu-thermal");
	tree_put("/sys/class/thermal/thermal_zone2/temp", "55123");
	assert_reads("thermal:cpu-thermal", false, 55.123);
	assert_reads("/sys/class/thermal/*/temp", false, 55.123);
	assert_refused(sensor_read(HWMON "*/name", false, &value, &error), -ENOENT, "2 files");
}

static void iio_sensors_are_scaled(void **state)
{
	struct error error;
	double value = 0;

	tree_put(IIO0 "name", "bh1750");
	tree_put(IIO0 "in_illuminance_raw", "600");
	tree_put(IIO0 "in_illuminance_scale", "0.5");
	assert_reads("iio:bh1750", true, 300);
	tree_put(IIO0 "in_illuminance_input", "123.5");
	assert_reads("iio:bh1750", true, 123.5);

	tree_put(IIO1 "name", "mlx90614");
	tree_put(IIO1 "in_temp_ambient_raw", "14908");
	tree_put(IIO1 "in_temp_object_raw", "15658");
	tree_put(IIO1 "in_temp_offset", "-13658");
	tree_put(IIO1 "in_temp_scale", "20");
	assert_reads("iio:mlx90614", false, 25);
	assert_reads("iio:mlx90614:in_temp_object", false, 40);
	tree_put(IIO1 "in_temp_object_scale", "10");
	assert_reads("iio:mlx90614:in_temp_object", false, 20);
	tree_put(IIO1 "in_temp_scale", "unknown");
	assert_refused(sensor_read("iio:mlx90614", false, &value, &error), -EBADMSG, "no number");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(hwmon_and_thermal_sensors_are_found_by_name),
		IN_TREE(iio_sensors_are_scaled),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
