#include "daemon/hw/gpio-find.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define CHIPS "/dev/gpiochip*"

struct search {
	const char *where;
	struct gpio_line *line;
	unsigned matches;
	char matched[160];
	char nearest[GPIO_NAME_SIZE];
	struct spelling guess;
	char names[200]; /* of the first free lines */
	char chips[160];
	char unreadable[128];
	struct gpio_line last;
};

static bool is_at(const char *where, const char *chip, unsigned offset)
{
	char place[2 * GPIO_NAME_SIZE] = "";

	text_append(place, sizeof(place), "%s:%u", chip, offset);
	return strcmp(where, place) == 0 ||
	       (strncmp(where, "/dev/", 5) == 0 && strcmp(where + 5, place) == 0);
}

static void visit_line(void *data, const struct gpio_line *line)
{
	struct search *search = data;

	search->last = *line;
	if (strcmp(search->where, line->name) == 0 ||
	    is_at(search->where, line->chip, line->offset) ||
	    is_at(search->where, line->label, line->offset)) {
		*search->line = *line;
		text_append(search->matched, sizeof(search->matched), "%s%s:%u",
			    search->matches++ ? ", " : "", line->chip, line->offset);
	}
	if (!line->name[0])
		return;
	spelling_offer(&search->guess, line->name);
	if (search->guess.best == line->name) {
		text_copy(search->nearest, sizeof(search->nearest), line->name);
		search->guess.best = search->nearest;
	}
	if (!line->used && strlen(search->names) + strlen(line->name) + 3 < sizeof(search->names))
		text_list(search->names, sizeof(search->names), line->name);
}

static void search_chip(struct search *search, const char *path)
{
	const int r = gpio_visit_chip(path, visit_line, search);

	if (r < 0)
		text_append(search->unreadable, sizeof(search->unreadable), " Cannot read %s: %s.",
			    path, strerror(-r));
	else
		text_append(search->chips, sizeof(search->chips), "%s%s (%s, lines 0-%u)",
			    search->chips[0] ? ", " : "", search->last.label, search->last.chip,
			    search->last.offset);
}

static int not_found(const struct search *search, struct error *error)
{
	char hint[80] = "";

	if (!search->chips[0] && !search->unreadable[0])
		return error_set(error, -ENODEV,
				 "there is no GPIO chip (/dev/gpiochip*); load its driver, or try "
				 "paneld with --simulate");
	if (!search->chips[0])
		return error_set(
			error, -EACCES,
			"no GPIO chip can be read.%s Run as the paneld service, or as root",
			search->unreadable);
	if (search->guess.best)
		text_append(hint, sizeof(hint), "; did you mean %s?", search->guess.best);
	return error_set(error, -ENOENT,
			 "there is no such GPIO line%s Chips: %s. Free lines include: %s.%s",
			 hint[0] ? hint : ".", search->chips,
			 search->names[0] ? search->names : "none with a name", search->unreadable);
}

int gpio_find(const char *where, struct gpio_line *line, struct error *error)
{
	struct search search = { .where = where, .line = line, .guess.word = where };
	glob_t chips = { 0 };

	glob(CHIPS, 0, NULL, &chips);
	for (size_t i = 0; i < chips.gl_pathc; i++) {
		char *real = realpath(chips.gl_pathv[i], NULL);

		/* Some systems keep a chip's old number as a link to its new one. */
		if (real && strcmp(real, chips.gl_pathv[i]) == 0)
			search_chip(&search, real);
		free(real);
	}
	globfree(&chips);

	if (search.matches > 1)
		return error_set(error, -ENOTUNIQ, "several lines have that name; write one of %s",
				 search.matched);
	return search.matches ? 0 : not_found(&search, error);
}

bool gpio_has_chips(void)
{
	glob_t chips = { 0 };
	const bool any = glob(CHIPS, 0, NULL, &chips) == 0;

	globfree(&chips);
	return any;
}

void gpio_chip_path(const struct gpio_line *line, char path[GPIO_PATH_SIZE])
{
	path[0] = '\0';
	text_append(path, GPIO_PATH_SIZE, "/dev/%s", line->chip);
}
