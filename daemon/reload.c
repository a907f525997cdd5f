#include "daemon/reload.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/loop/job.h"
#include "daemon/loop/log.h"
#include "daemon/state/persistence.h"

/* systemd lets go of the old lines a moment after it is told to. */
#define OPEN_RETRY_US (50 * MILLISECOND)
#define OPEN_PATIENCE_US (5 * SECOND)

enum stage {
	STAGE_IDLE,
	STAGE_READING,
	STAGE_DRAINING,  /* the panel is going down, or finishing a step that has a deadline */
	STAGE_OPENING,   /* the new hardware */
	STAGE_REVERTING, /* to the old, since the new would not open */
};

struct reload {
	struct daemon *daemon;
	struct config_request request;
	sd_event_source *timer;
	enum stage stage;
	bool asked; /* for a reading that has not begun */
	bool rewire;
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
	if (reload->result == 0 && !reload->request.simulate)
		reload->result = linux_check(reload->other, &reload->error);
}

static void swap(struct reload *reload)
{
	const struct config config = reload->daemon->config;
	const struct config_texts texts = reload->daemon->texts;

	reload->daemon->config = *reload->other;
	*reload->other = config;
	reload->daemon->texts = reload->other_texts;
	reload->other_texts = texts;
}

static void finish(struct reload *reload)
{
	struct daemon *daemon = reload->daemon;

	free(reload->other);
	reload->other = NULL;
	config_texts_release(&reload->other_texts);
	reload->stage = STAGE_IDLE;
	if (reload->result < 0) {
		error_prefix(&reload->error, 0,
			     "the new config is refused, and the old one goes on");
		daemon_warn(daemon, "config", reload->error.text);
	} else {
		log_print(LOG_INFO, "the config is reloaded");
	}
	daemon_reconfigured(daemon);
	if (reload->asked)
		timer_arm(reload->timer, 0);
	else
		api_reloaded(&daemon->api, reload->result, &reload->error);
	/* Only now, since the answer may have to go out over the old connection. */
	daemon_follow_broker(daemon);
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

static void on_read(void *data)
{
	struct reload *reload = data;

	if (reload->result < 0) {
		finish(reload);
		return;
	}
	reload->rewire = !config_same_hardware(&reload->daemon->config, reload->other);
	if (reload->rewire)
		log_print(LOG_INFO,
			  "the model or the wiring has changed, so the panel goes down first");
	reload->stage = STAGE_DRAINING;
	daemon_reconcile(reload->daemon);
}

static void try_opening(struct reload *reload)
{
	struct daemon *daemon = reload->daemon;
	struct error error;
	const int r = daemon_open_hardware(daemon, &error);

	if (r == 0) {
		daemon_secure(daemon);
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
		sd_event_exit(daemon->loop, -EIO);
	}
}

static bool is_drained(const struct reload *reload)
{
	const struct panel *panel = &reload->daemon->driver.panel;

	return reload->rewire ? panel_is_down(panel) : panel_can_pause(panel);
}

static bool same_wait(const struct rule *a, const struct rule *b)
{
	return a->from == b->from && a->to == b->to && a->min_us == b->min_us &&
	       a->max_us == b->max_us;
}

/* Notes since when each new rule holds, so that older edges in the trace are not judged by it. */
static void date_rules(struct reload *reload)
{
	const struct profile *old = &reload->daemon->config.profile;
	struct profile *new = &reload->other->profile;
	const int64_t now_us = clock_now();

	for (struct rule *rule = new->rules; rule < new->rules + new->rule_count; rule++) {
		rule->since_us = now_us;
		for (unsigned i = 0; i < old->rule_count && !reload->rewire; i++)
			if (same_wait(rule, &old->rules[i]))
				rule->since_us = old->rules[i].since_us;
	}
}

static void take_over(struct reload *reload)
{
	struct daemon *daemon = reload->daemon;

	date_rules(reload);
	if (!reload->rewire) {
		swap(reload);
		memory_update(daemon->memory, &daemon->texts);
		finish(reload);
	} else if (daemon->driver.panel.history.high) {
		reload->result =
			error_set(&reload->error, -EIO,
				  "the panel cannot be powered down; mend the fault first");
		finish(reload);
	} else {
		driver_close(&daemon->driver);
		handover_keep_lines(&daemon->handover, &(struct hw_requests){ 0 });
		swap(reload);
		reload->stage = STAGE_OPENING;
		reload->give_up_us = clock_now() + OPEN_PATIENCE_US;
		try_opening(reload);
	}
}

/* Each stage starts from here, never from within a call that the config is in use by. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct reload *reload = data;

	if (reload->stage == STAGE_IDLE && reload->asked)
		start_reading(reload);
	else if (reload->stage == STAGE_DRAINING && is_drained(reload))
		take_over(reload);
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

bool reload_needs_dark(const struct reload *reload)
{
	return reload->stage >= STAGE_DRAINING && reload->rewire;
}

void reload_update(struct reload *reload)
{
	if (reload->stage == STAGE_DRAINING && is_drained(reload))
		timer_arm(reload->timer, 0);
}

int reload_new(struct daemon *daemon, struct reload **reload)
{
	struct reload *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct reload){
		.daemon = daemon,
		.request = daemon->options->config,
		.job = { .name = "reload", .work = read_config, .done = on_read, .data = made },
	};
	*reload = made;

	const int r = timer_new(daemon->loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
	return r < 0 ? r : job_init(&made->job, daemon->loop);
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
