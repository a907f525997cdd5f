/*
 * Reads these lines of "xrandr --verbose":
 *
 * Screen 0: minimum 320 x 200, current 1080 x 1920, maximum 8192 x 8192
 * HDMI-1 connected primary 1080x1920+0+0 (0x46) left X axis (normal left ...) 527mm x 296mm
 *         Transform:  1.000000 0.000000 0.000000
 *                     0.000000 1.000000 0.000000
 *                     0.000000 0.000000 1.000000
 *   1920x1080 (0x46) 148.500MHz +HSync +VSync *current +preferred
 *         v: height 1080 start 1084 end 1089 total 1125           clock  60.00Hz
 */
#include "cli/video-switch/x-screen.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/process.h"
#include "lib/base/text.h"

#define REPORT_SIZE ((size_t)1024 * 1024)
#define IDENTITY "1.000000,0.000000,0.000000,0.000000,1.000000,0.000000,0.000000,0.000000,1.000000"

static void read_size(struct x_screen *screen, const char *line)
{
	const char *current = strstr(line, "current ");
	char width[16];
	char height[16];

	if (current && sscanf(current, "current %15[0-9] x %15[0-9]", width, height) == 2)
		snprintf(screen->size, sizeof(screen->size), "%sx%s", width, height);
}

static const char *reflection_in(const char *line)
{
	static const char *const words[][2] = { { " X and Y axis", "xy" },
						{ " X axis", "x" },
						{ " Y axis", "y" } };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strstr(line, words[i][0]))
			return words[i][1];
	return "normal";
}

static void read_heading(struct x_output *output, const char *line)
{
	const char *geometry = line + strcspn(line, " ");
	char x[16];
	char y[16];

	text_append(output->name, sizeof(output->name), "%.*s", (int)(geometry - line), line);
	output->connected = !strstr(line, " disconnected");
	output->primary = strstr(line, " primary");
	geometry += strcspn(geometry, "(0123456789");
	output->on = sscanf(geometry, "%*[0-9]x%*[0-9]+%15[-0-9]+%15[-0-9] (%*[^)]) %63s", x, y,
			    output->rotation) == 3;
	if (!output->on)
		return;
	text_append(output->position, sizeof(output->position), "%sx%s", x, y);
	text_copy(output->reflection, sizeof(output->reflection), reflection_in(line));
}

/* The matrix has three lines, so this also reads from `rest`. */
static void read_transform(struct x_output *output, const char *line, const char *rest)
{
	char cells[9][24];

	if (!rest ||
	    sscanf(line, " Transform: %23s %23s %23s", cells[0], cells[1], cells[2]) != 3 ||
	    sscanf(rest, "%23s %23s %23s %23s %23s %23s", cells[3], cells[4], cells[5], cells[6],
		   cells[7], cells[8]) != 6)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(cells); i++)
		text_append(output->transform, sizeof(output->transform), "%s%s", i ? "," : "",
			    cells[i]);
	/* A driver that cannot transform refuses even the identity. */
	if (strcmp(output->transform, IDENTITY) == 0)
		output->transform[0] = '\0';
}

static void read_detail(struct x_output *output, const char *line, const char *rest)
{
	const char *mode_id = strstr(line, " (0x");
	const char *start = line + strspn(line, " ");

	if (mode_id && mode_id > start && strstr(mode_id, " *current"))
		text_append(output->mode, sizeof(output->mode), "%.*s", (int)(mode_id - start),
			    start);
	else if (output->mode[0] && !output->rate[0])
		sscanf(line, " v: %*[^c]clock %63[0-9.]", output->rate);
	else
		read_transform(output, line, rest);
}

static void read_report(struct x_screen *screen, char *report)
{
	struct x_output *output = NULL;

	for (const char *line; (line = strsep(&report, "\n"));) {
		if (strncmp(line, "Screen ", strlen("Screen ")) == 0) {
			read_size(screen, line);
		} else if (line[0] == ' ' || line[0] == '\t') {
			if (output && output->on)
				read_detail(output, line, report);
		} else if (strstr(line, "connect") && screen->output_count < X_MAX_OUTPUTS) {
			output = &screen->outputs[screen->output_count++];
			read_heading(output, line);
		} else if (line[0]) {
			output = NULL;
		}
	}
}

int x_screen_query(struct x_screen *screen, int64_t deadline_us, struct error *error)
{
	/* Without --current the X server probes each connector, which is slow and can flicker. */
	static const char *const argv[] = { "xrandr", "--current", "--verbose", NULL };
	char *report = malloc(REPORT_SIZE);

	memset(screen, 0, sizeof(*screen));
	if (!report)
		return error_set(error, -ENOMEM, "out of memory");

	const int r = process_run(
		&(struct process){ "xrandr", argv, deadline_us, report, REPORT_SIZE }, error);
	if (r == 0)
		read_report(screen, report);
	free(report);
	if (r == -ENOENT)
		return error_set(error, r,
				 "xrandr is not installed; install it (Debian: x11-xserver-utils), "
				 "or give --on and --off");
	if (r == 0 && (!screen->size[0] || screen->output_count == 0))
		return error_set(error, -ENODEV, "xrandr shows no output; give --on and --off");
	return r;
}

const struct x_output *x_screen_find(const struct x_screen *screen, const char *name)
{
	for (size_t i = 0; i < screen->output_count; i++)
		if (strcmp(screen->outputs[i].name, name) == 0)
			return &screen->outputs[i];
	return NULL;
}
