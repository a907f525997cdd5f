#include "daemon/state/handover.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/loop/log.h"
#include "lib/base/file.h"

/*
 * The names and the layout are a format: the next release reads what this one leaves.
 * The file starts with two digits, which are written in one piece: they say which of two slots
 * holds the config's and the profile's text, and which the state as JSON. Each text ends in NUL,
 * and the unused parts take no memory. At RECORD_OFFSET stands the record of the outputs: four
 * 64-bit sets.
 */
#define MEMORY_NAME "handover"
#define LINES_NAME "lines-%u"
#define RECORD_OFFSET 64
#define HANDOVER_RECORD_KEY "has_output_record" /* in the state; version 0.1 writes neither */
#define HEAD_BYTES ((size_t)4096)
#define TEXT_BYTES ((size_t)512 * 1024)

_Static_assert(TEXT_BYTES > FILE_MAX_BYTES * 3 / 2, "UTF-16 grows by half as UTF-8");

struct handover {
	int socket_fd;
	struct hw_requests lines;
	int memory_fd;
	unsigned config_slot, state_slot;
};

enum text {
	TEXT_CONFIG,
	TEXT_PROFILE,
	TEXT_STATE,
};

static off_t text_offset(enum text text, unsigned slot)
{
	return (off_t)(HEAD_BYTES + (2 * text + slot) * TEXT_BYTES);
}

static void store(int fd, const char *name)
{
	char message[64];

	snprintf(message, sizeof(message), "FDSTORE=1\nFDPOLL=0\nFDNAME=%s", name);
	if (sd_pid_notify_with_fds(0, false, message, &fd, 1) < 0)
		log_print(LOG_WARNING,
			  "cannot leave %s with systemd, so a crash would release the lines", name);
}

static void take(struct handover *handover, int fd, const char *name)
{
	char lines[16];

	for (unsigned i = 0; i < HW_MAX_REQUESTS; i++) {
		snprintf(lines, sizeof(lines), LINES_NAME, i);
		if (strcmp(name, lines) == 0) {
			handover->lines.fds[i] = fd;
			handover->lines.count++;
			return;
		}
	}
	if (strcmp(name, MEMORY_NAME) == 0)
		handover->memory_fd = fd;
	else if (handover->socket_fd < 0 && sd_is_socket_unix(fd, SOCK_STREAM, true, NULL, 0) > 0)
		handover->socket_fd = fd;
	else
		close(fd);
}

struct handover *handover_receive(void)
{
	struct handover *handover = malloc(sizeof(*handover));

	if (!handover)
		return NULL;

	char **names = NULL;
	const int count = sd_listen_fds_with_names(true, &names);

	*handover = (struct handover){ .socket_fd = -1, .memory_fd = -1 };
	for (int i = 0; i < count; i++) {
		take(handover, SD_LISTEN_FDS_START + i, names[i]);
		free(names[i]);
	}
	free(names);
	return handover;
}

int handover_socket(const struct handover *handover)
{
	return handover->socket_fd;
}

const struct hw_requests *handover_lines(const struct handover *handover)
{
	return &handover->lines;
}

static void close_lines(struct handover *handover)
{
	while (handover->lines.count > 0)
		close(handover->lines.fds[--handover->lines.count]);
}

void handover_free(struct handover *handover)
{
	if (!handover)
		return;
	close_lines(handover);
	if (handover->memory_fd >= 0)
		close(handover->memory_fd);
	free(handover);
}

bool handover_works(const struct handover *handover)
{
	return handover->memory_fd >= 0;
}

static char *read_text(int fd, enum text which, unsigned slot)
{
	char *room = malloc(TEXT_BYTES);
	const ssize_t length = room ? pread(fd, room, TEXT_BYTES, text_offset(which, slot)) : 0;
	char *text = length > 0 ? strndup(room, (size_t)length) : NULL;

	free(room);
	return text;
}

json_t *handover_read(struct handover *handover, struct config_texts *texts)
{
	const int fd = handover->memory_fd;
	char head[2] = "";

	if (!handover_works(handover) || pread(fd, head, sizeof(head), 0) < 0 || !head[0])
		return NULL;
	handover->config_slot = head[0] == '1';
	handover->state_slot = head[1] == '1';
	texts->config = read_text(fd, TEXT_CONFIG, handover->config_slot);
	texts->profile = read_text(fd, TEXT_PROFILE, handover->config_slot);

	char *text = read_text(fd, TEXT_STATE, handover->state_slot);
	json_t *state = text ? json_loads(text, 0, NULL) : NULL;

	free(text);
	return state;
}

static bool write_text(int fd, enum text which, unsigned slot, const char *text)
{
	const char *whole = text ? text : "";
	const size_t size = strlen(whole) + 1;

	return pwrite(fd, whole, size, text_offset(which, slot)) == (ssize_t)size;
}

/* Makes the file if there is none yet. Returns whether there is one. */
static bool open_memory(struct handover *handover)
{
	if (!handover_works(handover) && getenv("NOTIFY_SOCKET")) {
		handover->memory_fd = memfd_create(MEMORY_NAME, MFD_CLOEXEC);
		if (handover_works(handover))
			store(handover->memory_fd, MEMORY_NAME);
	}
	return handover_works(handover);
}

void handover_write_record(struct handover *handover, const struct output_record *record)
{
	const uint64_t sets[] = { record->written, record->confirmed, record->blind,
				  record->pending };

	if (open_memory(handover) &&
	    pwrite(handover->memory_fd, sets, sizeof(sets), RECORD_OFFSET) != (ssize_t)sizeof(sets))
		log_print(LOG_WARNING,
			  "out of memory: after a crash, older levels would be assumed");
}

bool handover_read_record(const struct handover *handover, json_t *state,
			  struct output_record *record)
{
	uint64_t sets[4];

	if (!json_is_true(json_object_get(state, HANDOVER_RECORD_KEY)) ||
	    pread(handover->memory_fd, sets, sizeof(sets), RECORD_OFFSET) != (ssize_t)sizeof(sets))
		return false;
	*record = (struct output_record){ sets[0], sets[1], sets[2], sets[3] };
	return true;
}

void handover_write(struct handover *handover, json_t *state, const struct config_texts *texts)
{
	if (!open_memory(handover))
		return;
	json_object_set_new(state, HANDOVER_RECORD_KEY, json_true());

	const int fd = handover->memory_fd;
	const unsigned config_slot = texts ? !handover->config_slot : handover->config_slot;
	const unsigned state_slot = !handover->state_slot;
	const char head[] = { config_slot ? '1' : '0', state_slot ? '1' : '0' };
	char *text = json_dumps(state, JSON_COMPACT);
	const bool ready = text && write_text(fd, TEXT_STATE, state_slot, text) &&
			   (!texts || (write_text(fd, TEXT_CONFIG, config_slot, texts->config) &&
				       write_text(fd, TEXT_PROFILE, config_slot, texts->profile)));

	free(text);
	if (!ready || pwrite(fd, head, sizeof(head), 0) != (ssize_t)sizeof(head)) {
		log_print(LOG_WARNING,
			  "out of memory: after a crash, older settings would come back");
		return;
	}
	handover->config_slot = config_slot;
	handover->state_slot = state_slot;
}

void handover_keep_lines(struct handover *handover, const struct hw_requests *requests)
{
	char name[16];

	/* Those that were adopted are in the store already. */
	for (unsigned i = handover->lines.count; i < HW_MAX_REQUESTS; i++) {
		snprintf(name, sizeof(name), LINES_NAME, i);
		if (i < requests->count)
			store(requests->fds[i], name);
		else if (requests->count == 0)
			sd_notifyf(false, "FDSTOREREMOVE=1\nFDNAME=%s", name);
	}
	close_lines(handover);
}
