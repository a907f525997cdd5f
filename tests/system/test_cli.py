"""panelctl: its output for people and for scripts, and its exit status."""
import json
import os
import pty
import re
import subprocess

import pytest

import harness
from facts import MODULES


def status(panelctl):
    return json.loads(panelctl("--json", "status").stdout)


@pytest.mark.parametrize("power", ["on", "standby"])
def test_a_change_returns_when_it_has_settled(panelctl, power):
    assert panelctl(power).returncode == 0
    assert harness.matches(status(panelctl), {"phase": power, "settled": True})
    assert "phase=off" in panelctl("off").stdout


def test_no_wait_returns_before(panelctl):
    assert not json.loads(panelctl("on", "--no-wait", "--json").stdout)["settled"]


def test_toggle_and_a_step_in_set(panelctl):
    for words, power, brightness in [(["toggle"], "on", 100), (["toggle"], "off", 100),
                                     (["set", "power=toggle", "brightness=-30"], "on", 70)]:
        assert panelctl(*words).returncode == 0
        assert (status(panelctl)["phase"], status(panelctl)["brightness"]) == (power, brightness)


def test_brightness_steps_stop_at_the_ends(panelctl):
    for argument, expected in ("40", 40), ("+5", 45), ("-10", 35), ("-99", 1), ("+500", 100):
        assert panelctl("brightness", argument).returncode == 0
        assert status(panelctl)["brightness"] == expected


def test_a_refusal_names_the_range_and_changes_nothing(panelctl):
    result = panelctl("set", "power=standby", "brightness=101")
    assert result.returncode == 1 and "1-100" in result.stderr
    assert status(panelctl)["power"] == "off"


@pytest.mark.parametrize("words", [[], ["stauts"], ["brightness"], ["set", "x"], ["on", "--nope"]])
def test_a_mistake_of_usage_exits_2(panelctl, words):
    result = panelctl(*words)
    assert result.returncode == 2 and result.stderr


def test_no_daemon_exits_3(folder):
    result = harness.run(harness.PANELCTL, "--socket", folder / "none", "status")
    assert result.returncode == 3 and str(folder / "none") in result.stderr


def test_models_needs_no_daemon():
    listing = harness.run(harness.PANELCTL, "models", "--profile-dir", harness.PROFILE_DIR).stdout
    assert all(model in listing for model in MODULES)


def test_trace_shows_each_wait_beside_its_rule(panelctl):
    panelctl("on")
    lines = panelctl("trace").stdout.splitlines()
    assert any("Ton " in line and "330" in line for line in lines)
    assert any("T5" in line and "assumed" in line for line in lines)


def test_a_terminal_sees_each_step(daemon):
    master, slave = pty.openpty()
    subprocess.run([harness.PANELCTL, "--socket", daemon.socket, "on"], stdout=slave, check=True,
                   timeout=harness.TIMEOUT_S)
    shown = os.read(master, 4096).decode()
    os.close(master)
    os.close(slave)
    assert shown.index("pwm on") < shown.index("blon on") < shown.index("phase=on")


def test_watch_prints_changes_as_they_come(daemon):
    command = [harness.PANELCTL, "--socket", daemon.socket, "--json", "watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watch:
        assert json.loads(watch.stdout.readline())["brightness"] == 100
        daemon.rpc.set(brightness=7)
        assert json.loads(watch.stdout.readline())["brightness"] == 7
        watch.terminate()


@pytest.mark.parametrize("words", [["brightness", "5"], ["brightness", "+5"],
                                   ["set", "brightness=5"]])
def test_a_monitor_refuses_a_brightness(make_daemon, words):
    done = make_daemon("[wiring]\nvideo = drm:HDMI-A-1\n", model="generic").panelctl(*words)
    assert done.returncode == 1 and 'no setting "brightness"' in done.stderr


@pytest.mark.parametrize("command, shown", [("status", "power"), ("info", "power"),
                                            ("metrics", "paneld_phase")])
def test_a_monitor_shows_no_brightness(make_daemon, command, shown):
    done = make_daemon("[wiring]\nvideo = drm:HDMI-A-1\n", model="generic").panelctl(command)
    assert done.returncode == 0 and shown in done.stdout
    assert not re.search(r"\bbrightness\b|paneld_brightness_ratio", done.stdout)


def test_info_marks_a_maximum_that_is_not_enforced(make_daemon):
    daemon = make_daemon("[wiring]\nvcc = A\nvideo = drm:LVDS-1\npwm = chip:0\nblon = B\n")
    lines = daemon.panelctl("info").stdout.splitlines()
    assert [line.split()[0] for line in lines if "(maximum not enforced)" in line] == ["T2", "T3"]


def test_info_marks_a_time_out_and_hides_implicit_steps(make_daemon, folder):
    (folder / "own.conf").write_text(
        "[module]\nmodel = own\n[signals]\nvcc = output\npg = ready, good high\nblon = output\n"
        "sel = pin, low\n[sequence]\nstandby = pins, vcc\non = blon\n"
        "[rules]\nup = vcc on -> pg good, 0ms..200ms, datasheet\n")
    text = make_daemon(model=folder / "own.conf").panelctl("info").stdout
    assert "pg good (maximum is a time-out)" in text
    assert re.search(r"^sequence +vcc, blon$", text, re.M) and not re.search(r"\[\w", text)
