"""The summary that panelctl status prints on a terminal."""
import contextlib
import datetime
import json
import os
import pty
import re
import socket
import subprocess
import termios
import threading

import pytest

import harness
from daemon import QUICK
from sensors import Sensors

DISPLAY = "[wiring]\nblon = A\npwm = chip:0\n"


def on_terminal(path, *options, columns=80):
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (24, columns))
    shown = b""
    with subprocess.Popen([harness.PANELCTL, "--socket", path, "status", *options], stdout=slave,
                          env=harness.environment()) as process:
        os.close(slave)
        # Linux reports the end of a terminal's output as an error.
        with contextlib.suppress(OSError):
            while part := os.read(master, 4096):
                shown += part
    os.close(master)
    assert process.returncode == 0
    return shown.decode().replace("\r\n", "\n")


def summary(path):
    """The text of each row by its label. Rows with the same label are joined."""
    rows = {}
    for label, text in re.findall(r"^(\w.{13})(.*(?:\n .*)*)", on_terminal(path), re.M):
        rows[label.strip()] = " ".join((rows.get(label.strip(), "") + " " + text).split())
    return rows


def test_off(daemon):
    assert summary(daemon.socket) == {
        "Screen": "Off. This is a simulation. No hardware is driven.",
        "Brightness": "Set to 100%. This applies when the screen is on.",
        "Decided by": "The last command, or the setting at start.", "Problem": "None reported.",
        "Panel": f"{daemon.rpc.call('panel.info')['name']}, model V460H1-LH9"}


def test_on(daemon):
    daemon.rpc.set(power="on", brightness=40, blank=True)
    rows = summary(daemon.socket)
    assert list(rows)[:4] == ["Screen", "Brightness", "Decided by", "Problem"]
    assert rows["Screen"].startswith('On. The backlight reports that it works. "blank" is set')
    assert (rows["Brightness"], rows["Settings"]) == ("Set to 40%.", "blank=true")
    assert "Next" not in rows


def test_standby(daemon):
    daemon.rpc.set(power="standby")
    assert summary(daemon.socket)["Screen"].startswith("Standby. The backlight is off. This is")


def test_a_sequence_that_is_running(make_daemon):
    daemon = make_daemon("[timing]\nT5 = 50s\n")
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_until(step="blon on")
    rows = summary(daemon.socket)
    assert rows["Screen"].startswith('Starting. The wanted power is "on".')
    assert '"blon on"' in rows["Next"]


@pytest.mark.parametrize("change, words", [({"brightness": 1}, "The last change is not complete"),
                                           ({"power": "off"}, 'The wanted power is "off"')])
def test_a_fade(daemon, change, words):
    daemon.rpc.set(power="on")
    daemon.rpc.set(transition=3600, wait=False, **change)
    screen = summary(daemon.socket)["Screen"]
    assert screen.startswith("On.") and words in screen


def test_a_stagger(make_daemon):
    daemon = make_daemon("[panel]\nid = lobby\n")
    daemon.rpc.set(power="on", stagger=3600, wait=False)
    rows = summary(daemon.socket)
    assert rows["Screen"].startswith('Off. The wanted power is "on".') and "stagger" in rows["Next"]


def faulty(make_daemon, config, phase):
    daemon = make_daemon(f"{QUICK}[fault]\n{config}\n")
    daemon.rpc.set(power="on")
    daemon.rpc.inject("status", 0)
    daemon.rpc.wait_until(phase=phase, faults=1)
    return summary(daemon.socket)


def test_the_pause_before_a_retry(make_daemon):
    rows = faulty(make_daemon, "backoff = 60s", "off")
    assert rows["Screen"].startswith('Off. The wanted power is "on".')
    assert "fault" in rows["Decided by"] and "check the lamps" in rows["Problem"]
    assert rows["Next"] == "paneld tries again after a pause." and "Remedy" not in rows


def test_a_latched_fault(make_daemon):
    rows = faulty(make_daemon, "retries = 0", "fault")
    assert rows["Screen"].startswith("Off, because of a fault.") and "Next" not in rows
    assert rows["Problem"].count("reports a fault") == 1 and "clear-fault" in rows["Remedy"]
    assert re.fullmatch(r"1 in total, the last \(inverter\) on \w{3} [-\d]{10} \d\d:\d\d",
                        rows["Faults"])


def test_heat_and_a_second_problem(make_daemon, folder):
    sensors = Sensors(folder, ambient=49000, light="nan")
    daemon = make_daemon(QUICK + sensors.section)
    daemon.rpc.set(power="on")
    cap = daemon.rpc.wait_until(lambda status: status["sensor_error"],
                                heat="capped")["brightness_cap"]
    rows = summary(daemon.socket)
    assert rows["Brightness"] == f"Set to 100%, but heat limits it to {cap}%."
    assert rows["Temperature"] == "49.0 °C in the air" and "Light level" not in rows
    assert re.findall(r"\b(heat|sensor):", rows["Problem"]) == ["heat", "sensor"]

    sensors.write(ambient=60000)
    daemon.rpc.wait_until(heat="shutdown", phase="off")
    rows = summary(daemon.socket)
    assert rows["Screen"].startswith("Off.") and "heat" in rows["Decided by"]
    assert "cooling" in rows["Remedy"] and "cooled" in rows["Next"]


@pytest.mark.parametrize("offset_h", [-7, 5.5])
def test_a_schedule_in_the_daemons_time_zone(make_daemon, offset_h):
    now = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=offset_h)))
    start, end = now - datetime.timedelta(hours=1), now + datetime.timedelta(hours=2, minutes=30)
    daemon = make_daemon(f"{QUICK}[schedule]\ndaily {start:%H:%M}-{end:%H:%M} 40%\n",
                         env={"TZ": {-7: "LOC7", 5.5: "LOC-5:30"}[offset_h]})
    daemon.rpc.wait_until(phase="on", settled=True)
    rows = summary(daemon.socket)
    assert rows["Brightness"] == "Set to 40% by the schedule."
    assert rows["Decided by"] == "The schedule."
    assert re.fullmatch(rf'The schedule changes to "off" on {end:%a %Y-%m-%d %H:%M} '
                        r"\(in 2 h (2\d|30) min\)\.", rows["Next"])
    daemon.rpc.set(power="off")
    assert "overrides the schedule" in summary(daemon.socket)["Decided by"]


def test_a_temporary_change(make_daemon):
    daemon = make_daemon(DISPLAY, model="generic")
    daemon.rpc.set(power="on", brightness=20, **{"for": 3600})
    rows = summary(daemon.socket)
    assert "cannot confirm that it is lit" in rows["Screen"]
    assert rows["Decided by"] == "A temporary command." and "(power, brightness)" in rows["Next"]


def test_presence(make_daemon):
    daemon = make_daemon(DISPLAY + "[sensors]\npresence = GPIO5\n", model="generic")
    assert summary(daemon.socket)["Presence"] == "not detected"
    daemon.rpc.inject("presence", 1)
    daemon.rpc.wait_until(phase="on")
    rows = summary(daemon.socket)
    assert (rows["Decided by"], rows["Presence"]) == ("The presence sensor.", "detected")
    assert "no presence" in rows["Next"] and "temporary" not in rows["Next"]


def test_no_video(make_daemon):
    daemon = make_daemon(model="V580DK1-KS1")
    daemon.rpc.inject("lockn", 1)
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_until(lambda status: status["video_error"])
    rows = summary(daemon.socket)
    assert rows["Screen"].startswith("Not on yet.") and "video is valid" in rows["Next"]
    assert rows["Problem"].count("check the video source") == 1
    assert (rows["Video"], rows["Inputs lost"]) == ("not valid", "lockn")


def test_a_monitor_has_no_brightness_and_no_dark_standby(make_daemon):
    daemon = make_daemon("[wiring]\nvideo = drm:HDMI-A-1\n", model="generic")
    daemon.rpc.set(power="on")
    rows = summary(daemon.socket)
    assert "cannot confirm that it is lit" in rows["Screen"] and "Brightness" not in rows
    daemon.rpc.set(power="standby")
    assert "may still be lit" in summary(daemon.socket)["Screen"]


def test_scripts_get_every_key(daemon):
    status = daemon.rpc.status()
    piped = daemon.panelctl("status").stdout
    assert [line.split()[0] for line in piped.splitlines()] == list(status)
    assert "\npower              off\n" in piped and "\nfault              -\n" in piped
    assert on_terminal(daemon.socket, "--all") == piped
    assert json.loads(on_terminal(daemon.socket, "--json")) == status


def test_a_narrow_terminal_gets_the_same_words(daemon):
    narrow = on_terminal(daemon.socket, columns=45)
    assert max(map(len, narrow.splitlines())) <= 45
    assert narrow.split() == on_terminal(daemon.socket, columns=200).split()


@pytest.fixture
def summary_of(folder):
    """The summary for a stand-in daemon that has only the given keys in its status."""
    def serve(listener, results):
        with listener.accept()[0] as connection:
            for request in map(json.loads, connection.makefile()):
                reply = {"jsonrpc": "2.0", "id": request["id"],
                         "result": results.get(request["method"], {})}
                connection.sendall(json.dumps(reply).encode() + b"\n")

    def run(status):
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(folder / "socket"))
            listener.listen()
            info = {"id": "a", "model": "m", "simulated": False}
            threading.Thread(target=serve, daemon=True, args=(
                listener, {"panel.info": info, "panel.status": status})).start()
            return summary(folder / "socket")
    return run


# Version 0.1 has no "problem", "temporary" or "unconfirmed".
@pytest.mark.parametrize("status, label, text", [
    ({}, "Screen", 'Unknown; see "panelctl status --all".'),
    ({"phase": "on", "power": "on"}, "Screen", "On."),
    ({"phase": "off", "unconfirmed": ["vcc", "pwm"]}, "Screen",
     "Off. paneld cannot confirm the level of: vcc, pwm."),
    ({"phase": "fault", "fault": {"code": "hardware", "message": "x"}}, "Screen",
     "Stopped by a fault. Some signals may still be on."),
    ({"fault": {"code": "hardware", "message": "a\x1b[2Jb"}}, "Problem", "hardware: a?[2Jb"),
    ({"inverter": "fault"}, "Problem", "inverter: the backlight's driver reports a fault"),
    ({"decided_by": "fault"}, "Problem", "fault: see the cause in the daemon's log"),
    ({"heat": "shutdown"}, "Problem", "heat: the panel stays off until it has cooled"),
    ({"video_error": "a", "mqtt_error": "b"}, "Problem", "video: a mqtt: b"),
    ({"schedule": "clock_unset"}, "Remedy",
     "Set the clock, or connect the network so that it is set."),
    ({"phase": "off", "power": "on", "decided_by": "heat", "heat": "unknown"}, "Next",
     "paneld waits for the first temperature reading."),
    ({"next_change": "2025-03-03T07:30:00+01:00"}, "Next",
     "The schedule changes on Mon 2025-03-03 07:30."),
    ({"phase": "on", "brightness": 40, "stereo": "3d"}, "Brightness",
     "Set to 40%, but 3D mode uses the full brightness."),
    ({"backlight_hours": 5000.2, "life_used_percent": 10.0}, "Backlight",
     "5000 h of use, 10% of its rated life"),
    ({"phase": 5, "temporary": [1], "problem": [], "lux": "x"}, "Problem", "None reported.")])
def test_a_status_with_few_keys(summary_of, status, label, text):
    assert summary_of(status)[label] == text
