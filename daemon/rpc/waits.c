#include "daemon/rpc/waits.h"

#include <errno.h>
#include <stdlib.h>

#define STILL_WAITING 1
#define MAX_WAITS 1024U
#define MAX_WAITS_PER_CONNECTION 128U

struct wait_entry {
	struct wait wait;
	struct wait_entry *next;
};

/* Returns STILL_WAITING, or the code that ends the wait. */
typedef int wait_check(const struct wait *wait, const void *data, struct error *error);

static void end_wait(struct wait_entry **link, int code, const struct error *error)
{
	struct wait_entry *entry = *link;

	*link = entry->next;
	entry->wait.ended(entry->wait.data, code, error);
	free(entry);
}

static void make_room(struct waits *waits, const void *connection)
{
	struct wait_entry **oldest_own = NULL;
	unsigned own = 0;
	unsigned all = 0;
	struct error error;

	for (struct wait_entry **link = &waits->first; *link; link = &(*link)->next, all++)
		if ((*link)->wait.connection == connection && own++ == 0)
			oldest_own = link;
	if (own < MAX_WAITS_PER_CONNECTION && all < MAX_WAITS)
		return;
	error_set(&error, 0,
		  "this command holds, but paneld no longer waits for it, because too many are "
		  "waiting "
		  "(the limit is %u for a connection and %u in all); read the status instead",
		  MAX_WAITS_PER_CONNECTION, MAX_WAITS);
	end_wait(own < MAX_WAITS_PER_CONNECTION ? &waits->first : oldest_own, -EPERM, &error);
}

int waits_add(struct waits *waits, const struct wait *wait)
{
	struct wait_entry **end = &waits->first;

	make_room(waits, wait->connection);
	while (*end)
		end = &(*end)->next;
	*end = malloc(sizeof(**end));
	if (!*end)
		return -ENOMEM;
	**end = (struct wait_entry){ *wait, NULL };
	return 0;
}

/* `error` starts as the reason for all. */
static void end_waits(struct waits *waits, wait_check *check, const void *data, struct error *error)
{
	for (struct wait_entry **link = &waits->first; *link;) {
		const int code = check(&(*link)->wait, data, error);

		if (code == STILL_WAITING)
			link = &(*link)->next;
		else
			end_wait(link, code, error);
	}
}

int waits_refuse_stopping(struct error *error)
{
	return error_set(error, -EACCES,
			 "paneld is stopping; send the command again when it is back");
}

static const char *video_rule(const struct profile *profile)
{
	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].from & BIT(EVENT_VIDEO))
			return profile->rules[i].label;
	return "the sequence";
}

static int check_latched(const struct wait *wait, const struct panel *panel,
			 const struct panel_status *status, struct error *error)
{
	if (!status->down)
		return STILL_WAITING;
	if (status->high)
		return error_set(error, -EIO, "%s", status->fault.message);
	if (wait->change.given & BIT(SETTING_POWER) && status->decision->wanted_power != POWER_OFF)
		return panel_refuse_latched(panel, error);
	return 0;
}

static int check_settled(const struct wait *wait, const struct panel *panel,
			 const struct panel_status *status, struct error *error)
{
	const enum reason reason = status->decision->reason;
	const bool pauses = reason == REASON_STAGGER || status->awaits_input ||
			    status->fault.stage == FAULT_WAITING ||
			    (reason == REASON_VIDEO && status->video.valid);

	if (status->decision->overheated && status->decision->wanted_power != POWER_OFF)
		return error_set(error, -EPERM,
				 "the rule of the module's temperature limit keeps the panel off; "
				 "it follows this command once it has cooled");
	if (status->video.overdue)
		return error_set(error, -EPERM,
				 "the rule of video before light (%s) keeps the backlight off "
				 "until the video is valid: %s",
				 video_rule(&panel_config(panel)->profile), status->video.problem);
	if (status->bus_stalled && wait->change.given & ~BIT(SETTING_BRIGHTNESS))
		return error_set(error, -EIO, "%s", status->bus_problem);
	/* A pause may last an hour, and only a command for power waits for its end. */
	if (status->bus_stalled || (pauses && !(wait->change.given & BIT(SETTING_POWER))))
		return 0;
	if (status->fault.stage == FAULT_LATCHED)
		return check_latched(wait, panel, status, error);
	return status->settled ? 0 : STILL_WAITING;
}

struct observed_panel {
	const struct panel *panel;
	struct panel_status status;
};

static int check_panel(const struct wait *wait, const void *data, struct error *error)
{
	const struct observed_panel *observed = data;
	const struct panel_status *status = &observed->status;
	const setting_set replaced =
		settings_differing(&wait->change.settings, status->control.settings) &
		wait->change.given;

	if (replaced)
		return error_set(error, -ECANCELED,
				 "a later command or the schedule changed %s before this one had "
				 "settled; send it again if it should hold",
				 setting_table[__builtin_ctzll(replaced)].key);
	if (status->decision->reason == REASON_STOP)
		return waits_refuse_stopping(error);
	return wait->kind == WAIT_SETTLED ? check_settled(wait, observed->panel, status, error)
					  : STILL_WAITING;
}

void waits_update(struct waits *waits, const struct panel *panel)
{
	struct observed_panel observed;
	struct error error;

	if (!waits->first)
		return;
	observed.panel = panel;
	panel_describe(panel, &observed.status);
	end_waits(waits, check_panel, &observed, &error);
}

/* An inverter's fault that is about to latch is answered as the latch, once the panel is down. */
static int check_fault(const struct wait *wait, const void *data, struct error *error)
{
	const struct fault_status *fault = data;
	const bool for_light = wait->change.given & BIT(SETTING_POWER) &&
			       wait->change.settings.values[SETTING_POWER] == POWER_ON;

	return wait->kind == WAIT_SETTLED &&
			       (fault->cause != CAUSE_INVERTER || (for_light && !fault->final))
		       ? -EIO
		       : STILL_WAITING;
}

void waits_fault(struct waits *waits, const struct panel *panel, const char *message)
{
	struct panel_status status;
	struct error error;

	panel_describe(panel, &status);
	error_set(&error, 0, "%s", message);
	end_waits(waits, check_fault, &status.fault, &error);
}

static int check_reload(const struct wait *wait, const void *data, struct error *error)
{
	return wait->kind == WAIT_RELOAD ? *(const int *)data : STILL_WAITING;
}

void waits_reloaded(struct waits *waits, int code, const struct error *error)
{
	const int result = code < 0 ? -EINVAL : 0;
	struct error reason = *error;

	end_waits(waits, check_reload, &result, &reason);
}

static int check_owner(const struct wait *wait, const void *owner, struct error *error)
{
	return wait->owner == owner ? -ESHUTDOWN : STILL_WAITING;
}

void waits_cancel(struct waits *waits, const void *owner)
{
	struct error error = { "the client is gone" };

	end_waits(waits, check_owner, owner, &error);
}
