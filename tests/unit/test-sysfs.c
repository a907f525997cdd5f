/* The PWM and the DAC, on files laid out as Linux lays them out. */
#include "daemon/hw/hw.h"
#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

#define CHANNEL "/sys/class/pwm/pwmchip3/pwm1/"
#define IIO0 "/sys/bus/iio/devices/iio:device0/"
#define IIO1 "/sys/bus/iio/devices/iio:device1/"

#define PLACE "fe20c000.pwm:1"

/* Returns a config whose only signal, number 0, is wired here. It lasts until the next call. */
static struct config *wired_to(enum signal_kind kind, const char *where)
{
	static struct config config;

	config = (struct config){ .profile = { .signals[0].kind = kind,
					       .signal_count = 1,
					       .backlight.frequency_hz = 160 },
				  .wiring.wired = BIT(0) };
	text_copy(config.wiring.wires[0].where, sizeof(config.wiring.wires[0].where), where);
	return &config;
}

static int check_pwm(const char *where, struct error *error)
{
	return board_check_devices(wired_to(SIGNAL_PWM, where), error);
}

static int open_pwm(struct hw **pwm, struct error *error)
{
	return board_open(&(struct hw_setup){ .config = wired_to(SIGNAL_PWM, PLACE) }, pwm, error);
}

static int open_dac(struct hw **dac, const char *where, double gain, struct error *error)
{
	struct config *config = wired_to(SIGNAL_ANALOG, where);

	config->analog_gain = gain;
	return board_open(&(struct hw_setup){ .config = config }, dac, error);
}

static int get(struct hw *hw, uint32_t *value)
{
	return hw->ops->read(hw, 0, value);
}

static int set(struct hw *hw, uint32_t value)
{
	return hw->ops->write(hw, 0, value);
}

static void assert_duty(struct hw *pwm, uint32_t expected)
{
	uint32_t duty = UINT32_MAX;

	assert_int_equal(get(pwm, &duty), 0);
	assert_int_equal(duty, expected);
}

static struct hw *open_running(const char *period_ns, const char *duty_ns, const char *polarity)
{
	struct hw *pwm = NULL;
	struct error error;

	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	tree_put(CHANNEL "period", period_ns);
	tree_put(CHANNEL "duty_cycle", duty_ns);
	tree_put(CHANNEL "polarity", polarity);
	tree_put(CHANNEL "enable", "1");
	assert_int_equal(open_pwm(&pwm, &error), 0);
	assert_string_equal(tree_writes(), "");
	return pwm;
}

static void an_unused_pwm_starts_low_and_stays_enabled(void **state)
{
	struct hw *pwm = NULL;
	struct error error;

	tree_add_pwm_chip("pwmchip0", "other.pwm");
	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	assert_int_equal(open_pwm(&pwm, &error), 0);
	assert_string_equal(tree_writes(), "period=6250000 enable=1");
	assert_duty(pwm, 0);
	assert_int_equal(set(pwm, 200000), 0);
	assert_duty(pwm, 200000);
	assert_int_equal(set(pwm, 0), 0);
	assert_string_equal(tree_writes(), "duty_cycle=1250000 duty_cycle=0");
	tree_refuse("duty_cycle", -EIO);
	assert_int_equal(set(pwm, 200000), -EIO);
	tree_put(CHANNEL "period", "junk");
	assert_int_equal(get(pwm, &(uint32_t){ 0 }), -EBADMSG);
	pwm->ops->close(pwm);
}

static void a_wrong_period_is_corrected_in_an_order_that_linux_takes(void **state)
{
	struct hw *pwm = open_running("20000000", "15000000", "normal");

	assert_duty(pwm, 750000);
	assert_int_equal(set(pwm, 500000), 0);
	assert_string_equal(tree_writes(), "duty_cycle=3125000 period=6250000");
	pwm->ops->close(pwm);
}

static void an_inversed_pwm_gets_the_inverted_duty(void **state)
{
	struct hw *pwm = open_running("1000", "250", "inversed");

	assert_duty(pwm, 750000);
	assert_int_equal(set(pwm, 0), 0);
	assert_string_equal(tree_writes(), "duty_cycle=1000");
	assert_duty(pwm, 0);
	pwm->ops->close(pwm);
}

static void a_pwm_that_cannot_be_opened_says_why(void **state)
{
	struct hw *pwm = NULL;
	struct hw *second = NULL;
	struct error error;

	assert_refused(check_pwm(PLACE, &error), -ENODEV, "no PWM chip");
	tree_add_pwm_chip("pwmchip3", "fe20c000.pwm");
	assert_int_equal(check_pwm("pwmchip3:0", &error), 0);
	assert_refused(check_pwm("pwmchip3:2", &error), -ENOENT,
		       "fe20c000.pwm (pwmchip3, channels 0-1)");
	tree_refuse("export", -EBUSY);
	assert_refused(open_pwm(&pwm, &error), -EBUSY, "a kernel driver holds it");
	tree_refuse("export", -EACCES);
	assert_refused(open_pwm(&pwm, &error), -EACCES, "udev rule");
	tree_refuse("period", -EINVAL);
	assert_refused(open_pwm(&pwm, &error), -EINVAL, "cannot run it at 160 Hz");
	tree_refuse(NULL, 0);
	assert_int_equal(open_pwm(&pwm, &error), 0);
	assert_refused(open_pwm(&second, &error), -EBUSY, "another paneld");
	pwm->ops->close(pwm);
}

static void a_dac_rounds_down_after_its_gain(void **state)
{
	struct hw *dac = NULL;
	struct error error;
	uint32_t microvolts = 0;

	tree_put(IIO0 "name", "mcp4725");
	tree_put(IIO0 "out_voltage0_raw", "0");
	tree_put(IIO0 "out_voltage_scale", "0.8");
	assert_int_equal(open_dac(&dac, "mcp4725:0", 2, &error), 0);
	assert_int_equal(set(dac, 3150000), 0);
	assert_int_equal(set(dac, 3149000), 0);
	assert_string_equal(tree_writes(), "out_voltage0_raw=1968");
	assert_int_equal(get(dac, &microvolts), 0);
	assert_int_equal(microvolts, 3148800);
	dac->ops->close(dac);

	tree_put(IIO0 "out_voltage0_scale", "10");
	tree_put(IIO0 "out_voltage0_offset", "-100");
	assert_int_equal(open_dac(&dac, "iio:device0:0", 1, &error), 0);
	assert_int_equal(set(dac, 1000000), 0);
	assert_string_equal(tree_writes(), "out_voltage0_raw=200");
	dac->ops->close(dac);
}

static void an_unsuitable_dac_says_why(void **state)
{
	const char *where = "mcp4725:0";
	struct hw *dac = NULL;
	struct error error;

	assert_refused(open_dac(&dac, where, 1, &error), -ENOENT, "there are: none");
	tree_put(IIO0 "name", "mcp4725");
	assert_refused(open_dac(&dac, where, 1, &error), -ENOENT, "check the channel");
	tree_put(IIO0 "out_voltage0_raw", "0");
	assert_refused(open_dac(&dac, where, 1, &error), -EINVAL, "gives no scale");
	tree_put(IIO0 "out_voltage_scale", "30");
	assert_refused(open_dac(&dac, where, 2, &error), -ERANGE, "at most 50 mV");
	tree_put(IIO0 "out_voltage_offset", "1");
	assert_refused(open_dac(&dac, where, 1, &error), -ERANGE, "must reach 0 V");
	tree_put(IIO1 "name", "mcp4725");
	assert_refused(open_dac(&dac, where, 1, &error), -ENOENT, "more than one");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_TREE(an_unused_pwm_starts_low_and_stays_enabled),
		IN_TREE(a_wrong_period_is_corrected_in_an_order_that_linux_takes),
		IN_TREE(an_inversed_pwm_gets_the_inverted_duty),
		IN_TREE(a_pwm_that_cannot_be_opened_says_why),
		IN_TREE(a_dac_rounds_down_after_its_gain),
		IN_TREE(an_unsuitable_dac_says_why),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
