#include "cli/rpc-client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#include "lib/base/text.h"

#define LINE_MAX_BYTES ((size_t)2 * 1024 * 1024)
#define SILENCE_MAX_S 30
#define NO_TIMEOUT (-1)

struct rpc_client {
	const char *path;
	int fd;
	notification_handler *handler;
	void *handler_data;
	size_t used;
	char input[]; /* LINE_MAX_BYTES */
};

struct rpc_client *rpc_client_new(const char *path)
{
	struct rpc_client *client = malloc(sizeof(*client) + LINE_MAX_BYTES);

	if (client)
		*client = (struct rpc_client){ .path = path, .fd = -1 };
	return client;
}

void rpc_client_disconnect(struct rpc_client *client)
{
	if (client->fd >= 0)
		close(client->fd);
	client->fd = -1;
	client->used = 0;
}

void rpc_client_free(struct rpc_client *client)
{
	if (client)
		rpc_client_disconnect(client);
	free(client);
}

void rpc_client_set_handler(struct rpc_client *client, notification_handler *handler, void *data)
{
	client->handler = handler;
	client->handler_data = data;
}

static int rpc_client_connect(struct rpc_client *client, struct error *error)
{
	/* This also bounds connect, which blocks while the daemon's backlog is full. */
	const struct timeval timeout = { .tv_sec = SILENCE_MAX_S };
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (!text_copy(address.sun_path, sizeof(address.sun_path), client->path))
		return error_set(error, -EINVAL, "a socket's path has at most %zu bytes: %s",
				 sizeof(address.sun_path) - 1, client->path);

	client->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (client->fd < 0 ||
	    setsockopt(client->fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) < 0)
		return error_set(error, -EIO, "cannot make a socket: %s", strerror(errno));
	if (connect(client->fd, (const struct sockaddr *)&address, sizeof(address)) == 0)
		return 0;
	if (errno == EACCES || errno == EPERM)
		return error_set(
			error, -EACCES,
			"no permission to use %s; run as root, or join the group that owns it "
			"(usually paneld) and log in again",
			client->path);
	return error_set(error, -ENOTCONN,
			 "no daemon at %s (%s); start paneld, or name its socket with --socket or "
			 "PANELD_SOCKET",
			 client->path, strerror(errno));
}

/* A closed connection is no error here: the daemon may have sent the reason, which is read next. */
static int rpc_client_write(struct rpc_client *client, const char *bytes, size_t size,
			    struct error *error)
{
	while (size > 0) {
		const ssize_t sent = send(client->fd, bytes, size, MSG_NOSIGNAL);

		if (sent >= 0) {
			bytes += sent;
			size -= (size_t)sent;
		} else if (errno == EPIPE || errno == ECONNRESET) {
			break;
		} else if (errno != EINTR) {
			return error_set(error, -ENOTCONN, "cannot write to %s: %s", client->path,
					 strerror(errno));
		}
	}
	return 0;
}

static int rpc_client_send(struct rpc_client *client, const char *method, json_t *params,
			   struct error *error)
{
	json_t *request = json_pack("{s:s, s:i, s:s, s:O*}", "jsonrpc", "2.0", "id", 1, "method",
				    method, "params", params);
	char *line = json_dumps(request, JSON_COMPACT);

	json_decref(request);
	if (!line)
		return error_set(error, -ENOMEM, "out of memory");

	const size_t length = strlen(line);
	line[length] = '\n';
	const int result = rpc_client_write(client, line, length + 1, error);
	free(line);
	return result;
}

static int rpc_client_fill(struct rpc_client *client, int timeout_ms, struct error *error)
{
	struct pollfd readable = { .fd = client->fd, .events = POLLIN };

	if (client->used == LINE_MAX_BYTES)
		return error_set(error, -EPROTO,
				 "%s sent a line of over %zu bytes; is it paneld's socket?",
				 client->path, LINE_MAX_BYTES);

	const int ready = poll(&readable, 1, timeout_ms);
	if (ready < 0)
		return errno == EINTR ? 0 : error_set(error, -EIO, "poll: %s", strerror(errno));
	if (ready == 0)
		return error_set(error, -ENOTCONN,
				 "no answer from %s in %d s; see the daemon's log", client->path,
				 SILENCE_MAX_S);

	const ssize_t count =
		read(client->fd, client->input + client->used, LINE_MAX_BYTES - client->used);
	if (count <= 0)
		return error_set(error, -ENOTCONN,
				 "the daemon at %s closed the connection; see its log",
				 client->path);
	client->used += (size_t)count;
	return 0;
}

static int rpc_client_read(struct rpc_client *client, int timeout_ms, json_t **message,
			   struct error *error)
{
	const char *end = NULL;

	while (!(end = memchr(client->input, '\n', client->used))) {
		const int result = rpc_client_fill(client, timeout_ms, error);

		if (result < 0)
			return result;
	}

	const size_t length = (size_t)(end - client->input) + 1;
	*message = json_loadb(client->input, length, 0, NULL);
	client->used -= length;
	memmove(client->input, client->input + length, client->used);
	if (!*message)
		return error_set(error, -EPROTO, "%s did not send JSON; is it paneld's socket?",
				 client->path);
	return 0;
}

/* Reads one message. A notification goes to the handler; any other is the reply, for the caller. */
static int rpc_client_dispatch(struct rpc_client *client, int timeout_ms, json_t **reply,
			       struct error *error)
{
	json_t *message = NULL;
	int result = rpc_client_read(client, timeout_ms, &message, error);
	if (result < 0)
		return result;

	const char *method = json_string_value(json_object_get(message, "method"));
	if (!method) {
		*reply = message;
		return 0;
	}
	if (client->handler)
		result = client->handler(client->handler_data, method,
					 json_object_get(message, "params"), error);
	json_decref(message);
	return result;
}

static int reply_failure(const json_t *reply, struct error *error)
{
	const char *message =
		json_string_value(json_object_get(json_object_get(reply, "error"), "message"));

	if (message)
		return error_set(error, -EREMOTE, "%s", message);
	return error_set(error, -EPROTO, "unexpected reply; is this paneld's socket?");
}

int rpc_client_call(struct rpc_client *client, const char *method, json_t *params, json_t **result,
		    struct error *error)
{
	/* A fade may take an hour. */
	const bool waits = json_is_true(json_object_get(params, "wait"));
	json_t *reply = NULL;

	int code = client->fd < 0 ? rpc_client_connect(client, error) : 0;
	if (code == 0)
		code = rpc_client_send(client, method, params, error);
	while (code == 0 && !reply)
		code = rpc_client_dispatch(client, waits ? NO_TIMEOUT : SILENCE_MAX_S * 1000,
					   &reply, error);
	if (code < 0)
		return code;

	json_t *value = json_object_get(reply, "result");
	if (json_is_object(value))
		*result = json_incref(value);
	else
		code = reply_failure(reply, error);
	json_decref(reply);
	return code;
}

int rpc_client_receive(struct rpc_client *client, bool wait, struct error *error)
{
	struct pollfd readable = { .fd = client->fd, .events = POLLIN };
	json_t *reply = NULL;

	if (!wait && client->used == 0 && poll(&readable, 1, 0) == 0)
		return 0;

	int result = rpc_client_dispatch(client, NO_TIMEOUT, &reply, error);
	if (reply)
		result = reply_failure(reply, error);
	json_decref(reply);
	return result < 0 ? result : 1;
}

int rpc_client_listen(struct rpc_client *client, struct error *error)
{
	int result = 0;

	while (result >= 0)
		result = rpc_client_receive(client, true, error);
	return result;
}
