/* In the config, "# " starts an explanation, and "#key" is a line that the user may enable. */
#include "cli/setup/setup.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "cli/setup/choice.h"
#include "lib/base/text.h"
#include "lib/config/load.h"

#define COMMENT_WIDTH 88
#define DETAIL_COLUMN 36

/* For each kind of signal: what stands in place of its wire, and what it is. */
static const struct {
	const char *placeholder, *description;
} signal_hints[] = {
	[SIGNAL_OUTPUT] = { "LINE", "output" },
	[SIGNAL_PWM] = { "CHIP:CHANNEL", "PWM for dimming" },
	[SIGNAL_ANALOG] = { "DEVICE:CHANNEL", "DAC for dimming, in place of the PWM" },
	[SIGNAL_PIN] = { "LINE", "option pin" },
	[SIGNAL_FAULT] = { "LINE", "input: the backlight's fault pin" },
	[SIGNAL_LINK] = { "LINE", "input: the video link is locked" },
	[SIGNAL_SENSE] = { "LINE", "input, shown in the status" },
	[SIGNAL_BUS] = { "/dev/i2c-N", "I2C bus" },
	[SIGNAL_READY] = { "LINE", "input: the sequence waits for it" },
};

static void print_comment(const char *text)
{
	while (*text) {
		size_t length = strlen(text);

		if (length > COMMENT_WIDTH)
			for (length = COMMENT_WIDTH; length > 1 && text[length] != ' ';)
				length--;
		output_line("# %.*s", (int)length, text);
		text += length + strspn(text + length, " ");
	}
}

/* It goes to standard error too, since standard output is usually sent to a file. */
static void print_warning(const char *text)
{
	struct error warning;

	if (!text)
		return;
	error_set(&warning, 0, "Warning: %s", text);
	print_comment(warning.text);
	error_set(&warning, 0, "warning: %s", text);
	output_error(&warning);
}

static void print_key(bool enabled, const char *key, const char *prefix, const char *value,
		      const char *detail)
{
	char line[OUTPUT_LINE_SIZE] = "";

	text_append(line, sizeof(line), "%s%s = %s%s", enabled ? "" : "#", key, prefix, value);
	if (*detail)
		output_line("%-*s # %s", DETAIL_COLUMN, line, detail);
	else
		output_line("%s", line);
}

static void print_left_out(const struct item_list *list)
{
	if (list->left_out)
		output_line("# %zu more are not listed.", list->left_out);
}

static void print_panel(const char *model, const char *description)
{
	print_comment("Made by \"panelctl setup\". Save it as " CONFIG_PATH ", and then:");
	output_line("#");
	output_line("#     paneld --check            checks it; changes no output");
	output_line("#     systemctl start paneld");
	output_line("#");
	print_comment("To enable a line, remove its '#'. paneld.conf(5) has every key.");
	output_gap();
	output_line("[panel]");
	output_line("# %s", description);
	output_line("model = %s", model);
	print_comment("The id is used in MQTT topics. The name is shown to people.");
	output_line("#id = lobby");
	output_line("#name = Lobby screen");
	output_gap();
	output_line("[wiring]");
}

static void print_backlights(const struct item_list *backlights, struct choice choice)
{
	print_comment(backlights->count ? "The kernel's backlight, in place of pwm and blon."
					: "The kernel has no backlight device.");
	print_warning(choice.warning);
	for (size_t i = 0; i < backlights->count; i++) {
		const struct item *item = &backlights->items[i];
		char detail[OUTPUT_LINE_SIZE] = "";

		/* "auto" still works when a new kernel gives the device another name. */
		if (backlights->count == 1)
			text_list(detail, sizeof(detail), item->name);
		text_list(detail, sizeof(detail), item->detail);
		print_key(item == choice.item, "backlight", "",
			  backlights->count == 1 ? "auto" : item->name, detail);
	}
	print_left_out(backlights);
}

static void print_video_command(const struct item_list *connectors, bool enabled)
{
	print_comment("Once, as the user of the X session:");
	output_line("#     sudo adduser $USER paneld     and then log in again");
	output_line("#     systemctl --user enable --now paneld-video-switch");
	print_comment("With startx, put \"panelctl video-switch &\" in ~/.xinitrc in place of the "
		      "second command. With several outputs, add --output; see panelctl(1).");
	print_key(enabled, "video", "", "command", "");
	for (size_t i = 0; i < connectors->count; i++)
		output_line("# Connector %s: %s", connectors->items[i].name,
			    connectors->items[i].detail);
}

static void print_video(const struct item_list *connectors, const struct display_server *server,
			struct choice choice)
{
	output_gap();
	if (server->name)
		output_line("# The video output. %s is running.", server->name);
	else if (connectors->count)
		print_comment(
			"The video output. No known compositor or X server is running. If you "
			"will use one, run \"panelctl setup\" again while it runs.");
	if (connectors->count == 0)
		print_comment("The kernel has no DRM connector.");
	print_warning(server->warning);
	print_warning(choice.warning);
	if (server->method == VIDEO_BY_COMMAND) {
		print_video_command(connectors, choice.item);
	} else {
		for (size_t i = 0; i < connectors->count; i++)
			print_key(&connectors->items[i] == choice.item, "video",
				  WIRE_CONNECTOR_PREFIX, connectors->items[i].name,
				  connectors->items[i].detail);
		print_key(false, "video", "", "command", "any command; see panelctl video-switch");
	}
	print_left_out(connectors);
}

static void print_signals(const struct profile *profile)
{
	print_comment("Say where each signal is connected, or write \"external\" if other hardware "
		      "switches it. LINE is a GPIO line's name or CHIP:OFFSET, as gpioinfo shows "
		      "them; active-low may follow. Enable each key only once.");
	for (unsigned i = 0; i < profile->signal_count; i++) {
		const struct signal *signal = &profile->signals[i];
		char detail[128] = "";

		text_append(detail, sizeof(detail), "%s%s", signal_hints[signal->kind].description,
			    signal->required ? "; required" : "");
		if (!signal->implicit)
			print_key(false, signal->name, "", signal_hints[signal->kind].placeholder,
				  detail);
	}
	output_gap();
}

static void print_chips(const char *kind, const struct item_list *chips)
{
	if (chips->count == 0)
		output_line("# There is no %s chip.", kind);
	for (size_t i = 0; i < chips->count; i++)
		output_line("# %s chip %s (%s)", kind, chips->items[i].name,
			    chips->items[i].detail);
	print_left_out(chips);
}

static void print_sensors(const struct item_list *sensors)
{
	output_gap();
	output_line("[sensors]");
	print_comment(sensors->count
			      ? "Enable a temperature only if its sensor is at the display: as "
				"ambient for the air, or as surface for the glass. Most of a "
				"board's sensors measure its own chips."
			      : "No sensor for temperature or light was found.");
	for (size_t i = 0; i < sensors->count; i++) {
		const struct item *item = &sensors->items[i];

		print_key(false, item_has(item, ITEM_LIGHT) ? "light" : "ambient", "", item->name,
			  item->detail);
	}
	print_left_out(sensors);
}

static void print_kernel_wiring(const struct machine *machine, const struct display_server *server)
{
	const struct choice backlight = choose_backlight(machine);
	const struct choice connector = choose_connector(machine, server);

	print_panel("generic",
		    "The kernel or a controller board handles the display's own timing.");
	if (!backlight.item && !connector.item)
		print_warning("This config is not complete: nothing in [wiring] is enabled.");
	print_backlights(&machine->backlights, backlight);
	print_video(&machine->connectors, server, connector);
	output_gap();
	print_comment("For a display that is wired to GPIO lines, run \"panelctl setup --model "
		      "MODEL\" with one of \"panelctl models\".");
}

/* Nothing is enabled: only the user knows the wires, and a wrong one can damage the module. */
static void print_module_wiring(const struct machine *machine, const struct display_server *server,
				const struct profile *profile, const char *model)
{
	const struct choice none = { .item = NULL };

	print_panel(model, profile->description);
	print_warning("This config is not complete: fill in [wiring].");
	print_signals(profile);
	print_backlights(&machine->backlights, none);
	if (profile_find_signal(profile, "video") >= 0)
		print_video(&machine->connectors, server, none);
	output_gap();
}

/* A path becomes absolute, since the config will be saved in another folder. */
static int write_model(const char *given, char value[PATH_MAX], struct error *error)
{
	char path[PATH_MAX];
	char printable[PATH_MAX];
	const char *model = strchr(given, '/') && realpath(given, path) ? path : given;
	const char *quote = strpbrk(model, " #;\"") ? "'" : "";

	text_copy(printable, sizeof(printable), model);
	text_sanitize(printable);
	if (strchr(model, '\'') || strcmp(printable, model) != 0 ||
	    strlen(model) >= CONFIG_PATH_SIZE)
		return error_set(
			error, -EINVAL,
			"a config cannot hold the path %s; move the profile to a short path "
			"without quotes or control characters",
			model);
	text_append(value, PATH_MAX, "%s%s%s", quote, model, quote);
	return 0;
}

int command_setup(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	const char *given = invocation->options[OPTION_MODEL];
	char model[PATH_MAX] = "";
	struct profile profile;

	if (given &&
	    (profile_load(given, invocation->options[OPTION_PROFILE_DIR], &profile, error) < 0 ||
	     write_model(given, model, error) < 0))
		return -EIO;

	struct machine *machine = calloc(1, sizeof(*machine));
	if (!machine)
		return error_set(error, -ENOMEM, "out of memory");

	const struct display_server server = display_server_find();

	machine_survey(machine);
	if (given)
		print_module_wiring(machine, &server, &profile, model);
	else
		print_kernel_wiring(machine, &server);
	print_chips("GPIO", &machine->gpio_chips);
	print_chips("PWM", &machine->pwm_chips);
	print_sensors(&machine->sensors);
	free(machine);
	return 0;
}
