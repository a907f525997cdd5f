/*
 * Reads the config again. A bad one changes nothing; for other hardware the panel goes down first.
 */
#pragma once

#include "daemon/loop/loop.h"
#include "daemon/panel/panel.h"
#include "lib/config/load.h"

/* All is borrowed. A reload replaces the contents of the config and of its texts. */
struct reload_setup {
	sd_event *loop;
	const struct config_request *request;
	struct config *config;
	struct config_texts *texts;
	struct panel *panel;

	void (*run_panel)(void *data);
	void (*close_hardware)(void *data);
	int (*open_hardware)(void *data, struct error *error);
	/* `last`: no other reload has been asked for meanwhile. */
	void (*finished)(void *data, int result, const struct error *error, bool last);
	void *data;
};

struct reload;

int reload_new(const struct reload_setup *setup, struct reload **reload);
void reload_free(struct reload *reload);

void reload_request(struct reload *reload);

/* Call it whenever the panel may have changed. */
void reload_update(struct reload *reload, const struct panel_status *status);
