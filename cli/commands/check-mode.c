/* Tests a video mode against a module's limits, or proposes one. With --model it needs no daemon.
 */
#include <errno.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "lib/model/modeline.h"
#include "protocol/video-json.h"

struct question {
	char modeline[MODELINE_MAX_BYTES + 2]; /* empty: propose one */
	double rate_hz;
	bool stereo;
};

static int read_question(const struct invocation *invocation, struct question *question,
			 struct error *error)
{
	const char *rate = invocation->options[OPTION_RATE];

	*question = (struct question){ .stereo = invocation->options[OPTION_3D] };
	for (size_t i = 0; i < invocation->argument_count; i++)
		text_append(question->modeline, sizeof(question->modeline), "%s ",
			    invocation->arguments[i]);
	if (!rate == !question->modeline[0])
		return error_set(error, -EINVAL,
				 "give a modeline in quotes to check it, or --rate HZ to get one");
	if (rate && !text_to_number(rate, &question->rate_hz, NULL))
		return error_set(error, -EINVAL,
				 "--rate takes a frame rate such as 60 or 59.94, not \"%s\"", rate);
	return 0;
}

static int answer_offline(const struct invocation *invocation, const struct question *question,
			  json_t **report, struct error *error)
{
	struct profile profile;

	if (profile_load(invocation->options[OPTION_MODEL], invocation->options[OPTION_PROFILE_DIR],
			 &profile, error) < 0 ||
	    video_report(&profile, question->modeline[0] ? question->modeline : NULL,
			 question->rate_hz, question->stereo, report, error) < 0)
		return -EREMOTE;
	return 0;
}

static int ask_daemon(struct client *client, const struct question *question, json_t **report,
		      struct error *error)
{
	json_t *params = question->modeline[0]
				 ? json_pack("{s:s}", "modeline", question->modeline)
				 : json_pack("{s:f}", "frame_rate", question->rate_hz);

	if (question->stereo)
		json_object_set_new(params, "stereo", json_string("3d"));

	const int r = client_call(client, "video.check", params, report, error);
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

static void show(const struct question *question, const json_t *report)
{
	const json_t *problems = json_object_get(report, "problems");

	for (size_t i = 0; i < json_array_size(problems); i++)
		output_line("- %s", json_string_value(json_array_get(problems, i)));
	if (json_array_size(problems) > 0)
		return;
	if (question->modeline[0]) {
		output_line("ok: %.2f Hz, within all limits",
			    json_number_value(json_object_get(report, "frame_rate")));
		return;
	}
	output_line("%s", value_text(report, "modeline"));
	output_gap();
	show_node(value_text(report, "panel_timing"));
}

int command_check_mode(const struct invocation *invocation, struct client *client,
		       struct error *error)
{
	struct question question;
	json_t *report = NULL;
	int r = read_question(invocation, &question, error);

	if (r == 0)
		r = invocation->options[OPTION_MODEL]
			    ? answer_offline(invocation, &question, &report, error)
			    : ask_daemon(client, &question, &report, error);
	if (r < 0)
		return r;
	if (invocation->options[OPTION_JSON])
		output_json(report);
	else
		show(&question, report);
	if (!json_is_true(json_object_get(report, "ok")))
		r = error_set(
			error, -EREMOTE,
			"the mode is outside the module's limits; --rate HZ proposes a legal one");
	json_decref(report);
	return r;
}
