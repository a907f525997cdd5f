profiledir = $(pkgdatadir)/panels

AM_CPPFLAGS = -I$(top_srcdir) \
	-DPROFILE_DIR='"$(profiledir)"' \
	-DCONFIG_PATH='"/etc/paneld/paneld.conf"' \
	-DSOCKET_PATH='"/run/paneld/paneld.sock"' \
	-DSTATE_DIR='"/var/lib/paneld"' \
	-DSRCDIR='"$(abs_top_srcdir)"'
AM_CFLAGS = -std=c11 -pthread $(WARNINGS) $(SYSTEMD_CFLAGS) $(JANSSON_CFLAGS) \
	$(MOSQUITTO_CFLAGS) $(GPIOD_CFLAGS) $(DRM_CFLAGS) $(CMOCKA_CFLAGS)

bin_PROGRAMS = paneld panelctl
noinst_LIBRARIES = libcommon.a libdaemon.a libcli.a
CLEANFILES =

EXTRA_DIST = .ci .clang-format .clang-tidy .flake8 LICENSE debian docs/man/page.awk docs/man/page.sh \
	run tests/fuzz/found tests/fuzz/seeds tests/fuzz/words tests/profiles tests/samples tools \
	$(srcdir)/tests/bench/*.conf $(srcdir)/tests/bench/*.py $(srcdir)/tests/system/*.py \
	$(srcdir)/tests/system/support/*.py $(srcdir)/tests/vm/*.py \
	$(srcdir)/tests/vm/support/*.py $(srcdir)/tests/interop/*.py tests/vm/board tests/vm/guest

COMMON_LIBS = libcommon.a $(SYSTEMD_LIBS) $(JANSSON_LIBS) $(MOSQUITTO_LIBS) -lm
DAEMON_LIBS = libdaemon.a $(COMMON_LIBS) $(GPIOD_LIBS) $(I2C_LIBS) $(DRM_LIBS)

# What both programs use

libcommon_a_SOURCES = \
	lib/base/calendar.h \
	lib/base/clock.c lib/base/clock.h \
	lib/base/error.c lib/base/error.h \
	lib/base/file.c lib/base/file.h \
	lib/base/ini.c lib/base/ini.h \
	lib/base/keys.c lib/base/keys.h \
	lib/base/libc.h \
	lib/base/text.c lib/base/text.h \
	lib/base/util.h \
	lib/config/config-file.c \
	lib/config/config-keys.c lib/config/config-keys.h \
	lib/config/event-order.c lib/config/event-order.h \
	lib/config/kernel-backlight.c lib/config/kernel-backlight.h \
	lib/config/load.h \
	lib/config/mqtt-keys.c lib/config/mqtt-keys.h \
	lib/config/policy-keys.c lib/config/policy-keys.h \
	lib/config/profile-backlight.c lib/config/profile-backlight.h \
	lib/config/profile-dir.c lib/config/profile-dir.h \
	lib/config/profile-file.c lib/config/profile-file.h \
	lib/config/profile-functions.c lib/config/profile-functions.h \
	lib/config/profile-rules.c lib/config/profile-rules.h \
	lib/config/profile-signals.c lib/config/profile-signals.h \
	lib/config/profile-video.c lib/config/profile-video.h \
	lib/config/rules.h \
	lib/config/rules-chains.c lib/config/rules-chains.h \
	lib/config/rules-consistency.c \
	lib/config/rules-enforcement.c \
	lib/config/schedule-comment.c lib/config/schedule-comment.h \
	lib/config/wiring.c lib/config/wiring.h \
	lib/model/config.c lib/model/config.h \
	lib/model/dimming.c lib/model/dimming.h \
	lib/model/modeline.c lib/model/modeline.h \
	lib/model/policy-config.h \
	lib/model/profile.c lib/model/profile.h \
	lib/model/schedule.c lib/model/schedule.h \
	lib/model/schedule-dates-text.c lib/model/schedule-dates-text.h \
	lib/model/schedule-days.c lib/model/schedule-days.h \
	lib/model/schedule-days-text.c lib/model/schedule-days-text.h \
	lib/model/schedule-paste.c lib/model/schedule-paste.h \
	lib/model/schedule-rules.c lib/model/schedule-rules.h \
	lib/model/schedule-scan.c lib/model/schedule-scan.h \
	lib/model/schedule-text.c lib/model/schedule-text.h \
	lib/model/schedule-window-text.c lib/model/schedule-window-text.h \
	lib/model/serial.c lib/model/serial.h \
	lib/model/setting.h \
	lib/model/settings.c lib/model/settings.h \
	lib/model/status.h \
	lib/model/sun.c lib/model/sun.h \
	lib/model/video.c lib/model/video.h \
	lib/mqtt/client.c lib/mqtt/client.h \
	lib/mqtt/failure.c lib/mqtt/failure.h \
	lib/mqtt/message.c lib/mqtt/message.h \
	lib/sequencer/guard.c lib/sequencer/guard.h \
	lib/sequencer/history.c lib/sequencer/history.h \
	lib/sequencer/route.c lib/sequencer/route.h \
	lib/sequencer/sequencer.c lib/sequencer/sequencer.h \
	protocol/buffer.c protocol/buffer.h \
	protocol/discovery.c protocol/discovery.h \
	protocol/jsonrpc.c protocol/jsonrpc.h \
	protocol/mqtt-command.c protocol/mqtt-command.h \
	protocol/openrpc.h \
	protocol/order.c protocol/order.h \
	protocol/readings.c protocol/readings.h \
	protocol/schedule-json.c protocol/schedule-json.h \
	protocol/settings-json.c protocol/settings-json.h \
	protocol/topics.c protocol/topics.h \
	protocol/twowire.c protocol/twowire.h \
	protocol/video-json.c protocol/video-json.h

nodist_libcommon_a_SOURCES = protocol/openrpc.c
dist_pkgdata_DATA = protocol/openrpc.json
CLEANFILES += protocol/openrpc.c

protocol/openrpc.c: protocol/openrpc.json Makefile
	$(AM_V_GEN)$(MKDIR_P) protocol && { echo '#include "protocol/openrpc.h"'; \
		echo 'const char openrpc_document[] ='; \
		$(SED) 's/^ *//; s/["\\]/\\&/g; s/.*/"&"/' $(srcdir)/protocol/openrpc.json; echo ';'; } >$@

# The daemon

paneld_SOURCES = daemon/main.c
paneld_LDADD = $(DAEMON_LIBS)

libdaemon_a_SOURCES = \
	daemon/check.c daemon/check.h \
	daemon/daemon.c daemon/daemon.h \
	daemon/events.c daemon/events.h \
	daemon/options.c daemon/options.h \
	daemon/queries.c daemon/queries.h \
	daemon/reload.c daemon/reload.h \
	daemon/control/ambient.c daemon/control/ambient.h \
	daemon/control/control.c daemon/control/control.h \
	daemon/control/decision.c daemon/control/decision.h \
	daemon/control/fade.c daemon/control/fade.h \
	daemon/control/heat.c daemon/control/heat.h \
	daemon/control/sensors.c daemon/control/sensors.h \
	daemon/control/temporary.c daemon/control/temporary.h \
	daemon/driver/driver.c daemon/driver/driver.h \
	daemon/driver/outputs.c daemon/driver/outputs.h \
	daemon/driver/start-levels.c daemon/driver/start-levels.h \
	daemon/driver/trace.c daemon/driver/trace.h \
	daemon/functions/backoff.h \
	daemon/functions/functions.c daemon/functions/functions.h \
	daemon/functions/memc-pins.c daemon/functions/memc-pins.h \
	daemon/functions/ready-inputs.c daemon/functions/ready-inputs.h \
	daemon/functions/registers.c daemon/functions/registers.h \
	daemon/functions/video-validity.c daemon/functions/video-validity.h \
	daemon/hw/backlight-find.c daemon/hw/backlight-find.h \
	daemon/hw/board.c daemon/hw/board.h \
	daemon/hw/connector-find.c daemon/hw/connector-find.h \
	daemon/hw/device-kind.h \
	daemon/hw/drm.h \
	daemon/hw/gpio.h \
	daemon/hw/gpio-device.c daemon/hw/gpio-device.h \
	daemon/hw/gpio-find.c daemon/hw/gpio-find.h \
	daemon/hw/hw.h \
	daemon/hw/kind-table.c daemon/hw/kind-table.h \
	daemon/hw/sensor.c daemon/hw/sensor.h \
	daemon/hw/sim.c \
	daemon/hw/sim-logic.c daemon/hw/sim-logic.h \
	daemon/hw/sysfs.c daemon/hw/sysfs.h \
	daemon/hw/video-switch.c daemon/hw/video-switch.h \
	daemon/hw/wiring-check.c \
	daemon/hw/write-thread.c daemon/hw/write-thread.h \
	daemon/hw/kinds/backlight.c \
	daemon/hw/kinds/command.c \
	daemon/hw/kinds/connector.c \
	daemon/hw/kinds/dac.c \
	daemon/hw/kinds/gpio-input.c \
	daemon/hw/kinds/gpio-output.c \
	daemon/hw/kinds/i2c.c \
	daemon/hw/kinds/pwm.c \
	daemon/inputs/connector-reader.c daemon/inputs/connector-reader.h \
	daemon/inputs/input.h \
	daemon/inputs/poller.c daemon/inputs/poller.h \
	daemon/inputs/sensor-reader.c daemon/inputs/sensor-reader.h \
	daemon/inputs/wall-clock.c daemon/inputs/wall-clock.h \
	daemon/loop/job.c daemon/loop/job.h \
	daemon/loop/log.c daemon/loop/log.h \
	daemon/loop/loop.c daemon/loop/loop.h \
	daemon/mqtt/bridge.c daemon/mqtt/bridge.h \
	daemon/mqtt/commands.c daemon/mqtt/commands.h \
	daemon/mqtt/connection.c daemon/mqtt/connection.h \
	daemon/mqtt/connection-plan.c daemon/mqtt/connection-plan.h \
	daemon/mqtt/connection-thread.c daemon/mqtt/connection-thread.h \
	daemon/mqtt/home-assistant.c daemon/mqtt/home-assistant.h \
	daemon/mqtt/mailbox.c daemon/mqtt/mailbox.h \
	daemon/mqtt/orders.c daemon/mqtt/orders.h \
	daemon/mqtt/publisher.c daemon/mqtt/publisher.h \
	daemon/mqtt/traffic.c daemon/mqtt/traffic.h \
	daemon/panel/actions.c \
	daemon/panel/commands.c \
	daemon/panel/event.h \
	daemon/panel/fault.c daemon/panel/fault.h \
	daemon/panel/outside-changes.c \
	daemon/panel/panel.c daemon/panel/panel.h \
	daemon/panel/panel-private.h \
	daemon/panel/status.c \
	daemon/rpc/api.c daemon/rpc/api.h \
	daemon/rpc/client.c daemon/rpc/client.h \
	daemon/rpc/exchange.c daemon/rpc/exchange.h \
	daemon/rpc/host.h \
	daemon/rpc/info-json.c daemon/rpc/info-json.h \
	daemon/rpc/json-writer.c daemon/rpc/json-writer.h \
	daemon/rpc/methods.c daemon/rpc/methods.h \
	daemon/rpc/origin.h \
	daemon/rpc/problem.c daemon/rpc/problem.h \
	daemon/rpc/server.c daemon/rpc/server.h \
	daemon/rpc/socket.c daemon/rpc/socket.h \
	daemon/rpc/status-json.c daemon/rpc/status-json.h \
	daemon/rpc/trace-json.c daemon/rpc/trace-json.h \
	daemon/rpc/video-methods.c daemon/rpc/video-methods.h \
	daemon/rpc/waits.c daemon/rpc/waits.h \
	daemon/state/handover.c daemon/state/handover.h \
	daemon/state/persistence.c daemon/state/persistence.h \
	daemon/state/progress-json.c daemon/state/progress-json.h \
	daemon/state/revisions.c daemon/state/revisions.h \
	daemon/state/saver.c daemon/state/saver.h \
	daemon/state/state-file.c daemon/state/state-file.h \
	daemon/state/state-json.c daemon/state/state-json.h \
	daemon/state/usage.c daemon/state/usage.h
if GPIOD_V2
libdaemon_a_SOURCES += daemon/hw/gpiod-v2.c
else
libdaemon_a_SOURCES += daemon/hw/gpiod-v1.c
endif

if DRM
libdaemon_a_SOURCES += daemon/hw/drm-libdrm.c
else
libdaemon_a_SOURCES += daemon/hw/drm-none.c
endif

dist_profile_DATA = \
	config/panels/DV430FHM-NN0.conf \
	config/panels/LTI400HN01.conf \
	config/panels/V460H1-LE5.conf \
	config/panels/V460H1-LH9.conf \
	config/panels/V470H1-LH2.conf \
	config/panels/V546H1-LH3.conf \
	config/panels/V580DK1-KS1.conf \
	config/panels/generic.conf

# panelctl

panelctl_SOURCES = cli/main.c
panelctl_LDADD = libcli.a $(COMMON_LIBS)

libcli_a_SOURCES = \
	cli/command.c cli/command.h \
	cli/command-table.c cli/command-table.h \
	cli/dispatch.c cli/dispatch.h \
	cli/help.c cli/help.h \
	cli/options.c cli/options.h \
	cli/output.c cli/output.h \
	cli/process.c cli/process.h \
	cli/prometheus.c cli/prometheus.h \
	cli/rpc-client.c cli/rpc-client.h \
	cli/svg.c cli/svg.h \
	cli/capture/capture.c cli/capture/capture.h \
	cli/capture/capture-file.c cli/capture/capture-file.h \
	cli/capture/cell.c cli/capture/cell.h \
	cli/capture/csv.c cli/capture/csv.h \
	cli/capture/csv-head.c cli/capture/csv-head.h \
	cli/capture/csv-label.c cli/capture/csv-label.h \
	cli/capture/csv-layout.c cli/capture/csv-layout.h \
	cli/capture/csv-settings.c cli/capture/csv-settings.h \
	cli/capture/decimal-mark.c cli/capture/decimal-mark.h \
	cli/capture/lines.c cli/capture/lines.h \
	cli/capture/reader.c cli/capture/reader.h \
	cli/capture/sample-rate.c cli/capture/sample-rate.h \
	cli/capture/vcd.c cli/capture/vcd.h \
	cli/commands/check-mode.c \
	cli/commands/commands.h \
	cli/commands/info.c \
	cli/commands/local-time.c cli/commands/local-time.h \
	cli/commands/metrics.c \
	cli/commands/models.c \
	cli/commands/schedule.c \
	cli/commands/set.c \
	cli/commands/single-call.c \
	cli/commands/status.c \
	cli/commands/status-facts.c \
	cli/commands/status-problems.c \
	cli/commands/status-summary.h \
	cli/commands/watch.c \
	cli/fleet/actions.c cli/fleet/actions.h \
	cli/fleet/broker.c cli/fleet/broker.h \
	cli/fleet/broker-url.c cli/fleet/broker-url.h \
	cli/fleet/columns.c cli/fleet/columns.h \
	cli/fleet/forget.c \
	cli/fleet/inventory.c cli/fleet/inventory.h \
	cli/fleet/list.c \
	cli/fleet/metrics.c \
	cli/fleet/options.c cli/fleet/options.h \
	cli/fleet/orders.c cli/fleet/orders.h \
	cli/fleet/request.c \
	cli/fleet/snapshot.c cli/fleet/snapshot.h \
	cli/fleet/watch.c \
	cli/fleet/withdraw.c \
	cli/modes/device-tree.c \
	cli/modes/edid.c cli/modes/edid.h \
	cli/modes/edid-decode.c \
	cli/modes/edid-hex.c \
	cli/modes/formats.c cli/modes/formats.h \
	cli/modes/kernel.c \
	cli/modes/mode-input.c cli/modes/mode-input.h \
	cli/modes/mode-list.c cli/modes/mode-list.h \
	cli/modes/mode-text.c cli/modes/mode-text.h \
	cli/modes/paste.c cli/modes/paste.h \
	cli/modes/pattern.c cli/modes/pattern.h \
	cli/modes/raspberry-pi.c \
	cli/modes/standard-modes.c cli/modes/standard-modes.h \
	cli/modes/standard-table.c cli/modes/standard-table.h \
	cli/modes/x11.c \
	cli/setup/choice.c cli/setup/choice.h \
	cli/setup/display-server.c cli/setup/display-server.h \
	cli/setup/machine.c cli/setup/machine.h \
	cli/setup/setup.c cli/setup/setup.h \
	cli/trace/diagram.c \
	cli/trace/diagram-layout.c cli/trace/diagram-layout.h \
	cli/trace/formats.h \
	cli/trace/pin-code.c cli/trace/pin-code.h \
	cli/trace/signal-roles.c cli/trace/signal-roles.h \
	cli/trace/table.c \
	cli/trace/timeline.c cli/trace/timeline.h \
	cli/trace/trace.c cli/trace/trace.h \
	cli/trace/vcd.c \
	cli/verify/channel-map.c cli/verify/channel-map.h \
	cli/verify/comparator.c cli/verify/comparator.h \
	cli/verify/drawing.c cli/verify/drawing.h \
	cli/verify/edge-meter.c cli/verify/edge-meter.h \
	cli/verify/envelope.c cli/verify/envelope.h \
	cli/verify/finding.c cli/verify/finding.h \
	cli/verify/levels.c cli/verify/levels.h \
	cli/verify/progress.c cli/verify/progress.h \
	cli/verify/pwm-decoder.c cli/verify/pwm-decoder.h \
	cli/verify/report.c cli/verify/report.h \
	cli/verify/report-table.c cli/verify/report-table.h \
	cli/verify/rule-checker.c cli/verify/rule-checker.h \
	cli/verify/verification.c cli/verify/verification.h \
	cli/verify/verify.c cli/verify/verify.h \
	cli/video-switch/saved-layout.c cli/video-switch/saved-layout.h \
	cli/video-switch/video-switch.c cli/video-switch/video-switch.h \
	cli/video-switch/x-screen.c cli/video-switch/x-screen.h \
	cli/video-switch/xrandr.c cli/video-switch/xrandr.h

# The manual

dist_doc_DATA = \
	docs/architecture.md \
	docs/building.md \
	docs/cli.md \
	docs/configuration.md \
	docs/fleet.md \
	docs/hardware.md \
	docs/modules.md \
	docs/mqtt.md \
	docs/performance.md \
	docs/rpc.md \
	docs/service.md \
	docs/timing.svg \
	docs/troubleshooting.md \
	docs/unattended.md \
	docs/verify.md

exampledir = $(docdir)/examples
dist_example_DATA = config/mosquitto.acl config/paneld-alerts.yml config/paneld.conf.example

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = cli/completion/panelctl

# The man pages are made from the manual, so there is one text to keep true.
MAN_PAGES = docs/man/paneld.8 docs/man/panelctl.1 docs/man/paneld.conf.5 docs/man/paneld-profile.5
MAN_TOOLS = docs/man/page.sh docs/man/page.awk
MAKE_MAN = $(MKDIR_P) docs/man && LOWDOWN='$(LOWDOWN)' DOCDIR='$(docdir)' \
	$(SHELL) $(srcdir)/docs/man/page.sh $(@F)
if LOWDOWN
man_MANS = $(MAN_PAGES)
endif
CLEANFILES += $(MAN_PAGES)

docs/man/paneld.8: docs/service.md $(MAN_TOOLS) Makefile
	$(AM_V_GEN)$(MAKE_MAN) 'sequence the power and backlight of an LCD module' \
		$(VERSION) $(srcdir)/docs/service.md >$@.new && mv $@.new $@
docs/man/panelctl.1: docs/cli.md $(MAN_TOOLS) Makefile
	$(AM_V_GEN)$(MAKE_MAN) 'control an LCD module through paneld' \
		$(VERSION) $(srcdir)/docs/cli.md >$@.new && mv $@.new $@
docs/man/paneld.conf.5: docs/configuration.md $(MAN_TOOLS) Makefile
	$(AM_V_GEN)$(MAKE_MAN) 'configuration of paneld' \
		$(VERSION) $(srcdir)/docs/configuration.md >$@.new && mv $@.new $@
docs/man/paneld-profile.5: docs/modules.md $(MAN_TOOLS) Makefile
	$(AM_V_GEN)$(MAKE_MAN) 'description of an LCD module for paneld' \
		$(VERSION) $(srcdir)/docs/modules.md >$@.new && mv $@.new $@

# systemd and udev

systemdsystemunit_DATA = \
	systemd/paneld.service systemd/paneld.socket \
	systemd/paneld@.service systemd/paneld@.socket
sysusers_DATA = systemd/sysusers.d/paneld.conf
modulesload_DATA = systemd/modules-load.d/paneld.conf
udevrules_DATA = systemd/60-paneld.rules systemd/60-paneld-video.rules
EXTRA_DIST += systemd/paneld.service.in systemd/paneld.socket.in \
	$(sysusers_DATA) $(modulesload_DATA) $(udevrules_DATA)
CLEANFILES += $(systemdsystemunit_DATA)

# The plain units and the templates have one source, so that their sandboxes cannot drift apart.
$(systemdsystemunit_DATA): systemd/paneld.service.in systemd/paneld.socket.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && target='$@' && \
	case $$target in \
	*@.*) name=%i unit=paneld@%i state=paneld/%i title=' (%i)' ;; \
	*) name=paneld unit=paneld state=paneld title= ;; \
	esac && \
	$(SED) -e 's|[@]bindir@|$(bindir)|g' -e "s|[@]name@|$$name|g" -e "s|[@]unit@|$$unit|g" \
		-e "s|[@]state@|$$state|g" -e "s|[@]title@|$$title|g" \
		"$(srcdir)/systemd/paneld.$${target##*.}.in" >$@

systemduserunit_DATA = systemd/paneld-video-switch.service
EXTRA_DIST += systemd/paneld-video-switch.service.in
CLEANFILES += $(systemduserunit_DATA)

systemd/paneld-video-switch.service: systemd/paneld-video-switch.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && $(SED) 's|[@]bindir@|$(bindir)|g' $(srcdir)/$@.in >$@

backlightdropindir = $(systemdsystemunitdir)/systemd-backlight@.service.d
backlightdropin_DATA = systemd/paneld-backlight.conf
EXTRA_DIST += systemd/paneld-backlight.conf.in
CLEANFILES += $(backlightdropin_DATA)

systemd/paneld-backlight.conf: systemd/paneld-backlight.conf.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && \
	$(SED) 's|[@]bindir@|$(bindir)|g' $(srcdir)/systemd/paneld-backlight.conf.in >$@

# Unit tests

if CMOCKA
check_PROGRAMS = \
	tests/unit/test-backlight \
	tests/unit/test-board \
	tests/unit/test-checker \
	tests/unit/test-config \
	tests/unit/test-connector \
	tests/unit/test-decision \
	tests/unit/test-dimming \
	tests/unit/test-driver \
	tests/unit/test-fault \
	tests/unit/test-functions \
	tests/unit/test-linux \
	tests/unit/test-protocol \
	tests/unit/test-random-profiles \
	tests/unit/test-rules \
	tests/unit/test-schedule-rules \
	tests/unit/test-schedule-sun \
	tests/unit/test-schedule-text \
	tests/unit/test-schedule-year \
	tests/unit/test-sensor \
	tests/unit/test-sequencer \
	tests/unit/test-slow-outputs \
	tests/unit/test-storm \
	tests/unit/test-sysfs \
	tests/unit/test-text \
	tests/unit/test-unattended \
	tests/unit/test-video \
	tests/unit/test-walk
if DRM
check_PROGRAMS += tests/unit/test-drm
endif
check_LIBRARIES = tests/unit/libsupport.a
endif
TESTS = $(check_PROGRAMS)

tests_unit_libsupport_a_SOURCES = \
	tests/unit/support/bench-functions.c \
	tests/unit/support/bench.c tests/unit/support/bench.h \
	tests/unit/support/checker-functions.c \
	tests/unit/support/checker-private.h \
	tests/unit/support/checker.c tests/unit/support/checker.h \
	tests/unit/support/facts.c tests/unit/support/facts.h \
	tests/unit/support/model.c tests/unit/support/model.h \
	tests/unit/support/random-profile.c tests/unit/support/random-profile.h \
	tests/unit/support/rule-checker.c tests/unit/support/rule-checker.h \
	tests/unit/support/screen-checker.c tests/unit/support/screen-checker.h \
	tests/unit/support/storm.c tests/unit/support/storm.h \
	tests/unit/support/support.h \
	tests/unit/support/walk-key.c \
	tests/unit/support/walk.c tests/unit/support/walk.h

# For each program that names no libraries of its own.
LDADD = tests/unit/libsupport.a $(DAEMON_LIBS) $(CMOCKA_LIBS)

tests_unit_test_driver_LDFLAGS = -Wl,--wrap=clock_now,--wrap=timer_arm,--wrap=job_start

# The C library's headers choose among the names of a function, by the sizes of off_t and time_t.
TREE_WRAPS = -Wl,--wrap=glob,--wrap=glob64,--wrap=__glob64_time64,--wrap=open,--wrap=open64 \
	-Wl,--wrap=sysfs_read,--wrap=sysfs_write_number
TREE = tests/unit/stand-ins/tree.c tests/unit/stand-ins/tree.h

tests_unit_test_sensor_SOURCES = tests/unit/test-sensor.c $(TREE)
tests_unit_test_sensor_LDFLAGS = $(TREE_WRAPS)

tests_unit_test_sysfs_SOURCES = tests/unit/test-sysfs.c $(TREE)
tests_unit_test_sysfs_LDFLAGS = $(TREE_WRAPS)

tests_unit_test_backlight_SOURCES = tests/unit/test-backlight.c $(TREE)
tests_unit_test_backlight_LDFLAGS = $(TREE_WRAPS) -Wl,--wrap=write,--wrap=sd_event_add_io

tests_unit_test_linux_SOURCES = \
	tests/unit/test-linux.c tests/unit/stand-ins/devices.c tests/unit/stand-ins/devices.h \
	$(TREE)
tests_unit_test_linux_LDFLAGS = $(TREE_WRAPS) -Wl,--wrap=ioctl,--wrap=__ioctl_time64

tests_unit_test_connector_SOURCES = tests/unit/test-connector.c $(TREE)
tests_unit_test_connector_LDFLAGS = $(TREE_WRAPS) \
	-Wl,--wrap=write,--wrap=usleep,--wrap=clock_now,--wrap=timer_new,--wrap=timer_arm

tests_unit_test_drm_SOURCES = tests/unit/test-drm.c $(TREE)
tests_unit_test_drm_LDFLAGS = $(TREE_WRAPS)

# libFuzzer targets. Only "./run fuzz" builds them, with clang.
FUZZERS = tests/fuzz/fuzz-capture \
	tests/fuzz/fuzz-config tests/fuzz/fuzz-modeline tests/fuzz/fuzz-mqtt \
	tests/fuzz/fuzz-profile tests/fuzz/fuzz-rpc tests/fuzz/fuzz-schedule tests/fuzz/fuzz-state
EXTRA_PROGRAMS = $(FUZZERS)
EXTRA_LIBRARIES = libfuzz.a
CLEANFILES += $(FUZZERS) libfuzz.a

libfuzz_a_SOURCES = \
	tests/fuzz/support/rig.c tests/fuzz/support/rig.h \
	tests/fuzz/support/support.c tests/fuzz/support/support.h

FUZZ_LIBS = libfuzz.a $(DAEMON_LIBS)
FUZZ_FLAGS = -fsanitize=fuzzer -Wl,--wrap=mqtt_read_files

tests_fuzz_fuzz_capture_LDADD = libcli.a $(FUZZ_LIBS)
tests_fuzz_fuzz_capture_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_config_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_config_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_modeline_LDADD = libcli.a $(FUZZ_LIBS)
tests_fuzz_fuzz_modeline_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_mqtt_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_mqtt_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_profile_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_profile_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_rpc_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_rpc_LDFLAGS = $(FUZZ_FLAGS) -Wl,--wrap=clock_now,--wrap=clock_wall,--wrap=job_start
tests_fuzz_fuzz_schedule_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_schedule_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_state_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_state_LDFLAGS = $(FUZZ_FLAGS)

# The benchmarks' floors and meters. Only "./run bench" builds them.
BENCH_TOOLS = tests/bench/floor-notify \
	tests/bench/floor-mqtt tests/bench/floor-read tests/bench/floor-socket \
	tests/bench/floor-timer tests/bench/meter-mqtt tests/bench/meter-socket
EXTRA_PROGRAMS += $(BENCH_TOOLS)
CLEANFILES += $(BENCH_TOOLS)

tests_bench_floor_notify_LDADD = $(SYSTEMD_LIBS)
tests_bench_floor_read_LDADD =
tests_bench_floor_socket_LDADD =
tests_bench_floor_timer_LDADD =
tests_bench_meter_socket_LDADD =
tests_bench_floor_mqtt_LDADD = $(MOSQUITTO_LIBS)
tests_bench_meter_mqtt_LDADD = $(MOSQUITTO_LIBS)

.PHONY: bench-programs
bench-programs: $(BENCH_TOOLS)

EXTRA_DIST += tests/bench/support-mqtt.h tests/bench/support.h
