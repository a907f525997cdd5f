#include "daemon/state/persistence.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/loop.h"
#include "daemon/state/progress.h"
#include "daemon/state/saver.h"
#include "daemon/state/state-file.h"
#include "daemon/state/state-json.h"

struct memory {
	struct daemon *daemon;
	struct saver *saver;     /* NULL without a folder for the state */
	struct state state;      /* as last noted */
	struct counters writing; /* those on their way to the disk */
	unsigned revision, schedule_revision, milestones;
	struct progress left; /* as the handover has it */
};

static void capture(const struct daemon *daemon, struct state *state)
{
	const struct policy *policy = &daemon->policy;

	panel_save(&daemon->driver.panel, &state->panel);
	state->orders = policy->orders;
	state->counters = policy->usage.counters;
	state->modules = policy->usage.modules;
	state->loss = daemon->api.storage_loss;
	memcpy(state->overheated, policy->sensors.heat.tripped, sizeof(state->overheated));
}

static json_t *describe(void *data)
{
	struct memory *memory = data;

	memory->writing = memory->state.counters;
	return state_to_json(&memory->state);
}

static void report(struct memory *memory, const char *problem)
{
	struct daemon *daemon = memory->daemon;
	struct error *known = &daemon->api.storage_error;

	if (problem && strcmp(problem, known->text) != 0)
		daemon_warn(daemon, "storage", problem);
	error_set(known, 0, "%s", problem ? problem : "");
}

/* Counters that cannot be stored are shown all the same, beside the error. */
static void on_saved(void *data, const char *problem)
{
	struct memory *memory = data;
	struct policy *policy = &memory->daemon->policy;
	const struct counters *live = &policy->usage.counters;

	report(memory, problem);
	policy->shown = memory->writing;
	/* The lamp may have been reset during the write. */
	policy->shown.backlight_us = MIN(policy->shown.backlight_us, live->backlight_us);
	policy->shown.lamp_starts = MIN(policy->shown.lamp_starts, live->lamp_starts);
	api_refresh(&memory->daemon->api);
}

int memory_new(struct daemon *daemon, struct memory **memory)
{
	const char *dir = daemon->options->state_dir;
	struct memory *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->daemon = daemon;
	state_init(&made->state);
	*memory = made;
	return dir ? saver_new(daemon->loop, dir,
			       &(struct saver_handlers){ describe, on_saved, made }, &made->saver)
		   : 0;
}

void memory_free(struct memory *memory)
{
	if (memory)
		saver_free(memory->saver);
	free(memory);
}

/* Returns whether the file was damaged, and then says how. */
static bool read_file(struct memory *memory, const char *dir, struct error *error)
{
	struct error parts;
	json_t *value = NULL;
	int r = state_file_read(dir, &value, error);

	if (value && state_from_json(&memory->state, value, &parts) < 0 && r == 0)
		r = error_set(error, -EBADMSG, "%s", parts.text);
	json_decref(value);
	if (r == -ENOTDIR)
		report(memory, error->text);
	if (r == 0 || r == -ENOENT || r == -ENOTDIR)
		return false;
	state_file_set_aside(dir, error);
	return true;
}

static void start_afresh(const struct memory *memory, struct state *state)
{
	const enum on_start on_start = memory->daemon->config.on_start;

	*state = memory->state;
	if (on_start == ON_START_LAST)
		return;
	state->panel.settings.values[SETTING_POWER] =
		on_start == ON_START_ON ? POWER_ON : POWER_OFF;
	state->orders.held &= ~BIT(SETTING_POWER);
}

void memory_restore(struct memory *memory, json_t *left)
{
	struct daemon *daemon = memory->daemon;
	struct panel *panel = &daemon->driver.panel;
	struct policy *policy = &daemon->policy;
	struct progress progress;
	struct state state;
	struct error error;

	struct error loss;
	const bool damaged =
		daemon->options->state_dir && read_file(memory, daemon->options->state_dir, &loss);

	/* What a predecessor left is newer than the file, which may have yet to get it. */
	const bool succeeds = left && state_from_json(&state, left, &error) == 0 &&
			      progress_from_json(&progress, json_object_get(left, "progress"));
	if (!succeeds)
		start_afresh(memory, &state);
	if (damaged)
		daemon_warn(daemon, "storage", loss.text);
	daemon->api.storage_loss = damaged ? loss : state.loss;
	state.panel.writes_pending = succeeds && progress.writes_pending;
	panel_restore(panel, &state.panel);
	if (succeeds) {
		progress_restore(&progress, panel, policy);
		policy->usage.milestones++;
	} else if (!panel->history.high) {
		panel_stagger(panel, daemon->config.stagger_us, clock_now());
	}
	policy->orders = state.orders;
	policy->usage.counters = state.counters;
	policy->usage.modules = state.modules;
	policy->shown = memory->state.counters;
	memcpy(policy->sensors.heat.tripped, state.overheated, sizeof(state.overheated));
	usage_start(&policy->usage, panel, clock_now());
}

void memory_follow_module(struct memory *memory)
{
	struct policy *policy = &memory->daemon->policy;

	usage_count(&policy->usage, &memory->daemon->driver.panel, clock_now());
	if (!usage_follow_module(&policy->usage, &memory->daemon->config))
		return;
	policy->shown.backlight_us = policy->usage.counters.backlight_us;
	policy->shown.lamp_starts = policy->usage.counters.lamp_starts;
}

enum news {
	NEWS_NONE,
	NEWS_MINOR,
	NEWS_URGENT,
};

/* What the light in the room does to the brightness is not worth a write. */
static enum news compare(const struct memory *memory, const struct state *state)
{
	const struct policy *policy = &memory->daemon->policy;
	const struct state *known = &memory->state;
	const setting_set ignored =
		policy->brightness_by == BY_AMBIENT ? BIT(SETTING_BRIGHTNESS) : 0;
	const setting_set differing =
		settings_differing(&state->panel.settings, &known->panel.settings) & ~ignored;

	if (differing & BIT(SETTING_POWER) || state->panel.latched != known->panel.latched ||
	    memcmp(state->overheated, known->overheated, sizeof(known->overheated)) != 0 ||
	    strcmp(state->loss.text, known->loss.text) != 0 ||
	    policy->schedule_revision != memory->schedule_revision)
		return NEWS_URGENT;
	return differing || policy->revision != memory->revision ||
			       policy->usage.milestones != memory->milestones
		       ? NEWS_MINOR
		       : NEWS_NONE;
}

static void leave(struct memory *memory, const struct state *state, bool changed,
		  const struct config_texts *texts)
{
	struct daemon *daemon = memory->daemon;
	struct progress progress;

	progress_save(&progress, &daemon->driver.panel, &daemon->policy);
	if (!changed && !texts && !progress_has_moved(&progress, &memory->left))
		return;

	json_t *value = state_to_json(state);
	json_object_set_new(value, "progress", progress_to_json(&progress));
	handover_write(&daemon->handover, value, texts);
	json_decref(value);
	memory->left = progress;
}

void memory_update(struct memory *memory, const struct config_texts *texts)
{
	struct daemon *daemon = memory->daemon;
	struct policy *policy = &daemon->policy;
	struct state state;

	capture(daemon, &state);

	const enum news news = compare(memory, &state);
	if (news != NEWS_NONE) {
		/* The counters move only at milestones, so other writes publish nothing. */
		if (policy->usage.milestones == memory->milestones)
			state.counters = memory->state.counters;
		memory->state = state;
		memory->revision = policy->revision;
		memory->schedule_revision = policy->schedule_revision;
		memory->milestones = policy->usage.milestones;
		if (memory->saver)
			saver_touch(memory->saver, news == NEWS_URGENT);
		else
			policy->shown = state.counters;
	}
	if (texts || handover_works(&daemon->handover))
		leave(memory, &state, news != NEWS_NONE, texts);
}
