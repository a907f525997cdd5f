/* panelctl verify: reads the options, runs the verification and prints its report. */
#include "cli/verify/verify.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/capture/capture-file.h"
#include "cli/capture/cell.h"
#include "cli/capture/sample-rate.h"
#include "cli/output.h"
#include "cli/verify/drawing.h"
#include "cli/verify/report-table.h"
#include "cli/verify/report.h"
#include "lib/config/load.h"

static int parse_options(const struct invocation *invocation, struct capture_options *options,
			 struct error *error)
{
	const char *rate = invocation->options[OPTION_RATE];
	const char *unit = invocation->options[OPTION_TIME_UNIT];

	options->rate_hz = rate ? sample_rate_parse(rate) : 0;
	options->time_unit_ns = unit ? unit_find_ns(unit) : 0;
	if (rate && options->rate_hz == 0)
		return error_set(error, -EINVAL,
				 "--rate takes 1 Hz to 1000 GHz, such as 500kHz, not \"%s\"", rate);
	if (unit && options->time_unit_ns == 0)
		return error_set(error, -EINVAL,
				 "--time-unit takes s, ms, us, ns or ps, not \"%s\"", unit);
	if (invocation->options[OPTION_JSON] && invocation->options[OPTION_SVG])
		return error_set(error, -EINVAL, "give only one of --json and --svg");
	return 0;
}

static int load_profile(struct config *config, const struct invocation *invocation,
			struct error *error)
{
	const struct config_request request = {
		.path = invocation->options[OPTION_CONFIG],
		.model = invocation->options[OPTION_MODEL],
		.profile_dir = invocation->options[OPTION_PROFILE_DIR],
		.simulate = true, /* so that it needs no [wiring] */
	};

	if (!request.path && !request.model)
		return error_set(error, -EINVAL, "verify needs --model MODEL or --config FILE");
	return config_load(&request, config, NULL, error) < 0 ? -EIO : 0;
}

static int read_capture(struct verification *verification, const char *path,
			const struct capture_options *options, struct error *error)
{
	const int fd = capture_open(path, error);
	const int result = fd < 0 ? fd : verification_run(verification, fd, options, error);

	if (fd >= 0)
		close(fd);
	if (result < 0)
		return error_prefix(error, -EIO, "%s", strcmp(path, "-") ? path : "standard input");
	return 0;
}

static int print_report(const struct verification *verification,
			const struct invocation *invocation, struct error *error)
{
	json_t *report = report_new(verification);
	const size_t passed = report_count(report, "pass"), failed = report_count(report, "fail");

	if (!report)
		return error_set(error, -ENOMEM, "out of memory");
	if (invocation->options[OPTION_JSON])
		output_json(report);
	else if (invocation->options[OPTION_SVG])
		drawing_print(verification, report);
	else
		report_table_print(report);
	json_decref(report);
	if (failed)
		return error_set(error, -EIO, "the capture fails %zu of the checks", failed);
	if (!passed)
		return error_set(error, -ENODATA,
				 "nothing could be judged; capture a power cycle, and check --map");
	return 0;
}

int command_verify(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	struct verification *verification = calloc(1, sizeof(*verification));
	struct capture_options options;

	if (!verification)
		return error_set(error, -ENOMEM, "out of memory");

	const struct profile *profile = &verification->config.profile;
	int result = parse_options(invocation, &options, error);

	if (result == 0)
		result = load_profile(&verification->config, invocation, error);
	if (result == 0)
		result = channel_map_parse(&verification->map, profile,
					   invocation->options[OPTION_MAP], error);
	if (result == 0)
		result = channel_map_parse_thresholds(&verification->map, profile,
						      invocation->options[OPTION_THRESHOLD], error);
	if (result == 0)
		result = read_capture(verification, invocation->arguments[0], &options, error);
	if (result == 0)
		result = print_report(verification, invocation, error);
	free(verification);
	return result;
}
