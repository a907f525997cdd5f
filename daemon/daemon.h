/* The running daemon: one loop that joins the hardware, the panel and its clients. */
#pragma once

#include "daemon/driver.h"
#include "daemon/options.h"
#include "daemon/rpc/api.h"
#include "daemon/state/handover.h"

struct daemon {
	const struct options *options;
	sd_event *loop;
	struct config config;
	struct config_texts texts; /* of the config */
	struct handover handover;
	bool handing_over; /* about to exit with the lines as they are */

	int socket_fd;
	char *socket_path; /* NULL if systemd owns the file */
	struct api api;
	struct server *server;
	struct bridge *bridge;
	enum phase logged_phase;

	struct policy policy;
	struct caretaker *caretaker;
	struct connector *connector;
	struct memory *memory;
	struct reload *reload;
	struct driver driver;
};

/* Returns when the panel is down after SIGTERM or SIGINT, or on a failure to start. */
int daemon_run(const struct options *options, struct error *error);

/* Opens the hardware of daemon->config. Before anything moves, secure it with systemd. */
int daemon_open_hardware(struct daemon *daemon, struct error *error);
void daemon_secure(struct daemon *daemon);

/* These tell the parts that daemon->config has changed: first all the others, then MQTT. */
void daemon_reconfigured(struct daemon *daemon);
void daemon_follow_broker(struct daemon *daemon);

/* Lets the policies have their say, and then makes the edges that are due. */
void daemon_reconcile(struct daemon *daemon);

/* To the log and to clients. */
void daemon_event(struct daemon *daemon, const struct panel_event *event);
void daemon_warn(struct daemon *daemon, const char *code, const char *message);
