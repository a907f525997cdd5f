#include "daemon/hw/video-switch.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/loop/loop.h"

struct video_switch {
	const struct config *config;
	sd_event_source *timer;
	struct video_switch_client client; /* `ask` is NULL while there is none */
	bool client_is_missing;            /* a whole time-out has passed without one */

	bool on;
	uint32_t id;             /* of the newest question */
	bool asked;              /* some client has got the pending request */
	video_switch_done *done; /* NULL unless a request is pending */
	void *data;
};

static void ask_client(struct video_switch *video_switch)
{
	video_switch->id++;
	if (!video_switch->client.ask)
		return;
	video_switch->asked = true;
	video_switch->client.ask(video_switch->client.data, video_switch->id, video_switch->on);
}

static void settle(struct video_switch *video_switch, bool on)
{
	timer_arm(video_switch->timer, NEVER);
	video_switch->done = NULL;
	video_switch->on = on;
	video_switch->id++;
}

static void finish(struct video_switch *video_switch, int result, const char *cause)
{
	video_switch_done *done = video_switch->done;

	settle(video_switch, video_switch->on && result == 0);
	done(video_switch->data, result, cause);
}

static int on_timeout(sd_event_source *source, uint64_t due_us, void *data)
{
	struct video_switch *video_switch = data;

	video_switch->client_is_missing = !video_switch->client.ask;
	if (video_switch->asked)
		finish(video_switch, -ETIMEDOUT,
		       "panelctl video-switch did not confirm it in time; read its log, or raise "
		       "timeout in [video]");
	else
		finish(video_switch, -ENOTCONN,
		       "no program is there to switch it; run \"panelctl video-switch\" as the "
		       "user who owns the display");
	return 0;
}

int video_switch_new(sd_event *loop, const struct config *config,
		     struct video_switch **video_switch)
{
	struct video_switch *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->config = config;
	*video_switch = made;
	return timer_new(loop, PRIORITY_NORMAL, on_timeout, made, &made->timer);
}

void video_switch_free(struct video_switch *video_switch)
{
	if (video_switch)
		sd_event_source_disable_unref(video_switch->timer);
	free(video_switch);
}

void video_switch_reset(struct video_switch *video_switch, bool on)
{
	settle(video_switch, on);
	if (config_wires(video_switch->config, WIRE_COMMAND))
		ask_client(video_switch);
}

void video_switch_request(struct video_switch *video_switch, bool on, video_switch_done *done,
			  void *data)
{
	/* A stop repeats a failed "off" several times, and must not wait so long for each. */
	const bool fails_at_once = !on && video_switch->client_is_missing;

	video_switch->on = on;
	video_switch->asked = false;
	video_switch->done = done;
	video_switch->data = data;
	timer_arm(video_switch->timer,
		  clock_now() + (fails_at_once ? 0 : video_switch->config->video.timeout_us));
	ask_client(video_switch);
}

int video_switch_attach(struct video_switch *video_switch, struct video_switch_client client)
{
	if (video_switch->client.ask && video_switch->client.data != client.data)
		return -EBUSY;
	video_switch->client = client;
	video_switch->client_is_missing = false;
	if (video_switch->done && !video_switch->asked)
		timer_arm(video_switch->timer,
			  clock_now() + video_switch->config->video.timeout_us);
	ask_client(video_switch);
	return 0;
}

bool video_switch_is_attached(const struct video_switch *video_switch, const void *data)
{
	return video_switch->client.ask && video_switch->client.data == data;
}

void video_switch_detach(struct video_switch *video_switch, const void *data)
{
	if (video_switch_is_attached(video_switch, data))
		video_switch->client = (struct video_switch_client){ .ask = NULL };
}

bool video_switch_confirm(struct video_switch *video_switch, uint32_t id, const char *failure,
			  bool *on)
{
	struct error cause;

	if (id != video_switch->id)
		return false;
	if (!video_switch->done) {
		video_switch->id++;
		*on = video_switch->on;
		return true;
	}
	if (failure)
		error_set(&cause, 0, "panelctl video-switch failed: %.300s; check its commands",
			  failure);
	finish(video_switch, failure ? -EIO : 0, failure ? cause.text : NULL);
	return false;
}
