/* The sender of a JSON-RPC text. */
#pragma once

#include <stdint.h>

#include "protocol/buffer.h"

struct origin {
	/* Called once for each text, at once or later; the reply is NULL if none is due. It may be
	 * emptied. */
	void (*reply)(struct origin *origin, struct buffer *reply);
	/* Asks it to switch the video; its data is the origin. NULL over MQTT. */
	void (*ask_video)(void *origin, uint32_t id, bool on);
	bool can_subscribe;
	bool read_only;
	bool to_many;      /* it was sent to a group, or to all panels */
	unsigned *waiting; /* counts the calls not yet answered on its connection */

	bool subscribed;
};
