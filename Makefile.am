profiledir = $(pkgdatadir)/panels

AM_CPPFLAGS = -I$(top_srcdir) -I$(top_srcdir)/daemon \
	-DPROFILE_DIR='"$(profiledir)"' \
	-DCONFIG_PATH='"/etc/paneld/paneld.conf"' \
	-DSOCKET_PATH='"/run/paneld/paneld.sock"' \
	-DSTATE_DIR='"/var/lib/paneld"' \
	-DSRCDIR='"$(abs_top_srcdir)"'
AM_CFLAGS = -std=c11 -pthread $(WARNINGS) $(SYSTEMD_CFLAGS) $(JANSSON_CFLAGS) \
	$(MOSQUITTO_CFLAGS) $(GPIOD_CFLAGS) $(DRM_CFLAGS) $(CMOCKA_CFLAGS)

bin_PROGRAMS = paneld panelctl
noinst_LIBRARIES = libcore.a libprotocol.a libstore.a libdaemon.a
CLEANFILES =

EXTRA_DIST = .ci .clang-format .clang-tidy .flake8 LICENSE debian docs/man/page.awk docs/man/page.sh \
	run tests/fuzz/found tests/fuzz/seeds tests/fuzz/words tests/profiles tests/samples tools \
	$(srcdir)/tests/bench/*.conf $(srcdir)/tests/bench/*.py $(srcdir)/tests/system/*.py \
	$(srcdir)/tests/vm/*.py tests/vm/board tests/vm/guest

SHARED_LIBS = libstore.a libprotocol.a libcore.a $(SYSTEMD_LIBS) $(JANSSON_LIBS) -lm
DAEMON_LIBS = libdaemon.a $(SHARED_LIBS) $(MOSQUITTO_LIBS) $(GPIOD_LIBS) $(I2C_LIBS) $(DRM_LIBS)

# The daemon

paneld_SOURCES = daemon/main.c
paneld_LDADD = $(DAEMON_LIBS)

libcore_a_SOURCES = \
	daemon/core/calendar.h \
	daemon/core/config.c daemon/core/config.h \
	daemon/core/dimming.c daemon/core/dimming.h \
	daemon/core/engine.c daemon/core/engine.h \
	daemon/core/error.c daemon/core/error.h \
	daemon/core/fault.c daemon/core/fault.h \
	daemon/core/guard.c daemon/core/guard.h \
	daemon/core/history.c daemon/core/history.h \
	daemon/core/modeline.c daemon/core/modeline.h \
	daemon/core/panel-step.c \
	daemon/core/panel.c daemon/core/panel.h \
	daemon/core/picture.c daemon/core/picture.h \
	daemon/core/policy-config.h \
	daemon/core/profile.c daemon/core/profile.h \
	daemon/core/registers.c daemon/core/registers.h \
	daemon/core/route.c daemon/core/route.h \
	daemon/core/rules.c daemon/core/rules.h \
	daemon/core/sequencer.c daemon/core/sequencer.h \
	daemon/core/serial.c daemon/core/serial.h \
	daemon/core/setting.h \
	daemon/core/settings.c daemon/core/settings.h \
	daemon/core/text.c daemon/core/text.h \
	daemon/core/trace.c daemon/core/trace.h \
	daemon/core/util.h \
	daemon/core/video.c daemon/core/video.h \
	daemon/core/wish.c daemon/core/wish.h \
	daemon/policy/ambient.c daemon/policy/ambient.h \
	daemon/policy/heat.c daemon/policy/heat.h \
	daemon/policy/policy.c daemon/policy/policy.h \
	daemon/policy/schedule-text.c daemon/policy/schedule-text.h \
	daemon/policy/schedule.c daemon/policy/schedule.h \
	daemon/policy/sensors.c daemon/policy/sensors.h \
	daemon/policy/usage.c daemon/policy/usage.h

libprotocol_a_SOURCES = \
	daemon/codec/discovery.c daemon/codec/discovery.h \
	daemon/codec/mqtt-command.c daemon/codec/mqtt-command.h \
	daemon/codec/progress.c daemon/codec/progress.h \
	daemon/codec/readings.c daemon/codec/readings.h \
	daemon/codec/schedule-json.c daemon/codec/schedule-json.h \
	daemon/codec/settings-json.c daemon/codec/settings-json.h \
	daemon/codec/state-json.c daemon/codec/state-json.h \
	daemon/codec/video-json.c daemon/codec/video-json.h \
	protocol/buffer.c protocol/buffer.h \
	protocol/jsonrpc.c protocol/jsonrpc.h \
	protocol/openrpc.h \
	protocol/topics.c protocol/topics.h \
	protocol/twowire.c protocol/twowire.h

nodist_libprotocol_a_SOURCES = protocol/openrpc.c
dist_pkgdata_DATA = protocol/openrpc.json
CLEANFILES += protocol/openrpc.c

protocol/openrpc.c: protocol/openrpc.json Makefile
	$(AM_V_GEN)$(MKDIR_P) protocol && { echo '#include "protocol/openrpc.h"'; \
		echo 'const char openrpc_document[] ='; \
		$(SED) 's/^ *//; s/["\\]/\\&/g; s/.*/"&"/' $(srcdir)/protocol/openrpc.json; echo ';'; } >$@

libstore_a_SOURCES = \
	daemon/store/config-file.c \
	daemon/store/config-keys.c daemon/store/config-keys.h \
	daemon/store/file.c daemon/store/file.h \
	daemon/store/ini.c daemon/store/ini.h \
	daemon/store/keys.c daemon/store/keys.h \
	daemon/store/mqtt-keys.c daemon/store/mqtt-keys.h \
	daemon/store/policy-keys.c daemon/store/policy-keys.h \
	daemon/store/profile-dir.c \
	daemon/store/profile-features.c daemon/store/profile-features.h \
	daemon/store/profile-file.c daemon/store/profile-file.h \
	daemon/store/state-file.c daemon/store/state-file.h \
	daemon/store/store.h \
	daemon/store/wiring.c daemon/store/wiring.h

libdaemon_a_SOURCES = \
	daemon/api/api.c daemon/api/api.h \
	daemon/api/bridge-commands.c \
	daemon/api/bridge-discovery.c \
	daemon/api/bridge-parts.h \
	daemon/api/bridge.c daemon/api/bridge.h \
	daemon/api/call.h \
	daemon/api/client.c daemon/api/client.h \
	daemon/api/describe-info.c \
	daemon/api/describe-policy.c \
	daemon/api/describe-status.c \
	daemon/api/describe-trace.c \
	daemon/api/describe.h \
	daemon/api/exchange.c daemon/api/exchange.h \
	daemon/api/members.c daemon/api/members.h \
	daemon/api/methods.c \
	daemon/api/server.c daemon/api/server.h \
	daemon/api/socket.c daemon/api/socket.h \
	daemon/base/job.c daemon/base/job.h \
	daemon/base/log.c daemon/base/log.h \
	daemon/base/loop.c daemon/base/loop.h \
	daemon/caretaker.c daemon/caretaker.h \
	daemon/check.c daemon/check.h \
	daemon/connector.c daemon/connector.h \
	daemon/daemon.c daemon/daemon.h \
	daemon/driver.c daemon/driver.h \
	daemon/handover.c daemon/handover.h \
	daemon/hw/dac.c daemon/hw/dac.h \
	daemon/hw/drm.h \
	daemon/hw/gpio-find.c daemon/hw/gpio-find.h \
	daemon/hw/gpio-request.c daemon/hw/gpio-request.h \
	daemon/hw/gpio.h \
	daemon/hw/hw.h \
	daemon/hw/i2c.c daemon/hw/i2c.h \
	daemon/hw/linux.c \
	daemon/hw/pwm.c daemon/hw/pwm.h \
	daemon/hw/sensor.c daemon/hw/sensor.h \
	daemon/hw/sim-logic.c daemon/hw/sim-logic.h \
	daemon/hw/sim.c \
	daemon/hw/sysfs.c daemon/hw/sysfs.h \
	daemon/memory.c daemon/memory.h \
	daemon/mqtt/connection.c \
	daemon/mqtt/dial.c daemon/mqtt/dial.h \
	daemon/mqtt/link.c daemon/mqtt/link.h \
	daemon/mqtt/message.c daemon/mqtt/message.h \
	daemon/mqtt/session.c daemon/mqtt/session.h \
	daemon/mqtt/shared.h \
	daemon/options.c daemon/options.h \
	daemon/probe.c daemon/probe.h \
	daemon/reload.c daemon/reload.h \
	daemon/saver.c daemon/saver.h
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
	config/panels/V460H1-LE5.conf \
	config/panels/V460H1-LH9.conf \
	config/panels/V470H1-LH2.conf \
	config/panels/V546H1-LH3.conf \
	config/panels/V580DK1-KS1.conf

# panelctl

panelctl_SOURCES = \
	cli/audit.c cli/audit.h \
	cli/capture-csv.c cli/capture-reader.h cli/capture-vcd.c \
	cli/capture.c cli/capture.h \
	cli/carrier.c cli/carrier.h \
	cli/change.c \
	cli/channel-map.c cli/channel-map.h \
	cli/check-mode.c \
	cli/cli.h \
	cli/client.c cli/client.h \
	cli/commands.c \
	cli/diagram.c cli/diagram.h \
	cli/finding.c cli/finding.h \
	cli/fleet-address.c \
	cli/fleet-broker.c cli/fleet-broker.h \
	cli/fleet-forget.c \
	cli/fleet-list.c \
	cli/fleet-roster.c cli/fleet-roster.h \
	cli/fleet-set.c \
	cli/fleet.c cli/fleet.h \
	cli/main.c \
	cli/metrics.c \
	cli/models.c \
	cli/options.c \
	cli/output.c cli/output.h \
	cli/pin-code.c cli/pin-code.h \
	cli/query.c \
	cli/roles.c cli/roles.h \
	cli/schedule.c \
	cli/timeline.c cli/timeline.h \
	cli/trace-svg.c cli/trace-vcd.c \
	cli/trace.c cli/trace.h \
	cli/verify-report.c \
	cli/verify.c cli/verify.h \
	cli/watch.c
panelctl_LDADD = libdaemon.a $(SHARED_LIBS) $(MOSQUITTO_LIBS)

# The manual

dist_doc_DATA = \
	docs/architecture.md \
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
	docs/unattended.md \
	docs/verify.md

exampledir = $(docdir)/examples
dist_example_DATA = config/mosquitto.acl config/paneld.conf.example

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
udevrules_DATA = systemd/60-paneld.rules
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

# Unit tests

if CMOCKA
check_PROGRAMS = \
	tests/unit/test-checker \
	tests/unit/test-config \
	tests/unit/test-dimming \
	tests/unit/test-driver \
	tests/unit/test-fault \
	tests/unit/test-functions \
	tests/unit/test-linux \
	tests/unit/test-policy \
	tests/unit/test-protocol \
	tests/unit/test-random-profiles \
	tests/unit/test-rules \
	tests/unit/test-schedule-text \
	tests/unit/test-schedule-year \
	tests/unit/test-sensor \
	tests/unit/test-sequencer \
	tests/unit/test-storm \
	tests/unit/test-sysfs \
	tests/unit/test-text \
	tests/unit/test-video \
	tests/unit/test-walk
if DRM
check_PROGRAMS += tests/unit/test-drm
endif
check_LIBRARIES = tests/unit/libbench.a
endif
TESTS = $(check_PROGRAMS)

tests_unit_libbench_a_SOURCES = \
	tests/unit/bench.c tests/unit/bench.h \
	tests/unit/bench-functions.c \
	tests/unit/checker.c tests/unit/checker.h \
	tests/unit/checker-functions.c tests/unit/checker-private.h \
	tests/unit/facts.c tests/unit/facts.h \
	tests/unit/model.c tests/unit/model.h \
	tests/unit/storm.c tests/unit/storm.h \
	tests/unit/support.h

# For each program that names no libraries of its own.
LDADD = tests/unit/libbench.a $(DAEMON_LIBS) $(CMOCKA_LIBS)

tests_unit_test_walk_SOURCES = \
	tests/unit/test-walk.c tests/unit/walk.c tests/unit/walk.h tests/unit/walk-key.c
tests_unit_test_random_profiles_SOURCES = tests/unit/test-random-profiles.c \
	tests/unit/random-profile.c tests/unit/random-profile.h \
	tests/unit/rule-checker.c tests/unit/rule-checker.h
tests_unit_test_driver_LDFLAGS = -Wl,--wrap=clock_now,--wrap=timer_arm,--wrap=job_start

# The C library's headers choose between the two names of a function.
TREE_WRAPS = -Wl,--wrap=glob,--wrap=glob64,--wrap=open,--wrap=open64 \
	-Wl,--wrap=sysfs_read,--wrap=sysfs_write_number
TREE = tests/unit/tree.c tests/unit/tree.h

tests_unit_test_sensor_SOURCES = tests/unit/test-sensor.c $(TREE)
tests_unit_test_sensor_LDFLAGS = $(TREE_WRAPS)

tests_unit_test_sysfs_SOURCES = tests/unit/test-sysfs.c $(TREE)
tests_unit_test_sysfs_LDFLAGS = $(TREE_WRAPS)

tests_unit_test_linux_SOURCES = \
	tests/unit/test-linux.c tests/unit/devices.c tests/unit/devices.h $(TREE)
tests_unit_test_linux_LDFLAGS = $(TREE_WRAPS) -Wl,--wrap=ioctl,--wrap=__ioctl_time64

tests_unit_test_drm_SOURCES = tests/unit/test-drm.c $(TREE)
tests_unit_test_drm_LDFLAGS = $(TREE_WRAPS)

# libFuzzer targets. Only "./run fuzz" builds them, with clang.
FUZZERS = tests/fuzz/fuzz-capture \
	tests/fuzz/fuzz-config tests/fuzz/fuzz-modeline tests/fuzz/fuzz-mqtt \
	tests/fuzz/fuzz-profile tests/fuzz/fuzz-rpc tests/fuzz/fuzz-schedule tests/fuzz/fuzz-state
EXTRA_PROGRAMS = $(FUZZERS)
EXTRA_LIBRARIES = libfuzz.a
CLEANFILES += $(FUZZERS) libfuzz.a

libfuzz_a_SOURCES = tests/fuzz/rig.c tests/fuzz/rig.h tests/fuzz/support.c tests/fuzz/support.h

FUZZ_LIBS = libfuzz.a $(DAEMON_LIBS)
FUZZ_FLAGS = -fsanitize=fuzzer -Wl,--wrap=mqtt_read_files

tests_fuzz_fuzz_capture_SOURCES = tests/fuzz/fuzz-capture.c \
	cli/capture-csv.c cli/capture-vcd.c cli/capture.c
tests_fuzz_fuzz_capture_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_capture_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_config_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_config_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_modeline_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_modeline_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_mqtt_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_mqtt_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_profile_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_profile_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_rpc_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_rpc_LDFLAGS = $(FUZZ_FLAGS) -Wl,--wrap=clock_now,--wrap=clock_wall
tests_fuzz_fuzz_schedule_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_schedule_LDFLAGS = $(FUZZ_FLAGS)
tests_fuzz_fuzz_state_LDADD = $(FUZZ_LIBS)
tests_fuzz_fuzz_state_LDFLAGS = $(FUZZ_FLAGS)

# The benchmarks' floors and meters. Only "./run bench" builds them.
BENCH_TOOLS = tests/bench/floor-mqtt tests/bench/floor-socket tests/bench/floor-timer \
	tests/bench/meter-mqtt tests/bench/meter-socket
EXTRA_PROGRAMS += $(BENCH_TOOLS)
CLEANFILES += $(BENCH_TOOLS)

tests_bench_floor_socket_LDADD =
tests_bench_floor_timer_LDADD =
tests_bench_meter_socket_LDADD =
tests_bench_floor_mqtt_LDADD = $(MOSQUITTO_LIBS)
tests_bench_meter_mqtt_LDADD = $(MOSQUITTO_LIBS)

.PHONY: bench-programs
bench-programs: $(BENCH_TOOLS)

EXTRA_DIST += tests/bench/support-mqtt.h tests/bench/support.h
