/* The PWM and the DAC, on files laid out as Linux lays them out. */
#include "daemon/hw/dac.h"
#include "daemon/hw/pwm.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define CHANNEL "/sys/class/pwm/pwmchip3/pwm1/"
#define IIO0 "/sys/bus/iio/devices/iio:device0/"
#define IIO1 "/sys/bus/iio/devices/iio:device1/"

static const struct wire channel = { .where = "fe20c000.pwm:1" };

static void assert_duty(struct pwm *pwm, uint32_t expected)
{
	uint32_t duty = UINT32_MAX;

	assert_int_equal(pwm_get_duty(pwm, &duty), 0);
	assert_int_equal(duty, expected);
}

static struct pwm *open_running(const char *period_ns, const char *duty_ns, const char *polarity)
{
	struct pwm *pwm = NULL;
	struct error error;

	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	tree_put(CHANNEL "period", period_ns);
	tree_put(CHANNEL "duty_cycle", duty_ns);
	tree_put(CHANNEL "polarity", polarity);
	tree_put(CHANNEL "enable", "1");
	assert_int_equal(pwm_open(&channel, 160, &pwm, &error), 0);
	assert_string_equal(tree_writes(), "");
	return pwm;
}

static void a_fresh_pwm_starts_low_and_stays_enabled(void **state)
{
	struct pwm *pwm = NULL;
	struct error error;

	tree_add_pwm_chip("pwmchip0", "other.pwm");
	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	assert_int_equal(pwm_open(&channel, 160, &pwm, &error), 0);
	assert_string_equal(tree_writes(), "period=6250000 enable=1");
	assert_duty(pwm, 0);
	assert_int_equal(pwm_set_duty(pwm, 200000), 0);
	assert_duty(pwm, 200000);
	assert_int_equal(pwm_set_duty(pwm, 0), 0);
	assert_string_equal(tree_writes(), "duty_cycle=1250000 duty_cycle=0");
	tree_refuse("duty_cycle", -EIO);
	assert_int_equal(pwm_set_duty(pwm, 200000), -EIO);
	tree_put(CHANNEL "period", "junk");
	assert_int_equal(pwm_get_duty(pwm, &(uint32_t){ 0 }), -EBADMSG);
	pwm_close(pwm);
}

static void a_foreign_period_is_corrected_in_an_order_that_linux_takes(void **state)
{
	struct pwm *pwm = open_running("20000000", "15000000", "normal");

	assert_duty(pwm, 750000);
	assert_int_equal(pwm_set_duty(pwm, 500000), 0);
	assert_string_equal(tree_writes(), "duty_cycle=3125000 period=6250000");
	pwm_close(pwm);
}

static void an_inversed_pwm_is_allowed_for(void **state)
{
	struct pwm *pwm = open_running("1000", "250", "inversed");

	assert_duty(pwm, 750000);
	assert_int_equal(pwm_set_duty(pwm, 0), 0);
	assert_string_equal(tree_writes(), "duty_cycle=1000");
	assert_duty(pwm, 0);
	pwm_close(pwm);
}

static void a_pwm_that_cannot_be_had_says_why(void **state)
{
	struct pwm *pwm = NULL;
	struct pwm *second = NULL;
	struct error error;

	assert_refused(pwm_check(&channel, &error), -ENODEV, "no PWM chip");
	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	assert_int_equal(pwm_check(&(struct wire){ .where = "pwmchip3:0" }, &error), 0);
	assert_refused(pwm_check(&(struct wire){ .where = "pwmchip3:2" }, &error), -ENOENT,
		       "fe20c000.pwm (pwmchip3, channels 0-1)");
	tree_refuse("export", -EBUSY);
	assert_refused(pwm_open(&channel, 160, &pwm, &error), -EBUSY, "a kernel driver holds it");
	tree_refuse("export", -EACCES);
	assert_refused(pwm_open(&channel, 160, &pwm, &error), -EACCES, "udev rule");
	tree_refuse("period", -EINVAL);
	assert_refused(pwm_open(&channel, 160, &pwm, &error), -EINVAL, "cannot run it at 160 Hz");
	tree_refuse(NULL, 0);
	assert_int_equal(pwm_open(&channel, 160, &pwm, &error), 0);
	assert_refused(pwm_open(&channel, 160, &second, &error), -EBUSY, "another paneld");
	pwm_close(pwm);
}

static void a_dac_rounds_down_after_its_gain(void **state)
{
	struct dac dac;
	struct error error;
	uint32_t microvolts = 0;

	tree_put(IIO0 "name", "mcp4725");
	tree_put(IIO0 "out_voltage0_raw", "0");
	tree_put(IIO0 "out_voltage_scale", "0.8");
	assert_int_equal(dac_find(&dac, &(struct wire){ .where = "mcp4725:0" }, 2, &error), 0);
	assert_int_equal(dac_set(&dac, 3150000), 0);
	assert_int_equal(dac_set(&dac, 3149000), 0);
	assert_string_equal(tree_writes(), "out_voltage0_raw=1968");
	assert_int_equal(dac_get(&dac, &microvolts), 0);
	assert_int_equal(microvolts, 3148800);

	tree_put(IIO0 "out_voltage0_scale", "10");
	tree_put(IIO0 "out_voltage0_offset", "-100");
	assert_int_equal(dac_find(&dac, &(struct wire){ .where = "iio:device0:0" }, 1, &error), 0);
	assert_int_equal(dac_set(&dac, 1000000), 0);
	assert_string_equal(tree_writes(), "out_voltage0_raw=200");
}

static void a_dac_that_will_not_do_says_why(void **state)
{
	const struct wire wire = { .where = "mcp4725:0" };
	struct dac dac;
	struct error error;

	assert_refused(dac_find(&dac, &wire, 1, &error), -ENOENT, "there are: none");
	tree_put(IIO0 "name", "mcp4725");
	assert_refused(dac_find(&dac, &wire, 1, &error), -ENOENT, "check the channel");
	tree_put(IIO0 "out_voltage0_raw", "0");
	assert_refused(dac_find(&dac, &wire, 1, &error), -EINVAL, "gives no scale");
	tree_put(IIO0 "out_voltage_scale", "30");
	assert_refused(dac_find(&dac, &wire, 2, &error), -ERANGE, "at most 50 mV");
	tree_put(IIO0 "out_voltage_offset", "1");
	assert_refused(dac_find(&dac, &wire, 1, &error), -ERANGE, "must reach 0 V");
	tree_put(IIO1 "name", "mcp4725");
	assert_refused(dac_find(&dac, &wire, 1, &error), -ENOENT, "more than one");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(a_fresh_pwm_starts_low_and_stays_enabled),
		IN_TREE(a_foreign_period_is_corrected_in_an_order_that_linux_takes),
		IN_TREE(an_inversed_pwm_is_allowed_for),
		IN_TREE(a_pwm_that_cannot_be_had_says_why),
		IN_TREE(a_dac_rounds_down_after_its_gain),
		IN_TREE(a_dac_that_will_not_do_says_why),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
