#include "daemon/rpc/server.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/loop/loop.h"
#include "daemon/rpc/client.h"

#define MAX_CLIENTS 256U

struct server {
	struct api *api;
	struct listener listener;
	sd_event_source *source, *retry;
	struct connection {
		struct client *client;
		pid_t pid;
	} connections[MAX_CLIENTS];
	unsigned count;
};

static void on_changed(void *data, const char *status)
{
	const struct server *server = data;

	for (unsigned i = 0; i < server->count; i++)
		client_send_status(server->connections[i].client);
}

static void on_event(void *data, const char *event)
{
	const struct server *server = data;

	for (unsigned i = 0; i < server->count; i++)
		client_send_event(server->connections[i].client, event);
}

static void on_done(void *data, struct client *client)
{
	struct server *server = data;
	unsigned i = 0;

	while (server->connections[i].client != client)
		i++;
	server->connections[i] = server->connections[--server->count];
	client_free(client);
}

static unsigned connections_of(const struct server *server, pid_t pid)
{
	unsigned count = 0;

	for (unsigned i = 0; i < server->count; i++)
		count += server->connections[i].pid == pid;
	return count;
}

/* At the limit, if one process holds over half of the connections, one of those is closed. */
static bool make_room(struct server *server, pid_t newcomer)
{
	if (server->count < MAX_CLIENTS)
		return true;
	for (unsigned i = server->count; i-- > 0;) {
		const struct connection *connection = &server->connections[i];

		if (connection->pid != newcomer &&
		    connections_of(server, connection->pid) > MAX_CLIENTS / 2) {
			on_done(server, connection->client);
			return true;
		}
	}
	return false;
}

static void refuse_connection(int fd)
{
	struct buffer line = { 0 };
	struct error error;

	error_set(&error, 0, "the limit of %u connections is reached; close some, or try later",
		  MAX_CLIENTS);
	rpc_write_error(&line, json_null(), RPC_NOT_PERMITTED, error.text);
	buffer_add(&line, "\n");
	send(fd, line.data, line.length, MSG_NOSIGNAL | MSG_DONTWAIT);
	buffer_release(&line);
	close(fd);
}

static int on_retry(sd_event_source *source, uint64_t due_us, void *data)
{
	return sd_event_source_set_enabled(((struct server *)data)->source, SD_EVENT_ON);
}

static int on_connection(sd_event_source *source, int listening, uint32_t events, void *data)
{
	struct server *server = data;
	const int fd = accept4(listening, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct ucred peer = { 0 };
	socklen_t size = sizeof(peer);

	if (fd < 0) {
		/* With no descriptor or memory left, the socket stays readable. Pause, to avoid a
		 * busy loop. */
		if (errno != EAGAIN && errno != ECONNABORTED) {
			sd_event_source_set_enabled(source, SD_EVENT_OFF);
			timer_arm(server->retry, clock_now() + 100 * MILLISECOND);
		}
		return 0;
	}
	getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
	if (!make_room(server, peer.pid)) {
		refuse_connection(fd);
		return 0;
	}

	struct client *client =
		client_new(sd_event_source_get_event(source), server->api, fd, on_done, server);
	if (client)
		server->connections[server->count++] = (struct connection){ client, peer.pid };
	return 0;
}

int server_new(sd_event *loop, struct api *api, int fd, struct server **server)
{
	struct server *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->api = api;
	made->listener =
		(struct listener){ .changed = on_changed, .event = on_event, .data = made };
	api_listen(api, &made->listener);

	int r = fcntl(fd, F_SETFL, O_NONBLOCK) < 0 ? -errno : 0;
	if (r >= 0)
		r = timer_new(loop, PRIORITY_NORMAL, on_retry, made, &made->retry);
	if (r >= 0)
		r = sd_event_add_io(loop, &made->source, fd, EPOLLIN, on_connection, made);
	if (r < 0)
		server_free(made);
	else
		*server = made;
	return MIN(r, 0);
}

void server_free(struct server *server)
{
	if (!server)
		return;
	api_unlisten(server->api, &server->listener);
	while (server->count > 0)
		client_free(server->connections[--server->count].client);
	sd_event_source_disable_unref(server->source);
	sd_event_source_disable_unref(server->retry);
	free(server);
}
