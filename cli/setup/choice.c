#include "cli/setup/choice.h"

#include <string.h>

#include "lib/base/util.h"

/* Counts the items that have all of these flags. `last` may be NULL. */
static size_t count_items(const struct item_list *list, uint64_t flags, const struct item **last)
{
	size_t count = 0;

	for (size_t i = 0; i < list->count; i++) {
		if ((list->items[i].flags & flags) != flags)
			continue;
		count++;
		if (last)
			*last = &list->items[i];
	}
	return count;
}

static struct choice undecided(const char *warning)
{
	return (struct choice){ .warning = warning };
}

/* As on a laptop with its lid closed. */
static bool uses_only_a_monitor(const struct item_list *connectors)
{
	return count_items(connectors, BIT(ITEM_IN_USE), NULL) > 0 &&
	       count_items(connectors, BIT(ITEM_BUILT_IN) | BIT(ITEM_CONNECTED), NULL) > 0 &&
	       count_items(connectors, BIT(ITEM_BUILT_IN) | BIT(ITEM_IN_USE), NULL) == 0;
}

struct choice choose_backlight(const struct machine *machine)
{
	const struct item_list *backlights = &machine->backlights;
	const struct item *item = &backlights->items[0];

	if (backlights->count == 0)
		return undecided(NULL);
	if (backlights->count > 1 &&
	    (count_items(&machine->connectors, BIT(ITEM_IN_USE), NULL) != 1 ||
	     count_items(backlights, BIT(ITEM_OF_USED_CONNECTOR), &item) != 1 ||
	     !item_is_nameable(item)))
		return undecided("There are several backlights. Enable the one of your display.");
	if (strncmp(item->name, "ddcci", strlen("ddcci")) == 0)
		return (struct choice){
			item, "This backlight is a monitor's, through DDC/CI. It is slow, "
			      "and the monitor may store each change, so avoid fades."
		};
	if (uses_only_a_monitor(&machine->connectors))
		return undecided("The backlight seems to belong to a built-in panel that is not in "
				 "use, so it is not enabled.");
	return (struct choice){ .item = item };
}

struct choice choose_connector(const struct machine *machine, const struct display_server *server)
{
	const struct item *item = NULL;
	const size_t in_use = count_items(&machine->connectors, BIT(ITEM_IN_USE), &item);

	if (machine->connectors.count == 0 || server->method == VIDEO_HARMFUL)
		return undecided(NULL);
	if (in_use == 0)
		return undecided(
			"No connector is in use. Switch the display on and run this again, "
			"or enable its connector here.");
	if (in_use > 1)
		return undecided("Several connectors are in use. Enable video for the one of your "
				 "display.");
	if (server->method == VIDEO_BY_COMMAND)
		return (struct choice){ .item = item };
	if (!item_is_nameable(item))
		return undecided("The connector's name has characters that a config cannot hold. "
				 "Use \"video = command\".");
	if (!server->name && item_has(item, ITEM_NOT_POLLED))
		return undecided(
			"This driver does not poll its connectors, so the console stays on "
			"when one is forced off. Enable video only if a Wayland compositor "
			"will run.");
	return (struct choice){ .item = item };
}
