/* Checks video modes against a module's limits, or proposes one. --model needs no daemon. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/modes/mode-input.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "lib/model/modeline.h"
#include "protocol/video-json.h"

struct query {
	struct rpc_client *client; /* NULL: use the profile */
	struct profile profile;
	struct mode_list modes; /* empty: propose one */
	double rate_hz;
	bool stereo, json;
};

static int read_query(const struct invocation *invocation, struct query *query, struct error *error)
{
	const char *rate = invocation->options[OPTION_RATE];
	const char *model = invocation->options[OPTION_MODEL];
	const size_t count = invocation->argument_count;

	query->stereo = invocation->options[OPTION_3D];
	query->json = invocation->options[OPTION_JSON];
	if (rate ? count > 0 : count == 0 && !mode_input_is_piped())
		return error_set(error, -EINVAL,
				 "give a modeline in quotes, a file, or - for standard input to "
				 "check modes, or --rate HZ to get one");
	if (rate && !text_to_number(rate, &query->rate_hz, NULL))
		return error_set(error, -EINVAL,
				 "--rate takes a frame rate such as 60 or 59.94, not \"%s\"", rate);
	if (model && profile_load(model, invocation->options[OPTION_PROFILE_DIR], &query->profile,
				  error) < 0)
		return -EREMOTE;
	if (!rate && mode_input_read(invocation->arguments, count, &query->modes, error) < 0)
		return -EREMOTE;
	return 0;
}

/* Checks the modeline. If that is NULL, proposes a mode. */
static int get_report(const struct query *query, const char *modeline, json_t **report,
		      struct error *error)
{
	if (!query->client)
		return video_report(&query->profile, modeline, query->rate_hz, query->stereo,
				    report, error) < 0
			       ? -EREMOTE
			       : 0;

	json_t *params = modeline ? json_pack("{s:s}", "modeline", modeline)
				  : json_pack("{s:f}", "frame_rate", query->rate_hz);

	if (query->stereo)
		json_object_set_new(params, "stereo", json_string("3d"));

	const int r = rpc_client_call(query->client, "video.check", params, report, error);
	json_decref(params);
	return r == -ENOTCONN
		       ? error_prefix(error, r, "without --model, check-mode needs the daemon")
		       : r;
}

static int check_entry(const struct query *query, const struct mode_entry *entry, json_t **report,
		       struct error *error)
{
	char modeline[MODELINE_MAX_BYTES];

	modeline_write(&entry->mode, modeline, sizeof(modeline));

	const int r = get_report(query, modeline, report, error);

	if (r >= 0 && entry->sync_unknown) {
		json_object_set_new(*report, "modeline", json_null());
		json_object_set_new(*report, "panel_timing", json_null());
	}
	return r;
}

static bool is_ok(const json_t *report)
{
	return json_is_true(json_object_get(report, "ok"));
}

static void show_node(const char *node)
{
	for (size_t length = 0; *node; node += length + (node[length] == '\n')) {
		const bool indented = *node == '\t';

		length = strcspn(node, "\n");
		output_line("%*s%.*s", indented ? 8 : 0, "", (int)length - indented,
			    node + indented);
	}
}

static void show_verdict(const char *indent, const json_t *report)
{
	const json_t *problems = json_object_get(report, "problems");

	for (size_t i = 0; i < json_array_size(problems); i++)
		output_line("%s- %s", indent, json_string_value(json_array_get(problems, i)));
	if (is_ok(report))
		output_line("%sok: %.2f Hz, within all limits", indent,
			    json_number_value(json_object_get(report, "frame_rate")));
}

static int report_one(const struct query *query, struct error *error)
{
	const struct mode_entry *entry = query->modes.count ? query->modes.entries : NULL;
	json_t *report = NULL;
	struct error note;
	int r = entry ? check_entry(query, entry, &report, error)
		      : get_report(query, NULL, &report, error);

	if (r < 0)
		return r;
	if (query->json) {
		output_json(report);
	} else if (entry || !is_ok(report)) {
		show_verdict("", report);
	} else {
		output_line("%s", value_text(report, "modeline"));
		output_gap();
		show_node(value_text(report, "panel_timing"));
	}
	if (entry && entry->remark[0]) {
		error_set(&note, 0, "note: %s", entry->remark);
		output_error(&note);
	}
	if (!is_ok(report))
		r = error_set(
			error, -EREMOTE,
			"the mode is outside the module's limits; --rate HZ proposes a legal one");
	json_decref(report);
	return r;
}

static int add_report(const struct query *query, const struct mode_entry *entry, json_t *reports,
		      struct error *error)
{
	json_t *report = NULL;
	char name[64];
	const int r = check_entry(query, entry, &report, error);

	if (r < 0)
		return r;
	modeline_name(&entry->mode, name, sizeof(name));
	json_object_set_new(report, "name", json_string(name));
	json_object_set_new(report, "source", json_string(entry->source));
	json_object_set_new(report, "note",
			    entry->remark[0] ? json_string(entry->remark) : json_null());
	json_array_append_new(reports, report);
	return 0;
}

static void show_several(const json_t *reports, const json_t *unreadable)
{
	const json_t *item = NULL;
	size_t i = 0;

	json_array_foreach(reports, i, item) {
		output_line("%s (%s)", value_text(item, "name"), value_text(item, "source"));
		show_verdict("  ", item);
		if (*value_text(item, "note"))
			output_line("  note: %s", value_text(item, "note"));
	}
	json_array_foreach(unreadable, i, item) {
		output_line("not checked (%s)", value_text(item, "source"));
		output_line("  - %s", value_text(item, "reason"));
	}
}

static int report_several(const struct query *query, struct error *error)
{
	const struct mode_list *modes = &query->modes;
	json_t *reports = json_array();
	json_t *unreadable = json_array();
	size_t legal = 0;
	int r = 0;

	for (const struct mode_entry *entry = modes->entries;
	     r >= 0 && entry < modes->entries + modes->count; entry++) {
		if (entry->readable)
			r = add_report(query, entry, reports, error);
		else
			json_array_append_new(unreadable,
					      json_pack("{s:s,s:s}", "source", entry->source,
							"reason", entry->remark));
	}
	for (size_t i = 0; i < json_array_size(reports); i++)
		legal += is_ok(json_array_get(reports, i));

	json_t *result = json_pack("{s:b,s:o,s:o}", "ok", legal == modes->count, "modes", reports,
				   "unreadable", unreadable);

	if (!result)
		return error_set(error, -ENOMEM, "out of memory");
	if (r >= 0 && query->json)
		output_json(result);
	else if (r >= 0)
		show_several(reports, unreadable);
	json_decref(result);
	if (r < 0 || legal == modes->count)
		return r;
	return error_set(
		error, -EREMOTE,
		"modes within the module's limits: %zu; outside them: %zu; not checked: %zu", legal,
		modes->readable_count - legal, modes->count - modes->readable_count);
}

int command_check_mode(const struct invocation *invocation, struct rpc_client *client,
		       struct error *error)
{
	struct query *query = calloc(1, sizeof(*query));

	if (!query)
		return error_set(error, -ENOMEM, "out of memory");
	query->client = invocation->options[OPTION_MODEL] ? NULL : client;

	int r = read_query(invocation, query, error);

	if (r == 0)
		r = query->modes.count > 1 ? report_several(query, error)
					   : report_one(query, error);
	free(query);
	return r;
}
