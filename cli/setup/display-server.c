#include "cli/setup/display-server.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/process.h"
#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/base/text.h"

#define VERSION_SIZE 64
#define QUERY_TIMEOUT_US (10 * SECOND)

#define XORG_WARNING                                                                               \
	"Xorg ignores a connector that is forced off, so its video needs \"video = command\" and " \
	"\"panelctl video-switch\" running in the X session."

/* The first row that matches counts. A version that is not known matches every row. */
static const struct known_server {
	const char *process;       /* also the name of its package */
	const char *from, *before; /* versions, or NULL for no limit */
	enum video_method method;
	const char *warning;
} known_servers[] = {
	{ "Xorg", .method = VIDEO_BY_COMMAND, .warning = XORG_WARNING },
	{ "X", .method = VIDEO_BY_COMMAND, .warning = XORG_WARNING },
	{ "cage", NULL, "0.2", VIDEO_HARMFUL,
	  "cage before version 0.2 exits when its connector is forced off, and the console then "
	  "lights the screen. Enable video only with cage 0.2 or later, sway or labwc." },
	{ "weston", "14", NULL, VIDEO_HARMFUL,
	  "weston 14 exits if it starts while its connector is forced off. Enable video only if "
	  "weston's service restarts it without limit (Restart=always, StartLimitIntervalSec=0)." },
	{ .process = "cage" },
	{ .process = "weston" },
	{ .process = "sway" },
	{ .process = "labwc" },
	{ .process = "wayfire" },
	{ .process = "gnome-shell" },
	{ .process = "kwin_wayland" },
};

/* It asks dpkg, and does not run the program: any user can give a process any name. */
static void read_installed_version(const char *package, char version[VERSION_SIZE])
{
	const char *const argv[] = { "dpkg-query", "--show",
				     "--showformat=${db:Status-Status} ${Version}\n", package,
				     NULL };
	char answer[2 * VERSION_SIZE] = "";
	const struct process query = { "dpkg-query", argv, clock_now() + QUERY_TIMEOUT_US, answer,
				       sizeof(answer) };
	struct error ignored;

	version[0] = '\0';
	/* The first form skips an epoch. */
	if (process_run(&query, &ignored) == 0 &&
	    sscanf(answer, "installed %*[0-9]:%63s", version) != 1)
		sscanf(answer, "installed %63s", version);
}

static bool matches(const struct known_server *known, const char *process)
{
	char version[VERSION_SIZE];

	if (strcmp(known->process, process) != 0)
		return false;
	if (!known->from && !known->before)
		return true;
	read_installed_version(process, version);
	return !version[0] || ((!known->from || strverscmp(version, known->from) >= 0) &&
			       (!known->before || strverscmp(version, known->before) < 0));
}

static const struct known_server *identify(const char *comm_path)
{
	const struct known_server *found = NULL;
	struct error ignored;
	char *text = NULL;

	if (file_read_text(comm_path, &text, &ignored) < 0)
		return NULL;

	const char *process = text_trim(text);
	for (size_t i = 0; !found && i < ARRAY_SIZE(known_servers); i++)
		if (matches(&known_servers[i], process))
			found = &known_servers[i];
	free(text);
	return found;
}

struct display_server display_server_find(void)
{
	struct display_server worst = { .name = NULL };
	glob_t processes = { 0 };

	glob("/proc/[0-9]*/comm", 0, NULL, &processes);
	for (size_t i = 0; i < processes.gl_pathc; i++) {
		const struct known_server *known = identify(processes.gl_pathv[i]);

		if (known && (!worst.name || known->method > worst.method))
			worst = (struct display_server){ known->process, known->method,
							 known->warning };
	}
	globfree(&processes);
	return worst;
}
