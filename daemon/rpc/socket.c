#include "daemon/rpc/socket.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "lib/base/text.h"

#define SOCKET_FLAGS (SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK)

static void default_path(bool simulate, char *path, size_t size)
{
	const char *wanted = simulate ? getenv("PANELD_SOCKET") : NULL;
	const char *runtime = getenv("XDG_RUNTIME_DIR");

	path[0] = '\0';
	if (wanted || !simulate || geteuid() == 0)
		text_copy(path, size, wanted ? wanted : SOCKET_PATH);
	else if (runtime)
		text_append(path, size, "%s/paneld.sock", runtime);
	else
		text_append(path, size, "/tmp/paneld-%u.sock", geteuid());
}

static int clear_path(const struct sockaddr_un *address, struct error *error)
{
	const char *path = address->sun_path;
	struct stat status;

	if (lstat(path, &status) < 0)
		return 0;
	if (!S_ISSOCK(status.st_mode))
		return error_set(error, -EEXIST,
				 "%s exists and is no socket; choose another path with --socket",
				 path);

	const int probe = socket(AF_UNIX, SOCKET_FLAGS, 0);
	const bool stale = probe >= 0 &&
			   connect(probe, (const struct sockaddr *)address, sizeof(*address)) < 0 &&
			   errno == ECONNREFUSED;

	if (probe >= 0)
		close(probe);
	if (!stale)
		return error_set(error, -EADDRINUSE,
				 "another paneld is already running on %s; stop it, or choose "
				 "another path with --socket",
				 path);
	unlink(path);
	return 0;
}

static int bind_path(const struct sockaddr_un *address, struct error *error)
{
	const int fd = socket(AF_UNIX, SOCKET_FLAGS, 0);

	/* Nobody can connect before listen, so the mode is right in time. */
	if (fd >= 0 && bind(fd, (const struct sockaddr *)address, sizeof(*address)) == 0 &&
	    chmod(address->sun_path, 0660) == 0 && listen(fd, SOMAXCONN) == 0)
		return fd;

	const int r =
		error_set(error, -errno,
			  "cannot listen on %s: %s; choose a path that you may write with --socket",
			  address->sun_path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return r;
}

static int listen_on(const char *path, struct error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	char copy[sizeof(address.sun_path)];

	if (!path[0] || !text_copy(address.sun_path, sizeof(address.sun_path), path))
		return error_set(
			error, -ENAMETOOLONG,
			"a socket's path takes 1 to %zu bytes; choose another with --socket",
			sizeof(address.sun_path) - 1);
	text_copy(copy, sizeof(copy), path);

	const char *folder = dirname(copy);
	mkdir(folder, 0755);

	/* Two daemons that start together must not both find the file stale. */
	const int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (lock >= 0)
		flock(lock, LOCK_EX);

	int r = clear_path(&address, error);
	if (r == 0)
		r = bind_path(&address, error);
	if (lock >= 0)
		close(lock);
	return r;
}

int socket_open(struct listening_socket *listening, const char *path, bool simulate,
		struct error *error)
{
	char usual[PATH_MAX];

	default_path(simulate, usual, sizeof(usual));
	listening->fd = listen_on(path ? path : usual, error);
	if (listening->fd < 0)
		return listening->fd;
	text_copy(listening->path, sizeof(listening->path), path ? path : usual);
	return 0;
}

void socket_close(const struct listening_socket *listening)
{
	if (listening->path[0])
		unlink(listening->path);
	if (listening->fd >= 0)
		close(listening->fd);
}
