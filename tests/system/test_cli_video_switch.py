"""panelctl video-switch, with the simulated daemon, real shell commands and a real X server."""
import os
import pathlib
import re
import shutil
import signal
import socket
import subprocess

import pytest

import harness
from daemon import QUICK
from rpc import RpcError

MONITOR = "[wiring]\nvideo = command\n[fault]\nretries = 0\n"
MODULE = QUICK + "[wiring]\nvcc = A\nvbl = B\npwm = chip:0\nblon = C\nvideo = command\n"
RECORD = ("--on", "echo on >>record", "--off", "echo off >>record")

XORG = "/usr/lib/xorg/Xorg"
DUMMY_DRIVER = "/usr/lib/xorg/modules/drivers/dummy_drv.so"
XORG_CONFIG = """
Section "ServerFlags"
    Option "AutoAddDevices" "false"
    Option "AutoAddGPU" "false"
EndSection
Section "Module"
    Disable "glx"
EndSection
Section "Device"
    Identifier "dummy"
    Driver "dummy"
    VideoRam 65536
EndSection
"""


class Switch:
    """A running panelctl video-switch. Its commands run in `folder`."""

    def __init__(self, folder, daemon, args, env):
        self.log_path = folder / "switch.log"
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [harness.PANELCTL, "--socket", daemon.socket, "video-switch", *args], cwd=folder,
                env=harness.environment(XDG_RUNTIME_DIR=str(folder), **env), stdout=log, stderr=log)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_log(self, text, count=1):
        harness.poll(lambda: self.log.count(text) >= count, f"{text!r} in the log")
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(harness.TIMEOUT_S) == -signal.SIGTERM, self.log
        assert not harness.SANITIZER_REPORT.search(self.log), self.log


@pytest.fixture
def start_switch(folder, make_daemon):
    started = []

    def start(daemon, *args, **env):
        started.append(Switch(folder, daemon, args, env))
        return started[-1]

    yield start
    for switch in started:
        switch.stop()


@pytest.fixture
def monitor(make_daemon):
    """It is on at the start, and stays as it is when the daemon stops."""
    return make_daemon(MONITOR, model="generic")


def record(folder):
    path = folder / "record"
    return path.read_text().split() if path.exists() else []


def failure_of(daemon, power):
    with pytest.raises(RpcError):
        daemon.rpc.set(power=power)
    return daemon.rpc.wait_until(phase="fault")["fault"]["message"]


def test_it_keeps_switching_when_its_output_is_closed(make_daemon, folder):
    daemon = make_daemon(MODULE)
    with subprocess.Popen([harness.PANELCTL, "--socket", daemon.socket, "video-switch", *RECORD],
                          cwd=folder, env=harness.environment(), stdout=subprocess.PIPE) as switch:
        try:
            assert switch.stdout.readline() == b"attached to paneld\n"
            switch.stdout.close()
            daemon.rpc.set(power="standby")
            daemon.rpc.set(power="off")
        finally:
            switch.terminate()
    assert record(folder) == ["off", "on", "off"] and switch.returncode == -signal.SIGTERM


def test_each_command_has_run_when_the_change_is_complete(make_daemon, start_switch, folder):
    daemon = make_daemon(MODULE)
    switch = start_switch(daemon, *RECORD).wait_log("video off")
    daemon.rpc.set(power="standby")
    assert record(folder) == ["off", "on"]
    daemon.rpc.set(power="off")
    switch.stop()
    assert record(folder) == ["off", "on", "off"]


def test_a_failure_has_the_exit_status_and_the_end_of_standard_error(monitor, start_switch):
    command = r"seq 100000 >&2; printf 'no\033\377\nmonitor\n' >&2; exit 7"
    switch = start_switch(monitor, "--on", "true", "--off", command).wait_log("video on")
    message = failure_of(monitor, "off")
    assert "--off command ended with exit status 7" in message
    assert "100000 no?? monitor" in message and "100000 no?? monitor" in switch.log


def test_a_command_that_hangs_is_killed_with_its_children(monitor, start_switch, folder):
    start_switch(monitor, "--on", "true", "--off", "sleep 600 & echo $! >>record; wait",
                 "--timeout", "0.5").wait_log("video on")
    assert "--timeout" in failure_of(monitor, "off")

    def has_ended():
        try:
            return ") Z " in pathlib.Path(f"/proc/{record(folder)[0]}/stat").read_text()
        except (FileNotFoundError, ProcessLookupError):
            return True
    harness.poll(has_ended, "the child to end")


def test_a_program_left_in_the_background_is_not_waited_for(monitor, start_switch, folder):
    command = "sleep 600 & echo $! >record"
    start_switch(monitor, "--on", "true", "--off", command).wait_log("video on")
    assert monitor.rpc.set(power="off")["phase"] == "off"
    os.kill(int(record(folder)[0]), signal.SIGKILL)


def test_the_next_command_waits_for_a_slow_one(make_daemon, start_switch, folder):
    """The daemon gives up on the slow "on", and asks for "off" while it still runs."""
    os.mkfifo(folder / "gate")
    daemon = make_daemon(MODULE + "[video]\ntimeout = 100ms\n[fault]\nretries = 0\n")
    switch = start_switch(daemon, "--on", "cat gate; echo on >>record", *RECORD[2:], "--timeout",
                          "60").wait_log("video off")
    failure_of(daemon, "standby")
    assert record(folder) == ["off"]
    daemon.rpc.set(power="off", wait=False)
    daemon.write_config(MODULE)
    daemon.rpc.call("panel.reload")
    (folder / "gate").write_text("")
    switch.wait_log("video off", 2)
    assert record(folder)[:3] == ["off", "on", "off"]
    daemon.rpc.call("panel.clear_fault")
    daemon.rpc.wait_until(phase="off", settled=True)


def test_requests_that_arrive_together_count_as_the_last(make_daemon, start_switch, folder):
    absent = make_daemon(start=False)
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(absent.socket))
        listener.listen()
        listener.settimeout(harness.TIMEOUT_S)
        start_switch(absent, *RECORD)
        with listener.accept()[0] as connection, connection.makefile("rw") as stream:
            assert "video.attach" in stream.readline()
            stream.write('{"id":1,"result":{}}\n' + "".join(
                f'{{"method":"video.switch","params":{{"id":{number},"on":{on}}}}}\n'
                for number, on in [(5, "true"), (6, "true"), (7, "false")]))
            stream.flush()
            assert '"params":{"id":7}' in stream.readline()
    assert record(folder) == ["off"]


def test_a_signal_lets_the_running_command_finish(monitor, start_switch, folder):
    switch = start_switch(monitor, "--on", "true", "--off", "kill $PPID; echo off >record")
    switch.wait_log("video on")
    assert monitor.rpc.set(power="off")["phase"] == "off"
    assert switch.process.wait(harness.TIMEOUT_S) == -signal.SIGTERM and record(folder) == ["off"]


def test_it_waits_for_the_daemon_and_follows_its_restarts(make_daemon, start_switch, folder):
    daemon = make_daemon(MONITOR, model="generic", start=False)
    switch = start_switch(daemon, *RECORD).wait_log("no daemon")
    assert record(folder) == []
    daemon.start()
    switch.wait_log("video on")
    daemon.rpc.set(power="off")
    for count, restart in enumerate([daemon.crash, daemon.restart], 2):
        restart()
        switch.wait_log("video off", count)
    assert record(folder) == ["on", "off", "off", "off"]
    daemon.rpc.set(power="on")
    assert record(folder)[4:] == ["on"]


def test_it_waits_while_another_client_is_attached(monitor, start_switch):
    other = monitor.connect()
    other.call("video.attach")
    switch = start_switch(monitor, *RECORD).wait_log("another program")
    other.close()
    assert switch.wait_log("video on").log.count("another program") == 1


@pytest.mark.parametrize("words, status, text", [
    (["--on", "true"], 2, "both"), ([*RECORD, "--output", "DP-1"], 2, "only for xrandr"),
    ([*RECORD, "--timeout", "0"], 2, "seconds"), ([], 1, "DISPLAY")])
def test_a_mistake_ends_it_at_once(folder, words, status, text):
    done = harness.run(harness.PANELCTL, "--socket", folder / "none", "video-switch", *words,
                       env={"DISPLAY": ""})
    assert done.returncode == status and text in done.stderr


def test_a_missing_xrandr_is_named(monitor, start_switch, folder):
    start_switch(monitor, DISPLAY="none", PATH=str(folder)).wait_log("xrandr is not installed")
    assert "x11-xserver-utils" in failure_of(monitor, "off")


class X:
    def __init__(self, display):
        self.display = display

    def xrandr(self, words=""):
        done = harness.run("xrandr", *words.split(), env={"DISPLAY": self.display})
        assert done.returncode == 0, done.stderr
        return done.stdout

    def add_mode(self, output, name, megahertz):
        self.xrandr(f"--newmode {name} {megahertz} 800 840 900 1000 600 610 620 1000")
        self.xrandr(f"--addmode {output} {name}")

    def lit(self):
        return re.findall(r"^(\S+) .*\d\+\d+\+\d", self.xrandr(), re.M)


@pytest.fixture
def x(folder):
    """Xorg with the dummy driver, on a free display number. Its output DUMMY0 is on."""
    if not (shutil.which("xrandr") and os.path.exists(DUMMY_DRIVER)):
        pytest.skip("needs xserver-xorg-video-dummy and x11-xserver-utils")
    (folder / "xorg.conf").write_text(XORG_CONFIG)
    with subprocess.Popen([XORG, "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-config",
                           folder / "xorg.conf", "-logfile", folder / "xorg.log"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, (folder / "xorg.log").read_text()
            yield X(f":{number}")
        finally:
            server.terminate()


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("layout", ["--mode 800x600 --rate 56", "--mode own --primary"])
def test_xrandr_restores_the_layout(x, monitor, start_switch, layout, restart):
    x.add_mode("DUMMY0", "own", 50)
    x.xrandr(f"--output DUMMY0 {layout}")
    before = x.xrandr()
    switch = start_switch(monitor, DISPLAY=x.display).wait_log("video on")
    monitor.rpc.set(power="off")
    assert x.lit() == [] and "current 800 x 600" in x.xrandr()
    if restart:
        switch.stop()
        assert x.lit() == []
        start_switch(monitor, DISPLAY=x.display).wait_log("video off")
    monitor.rpc.set(power="on")
    assert x.xrandr() == before


def test_xrandr_restores_the_positions_of_two_outputs(x, monitor, start_switch):
    x.add_mode("DUMMY1", "own", 50)
    x.xrandr("--output DUMMY0 --mode 1024x768 --pos 800x100 --output DUMMY1 --mode own --primary")
    before = x.xrandr()
    start_switch(monitor, DISPLAY=x.display).wait_log("video on")
    monitor.rpc.set(power="off")
    assert x.lit() == ["DUMMY0"]
    x.xrandr("--output DUMMY0 --primary")
    monitor.rpc.set(power="on")
    assert x.xrandr() == before


def test_xrandr_does_not_guess_between_outputs(x, monitor, start_switch):
    x.add_mode("DUMMY1", "own", 50)
    x.xrandr("--noprimary --output DUMMY1 --mode own")
    switch = start_switch(monitor, DISPLAY=x.display).wait_log("--output")
    assert "DUMMY0, DUMMY1" in failure_of(monitor, "off") and len(x.lit()) == 2
    switch.stop()
    start_switch(monitor, "--output", "DUMMY1", DISPLAY=x.display).wait_log("video off")
    assert x.lit() == ["DUMMY0"]


def test_xrandr_names_the_outputs_after_a_wrong_name(x, monitor, start_switch):
    start_switch(monitor, "--output", "HDMI-1", DISPLAY=x.display).wait_log("DUMMY0")


def test_xrandr_takes_the_preferred_mode_if_the_saved_one_is_gone(x, monitor, start_switch):
    x.add_mode("DUMMY0", "own", 50)
    x.xrandr("--output DUMMY0 --mode own")
    switch = start_switch(monitor, DISPLAY=x.display).wait_log("video on")
    monitor.rpc.set(power="off")
    x.xrandr("--delmode DUMMY0 own")
    monitor.rpc.set(power="on")
    assert x.lit() == ["DUMMY0"] and "preferred mode" in switch.log


def test_video_that_x_gives_to_a_module_without_power_is_reported(x, make_daemon, start_switch):
    daemon = make_daemon(MODULE)
    daemon.rpc.subscribe()
    start_switch(daemon, DISPLAY=x.display)
    daemon.rpc.wait_event("warning", code="video_without_power")
    daemon.rpc.wait_until(settled=True)
    assert x.lit() == []


# The dummy driver cannot rotate. This is the form in which xrandr 1.5 shows an output that does.
ROTATED = """\
Screen 0: minimum 320 x 200, current 1620 x 2880, maximum 8192 x 8192
HDMI-1 connected primary 1620x2880+0+0 (0x47) left X axis (normal left inverted right x axis y axis)
\tTransform:  1.500000 0.000000 0.000000
\t            0.000000 1.500000 0.000000
\t            0.000000 0.000000 1.000000
\t           filter: bilinear
  1920x1080 (0x46) 148.500MHz +HSync +VSync +preferred
        h: width  1920 start 2008 end 2052 total 2200 skew    0 clock  67.50KHz
        v: height 1080 start 1084 end 1089 total 1125           clock  60.00Hz
  1920x1080 (0x47) 148.500MHz +HSync +VSync *current
        h: width  1920 start 2448 end 2492 total 2640 skew    0 clock  56.25KHz
        v: height 1080 start 1084 end 1089 total 1125           clock  50.00Hz
"""
DARK = """\
Screen 0: minimum 320 x 200, current 320 x 200, maximum 8192 x 8192
HDMI-1 connected (normal left inverted right x axis y axis)
"""


def stand_in_xrandr(folder, off):
    """Returns the environment that selects it. `off` is what it does for --off."""
    (folder / "lit").write_text(ROTATED)
    (folder / "shown").write_text(ROTATED)
    (folder / "dark").write_text(DARK)
    (folder / "xrandr").write_text(f"""#!/bin/sh
        case "$*" in
        *--verbose*) cat shown ;;
        *--off*) {off} ;;
        *) echo "$*" >>record; cp lit shown ;;
        esac""")
    (folder / "xrandr").chmod(0o755)
    return {"DISPLAY": "none", "PATH": f"{folder}:{os.environ['PATH']}"}


def test_xrandr_restores_rotation_and_scale_where_the_size_cannot_be_kept(monitor, start_switch,
                                                                          folder):
    env = stand_in_xrandr(folder, 'case "$*" in *--fb*) exit 1 ;; esac; cp dark shown')
    switch = start_switch(monitor, **env).wait_log("video on")
    assert record(folder) == []
    monitor.rpc.set(power="off")
    switch.stop()
    start_switch(monitor, **env).wait_log("video off")
    monitor.rpc.set(power="on")
    for option in ("--mode 1920x1080", "--rate 50.00", "--rotate left", "--reflect x", "--primary",
                   "--transform 1.500000,0.000000,0.000000,0.000000,1.500000,", "--fb 1620x2880"):
        assert option in " ".join(record(folder))


def test_an_xrandr_that_changes_nothing_is_a_failure(monitor, start_switch, folder):
    start_switch(monitor, **stand_in_xrandr(folder, "true")).wait_log("video on")
    assert "HDMI-1 is still on" in failure_of(monitor, "off")
