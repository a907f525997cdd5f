#include "daemon/state/state-file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"

#define NAME "state.json"
#define NEW_NAME NAME ".new"
#define BAD_NAME NAME ".corrupt"

static const char *join(char path[PATH_MAX], const char *dir, const char *name)
{
	path[0] = '\0';
	text_append(path, PATH_MAX, "%s/%s", dir, name);
	return path;
}

#define SPACE " \t\r\n"
#define SALVAGE_MAX_DEPTH 2

/* Reads the JSON value that starts here, and moves past it. */
static json_t *take_value(const char **at)
{
	json_error_t problem;
	json_t *value = json_loads(*at, JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK, &problem);

	if (value)
		*at += problem.position;
	return value;
}

/* Reads an object's members one by one, from just after its opening brace. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static json_t *salvage_object(const char **at, unsigned depth)
{
	json_t *object = json_object();

	while (*(*at += strcspn(*at, "\"}")) == '"') {
		json_t *key = take_value(at);

		if (!key)
			++*at;
		*at += strspn(*at, SPACE);
		if (key && **at == ':') {
			*at += 1 + strspn(*at + 1, SPACE);

			json_t *value = take_value(at);
			if (!value && **at == '{' && depth < SALVAGE_MAX_DEPTH) {
				++*at;
				value = salvage_object(at, depth + 1);
			} else if (!value) {
				*at += strcspn(*at, ",}");
			}
			json_object_set_new(object, json_string_value(key),
					    value ? value : json_real(-1));
		}
		json_decref(key);
	}
	*at += **at == '}';
	return object;
}

json_t *state_file_salvage(const char *text)
{
	json_t *object = json_object();

	/* A brace in damaged text may seem to end the object early. */
	while (*text) {
		json_t *more = salvage_object(&text, 1);

		json_object_update_missing(object, more);
		json_decref(more);
	}
	return object;
}

int state_file_read(const char *dir, json_t **value, struct error *error)
{
	char path[PATH_MAX];
	char *text = NULL;
	json_error_t problem;
	const int r = file_read_text(join(path, dir, NAME), &text, error);

	if (r == -EILSEQ || r == -EFBIG)
		return error_set(error, -EBADMSG, "it is not JSON");
	if (r < 0)
		return r;
	*value = json_loads(text, 0, &problem);

	const bool whole = *value;
	if (!whole)
		*value = state_file_salvage(text);
	free(text);
	return whole ? 0 : error_set(error, -EBADMSG, "it is not JSON: %s", problem.text);
}

static int write_new(int dir, const char *text)
{
	const int fd =
		openat(dir, NEW_NAME, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0644);

	if (fd < 0)
		return -errno;

	const int r = dprintf(fd, "%s\n", text) < 0 || fsync(fd) < 0 ? -errno : 0;
	close(fd);
	return r;
}

int state_file_write(const char *dir, const char *text, struct error *error)
{
	const int made = mkdir(dir, 0755) < 0 && errno != EEXIST ? -errno : 0;
	const int fd = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	int r = fd >= 0 ? write_new(fd, text) : made < 0 ? made : -errno;

	if (r == 0 && (renameat(fd, NEW_NAME, fd, NAME) < 0 || fsync(fd) < 0))
		r = -errno;
	if (r < 0 && fd >= 0)
		unlinkat(fd, NEW_NAME, 0);
	if (fd >= 0)
		close(fd);
	if (r < 0)
		error_set(error, r,
			  "cannot save the state in %s: %s; until there is space and permission "
			  "to write, settings last only while paneld runs",
			  dir, strerror(-r));
	return r;
}

void state_file_set_aside(const char *dir, struct error *error)
{
	const struct error cause = *error;
	char from[PATH_MAX];
	char to[PATH_MAX];

	/*
	 * A link leaves the file in place, so that what can be read survives until the next write.
	 */
	unlink(join(to, dir, BAD_NAME));
	const bool kept = link(join(from, dir, NAME), to) == 0 || rename(from, to) == 0;

	error_set(
		error, 0,
		"the state file %s is corrupt or unreadable (%.200s); the defaults replace what is "
		"lost%s. Check the settings, and then run \"panelctl clear-fault\"",
		from, cause.text, kept ? ", and the file is kept as " BAD_NAME : "");
}
