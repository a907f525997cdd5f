#include "daemon/daemon.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/caretaker.h"
#include "daemon/connector.h"
#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "daemon/mqtt/bridge.h"
#include "daemon/reload.h"
#include "daemon/rpc/server.h"
#include "daemon/rpc/socket.h"
#include "daemon/state/persistence.h"
#include "lib/base/text.h"

static void log_phase(struct daemon *daemon)
{
	const enum phase phase = panel_phase(&daemon->driver.panel);

	if (phase == daemon->logged_phase ||
	    (phase != PHASE_OFF && phase != PHASE_STANDBY && phase != PHASE_ON))
		return;
	daemon->logged_phase = phase;
	log_print(LOG_INFO, "the panel is %s",
		  phase == PHASE_ON    ? "lit"
		  : phase == PHASE_OFF ? "off"
				       : "in standby");
}

static void on_ran(void *data)
{
	struct daemon *daemon = data;
	const struct panel *panel = &daemon->driver.panel;

	caretaker_update(daemon->caretaker);
	memory_update(daemon->memory, NULL);
	daemon->api.unconfirmed = driver_unconfirmed(&daemon->driver);
	api_refresh(&daemon->api);
	log_phase(daemon);
	reload_update(daemon->reload);
	if (daemon->api.stopping ? panel_is_down(panel)
				 : daemon->handing_over && panel_can_pause(panel))
		sd_event_exit(daemon->loop, 0);
}

void daemon_event(struct daemon *daemon, const struct panel_event *event)
{
	static const struct {
		int priority;
		const char *prefix;
	} styles[] = {
		[PANEL_EVENT_FAULT] = { LOG_ERR, "fault: " },
		[PANEL_EVENT_LATCHED] = { LOG_ERR, "latched until \"panelctl clear-fault\": " },
		[PANEL_EVENT_RECOVERED] = { LOG_NOTICE, "" },
		[PANEL_EVENT_CLEARED] = { LOG_NOTICE, "" },
		[PANEL_EVENT_DEADLINE] = { LOG_WARNING, "missed a deadline: " },
		[PANEL_EVENT_REFUSED] = { LOG_INFO, "refused: " },
		[PANEL_EVENT_WARNING] = { LOG_WARNING, "" },
	};

	log_print(styles[event->kind].priority, "%s%s", styles[event->kind].prefix, event->message);
	api_publish_event(&daemon->api, event);
}

static void on_event(void *data, const struct panel_event *event)
{
	struct daemon *daemon = data;
	struct policy *policy = &daemon->policy;
	const int64_t time_s = clock_wall() / SECOND;

	if (event->kind == PANEL_EVENT_FAULT)
		usage_note_fault(&policy->usage, daemon->driver.panel.fault.cause,
				 time_s >= CLOCK_SET_FROM_S ? time_s : 0);
	daemon_event(daemon, event);
}

void daemon_warn(struct daemon *daemon, const char *code, const char *message)
{
	daemon_event(daemon, &(struct panel_event){ PANEL_EVENT_WARNING, code, message });
}

void daemon_reconcile(struct daemon *daemon)
{
	struct panel *panel = &daemon->driver.panel;
	const enum power allowed = policy_apply(&daemon->policy, panel, clock_now());

	panel->ceiling =
		daemon->api.stopping || reload_needs_dark(daemon->reload) ? POWER_OFF : allowed;
	driver_run(&daemon->driver);
}

static void host_reconcile(void *data)
{
	daemon_reconcile(data);
}

static void host_reschedule(void *data)
{
	caretaker_tick(((struct daemon *)data)->caretaker);
}

static void host_reload(void *data)
{
	reload_request(((struct daemon *)data)->reload);
}

static void host_inject(void *data, unsigned signal, int level)
{
	struct hw *hw = ((struct daemon *)data)->driver.hw;

	if (hw)
		hw->ops->inject(hw, signal, level);
}

static uint32_t host_simulation(void *data, struct settings *module)
{
	struct driver *driver = &((struct daemon *)data)->driver;

	if (driver->hw)
		driver->hw->ops->describe(driver->hw, module);
	return driver->complaints;
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *data)
{
	struct daemon *daemon = data;

	if (info->ssi_signo == SIGHUP) {
		reload_request(daemon->reload);
	} else if (info->ssi_signo != SIGUSR2) {
		sd_notify(false, "STOPPING=1");
		log_print(LOG_INFO, "stopping");
		daemon->api.stopping = true;
	} else if (handover_works(&daemon->handover)) {
		log_print(LOG_INFO, "handing over to a new process");
		daemon->handing_over = true;
	} else {
		log_print(LOG_WARNING,
			  "ignoring SIGUSR2: only under systemd can the lines be handed over");
	}
	daemon_reconcile(daemon);
	return 0;
}

static void on_warning(void *data, const char *code, const char *message)
{
	daemon_warn(data, code, message);
}

static void on_record(void *data, const struct output_record *record)
{
	handover_write_record(&((struct daemon *)data)->handover, record);
}

/* `left` is the state of the process before, or NULL. */
static int open_hardware(struct daemon *daemon, json_t *left, struct error *error)
{
	hw_opener *const open = daemon->options->config.simulate ? sim_open : linux_open;
	const char *power =
		json_string_value(json_object_get(json_object_get(left, "settings"), "power"));
	struct output_record record;
	const struct predecessor predecessor = {
		.lines = daemon->handover.lines,
		.record = handover_read_record(&daemon->handover, left, &record) ? &record : NULL,
		.wanted_lit = power && strcmp(power, "on") == 0,
	};
	const int r = driver_open(&daemon->driver, open, &predecessor, error);

	if (r < 0)
		return r;
	if (!daemon->options->config.simulate)
		linux_warn(&daemon->config, on_warning, daemon);
	daemon->api.host.inject = daemon->driver.hw->ops->inject ? host_inject : NULL;
	return 0;
}

int daemon_open_hardware(struct daemon *daemon, struct error *error)
{
	return open_hardware(daemon, NULL, error);
}

void daemon_secure(struct daemon *daemon)
{
	on_record(daemon, &daemon->driver.outputs);
	memory_update(daemon->memory, &daemon->texts);
	handover_keep_lines(&daemon->handover, &daemon->driver.hw->requests);
}

void daemon_reconfigured(struct daemon *daemon)
{
	memory_follow_module(daemon->memory);
	api_reconfigured(&daemon->api);
	connector_configure(daemon->connector);
	caretaker_configure(daemon->caretaker);
	if (daemon->policy.orders.has_schedule && daemon->config.policy.schedule.count > 0)
		log_print(LOG_NOTICE, "a stored schedule replaces the config's; \"panelctl "
				      "schedule reset\" removes it");
	daemon_reconcile(daemon);
}

void daemon_follow_broker(struct daemon *daemon)
{
	if (bridge_configure(daemon->bridge) < 0)
		daemon_warn(daemon, "mqtt", "cannot start MQTT: out of memory or threads");
}

static int open_socket(struct daemon *daemon, struct error *error)
{
	const struct options *options = daemon->options;
	char path[PATH_MAX];

	daemon->socket_fd = daemon->handover.socket_fd;
	if (daemon->socket_fd >= 0)
		return 0;
	socket_default_path(options->config.simulate, path, sizeof(path));
	daemon->socket_path = strdup(options->socket ? options->socket : path);
	if (!daemon->socket_path)
		return error_set(error, -ENOMEM, "out of memory");
	daemon->socket_fd = socket_listen(daemon->socket_path, error);
	return MIN(daemon->socket_fd, 0);
}

static int make_parts(struct daemon *daemon)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR2 };
	const struct driver_handlers handlers = { on_record, on_ran, on_event, daemon };
	int r = sd_event_new(&daemon->loop);

	for (size_t i = 0; i < ARRAY_SIZE(signals) && r >= 0; i++)
		r = sd_event_add_signal(daemon->loop, NULL, signals[i], on_signal, daemon);
	if (r >= 0)
		r = sd_event_set_watchdog(daemon->loop, true);
	if (r >= 0)
		r = driver_init(&daemon->driver, daemon->loop, &daemon->config, &handlers);
	if (r >= 0)
		r = server_new(daemon->loop, &daemon->api, daemon->socket_fd, &daemon->server);
	if (r >= 0)
		r = bridge_new(daemon->loop, &daemon->api, &daemon->bridge);
	if (r >= 0)
		r = connector_new(&daemon->driver, &daemon->connector);
	if (r >= 0)
		r = caretaker_new(daemon, &daemon->caretaker);
	if (r >= 0)
		r = memory_new(daemon, &daemon->memory);
	if (r >= 0)
		r = reload_new(daemon, &daemon->reload);
	return r;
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
	return config_load(request, &daemon->config, &daemon->texts, error);
}

static int start(struct daemon *daemon, json_t *left, struct error *error)
{
	bool inherited = false;
	int r = load_config(daemon, &inherited, error);

	if (r == 0)
		r = open_socket(daemon, error);
	if (r == 0 && make_parts(daemon) < 0)
		r = error_set(error, -ENOMEM,
			      "cannot set up the event loop: out of memory or descriptors");
	if (r == 0)
		r = open_hardware(daemon, left, error);
	if (r < 0)
		return r;

	log_print(LOG_INFO, "%s: %s%s, on %s%s", daemon->config.id,
		  daemon->api.host.inject ? "a simulated " : "", daemon->config.profile.model,
		  daemon->socket_path ? daemon->socket_path : "systemd's socket",
		  left ? "; going on where the last process left off" : "");
	memory_restore(daemon->memory, left);
	daemon_secure(daemon);
	daemon_reconfigured(daemon);
	daemon_follow_broker(daemon);
	if (inherited)
		reload_request(daemon->reload);
	sd_notify(false, "READY=1");
	return 0;
}

static int serve(struct daemon *daemon, struct error *error)
{
	const struct panel *panel = &daemon->driver.panel;
	const int r = sd_event_loop(daemon->loop);

	/* The last stretch of use is counted and stored too. */
	daemon->policy.usage.milestones += daemon->policy.usage.powered;
	memory_update(daemon->memory, NULL);

	if (r < 0)
		return error_set(error, r, "cannot go on: %s", strerror(-r));
	if (daemon->api.stopping && panel->history.high)
		return error_set(error, -EIO, "could not power down: %s",
				 panel->fault.message.text);
	return 0;
}

static void daemon_free(struct daemon *daemon)
{
	reload_free(daemon->reload);
	connector_free(daemon->connector);
	caretaker_free(daemon->caretaker);
	memory_free(daemon->memory);
	bridge_free(daemon->bridge);
	server_free(daemon->server);
	api_release(&daemon->api);
	if (!driver_release(&daemon->driver))
		return;
	if (daemon->socket_fd >= 0) {
		if (daemon->socket_path)
			unlink(daemon->socket_path);
		close(daemon->socket_fd);
	}
	free(daemon->socket_path);
	handover_release(&daemon->handover);
	config_texts_release(&daemon->texts);
	sd_event_unref(daemon->loop);
	free(daemon);
}

int daemon_run(const struct options *options, struct error *error)
{
	struct daemon *daemon = calloc(1, sizeof(*daemon));

	if (!daemon)
		return error_set(error, -ENOMEM, "out of memory");
	daemon->options = options;
	daemon->socket_fd = -1;
	daemon->api.panel = &daemon->driver.panel;
	daemon->api.policy = &daemon->policy;
	daemon->api.trace = &daemon->driver.trace;
	daemon->api.host = (struct api_host){ .reconcile = host_reconcile,
					      .reschedule = host_reschedule,
					      .reload = host_reload,
					      .simulation = host_simulation };
	daemon->api.host_data = daemon;
	handover_receive(&daemon->handover);

	json_t *left = handover_read(&daemon->handover, &daemon->texts);
	int r = start(daemon, left, error);

	json_decref(left);
	if (r == 0)
		r = serve(daemon, error);
	daemon_free(daemon);
	return r;
}
