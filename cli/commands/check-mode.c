/* Checks a video mode against a module's limits, or proposes one. --model needs no daemon. */
#include <errno.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "lib/model/modeline.h"
#include "protocol/video-json.h"

struct query {
	char modeline[MODELINE_MAX_BYTES + 2]; /* empty: propose one */
	double rate_hz;
	bool stereo;
};

static int read_query(const struct invocation *invocation, struct query *query, struct error *error)
{
	const char *rate = invocation->options[OPTION_RATE];

	*query = (struct query){ .stereo = invocation->options[OPTION_3D] };
	for (size_t i = 0; i < invocation->argument_count; i++)
		text_append(query->modeline, sizeof(query->modeline), "%s ",
			    invocation->arguments[i]);
	if (!rate == !query->modeline[0])
		return error_set(error, -EINVAL,
				 "give a modeline in quotes to check it, or --rate HZ to get one");
	if (rate && !text_to_number(rate, &query->rate_hz, NULL))
		return error_set(error, -EINVAL,
				 "--rate takes a frame rate such as 60 or 59.94, not \"%s\"", rate);
	return 0;
}

static int check_offline(const struct invocation *invocation, const struct query *query,
			 json_t **report, struct error *error)
{
	struct profile profile;

	if (profile_load(invocation->options[OPTION_MODEL], invocation->options[OPTION_PROFILE_DIR],
			 &profile, error) < 0 ||
	    video_report(&profile, query->modeline[0] ? query->modeline : NULL, query->rate_hz,
			 query->stereo, report, error) < 0)
		return -EREMOTE;
	return 0;
}

static int ask_daemon(struct rpc_client *client, const struct query *query, json_t **report,
		      struct error *error)
{
	json_t *params = query->modeline[0] ? json_pack("{s:s}", "modeline", query->modeline)
					    : json_pack("{s:f}", "frame_rate", query->rate_hz);

	if (query->stereo)
		json_object_set_new(params, "stereo", json_string("3d"));

	const int r = rpc_client_call(client, "video.check", params, report, error);
	json_decref(params);
	return r == -ENOTCONN
		       ? error_prefix(error, r, "without --model, check-mode needs the daemon")
		       : r;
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

static void show(const struct query *query, const json_t *report)
{
	const json_t *problems = json_object_get(report, "problems");

	for (size_t i = 0; i < json_array_size(problems); i++)
		output_line("- %s", json_string_value(json_array_get(problems, i)));
	if (json_array_size(problems) > 0)
		return;
	if (query->modeline[0]) {
		output_line("ok: %.2f Hz, within all limits",
			    json_number_value(json_object_get(report, "frame_rate")));
		return;
	}
	output_line("%s", value_text(report, "modeline"));
	output_gap();
	show_node(value_text(report, "panel_timing"));
}

int command_check_mode(const struct invocation *invocation, struct rpc_client *client,
		       struct error *error)
{
	struct query query;
	json_t *report = NULL;
	int r = read_query(invocation, &query, error);

	if (r == 0)
		r = invocation->options[OPTION_MODEL]
			    ? check_offline(invocation, &query, &report, error)
			    : ask_daemon(client, &query, &report, error);
	if (r < 0)
		return r;
	if (invocation->options[OPTION_JSON])
		output_json(report);
	else
		show(&query, report);
	if (!json_is_true(json_object_get(report, "ok")))
		r = error_set(
			error, -EREMOTE,
			"the mode is outside the module's limits; --rate HZ proposes a legal one");
	json_decref(report);
	return r;
}
