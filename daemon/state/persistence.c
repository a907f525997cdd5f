#include "daemon/state/persistence.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/state/progress-json.h"
#include "daemon/state/saver.h"
#include "daemon/state/state-file.h"
#include "daemon/state/state-json.h"
#include "lib/base/clock.h"

struct persistence {
	struct persistence_setup setup;
	struct saver *saver; /* NULL without a folder for the state */
	struct error write_error, loss;
	struct revisions revisions;

	struct state state;      /* as last given to the saver */
	unsigned milestones;     /* of the usage, at that time */
	struct counters writing; /* those on their way to the disk */

	/* As the handover has them. */
	struct panel_progress progress;
	int32_t brightness, brightness_cap;
	struct temporary temporary;

	bool finishing;
};

static json_t *describe(void *data)
{
	struct persistence *persistence = data;

	persistence->writing = persistence->state.usage.counters;
	return state_to_json(&persistence->state);
}

static void set_write_error(struct persistence *persistence, const char *problem)
{
	if (problem && strcmp(problem, persistence->write_error.text) != 0)
		persistence->setup.warn(persistence->setup.data, "storage", problem);
	error_set(&persistence->write_error, 0, "%s", problem ? problem : "");
}

/* Counters that cannot be stored are shown all the same, beside the error. */
static void on_saved(void *data, const char *problem)
{
	struct persistence *persistence = data;

	set_write_error(persistence, problem);
	usage_mark_saved(persistence->setup.usage, &persistence->writing);
	persistence->setup.saved(persistence->setup.data);
}

int persistence_new(const struct persistence_setup *setup, struct persistence **persistence)
{
	struct persistence *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->setup = *setup;
	state_init(&made->state);
	*persistence = made;
	if (!setup->dir)
		return 0;
	return saver_new(setup->loop, setup->dir,
			 &(struct saver_handlers){ describe, on_saved, made }, &made->saver);
}

void persistence_free(struct persistence *persistence)
{
	if (persistence)
		saver_free(persistence->saver);
	free(persistence);
}

const char *persistence_error(const struct persistence *persistence)
{
	return persistence->write_error.text[0] ? persistence->write_error.text
						: persistence->loss.text;
}

struct revisions *persistence_revisions(struct persistence *persistence)
{
	return &persistence->revisions;
}

void persistence_clear_loss(struct persistence *persistence)
{
	persistence->loss.text[0] = '\0';
}

/* Returns whether there was a file that could be read, at least in part. */
static bool read_file(struct persistence *persistence)
{
	struct error error;
	struct error parts;
	json_t *value = NULL;
	int r = state_file_read(persistence->setup.dir, &value, &error);

	if (value && state_from_json(&persistence->state, value, &parts) < 0 && r == 0)
		r = error_set(&error, -EBADMSG, "%s", parts.text);

	const bool found = value != NULL;

	json_decref(value);
	if (r == -ENOTDIR)
		set_write_error(persistence, error.text);
	if (r == 0 || r == -ENOENT || r == -ENOTDIR)
		return found;
	state_file_set_aside(persistence->setup.dir, &error);
	persistence->loss = error;
	persistence->setup.warn(persistence->setup.data, "storage", error.text);
	return found;
}

void persistence_restore(struct persistence *persistence, json_t *left)
{
	const struct persistence_setup *setup = &persistence->setup;
	struct panel_progress progress;
	struct panel_status status;
	struct state state;
	struct error ignored;

	const bool stored = setup->dir && read_file(persistence);

	/* What a predecessor left is newer than the file, and is stored at the next update. */
	const bool succeeds =
		left && progress_from_json(&progress, json_object_get(left, "progress"));
	if (succeeds)
		state_from_json(&state, left, &ignored);
	else
		state = persistence->state;
	if (!succeeds && !stored)
		panel_keep_found(setup->panel, &state.panel);
	persistence->milestones -= succeeds;
	persistence->revisions = state.revisions;
	if (!persistence->loss.text[0])
		persistence->loss = state.loss;
	temporary_shift(&state.panel.control.temporary, clock_now() - clock_wall(), clock_now());
	panel_restore(setup->panel, &state.panel, succeeds ? &progress : NULL);
	panel_describe(setup->panel, &status);
	usage_restore(setup->usage, &state.usage, &persistence->state.usage.counters, &status,
		      clock_now());
}

static bool command_differs(const struct last_command *a, const struct last_command *b)
{
	/* A later date alone changes nothing: the schedule has not changed between the two. */
	return a->claim.value != b->claim.value || a->claim.holds != b->claim.holds ||
	       (a->claim.holds &&
		(a->since_s < CLOCK_SET_FROM_S) != (b->since_s < CLOCK_SET_FROM_S));
}

/* These are written at once. */
static bool differs_urgently(const struct state *a, const struct state *b)
{
	const struct control_state *controls[] = { &a->panel.control, &b->panel.control };

	return settings_differing(&controls[0]->settings, &controls[1]->settings) &
		       BIT(SETTING_POWER) ||
	       controls[0]->schedule_changes != controls[1]->schedule_changes ||
	       memcmp(controls[0]->overheated, controls[1]->overheated,
		      sizeof(controls[0]->overheated)) != 0 ||
	       a->panel.fault.latched != b->panel.fault.latched ||
	       memcmp(&a->revisions, &b->revisions, sizeof(a->revisions)) != 0 ||
	       strcmp(a->loss.text, b->loss.text) != 0;
}

/* A brightness from the light sensor is not worth a write. */
static bool differs(const struct control_state *a, const struct control_state *b,
		    enum decider brightness_by)
{
	const setting_set ignored = brightness_by == BY_PERSON || brightness_by == BY_SCHEDULE
					    ? 0
					    : BIT(SETTING_BRIGHTNESS);

	return settings_differing(&a->settings, &b->settings) & ~ignored ||
	       command_differs(&a->power, &b->power) ||
	       command_differs(&a->brightness, &b->brightness);
}

/* Whether they differ in anything but their ends, or an end by more than this share of its span. */
static bool temporary_differs(const struct temporary *a, const struct temporary *b, double share)
{
	if (a->given != b->given || settings_differing(&a->during, &b->during) & a->given)
		return true;
	FOR_EACH_BIT(setting, a->given)
		if ((double)llabs(a->until_us[setting] - b->until_us[setting]) >
		    share * (double)a->span_us[setting])
			return true;
	return false;
}

/* Returns whether the state has changed. */
static bool update_file(struct persistence *persistence, const struct state *state,
			unsigned milestones, enum decider brightness_by)
{
	struct state *known = &persistence->state;
	const bool urgent = differs_urgently(state, known);
	const bool counted = milestones != persistence->milestones;

	/* A player may renew a change every few seconds, and each write wears the flash memory. */
	const bool renewed =
		temporary_differs(&state->panel.control.temporary, &known->panel.control.temporary,
				  persistence->finishing ? 0 : 0.5);

	if (!urgent && !counted && !renewed &&
	    !differs(&state->panel.control, &known->panel.control, brightness_by))
		return false;
	known->panel = state->panel;
	known->loss = state->loss;
	known->revisions = state->revisions;
	known->usage.modules = state->usage.modules;
	/* The counters are taken only at milestones, so other writes do not change the status. */
	if (counted)
		known->usage.counters = state->usage.counters;
	persistence->milestones = milestones;
	if (persistence->saver)
		saver_touch(persistence->saver, urgent);
	else
		usage_mark_saved(persistence->setup.usage, &known->usage.counters);
	return true;
}

void persistence_update(struct persistence *persistence, const struct config_texts *texts)
{
	const struct persistence_setup *setup = &persistence->setup;
	struct panel_progress progress;
	struct panel_status status;
	struct state state;

	panel_describe(setup->panel, &status);
	panel_save(setup->panel, &state.panel, &progress);
	state.loss = persistence->loss;
	state.revisions = persistence->revisions;

	const struct temporary temporary = state.panel.control.temporary;
	temporary_shift(&state.panel.control.temporary, clock_wall() - clock_now(), clock_wall());

	const unsigned milestones = usage_save(setup->usage, &state.usage);
	const bool changed =
		update_file(persistence, &state, milestones, status.decision->brightness_by) ||
		temporary_differs(&temporary, &persistence->temporary, 0) ||
		progress_differs(&progress, &persistence->progress) ||
		persistence->brightness != status.decision->wanted_brightness ||
		persistence->brightness_cap != status.control.sensors.brightness_cap;

	if (!texts && !(changed && handover_works(setup->handover)))
		return;

	json_t *value = state_to_json(&state);
	json_object_set_new(value, "progress", progress_to_json(&progress));
	handover_write(setup->handover, value, texts);
	json_decref(value);
	persistence->progress = progress;
	persistence->temporary = temporary;
	persistence->brightness = status.decision->wanted_brightness;
	persistence->brightness_cap = status.control.sensors.brightness_cap;
}

void persistence_finish(struct persistence *persistence)
{
	persistence->finishing = true;
	persistence_update(persistence, NULL);
}
