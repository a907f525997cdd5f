/* Writes that block or finish later, on kinds of device that exist only in this test. */
#include <pthread.h>
#include <semaphore.h>

#include "daemon/hw/board.h"
#include "daemon/loop/loop.h"
#include "tests/unit/support/support.h"

enum {
	BLOCKING,
	LATER,
	DIRECT,
	SIGNALS
};

#define FAILS_WITH_CAUSE 98
#define FAILS 99

struct rig {
	struct config config;
	sd_event *loop;
	struct hw *hw;
	sem_t may_finish; /* a blocking write waits for this */
	pthread_t writer;
	uint32_t value_at_close;
	unsigned reports; /* calls of `written`, and the last one's arguments */
	int result;
	char cause[64];
};

struct fake {
	struct rig *rig;
	uint32_t value;
	sd_event_source *timer;
};

static int fake_find(struct device *device, struct error *error)
{
	((struct fake *)device->state)->rig = device->setup->data;
	return 0;
}

static int fake_read(struct device *device, uint32_t *value)
{
	*value = ((struct fake *)device->state)->value;
	return 0;
}

static int direct_write(struct device *device, uint32_t value)
{
	((struct fake *)device->state)->value = value;
	return 0;
}

static bool is_blocking(const struct wire *wire)
{
	return strcmp(wire->where, "blocking") == 0;
}

static int blocking_write(struct device *device, uint32_t value, struct error *cause)
{
	struct rig *rig = ((struct fake *)device->state)->rig;

	rig->writer = pthread_self();
	sem_wait(&rig->may_finish);
	if (value == FAILS_WITH_CAUSE)
		return error_set(cause, -ETIMEDOUT, "no answer");
	return value == FAILS ? -EIO : direct_write(device, value);
}

static void blocking_close(struct device *device)
{
	const struct fake *fake = device->state;

	fake->rig->value_at_close = fake->value;
}

static bool is_later(const struct wire *wire)
{
	return strcmp(wire->where, "later") == 0;
}

static int on_confirmed(sd_event_source *source, uint64_t due_us, void *data)
{
	const struct hw_setup *setup = ((struct device *)data)->setup;

	setup->written(setup->data, 0, NULL);
	return 0;
}

static int later_open(struct device *device, struct error *error)
{
	return timer_new(device->setup->loop, PRIORITY_NORMAL, on_confirmed, device,
			 &((struct fake *)device->state)->timer);
}

static int later_write(struct device *device, uint32_t value)
{
	timer_arm(((struct fake *)device->state)->timer, 0);
	return HW_WRITE_PENDING;
}

static void later_close(struct device *device)
{
	sd_event_source_disable_unref(((struct fake *)device->state)->timer);
}

#define FAKE_OUTPUT                                                                               \
	.state_size = sizeof(struct fake), .signal_kinds = BIT(SIGNAL_OUTPUT), .find = fake_find, \
	.read = fake_read

static const struct device_kind blocking_kind = {
	FAKE_OUTPUT,
	.matches = is_blocking,
	.blocking_write = blocking_write,
	.close = blocking_close,
};
static const struct device_kind later_kind = {
	FAKE_OUTPUT,          .matches = is_later,  .open = later_open,
	.write = later_write, .close = later_close,
};
static const struct device_kind direct_kind = { FAKE_OUTPUT, .write = direct_write };

static void on_written(void *data, int result, const char *cause)
{
	struct rig *rig = data;

	rig->reports++;
	rig->result = result;
	text_copy(rig->cause, sizeof(rig->cause), cause ? cause : "(none)");
}

static void rig_open(struct rig *rig)
{
	static const struct device_kind *const kinds[] = { &blocking_kind, &later_kind,
							   &direct_kind, NULL };
	struct error error;

	*rig = (struct rig){
		.config.profile.signal_count = SIGNALS,
		.config.wiring = { .wired = BIT(SIGNALS) - 1,
				   .wires = { [BLOCKING].where = "blocking",
					      [LATER].where = "later",
					      [DIRECT].where = "other" } },
	};
	assert_int_equal(sem_init(&rig->may_finish, 0, 0), 0);
	assert_int_equal(sd_event_new(&rig->loop), 0);

	const struct hw_setup setup = {
		.loop = rig->loop, .config = &rig->config, .written = on_written, .data = rig
	};
	assert_int_equal(board_open_kinds(kinds, &setup, &rig->hw, &error), 0);
}

/* No result may be reported after the close. */
static void rig_close(struct rig *rig)
{
	const unsigned reports = rig->reports;

	rig->hw->ops->close(rig->hw);
	assert_int_equal(sd_event_run(rig->loop, 0), 0);
	assert_int_equal(rig->reports, reports);
	sd_event_unref(rig->loop);
}

static int set(const struct rig *rig, unsigned signal, uint32_t value)
{
	return rig->hw->ops->write(rig->hw, signal, value);
}

static int get(const struct rig *rig, unsigned signal)
{
	uint32_t value = 0;
	const int r = rig->hw->ops->read(rig->hw, signal, &value);

	return r < 0 ? r : (int)value;
}

static void wait_for_report(struct rig *rig)
{
	const unsigned before = rig->reports;

	while (rig->reports == before)
		assert_int_equal(sd_event_run(rig->loop, 10 * SECOND), 1);
}

static void a_blocking_write_does_not_block_the_loop(void **state)
{
	struct rig rig;

	rig_open(&rig);
	assert_int_equal(set(&rig, BLOCKING, 7), HW_WRITE_PENDING);
	assert_int_equal(sd_event_run(rig.loop, 0), 0);
	assert_int_equal(get(&rig, BLOCKING), -EBUSY);
	assert_int_equal(set(&rig, BLOCKING, 8), -EBUSY);
	assert_int_equal(set(&rig, DIRECT, 1), 0);
	assert_int_equal(get(&rig, DIRECT), 1);
	assert_int_equal(rig.reports, 0);

	sem_post(&rig.may_finish);
	wait_for_report(&rig);
	assert_int_equal(rig.result, 0);
	assert_false(pthread_equal(rig.writer, pthread_self()));
	assert_int_equal(get(&rig, BLOCKING), 7);
	rig_close(&rig);
}

static void a_failed_blocking_write_reports_its_own_cause(void **state)
{
	struct rig rig;

	rig_open(&rig);
	sem_post(&rig.may_finish);
	assert_int_equal(set(&rig, BLOCKING, FAILS_WITH_CAUSE), HW_WRITE_PENDING);
	wait_for_report(&rig);
	assert_int_equal(rig.result, -ETIMEDOUT);
	assert_string_equal(rig.cause, "no answer");

	sem_post(&rig.may_finish);
	assert_int_equal(set(&rig, BLOCKING, FAILS), HW_WRITE_PENDING);
	wait_for_report(&rig);
	assert_int_equal(rig.result, -EIO);
	assert_string_equal(rig.cause, "(none)");
	rig_close(&rig);
}

static void a_kind_can_finish_a_write_from_the_loop(void **state)
{
	struct rig rig;

	rig_open(&rig);
	assert_int_equal(set(&rig, LATER, 1), HW_WRITE_PENDING);
	assert_int_equal(rig.reports, 0);
	wait_for_report(&rig);
	assert_int_equal(rig.result, 0);
	rig_close(&rig);
}

static void closing_waits_for_a_write_and_does_not_report_it(void **state)
{
	struct rig rig;

	rig_open(&rig);
	assert_int_equal(set(&rig, BLOCKING, 7), HW_WRITE_PENDING);
	sem_post(&rig.may_finish);
	rig_close(&rig);
	assert_int_equal(rig.value_at_close, 7);
}

static void a_device_with_a_stuck_write_is_not_closed(void **state)
{
	static struct rig rig; /* the thread uses it until the process ends */

	rig_open(&rig);
	rig.value_at_close = UINT32_MAX;
	assert_int_equal(set(&rig, BLOCKING, 7), HW_WRITE_PENDING);
	rig_close(&rig);
	assert_int_equal(rig.value_at_close, UINT32_MAX);
	assert_true(thread_is_stuck());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_blocking_write_does_not_block_the_loop),
		cmocka_unit_test(a_failed_blocking_write_reports_its_own_cause),
		cmocka_unit_test(a_kind_can_finish_a_write_from_the_loop),
		cmocka_unit_test(closing_waits_for_a_write_and_does_not_report_it),
		cmocka_unit_test(a_device_with_a_stuck_write_is_not_closed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
