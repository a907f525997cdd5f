"""Heat and ambient light, and who decides."""
import contextlib
import json
import os
import pathlib
import re

import pytest

import harness
from daemon import QUICK
from sensors import Sensors

LIGHT = "[light]\nsmoothing = 0s\n"


def test_heat_caps_shuts_down_and_recovers(make_daemon, folder):
    sensors = Sensors(folder, ambient=25000, surface=30000)
    daemon = make_daemon(QUICK + sensors.section)
    rpc = daemon.rpc
    rpc.set(power="on", brightness=100)
    rpc.wait_until(phase="on", heat="ok", ambient_c=25, surface_c=30, decided_by="person")
    sensors.write(surface=65000)
    rpc.wait_until(heat="capped", brightness_cap=30, decided_by="heat", phase="on", settled=True)
    assert [value for _, name, value in rpc.trace() if name == "pwm"][-1] < 0.5
    sensors.write(ambient=50500, surface=30000)
    rpc.wait_until(heat="shutdown", phase="off", power="on", decided_by="heat")
    rpc.wait_event("warning", code="heat")

    sensors.write(ambient=46000)
    rpc.wait_until(ambient_c=46, heat="shutdown", phase="off")
    rpc = daemon.restart().rpc
    rpc.wait_until(ambient_c=46, heat="shutdown", phase="off")
    assert not [edge for edge in rpc.trace() if edge[1] == "vcc"]
    sensors.write(ambient=5000)
    rpc.wait_until(heat="cold", phase="on", brightness_cap=100)


@pytest.mark.parametrize("text, cause", [
    (None, "No such file"), ("", "no number"), ("hot", "no number"), ("12 34", "no number"),
    ("nan", "no number"), ("-273000", "impossible")])
def test_a_failed_sensor_is_reported_and_its_verdict_stands(make_daemon, folder, text, cause):
    sensors = Sensors(folder, ambient=60000)
    rpc = make_daemon(QUICK + "[panel]\non_start = on\n" + sensors.section).rpc
    rpc.wait_until(heat="shutdown")
    if text is None:
        (folder / "ambient").unlink()
    else:
        sensors.write(ambient=text)
    status = rpc.wait_until(ambient_c=None)
    assert cause in status["sensor_error"]
    assert (status["heat"], status["phase"]) == ("shutdown", "off")
    rpc.wait_event("warning", code="sensor")
    sensors.write(ambient=20000)
    rpc.wait_until(sensor_error=None, phase="on")


def test_a_sensor_that_hangs_holds_up_no_edge(make_daemon, folder):
    sensors = Sensors(folder, ambient=20000)
    rpc = make_daemon(QUICK + sensors.section).rpc
    rpc.wait_until(ambient_c=20)
    os.mkfifo(folder / "fifo")
    (folder / "fifo").rename(folder / "ambient")
    assert "does not answer" in rpc.wait_until(ambient_c=None)["sensor_error"]
    for power in ("on", "off"):
        assert rpc.set(power=power)["phase"] == power


def test_a_sensor_that_hangs_stops_no_other_and_may_return(make_daemon, folder):
    sensors = Sensors(folder, ambient=20000, surface=30000)
    rpc = make_daemon(QUICK + sensors.section).rpc
    rpc.wait_until(ambient_c=20)
    os.mkfifo(folder / "fifo")
    os.link(folder / "fifo", folder / "same fifo")
    (folder / "fifo").rename(folder / "ambient")
    rpc.wait_until(ambient_c=None)
    sensors.write(surface=70000, ambient=20000)
    assert rpc.wait_until(heat="shutdown")["ambient_c"] is None
    (folder / "same fifo").write_text("20000\n")
    rpc.wait_until(ambient_c=20, sensor_error=None)


def test_slow_thermometers_leave_the_light_sensor_its_turn(make_daemon, folder):
    sensors = Sensors(folder, light=5)
    for name in ("ambient", "surface"):
        os.mkfifo(folder / name)
    rpc = make_daemon(QUICK + LIGHT + sensors.section +
                      f"ambient = {folder}/ambient\nsurface = {folder}/surface\n").rpc
    rpc.wait_until(lambda status: "ambient" in (status["sensor_error"] or ""))
    (folder / "ambient").write_text("20000\n")
    rpc.wait_until(ambient_c=20)
    # The surface sensor times out next. The ambient one is not answered again.
    assert rpc.wait_until(lux=5)["ambient_c"] == 20


def sleeps(daemon, name):
    """How often each thread of that name has gone to sleep, by its id."""
    counts = {}
    for task in pathlib.Path(f"/proc/{daemon.process.pid}/task").iterdir():
        with contextlib.suppress(OSError):
            if (task / "comm").read_text() == f"{name}\n":
                status = (task / "status").read_text()
                counts[task.name] = int(re.search(r"\nvoluntary\w+:\s+(\d+)", status)[1])
    return counts


def test_steady_sensors_use_one_thread_and_leave_the_loop_asleep(make_daemon, folder):
    sensors = Sensors(folder, ambient=20000, surface=30000, light=100)
    daemon = make_daemon(QUICK + sensors.section)
    daemon.rpc.wait_until(ambient_c=20, surface_c=30, lux=100)
    [(reader, readings)] = sleeps(daemon, "sensors").items()
    loop = str(daemon.process.pid)
    before = sleeps(daemon, "paneld")[loop]
    harness.poll(lambda: sleeps(daemon, "sensors")[reader] > readings + 60, "60 readings")
    assert sleeps(daemon, "paneld")[loop] < before + 30


def test_a_change_of_light_after_a_steady_time_is_still_smoothed(make_daemon, folder):
    sensors = Sensors(folder, light=1, ambient=20000)
    daemon = make_daemon(QUICK + sensors.section + "[light]\nsmoothing = 2s\n")
    daemon.rpc.wait_until(lux=1)
    harness.poll(lambda: sum(sleeps(daemon, "sensors").values()) > 80, "four steady seconds")
    sensors.write(light=10000)
    assert daemon.rpc.next_notification("panel.changed", lambda now: now["lux"] > 1)["lux"] < 1000


def test_a_command_waits_for_a_slow_thermometer(make_daemon, folder):
    os.mkfifo(folder / "slow")
    rpc = make_daemon(QUICK + f"[sensors]\nambient = {folder}/slow\n").rpc
    waiting = rpc.begin("panel.set", power="on", wait=True)
    rpc.wait_until(power="on")
    (folder / "slow").write_text("20000\n")
    assert rpc.finish(waiting)["phase"] == "on"


@pytest.mark.parametrize("key, files, wanted", [
    ("light", {"in_illuminance0_raw": 1000, "in_illuminance_scale": 0.25}, {"lux": 250}),
    ("ambient", {"in_temp_raw": 300, "in_temp_offset": -100, "in_temp_scale": 125},
     {"ambient_c": 25}),
    ("surface", {"in_temp_object_raw": 15000, "in_temp_offset": -13000, "in_temp_scale": 20},
     {"surface_c": 40}),
    ("ambient", {"in_temp1_raw": 30, "in_temp1_scale": 1000, "in_temp_scale": 1},
     {"ambient_c": 30}),
    ("ambient", {"in_temp_raw": 300, "in_temp_scale": "x"}, {"ambient_c": None}),
    ("ambient", {"temp2_input": 21000, "temp2_fault": 0}, {"ambient_c": 21}),
    ("ambient", {"temp2_input": 0, "temp2_fault": 1}, {"ambient_c": None})])
def test_the_attributes_beside_a_reading(make_daemon, folder, key, files, wanted):
    Sensors(folder, **files)
    rpc = make_daemon(f"[sensors]\n{key} = {folder / next(iter(files))}\n").rpc
    status = rpc.wait_until(lambda now: now["sensor_error"] or now[next(iter(wanted))] is not None)
    assert harness.matches(status, wanted)


def test_light_never_fights_a_person(make_daemon, folder):
    sensors = Sensors(folder, light=500)
    daemon = make_daemon(QUICK + LIGHT + sensors.section)
    daemon.rpc.set(power="on")
    daemon.rpc.wait_until(brightness=70, decided_by="ambient")
    daemon.rpc.set(brightness=33)
    sensors.write(light=0)
    daemon.rpc.wait_until(lux=0, brightness=33, decided_by="person")
    daemon.restart().rpc.wait_until(lux=0, brightness=33, decided_by="person")
    assert daemon.panelctl("resume").returncode == 0
    daemon.rpc.wait_until(brightness=10, decided_by="ambient", phase="on")


def test_the_order_of_precedence(make_daemon, folder):
    sensors = Sensors(folder, light=500, ambient=20000)
    rpc = make_daemon(QUICK + LIGHT + sensors.section + "[fault]\nretries = 0\n"
                      "[schedule]\ndaily on\n").rpc
    rpc.wait_until(phase="on", brightness=70, brightness_by="ambient", decided_by="schedule")
    rpc.call("schedule.set", schedule=["daily on 40%"])
    rpc.wait_until(brightness=40, brightness_by="schedule")
    assert harness.matches(rpc.set(brightness=90), {"brightness": 90, "decided_by": "person"})
    sensors.write(ambient=49000)
    rpc.wait_until(decided_by="heat", brightness_by="heat")
    rpc.inject("status", 0)
    rpc.wait_until(decided_by="fault", phase="fault")
    sensors.write(ambient=55000)
    rpc.wait_until(decided_by="fault", heat="shutdown")


def test_noise_leaves_the_state_topic_quiet(make_daemon, broker, folder):
    """Through FIFOs, so that each value is known to have been read."""
    def feed(name, value):
        os.mkfifo(folder / "next")
        with (folder / name).open("w") as fifo:
            (folder / "next").rename(folder / name)
            fifo.write(f"{value}\n")

    for name in ("ambient", "light"):
        os.mkfifo(folder / name)
    observer = broker.observe()
    rpc = make_daemon(QUICK + LIGHT + broker.section + "[panel]\nid = a\n[sensors]\n"
                      f"interval = 50ms\nambient = {folder}/ambient\nlight = {folder}/light\n").rpc
    feed("ambient", 25000)
    feed("light", 500)
    observer.wait_json("paneld/a/state", ambient_c=25, lux=500, brightness=70, mqtt="connected")
    for step in range(30):
        feed("ambient", 25000 + (step * 7 % 9 - 4) * 200)
        feed("light", 500 + (step * 5 % 9 - 4) * 15)
    rpc.set(blank=True)
    assert json.loads(observer.wait("paneld/a/state").payload)["blank"]


def test_a_mistyped_sensor_does_not_lift_a_shutdown(make_daemon, folder):
    daemon = make_daemon(QUICK + Sensors(folder, ambient=60000).section)
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_until(heat="shutdown")
    daemon.write_config(f"{QUICK}[sensors]\nambient = {folder}/typo\n")
    daemon.rpc.call("panel.reload")
    assert daemon.rpc.wait_until(lambda status: status["sensor_error"])["heat"] == "shutdown"


def test_changing_light_does_not_put_off_a_fade_to_black(make_daemon, folder):
    sensors = Sensors(folder, light=1)
    rpc = make_daemon(QUICK + LIGHT + sensors.section).rpc
    rpc.set(power="on")
    rpc.set(power="off", transition=0.5, wait=False)

    def flicker():
        sensors.write(light=5000 if rpc.status()["lux"] < 100 else 1)
        return rpc.status()["phase"] == "off"
    harness.poll(flicker, "the panel to go off")


def test_the_configs_curve_and_limit_hold(make_daemon, folder):
    sensors = Sensors(folder, light=10, ambient=41000)
    rpc = make_daemon(QUICK + sensors.section + LIGHT + "curve = 10:25, 1000 lx:75%\n"
                      "[heat]\nambient_limit = 40 °C\n").rpc
    rpc.wait_until(brightness=25, heat="shutdown")
    sensors.write(light=9000)
    rpc.wait_until(brightness=75)


@pytest.mark.parametrize("text, cause", [
    ("[light]\ncurve = 5:10", "two points"), ("[light]\ncurve = 5, 10", "LUX:BRIGHTNESS"),
    ("[light]\ncurve = 50:10, 5:20", "must rise"), ("[light]\ncurve = 5:0, 50:20", "from 1%"),
    ("[heat]\nsurface_limit = 70", "only be lowered"), ("[sensors]\nlight = bh1750", "iio:NAME")])
def test_a_bad_key_names_its_line_and_cause(make_daemon, text, cause):
    done = make_daemon(text, start=False).run("--check")
    assert done.returncode == 1 and ":2:" in done.stderr and cause in done.stderr
