#include "daemon/reload.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/hw/hw.h"
#include "daemon/loop/job.h"
#include "daemon/loop/log.h"

/* systemd closes the old lines a moment after it is told to. */
#define OPEN_RETRY_US (50 * MILLISECOND)
#define OPEN_TIMEOUT_US (5 * SECOND)

enum stage {
	STAGE_IDLE,
	STAGE_READING,
	STAGE_WAITING,   /* for the panel to go down, or to finish a step that has a maximum */
	STAGE_OPENING,   /* the new hardware */
	STAGE_REVERTING, /* to the old, since the new could not be opened */
};

struct reload {
	struct reload_setup setup;
	struct config_request request;
	sd_event_source *timer;
	enum stage stage;
	bool asked; /* for a reading that has not begun */
	bool rewire;
	bool power_down; /* before rewiring, since its lines will be released */
	int64_t give_up_us;

	/* The job's. After a swap, `other` is the old config. */
	struct job job;
	struct config *other;
	struct config_texts other_texts;
	int result;
	struct error error;
};

static void read_config(void *data)
{
	struct reload *reload = data;

	reload->result =
		config_load(&reload->request, reload->other, &reload->other_texts, &reload->error);
	if (reload->result == 0)
		reload->result = board_check_wiring(reload->other, &reload->error);
	if (reload->result == 0 && !reload->request.simulate)
		reload->result = board_check_devices(reload->other, &reload->error);
}

static void swap(struct reload *reload)
{
	const struct config config = *reload->setup.config;
	const struct config_texts texts = *reload->setup.texts;

	*reload->setup.config = *reload->other;
	*reload->other = config;
	*reload->setup.texts = reload->other_texts;
	reload->other_texts = texts;
}

static void finish(struct reload *reload)
{
	free(reload->other);
	reload->other = NULL;
	config_texts_release(&reload->other_texts);
	reload->stage = STAGE_IDLE;
	panel_keep_off(reload->setup.panel, REASON_RELOAD, false);
	if (reload->result < 0)
		error_prefix(&reload->error, 0,
			     "the new config is refused, and the old one goes on");
	if (reload->asked)
		timer_arm(reload->timer, 0);
	reload->setup.finished(reload->setup.data, reload->result, &reload->error, !reload->asked);
}

static void start_reading(struct reload *reload)
{
	reload->asked = false;
	reload->stage = STAGE_READING;
	reload->other = malloc(sizeof(*reload->other));
	if (!reload->other || job_start(&reload->job) < 0) {
		reload->result = error_set(&reload->error, -ENOMEM, "out of memory");
		finish(reload);
	}
}

/* A stored schedule must not lose the location that it runs by. */
static int check_stored_schedule(struct reload *reload)
{
	struct panel_status status;

	panel_describe(reload->setup.panel, &status);
	if (!status.control.schedule_is_stored || !reload->setup.config->policy.location.known ||
	    !schedule_lacks_location(status.control.schedule, &reload->other->policy.location))
		return 0;
	return error_set(
		&reload->error, -EINVAL,
		"the stored schedule has sunrise or sunset; keep latitude and longitude in "
		"[schedule], or first run \"panelctl schedule reset\"");
}

static void on_read(void *data)
{
	struct reload *reload = data;

	if (reload->result == 0)
		reload->result = check_stored_schedule(reload);
	if (reload->result < 0) {
		finish(reload);
		return;
	}
	reload->rewire = !config_same_hardware(reload->setup.config, reload->other);
	reload->power_down = reload->rewire && !(config_is_kernel_owned(reload->setup.config) &&
						 config_is_kernel_owned(reload->other));
	if (reload->power_down)
		log_print(LOG_INFO,
			  "the model or the wiring has changed, so the panel goes down first");
	reload->stage = STAGE_WAITING;
	panel_keep_off(reload->setup.panel, REASON_RELOAD, reload->power_down);
	reload->setup.run_panel(reload->setup.data);
}

static void try_opening(struct reload *reload)
{
	struct error error;
	const int r = reload->setup.open_hardware(reload->setup.data, &error);

	if (r == 0) {
		finish(reload);
	} else if (r == -EBUSY && clock_now() < reload->give_up_us) {
		timer_arm(reload->timer, clock_now() + OPEN_RETRY_US);
	} else if (reload->stage == STAGE_OPENING) {
		reload->result = r;
		reload->error = error;
		reload->stage = STAGE_REVERTING;
		swap(reload);
		timer_arm(reload->timer, 0);
	} else {
		log_print(LOG_ERR, "neither the new wiring nor the old can be opened: %s",
			  error.text);
		sd_event_exit(reload->setup.loop, -EIO);
	}
}

static bool same_wait(const struct rule *a, const struct rule *b)
{
	return a->from == b->from && a->to == b->to && a->min_us == b->min_us &&
	       a->max_us == b->max_us;
}

/* A new rise time moves the start of the waits that count from that output. */
static event_set changed_rises(const struct profile *old, const struct profile *new)
{
	event_set rises = 0;

	for (unsigned i = 0; i < new->signal_count; i++)
		if (old->signals[i].rise_us != new->signals[i].rise_us)
			rises |= BIT(event_edge(i, true));
	return rises;
}

/* Notes since when each new rule holds, so that older edges in the trace are not judged by it. */
static void date_rules(struct reload *reload)
{
	const struct profile *old = &reload->setup.config->profile;
	struct profile *new = &reload->other->profile;
	const int64_t now_us = clock_now();

	for (struct rule *rule = new->rules; rule < new->rules + new->rule_count; rule++) {
		rule->since_us = now_us;
		for (unsigned i = 0; i < old->rule_count && !reload->rewire; i++)
			if (same_wait(rule, &old->rules[i]) &&
			    !(rule->from & changed_rises(old, new)))
				rule->since_us = old->rules[i].since_us;
	}
}

static bool may_swap(const struct reload *reload, const struct panel_status *status)
{
	return reload->stage == STAGE_WAITING &&
	       (reload->power_down ? status->down : status->can_pause);
}

/* Whether the new config has no wire of the type of one of these signals. */
static bool drops_output(const struct reload *reload, signal_set signals)
{
	const struct wiring *old = &reload->setup.config->wiring;

	FOR_EACH_BIT(signal, signals & old->wired)
		if (!config_wires(reload->other, old->wires[signal].type))
			return true;
	return false;
}

static void take_over(struct reload *reload, const struct panel_status *status)
{
	date_rules(reload);
	if (!reload->rewire) {
		swap(reload);
		finish(reload);
	} else if (reload->power_down && status->high) {
		reload->result =
			error_set(&reload->error, -EIO,
				  "the panel cannot be powered down; repair the fault first");
		finish(reload);
	} else if (!reload->power_down &&
		   drops_output(reload,
				~status->high & ~profile_inputs(&reload->setup.config->profile))) {
		reload->result =
			error_set(&reload->error, -EBUSY,
				  "it removes an output that is off now, which would stay off; run "
				  "\"panelctl on\", and then reload");
		finish(reload);
	} else {
		reload->setup.close_hardware(reload->setup.data);
		swap(reload);
		reload->stage = STAGE_OPENING;
		reload->give_up_us = clock_now() + OPEN_TIMEOUT_US;
		try_opening(reload);
	}
}

/* Each stage starts from here, never from within a call that is using the config. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct reload *reload = data;
	struct panel_status status;

	panel_describe(reload->setup.panel, &status);
	if (reload->stage == STAGE_IDLE && reload->asked)
		start_reading(reload);
	else if (may_swap(reload, &status))
		take_over(reload, &status);
	else if (reload->stage >= STAGE_OPENING)
		try_opening(reload);
	return 0;
}

void reload_request(struct reload *reload)
{
	reload->asked = true;
	if (reload->stage == STAGE_IDLE)
		timer_arm(reload->timer, 0);
}

void reload_update(struct reload *reload, const struct panel_status *status)
{
	if (may_swap(reload, status))
		timer_arm(reload->timer, 0);
}

int reload_new(const struct reload_setup *setup, struct reload **reload)
{
	struct reload *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct reload){
		.setup = *setup,
		.request = *setup->request,
		.job = { .name = "reload", .work = read_config, .done = on_read, .data = made },
	};
	*reload = made;

	const int r = timer_new(setup->loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
	return r < 0 ? r : job_init(&made->job, setup->loop);
}

void reload_free(struct reload *reload)
{
	if (!reload)
		return;
	sd_event_source_disable_unref(reload->timer);
	if (!job_release(&reload->job, SECOND))
		return;
	free(reload->other);
	config_texts_release(&reload->other_texts);
	free(reload);
}
