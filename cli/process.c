#include "cli/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/clock.h"
#include "lib/base/text.h"

/* paneld keeps 300 bytes of an error, and these must fit after the name and the exit status. */
#define STDERR_TAIL_SIZE 200

/* As much as a pipe holds, so one read takes all that a program wrote before it ended. */
#define READ_SIZE 65536

/* A pipe from the child, and the last bytes that came through it. */
struct capture {
	int read_fd, write_fd;
	char *text;
	size_t size, length;
};

struct child {
	pid_t pid;
	int signal_fd; /* for SIGCHLD */
	struct capture out, err;
};

static void close_fd(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static int capture_open(struct capture *capture)
{
	int ends[2];

	if (!capture->text)
		return 0;
	capture->text[0] = '\0';
	if (pipe2(ends, O_CLOEXEC) < 0)
		return -errno;
	capture->read_fd = ends[0];
	capture->write_fd = ends[1];
	return fcntl(ends[0], F_SETFL, O_NONBLOCK) < 0 ? -errno : 0;
}

static void capture_read(struct capture *capture)
{
	char bytes[READ_SIZE];

	if (capture->read_fd < 0)
		return;

	const ssize_t count = read(capture->read_fd, bytes, sizeof(bytes));
	if (count == 0)
		close_fd(&capture->read_fd);
	if (count <= 0)
		return;

	const size_t added = MIN((size_t)count, capture->size - 1);
	const size_t kept = MIN(capture->length, capture->size - 1 - added);

	memmove(capture->text, capture->text + capture->length - kept, kept);
	memcpy(capture->text + kept, bytes + count - added, added);
	capture->length = kept + added;
	capture->text[capture->length] = '\0';
}

static int child_spawn(struct child *child, const char *const *argv)
{
	/* posix_spawnp does not change the words; only its prototype lacks the const. */
	const union {
		const char *const *given;
		char *const *taken;
	} words = { .given = argv };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attributes;
	sigset_t none;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_adddup2(&files, child->err.write_fd, STDERR_FILENO);
	if (child->out.write_fd >= 0)
		posix_spawn_file_actions_adddup2(&files, child->out.write_fd, STDOUT_FILENO);

	const int r =
		-posix_spawnp(&child->pid, argv[0], &files, &attributes, words.taken, environ);

	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	return r;
}

/* SIGCHLD stays blocked afterwards. Nothing else in panelctl uses it. */
static int child_start(struct child *child, const char *const *argv)
{
	sigset_t ended;

	sigemptyset(&ended);
	sigaddset(&ended, SIGCHLD);
	/* If our parent left it ignored, the kernel would discard the exit status. */
	signal(SIGCHLD, SIG_DFL);
	sigprocmask(SIG_BLOCK, &ended, NULL);
	child->signal_fd = signalfd(-1, &ended, SFD_CLOEXEC | SFD_NONBLOCK);

	int r = child->signal_fd < 0 ? -errno : capture_open(&child->out);
	if (r == 0)
		r = capture_open(&child->err);
	if (r == 0)
		r = child_spawn(child, argv);
	close_fd(&child->out.write_fd);
	close_fd(&child->err.write_fd);
	return r;
}

/* Returns false if the child had to be killed. */
static bool child_wait(struct child *child, int64_t deadline_us, int *status)
{
	for (;;) {
		struct signalfd_siginfo ignored;

		while (read(child->signal_fd, &ignored, sizeof(ignored)) > 0)
			continue;

		const bool ended = waitpid(child->pid, status, WNOHANG) == child->pid;
		const int64_t left_us = deadline_us - clock_now();

		capture_read(&child->out);
		capture_read(&child->err);
		if (ended)
			return true;
		if (left_us <= 0)
			break;

		struct pollfd fds[] = { { .fd = child->signal_fd, .events = POLLIN },
					{ .fd = child->out.read_fd, .events = POLLIN },
					{ .fd = child->err.read_fd, .events = POLLIN } };
		poll(fds, ARRAY_SIZE(fds), (int)(left_us / MILLISECOND) + 1);
	}
	/* The next command must not start while this one can still switch the video. */
	kill(-child->pid, SIGKILL);
	waitpid(child->pid, status, 0);
	return false;
}

static const char *as_one_line(struct capture *capture)
{
	for (size_t i = 0; i < capture->length; i++)
		if (strchr("\t\r\n", capture->text[i]))
			capture->text[i] = ' ';
	return text_trim(capture->text);
}

static int child_finish(struct child *child, const struct process *process, struct error *error)
{
	int status = 0;
	const bool in_time = child_wait(child, process->deadline_us, &status);
	const char *tail = as_one_line(&child->err);
	const char *colon = *tail ? ": " : "";

	if (!in_time)
		return error_set(error, -ETIMEDOUT,
				 "%s took longer than --timeout, and was killed%s%s", process->name,
				 colon, tail);
	if (WIFSIGNALED(status))
		return error_set(error, -EIO, "%s was ended by signal %d%s%s", process->name,
				 WTERMSIG(status), colon, tail);
	if (WEXITSTATUS(status) != 0)
		return error_set(error, -EIO, "%s ended with exit status %d%s%s", process->name,
				 WEXITSTATUS(status), colon, tail);
	return 0;
}

int process_run(const struct process *process, struct error *error)
{
	char tail[STDERR_TAIL_SIZE] = "";
	struct child child = {
		.out = { -1, -1, process->output, process->output_size, 0 },
		.err = { -1, -1, tail, sizeof(tail), 0 },
	};
	int r = child_start(&child, process->argv);

	if (r < 0)
		error_set(error, r, "cannot run %s: %s", process->argv[0], strerror(-r));
	else
		r = child_finish(&child, process, error);
	close_fd(&child.signal_fd);
	close_fd(&child.out.read_fd);
	close_fd(&child.err.read_fd);
	return r;
}
