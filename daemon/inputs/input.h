/* What each source of input needs. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/panel/panel.h"

struct input_setup {
	sd_event *loop;
	struct panel *panel;         /* borrowed */
	void (*changed)(void *data); /* the panel has been given something */
	void *data;
};
