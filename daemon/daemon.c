#include "daemon/daemon.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "daemon/driver/driver.h"
#include "daemon/events.h"
#include "daemon/inputs/connector-reader.h"
#include "daemon/inputs/sensor-reader.h"
#include "daemon/inputs/wall-clock.h"
#include "daemon/loop/log.h"
#include "daemon/mqtt/bridge.h"
#include "daemon/reload.h"
#include "daemon/rpc/server.h"
#include "daemon/rpc/socket.h"
#include "daemon/state/persistence.h"

struct daemon {
	const struct options *options;
	sd_event *loop;
	struct config config;
	struct config_texts texts; /* of the config */
	struct handover *handover;
	struct listening_socket socket;
	bool stopping;
	bool handing_over; /* about to exit with the lines as they are */

	struct events *events;
	struct panel *panel;
	struct driver *driver;
	struct usage *usage;
	sd_event_source *usage_timer;
	struct persistence *persistence;
	struct reload *reload;

	struct wall_clock *clock;
	struct connector_reader *connector;
	struct sensor_reader *sensors;

	struct api *api;
	struct server *server;
	struct bridge *bridge;
};

static void run_panel(void *data)
{
	driver_run(((struct daemon *)data)->driver);
}

/* Everything that follows from a change of the panel. */
static void on_ran(void *data)
{
	struct daemon *daemon = data;
	struct panel_status status;

	panel_describe(daemon->panel, &status);
	timer_arm(daemon->usage_timer, usage_count(daemon->usage, &status, clock_now()));
	events_flush(daemon->events, &status, usage_status(daemon->usage).needs_rest);
	persistence_update(daemon->persistence, NULL);
	api_refresh(daemon->api);
	connector_reader_follow(daemon->connector, &status);
	reload_update(daemon->reload, &status);
	if (daemon->stopping ? status.down : daemon->handing_over && status.can_pause)
		sd_event_exit(daemon->loop, 0);
}

static int on_usage_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	run_panel(data);
	return 0;
}

static void on_event(void *data, const struct panel_event *event)
{
	struct daemon *daemon = data;
	struct panel_status status;

	panel_describe(daemon->panel, &status);
	if (event->kind == PANEL_EVENT_FAULT)
		usage_note_fault(daemon->usage, status.fault.cause, clock_wall() / SECOND);
	api_publish_event(daemon->api, event);
}

static void warn(void *data, const char *code, const char *message)
{
	events_warn(((struct daemon *)data)->events, code, message);
}

static void on_saved(void *data)
{
	api_refresh(((struct daemon *)data)->api);
}

static void store_output_record(void *data, const struct output_record *record)
{
	handover_write_record(((struct daemon *)data)->handover, record);
}

/* `left` is the state of the process before, or NULL. */
static int open_hardware(struct daemon *daemon, json_t *left, struct error *error)
{
	const bool simulate = daemon->options->config.simulate;
	const char *power =
		json_string_value(json_object_get(json_object_get(left, "settings"), "power"));
	struct output_record record;
	const struct predecessor predecessor = {
		.lines = *handover_lines(daemon->handover),
		.record = handover_read_record(daemon->handover, left, &record) ? &record : NULL,
		.wanted_lit = power && strcmp(power, "on") == 0,
	};
	const int r =
		driver_open(daemon->driver, simulate ? sim_open : board_open, &predecessor, error);

	if (r == 0 && !simulate)
		board_warn(&daemon->config, warn, daemon);
	return r;
}

/*
 * No line may move before this. The lines go last, so that a successor that gets them has the rest.
 */
static void store_with_systemd(struct daemon *daemon)
{
	handover_write_record(daemon->handover, driver_record(daemon->driver));
	persistence_update(daemon->persistence, &daemon->texts);
	handover_keep_lines(daemon->handover, driver_requests(daemon->driver));
}

static void close_hardware(void *data)
{
	struct daemon *daemon = data;

	driver_close(daemon->driver);
	handover_keep_lines(daemon->handover, &(struct hw_requests){ 0 });
}

static int reopen_hardware(void *data, struct error *error)
{
	const int r = open_hardware(data, NULL, error);

	if (r == 0)
		store_with_systemd(data);
	return r;
}

/* Tells the parts that the config has changed, all but MQTT. */
static void follow_config(struct daemon *daemon)
{
	struct panel_status status;

	panel_describe(daemon->panel, &status);
	if (status.control.schedule_is_stored && daemon->config.policy.schedule.count > 0)
		log_print(LOG_NOTICE, "a stored schedule replaces the config's; \"panelctl "
				      "schedule reset\" removes it");
	usage_follow_module(daemon->usage);
	api_reconfigured(daemon->api);
	connector_reader_configure(daemon->connector);
	sensor_reader_configure(daemon->sensors);
	wall_clock_configure(daemon->clock);
	driver_run(daemon->driver);
}

static void follow_broker(struct daemon *daemon)
{
	if (bridge_configure(daemon->bridge) < 0)
		warn(daemon, "mqtt", "cannot start MQTT: out of memory or threads");
}

static void on_reloaded(void *data, int result, const struct error *error, bool last)
{
	struct daemon *daemon = data;

	bridge_hold_state(daemon->bridge);
	persistence_update(daemon->persistence, &daemon->texts);
	if (result < 0)
		warn(daemon, "config", error->text);
	else
		log_print(LOG_INFO, "the config is reloaded");
	follow_config(daemon);
	if (last)
		api_reloaded(daemon->api, result, error);
	/* Only now, since the answer may have to go out over the old connection. */
	follow_broker(daemon);
#ifdef __GLIBC__
	/* A reload leaves free pages inside the heap. */
	malloc_trim(0);
#endif
}

static void request_reload(void *data)
{
	reload_request(((struct daemon *)data)->reload);
}

static void read_clock(void *data)
{
	wall_clock_configure(((struct daemon *)data)->clock);
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *data)
{
	struct daemon *daemon = data;

	if (info->ssi_signo == SIGHUP) {
		reload_request(daemon->reload);
	} else if (info->ssi_signo != SIGUSR2 && config_is_kernel_owned(&daemon->config)) {
		sd_notify(false, "STOPPING=1");
		log_print(LOG_INFO, "stopping; the display stays as it is");
		return sd_event_exit(daemon->loop, 0);
	} else if (info->ssi_signo != SIGUSR2) {
		sd_notify(false, "STOPPING=1");
		log_print(LOG_INFO, "stopping");
		daemon->stopping = true;
		panel_keep_off(daemon->panel, REASON_STOP, true);
	} else if (handover_works(daemon->handover)) {
		log_print(LOG_INFO, "handing over to a new process");
		daemon->handing_over = true;
	} else {
		log_print(LOG_WARNING,
			  "ignoring SIGUSR2: only under systemd can the lines be handed over");
	}
	driver_run(daemon->driver);
	return 0;
}

static int make_loop(struct daemon *daemon)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR2 };
	int r = sd_event_new(&daemon->loop);

	for (size_t i = 0; i < ARRAY_SIZE(signals) && r >= 0; i++)
		r = sd_event_add_signal(daemon->loop, NULL, signals[i], on_signal, daemon);
	if (r >= 0)
		r = timer_new(daemon->loop, PRIORITY_NORMAL, on_usage_timer, daemon,
			      &daemon->usage_timer);
	return r < 0 ? r : sd_event_set_watchdog(daemon->loop, true);
}

static int make_panel(struct daemon *daemon)
{
	daemon->events = events_new((struct event_sink){ on_event, daemon });
	daemon->panel = panel_new(&daemon->config, events_queue(daemon->events));
	daemon->usage = usage_new(&daemon->config);
	if (!daemon->events || !daemon->panel || !daemon->usage)
		return -ENOMEM;

	const struct driver_setup driver = {
		daemon->loop,        daemon->panel, events_queue(daemon->events),
		store_output_record, on_ran,        daemon
	};
	const struct persistence_setup persistence = { daemon->loop,     daemon->options->state_dir,
						       daemon->handover, daemon->panel,
						       daemon->usage,    warn,
						       on_saved,         daemon };
	const struct reload_setup reload = { daemon->loop,    &daemon->options->config,
					     &daemon->config, &daemon->texts,
					     daemon->panel,   run_panel,
					     close_hardware,  reopen_hardware,
					     on_reloaded,     daemon };
	int r = driver_new(&driver, &daemon->driver);

	if (r >= 0)
		r = persistence_new(&persistence, &daemon->persistence);
	return r < 0 ? r : reload_new(&reload, &daemon->reload);
}

static int make_inputs(struct daemon *daemon)
{
	const struct input_setup setup = { daemon->loop, daemon->panel, run_panel, daemon };
	int r = wall_clock_new(&setup, &daemon->clock);

	if (r >= 0)
		r = sensor_reader_new(&setup, &daemon->sensors);
	return r < 0 ? r : connector_reader_new(&setup, &daemon->connector);
}

static int make_api(struct daemon *daemon)
{
	daemon->api = api_new(&(struct api_host){
		.panel = daemon->panel,
		.driver = daemon->driver,
		.usage = daemon->usage,
		.persistence = daemon->persistence,
		.simulated = daemon->options->config.simulate,
		.read_clock = read_clock,
		.request_reload = request_reload,
		.data = daemon,
	});
	if (!daemon->api)
		return -ENOMEM;

	const int r = server_new(daemon->loop, daemon->api, daemon->socket.fd, &daemon->server);
	return r < 0 ? r : bridge_new(daemon->loop, daemon->api, &daemon->bridge);
}

/* Lines that were left belong to the config that was left, whatever the file says by now. */
static int load_config(struct daemon *daemon, bool *inherited, struct error *error)
{
	const struct config_request *request = &daemon->options->config;

	*inherited = daemon->texts.profile &&
		     config_parse(request, &daemon->texts, &daemon->config, error) == 0;
	if (*inherited)
		return 0;
	config_texts_release(&daemon->texts);

	const int r = config_load(request, &daemon->config, &daemon->texts, error);

	return r < 0 ? r : board_check_wiring(&daemon->config, error);
}

static int start(struct daemon *daemon, json_t *left, struct error *error)
{
	const struct options *options = daemon->options;
	bool inherited = false;
	int r = load_config(daemon, &inherited, error);

	if (r == 0 && daemon->socket.fd < 0)
		r = socket_open(&daemon->socket, options->socket, options->config.simulate, error);
	if (r == 0 && (make_loop(daemon) < 0 || make_panel(daemon) < 0 || make_inputs(daemon) < 0 ||
		       make_api(daemon) < 0))
		r = error_set(error, -ENOMEM,
			      "cannot set up the event loop: out of memory or descriptors");
	if (r == 0)
		r = open_hardware(daemon, left, error);
	if (r < 0)
		return r;

	log_print(LOG_INFO, "%s: %s%s, on %s%s", daemon->config.id,
		  options->config.simulate ? "a simulated " : "", daemon->config.profile.model,
		  daemon->socket.path[0] ? daemon->socket.path : "systemd's socket",
		  left ? "; going on where the last process left off" : "");
	persistence_restore(daemon->persistence, left);
	store_with_systemd(daemon);
	follow_config(daemon);
	follow_broker(daemon);
	if (inherited)
		reload_request(daemon->reload);
	sd_notify(false, "READY=1");
	return 0;
}

static int serve(struct daemon *daemon, struct error *error)
{
	const int r = sd_event_loop(daemon->loop);
	struct panel_status status;

	usage_finish(daemon->usage);
	persistence_finish(daemon->persistence);
	panel_describe(daemon->panel, &status);
	if (r < 0)
		return error_set(error, r, "cannot go on: %s", strerror(-r));
	if (daemon->stopping && status.high)
		return error_set(error, -EIO, "could not power down: %s", status.fault.message);
	return 0;
}

static void daemon_free(struct daemon *daemon)
{
	reload_free(daemon->reload);
	connector_reader_free(daemon->connector);
	sensor_reader_free(daemon->sensors);
	wall_clock_free(daemon->clock);
	persistence_free(daemon->persistence);
	bridge_free(daemon->bridge);
	server_free(daemon->server);
	api_free(daemon->api);
	if (!driver_free(daemon->driver))
		return;
	usage_free(daemon->usage);
	panel_free(daemon->panel);
	events_free(daemon->events);
	socket_close(&daemon->socket);
	handover_free(daemon->handover);
	config_texts_release(&daemon->texts);
	sd_event_source_disable_unref(daemon->usage_timer);
	sd_event_unref(daemon->loop);
	free(daemon);
}

int daemon_run(const struct options *options, struct error *error)
{
	struct daemon *daemon = calloc(1, sizeof(*daemon));

	if (daemon)
		daemon->handover = handover_receive();
	if (!daemon || !daemon->handover) {
		free(daemon);
		return error_set(error, -ENOMEM, "out of memory");
	}
	daemon->options = options;
	daemon->socket.fd = handover_socket(daemon->handover);

	json_t *left = handover_read(daemon->handover, &daemon->texts);
	int r = start(daemon, left, error);

	json_decref(left);
	if (r == 0)
		r = serve(daemon, error);
	daemon_free(daemon);
	return r;
}
