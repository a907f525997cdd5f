/* "video = command": asks a client, panelctl video-switch, to switch the video. */
#pragma once

#include <systemd/sd-event.h>

#include "lib/model/config.h"

struct video_switch;

/* The config is borrowed. */
int video_switch_new(sd_event *loop, const struct config *config,
		     struct video_switch **video_switch);
void video_switch_free(struct video_switch *video_switch);

/* The hardware's side */

/* -ENOTCONN: no client was asked, so nothing has changed. */
typedef void video_switch_done(void *data, int result, const char *cause);

/* Forgets a request that is pending. A client that is attached is asked for this level. */
void video_switch_reset(struct video_switch *video_switch, bool on);

/* `done` follows once, later: when the client has answered, or after the config's time-out. */
void video_switch_request(struct video_switch *video_switch, bool on, video_switch_done *done,
			  void *data);

/* The client's side */

struct video_switch_client {
	void (*ask)(void *data, uint32_t id, bool on);
	void *data;
};

/* The client is asked at once for the level that should hold. -EBUSY if there is another. */
int video_switch_attach(struct video_switch *video_switch, struct video_switch_client client);

/* Does nothing unless the attached client has this data. */
void video_switch_detach(struct video_switch *video_switch, const void *data);
bool video_switch_is_attached(const struct video_switch *video_switch, const void *data);

/*
 * `failure` is NULL after a success. Returns true if this answers the question at the attachment,
 * for which no request is pending. `on` is then the level that was asked for.
 */
bool video_switch_confirm(struct video_switch *video_switch, uint32_t id, const char *failure,
			  bool *on);
