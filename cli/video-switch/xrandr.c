#include "cli/video-switch/xrandr.h"

#include <errno.h>
#include <stdlib.h>

#include "cli/output.h"
#include "cli/process.h"
#include "cli/video-switch/saved-layout.h"
#include "lib/base/text.h"

struct xrandr {
	const char *output_name; /* or NULL */
	struct x_screen screen;  /* from the last query */
	struct saved_layout saved;
};

struct arguments {
	const char *words[32 + 4 * X_MAX_OUTPUTS];
	size_t count;
};

/* Adds the options for one way to switch the output. They follow "xrandr --output NAME". */
typedef void attempt(const struct xrandr *xrandr, const char *name, struct arguments *arguments);

static void add_word(struct arguments *arguments, const char *word)
{
	arguments->words[arguments->count++] = word;
}

/* An empty value leaves the option out. */
static void add_option(struct arguments *arguments, const char *option, const char *value)
{
	if (!value[0])
		return;
	add_word(arguments, option);
	add_word(arguments, value);
}

static void off_plain(const struct xrandr *xrandr, const char *name, struct arguments *arguments)
{
	add_word(arguments, "--off");
}

/* Without --fb the screen shrinks, to its minimum if no output is left, and windows are resized. */
static void off_keeping_size(const struct xrandr *xrandr, const char *name,
			     struct arguments *arguments)
{
	add_word(arguments, "--off");
	add_option(arguments, "--fb", xrandr->screen.size);
}

static void add_placement(struct arguments *arguments, const struct x_output *before)
{
	add_option(arguments, "--pos", before->position);
	add_option(arguments, "--rotate", before->rotation);
	add_option(arguments, "--reflect", before->reflection);
	if (before->primary)
		add_word(arguments, "--primary");
}

/* For when nothing is saved, or when the monitor no longer offers the saved mode. */
static void on_preferred(const struct xrandr *xrandr, const char *name, struct arguments *arguments)
{
	const struct x_output *before = x_screen_find(&xrandr->saved.screen, name);

	add_word(arguments, "--auto");
	if (before)
		add_placement(arguments, before);
}

static void on_as_saved(const struct xrandr *xrandr, const char *name, struct arguments *arguments)
{
	const struct x_screen *saved = &xrandr->saved.screen;
	const struct x_output *before = x_screen_find(saved, name);

	add_option(arguments, "--mode", before->mode);
	add_option(arguments, "--rate", before->rate);
	add_option(arguments, "--transform", before->transform);
	add_placement(arguments, before);
	add_option(arguments, "--fb", saved->size);

	/* When the output went off, xrandr moved the others to the top left corner. */
	for (size_t i = 0; i < saved->output_count; i++) {
		const struct x_output *other = &saved->outputs[i];
		const struct x_output *now = x_screen_find(&xrandr->screen, other->name);

		if (other != before && now && now->on) {
			add_option(arguments, "--output", other->name);
			add_option(arguments, "--pos", other->position);
		}
	}
}

/* It succeeds only if a new query shows the result: xrandr exits with 0 after some failures. */
static int try_switch(struct xrandr *xrandr, attempt *add_options, const char *name, bool on,
		      int64_t deadline_us, struct error *error)
{
	struct arguments arguments = { { "xrandr", "--current", "--output", name }, 4 };

	add_options(xrandr, name, &arguments);

	int r = process_run(&(struct process){ "xrandr", arguments.words, deadline_us, NULL, 0 },
			    error);
	if (r == 0)
		r = x_screen_query(&xrandr->screen, deadline_us, error);
	if (r < 0)
		return r;

	const struct x_output *output = x_screen_find(&xrandr->screen, name);
	if (on == (output && output->on))
		return 0;
	return error_set(error, -EIO, "after xrandr, %s is still %s; %s", name, on ? "off" : "on",
			 on ? "check that the display is connected"
			    : "stop the program that switches it on again");
}

static int switch_off(struct xrandr *xrandr, const char *name, int64_t deadline_us,
		      struct error *error)
{
	if (saved_layout_store(&xrandr->saved, &xrandr->screen, name, error) < 0)
		output_error(error);

	const int r = try_switch(xrandr, off_keeping_size, name, false, deadline_us, error);
	return r == -EIO ? try_switch(xrandr, off_plain, name, false, deadline_us, error) : r;
}

static int switch_on(struct xrandr *xrandr, const char *name, int64_t deadline_us,
		     struct error *error)
{
	if (x_screen_find(&xrandr->saved.screen, name)) {
		const int r = try_switch(xrandr, on_as_saved, name, true, deadline_us, error);

		if (r != -EIO)
			return r;
		error_prefix(error, r, "cannot restore the mode of %s; trying its preferred mode",
			     name);
		output_error(error);
	}
	return try_switch(xrandr, on_preferred, name, true, deadline_us, error);
}

static int find_named(const struct x_screen *screen, const char *name,
		      const struct x_output **output, struct error *error)
{
	struct spelling guess = { .word = name };

	*output = x_screen_find(screen, name);
	if (*output)
		return 0;
	for (size_t i = 0; i < screen->output_count; i++)
		spelling_offer(&guess, screen->outputs[i].name);
	return error_set(error, -ENOENT, "X has no output %s; %s", name, spelling_advice(&guess));
}

/* The output is NULL if none is connected or on. One whose cable was pulled may still be on. */
static int find_only_or_primary(const struct x_screen *screen, const struct x_output **output,
				struct error *error)
{
	char names[200] = "";
	unsigned count = 0;

	*output = NULL;
	for (size_t i = 0; i < screen->output_count; i++) {
		if (!screen->outputs[i].connected && !screen->outputs[i].on)
			continue;
		*output = &screen->outputs[i];
		if (screen->outputs[i].primary)
			return 0;
		text_list(names, sizeof(names), screen->outputs[i].name);
		count++;
	}
	if (count > 1)
		return error_set(
			error, -ENOTUNIQ,
			"X has several outputs and none is primary; give --output with one "
			"of: %s",
			names);
	return 0;
}

static int choose_output(const struct xrandr *xrandr, const struct x_output **output,
			 struct error *error)
{
	if (xrandr->output_name)
		return find_named(&xrandr->screen, xrandr->output_name, output, error);

	/* A desktop may make another output the primary one while ours is off. */
	*output = x_screen_find(&xrandr->screen, xrandr->saved.output);
	if (*output && ((*output)->connected || (*output)->on))
		return 0;

	const struct x_output *unplugged = *output;
	const int r = find_only_or_primary(&xrandr->screen, output, error);

	/* Our monitor may only be in standby, so an output that was on before does not replace it.
	 */
	if (unplugged &&
	    (r < 0 || !*output || x_screen_find(&xrandr->saved.screen, (*output)->name))) {
		*output = unplugged;
		return 0;
	}
	return r;
}

int xrandr_switch(struct xrandr *xrandr, bool on, int64_t deadline_us, struct error *error)
{
	const struct x_output *output = NULL;
	char name[X_WORD_SIZE];

	int r = x_screen_query(&xrandr->screen, deadline_us, error);
	if (r == 0)
		r = choose_output(xrandr, &output, error);
	if (r < 0)
		return r;
	if (!output)
		return on ? error_set(error, -ENOLINK, "no output is connected; check the cable")
			  : 0;

	const bool changes = output->on != on;

	text_copy(name, sizeof(name), output->name);
	if (changes)
		r = (on ? switch_on : switch_off)(xrandr, name, deadline_us, error);
	if (r == 0 && on)
		saved_layout_forget(&xrandr->saved);
	return r < 0 ? r : changes;
}

struct xrandr *xrandr_new(const char *output_name)
{
	struct xrandr *xrandr = calloc(1, sizeof(*xrandr));

	if (xrandr) {
		xrandr->output_name = output_name;
		saved_layout_load(&xrandr->saved, output_name);
	}
	return xrandr;
}

void xrandr_free(struct xrandr *xrandr)
{
	free(xrandr);
}
