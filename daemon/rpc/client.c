#include "daemon/rpc/client.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "daemon/rpc/exchange.h"
#include "lib/base/clock.h"

#define READ_BYTES ((size_t)4096)
#define SEND_BYTES ((size_t)32 * 1024)   /* in one turn of the loop */
#define PAUSE_BYTES ((size_t)256 * 1024) /* of unsent output: its requests wait */
#define DROP_BYTES ((size_t)2048 * 1024) /* it is closed */

/* The one method that takes long. It does not start just before an edge. */
#define SLOW_METHOD "panel.trace"
#define FIRST_MARGIN_US MILLISECOND
#define MAX_MARGIN_US (5 * MILLISECOND)

struct client {
	struct origin origin;
	struct api *api;
	int fd;
	sd_event_source *source;
	void (*done)(void *data, struct client *client);
	void *data;

	struct buffer in, out;
	unsigned waiting;
	int64_t margin_us; /* twice the time of its last slow request */
	bool at_end;       /* it will send no more */
	bool not_reading;  /* it will read no more */
	bool skipping;     /* the rest of a line that was too long */
	bool status_stale; /* a change was not sent, because the buffer was full */
	bool serving;
};

static bool is_paused(const struct client *client)
{
	return client->out.length > PAUSE_BYTES;
}

static const char *line_end(const struct client *client)
{
	return client->in.length ? memchr(client->in.data, '\n', client->in.length) : NULL;
}

static bool has_line(const struct client *client)
{
	return line_end(client) || client->in.length > RPC_MAX_BYTES ||
	       (client->at_end && client->in.length > 0);
}

static bool is_finished(const struct client *client)
{
	const bool expects_more =
		client->out.length || client->waiting || client->origin.subscribed;

	return client->at_end && !client->in.length && (client->not_reading || !expects_more);
}

/* A socket that can be written is ready at once, so EPOLLOUT also asks for the next turn. */
static void watch(const struct client *client)
{
	const bool reads = !client->at_end && !is_paused(client) && !has_line(client);
	const bool turn = client->out.length || client->status_stale || has_line(client) ||
			  is_finished(client);

	sd_event_source_set_io_events(client->source,
				      (reads ? EPOLLIN : 0) | (turn ? EPOLLOUT : 0));
}

static void stop_sending(struct client *client)
{
	client->not_reading = true;
	client->status_stale = false;
	buffer_release(&client->out);
}

static void flush(struct client *client)
{
	if (client->out.length == 0)
		return;

	const ssize_t sent = send(client->fd, client->out.data, MIN(client->out.length, SEND_BYTES),
				  MSG_NOSIGNAL | MSG_DONTWAIT);
	if (sent >= 0)
		buffer_consume(&client->out, (size_t)sent);
	else if (errno != EAGAIN)
		stop_sending(client);
}

static void end_line(struct client *client)
{
	buffer_add(&client->out, "\n");
	if (client->out.failed || client->out.length > DROP_BYTES) {
		shutdown(client->fd, SHUT_RDWR);
		stop_sending(client);
	}
}

static void on_reply(struct origin *origin, struct buffer *reply)
{
	struct client *client = (struct client *)origin;

	if (reply && !client->not_reading) {
		buffer_take(&client->out, reply);
		end_line(client);
	}
	if (!client->serving)
		watch(client);
}

static void notify(struct client *client, const char *method, const char *params)
{
	if (client->not_reading)
		return;
	rpc_write_notification(&client->out, method, params);
	end_line(client);
	if (!client->serving)
		watch(client);
}

void client_send_status(struct client *client)
{
	client->status_stale = client->origin.subscribed && is_paused(client);
	if (client->origin.subscribed && !client->status_stale)
		notify(client, "panel.changed", api_status(client->api));
}

void client_send_event(struct client *client, const char *event)
{
	if (client->origin.subscribed)
		notify(client, "panel.event", event);
}

static void ask_video(void *origin, uint32_t id, bool on)
{
	char params[48];

	snprintf(params, sizeof(params), "{\"id\":%" PRIu32 ",\"on\":%s}", id,
		 on ? "true" : "false");
	notify(origin, "video.switch", params);
}

static void receive(struct client *client)
{
	char *room = buffer_reserve(&client->in, READ_BYTES);
	const ssize_t got = room ? recv(client->fd, room, READ_BYTES, MSG_DONTWAIT) : 0;

	if (got > 0)
		buffer_grow(&client->in, (size_t)got);
	else if (got == 0 || errno != EAGAIN)
		client->at_end = true;
}

static void serve_line(struct client *client)
{
	const char *end = line_end(client);
	const size_t length = end ? (size_t)(end - client->in.data) : client->in.length;
	const bool slow = memmem(client->in.data, length, SLOW_METHOD, strlen(SLOW_METHOD));
	const int64_t start_us = clock_now();

	/* The line stays, so the next turn of the loop tries again. */
	if (slow && driver_due_us(api_host(client->api)->driver) < start_us + client->margin_us)
		return;
	if (!client->skipping && strspn(client->in.data, " \t\r") < length)
		exchange_start(client->api, &client->origin, client->in.data, length);
	if (slow)
		client->margin_us = MIN(2 * (clock_now() - start_us), MAX_MARGIN_US);
	client->skipping = !end;
	buffer_consume(&client->in, length + (end != NULL));
}

/* One line in each turn of the loop, so that edges and other clients are not delayed. */
static int on_ready(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct client *client = data;

	client->serving = true;
	if (events & (EPOLLHUP | EPOLLERR))
		stop_sending(client);
	if (events & (EPOLLIN | EPOLLHUP | EPOLLERR) && !client->at_end && !has_line(client))
		receive(client);
	if (has_line(client) && !is_paused(client))
		serve_line(client);
	if (client->status_stale)
		client_send_status(client);
	flush(client);
	client->serving = false;

	if (is_finished(client))
		client->done(client->data, client);
	else
		watch(client);
	return 0;
}

struct client *client_new(sd_event *loop, struct api *api, int fd,
			  void (*done)(void *data, struct client *client), void *data)
{
	struct client *client = malloc(sizeof(*client));

	if (!client) {
		close(fd);
		return NULL;
	}
	*client = (struct client){ .origin = { .reply = on_reply,
					       .ask_video = ask_video,
					       .can_subscribe = true,
					       .waiting = &client->waiting },
				   .api = api,
				   .fd = fd,
				   .margin_us = FIRST_MARGIN_US,
				   .done = done,
				   .data = data };
	if (sd_event_add_io(loop, &client->source, fd, EPOLLIN, on_ready, client) >= 0)
		return client;
	client_free(client);
	return NULL;
}

void client_free(struct client *client)
{
	if (!client)
		return;
	video_switch_detach(driver_video_switch(api_host(client->api)->driver), &client->origin);
	exchange_forget(client->api, &client->origin);
	flush(client);
	sd_event_source_disable_unref(client->source);
	close(client->fd);
	buffer_release(&client->in);
	buffer_release(&client->out);
	free(client);
}
