"""The state file: what it keeps, how often it is written, and a disk that fails."""
import contextlib
import ctypes
import json
import os
import shutil
import struct
import time

import pytest

import facts
import harness
from daemon import MODEL, QUICK, QUICK_MS
from rpc import RpcError
from sensors import Sensors

MODULE = facts.MODULES[MODEL]
SAMPLES = harness.ROOT / "tests/samples"
IN_MODIFY, IN_MOVED_TO = 0x2, 0x80


def path(daemon):
    return daemon.state_dir / "state.json"


def wait_stored(daemon, latched=False, **settings):
    def stored():
        state = path(daemon).exists() and json.loads(path(daemon).read_text())
        return (state and bool(state["fault"]) == latched
                and harness.matches(state["settings"], settings))
    harness.poll(stored, f"{settings} in the state file")


@contextlib.contextmanager
def watch(folder):
    """Yields a list that afterwards holds what happened to state.json, as inotify masks."""
    libc, masks = ctypes.CDLL(None), []
    with open(libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC), "rb") as events:
        assert libc.inotify_add_watch(events.fileno(), bytes(folder), IN_MODIFY | IN_MOVED_TO) >= 0
        yield masks
        while head := events.read(16):
            _, mask, _, size = struct.unpack("iIII", head)
            if events.read(size).rstrip(b"\0") == b"state.json":
                masks.append(mask)


def end(daemon, how, **stored):
    """Only a kill may lose what is not yet written."""
    if how == "kill":
        wait_stored(daemon, **stored)
    getattr(daemon, how)()


@pytest.mark.parametrize("how", ["stop", "kill"])
def test_a_lit_panel_comes_back_as_it_was(make_daemon, how):
    daemon = make_daemon(QUICK + "[backlight]\ncurve = linear\n")
    daemon.rpc.set(power="on")
    daemon.rpc.set(brightness=1)
    end(daemon, how, power="on", brightness=1)
    assert daemon.start().rpc.wait_until(phase="on", settled=True)["brightness"] == 1
    edges = daemon.rpc.trace()
    assert facts.sequence(MODULE, edges) == facts.power_up(MODULE)
    assert facts.levels(edges)["pwm"] == pytest.approx(MODULE.duty_min)
    assert facts.judge(MODULE, edges, QUICK_MS) == []


def test_vcc_rests_across_a_restart(make_daemon):
    daemon = make_daemon()
    daemon.rpc.set(power="standby")
    daemon.stop()
    stopped = time.monotonic()
    daemon.start().rpc.wait_level("vcc", 1)
    assert time.monotonic() - stopped >= MODULE.waits["T4"].min_ms / 1000


@pytest.mark.parametrize("how", ["stop", "kill"])
def test_a_latch_holds_until_it_is_cleared(make_daemon, how):
    daemon = make_daemon(QUICK + "[fault]\nretries = 0\n[panel]\non_start = on\n")
    daemon.rpc.inject("status", 0)
    fault = daemon.rpc.wait_until(phase="fault")["fault"]
    end(daemon, how, latched=True)
    assert daemon.start().rpc.wait_until(phase="fault")["fault"] == fault
    with pytest.raises(RpcError) as refusal:
        daemon.rpc.set(power="on")
    assert refusal.value.code == -32003
    assert facts.sequence(MODULE, daemon.rpc.trace()) == []

    daemon.rpc.call("panel.clear_fault")
    end(daemon, how, latched=False)
    assert daemon.start().rpc.wait_until(phase="on")["fault"] is None


@pytest.mark.parametrize("on_start, first, later", [
    ("last", "off", "standby"), ("on", "on", "on"), ("off", "off", "off")])
def test_on_start_decides_the_power_and_nothing_else(make_daemon, on_start, first, later):
    daemon = make_daemon(QUICK + f"[panel]\non_start = {on_start}\n")
    assert daemon.rpc.status()["power"] == first
    daemon.rpc.set(power="standby", brightness=33)
    status = daemon.restart().rpc.wait_until(settled=True)
    assert (status["power"], status["phase"], status["brightness"]) == (later, later, 33)


def test_a_slider_causes_few_writes_and_each_is_a_rename(daemon):
    with watch(daemon.state_dir) as masks:
        started = time.monotonic()
        for brightness in [*range(1, 100)] * 5 + [42]:
            daemon.rpc.set(brightness=brightness, wait=False)
        seconds = time.monotonic() - started
        wait_stored(daemon, brightness=42)
        daemon.stop()
    # On a stalled machine, each second of the slide may have been a lull.
    assert set(masks) == {IN_MOVED_TO} and len(masks) <= 1 + seconds


def test_nothing_is_written_while_nothing_changes(daemon):
    daemon.rpc.set(brightness=42)
    daemon.stop()
    with watch(daemon.state_dir) as masks:
        daemon.start().rpc.set(power="off", brightness=42)
        daemon.stop()
    assert masks == []


@pytest.mark.parametrize("content", [
    b"", b"\0" * 512, b"\xff\xfd", b'{"format":1,"settings":{"power":"o', b"[]",
    b'{"format":999,"settings":{"power":"on"},"fault":null}',
], ids=["empty", "zeros", "binary", "cut", "array", "later"])
def test_a_corrupt_file_is_set_aside_and_reported(make_daemon, content):
    daemon = make_daemon(QUICK, start=False)
    path(daemon).write_bytes(content)
    status = daemon.start().rpc.status()
    assert status["power"] == "off" and "state.json.corrupt" in status["storage_error"]
    daemon.wait_log("state.json.corrupt")
    assert daemon.rpc.set(power="standby")["phase"] == "standby"
    wait_stored(daemon, power="standby")
    assert (daemon.state_dir / "state.json.corrupt").read_bytes() == content


WHOLE = (b'{"format":1,"settings":{"power":"on","brightness":40},'
         b'"fault":{"code":"inverter","message":"broken"},'
         b'"person":{"brightness":40,"holds_power":false,"holds_brightness":false,"since":0},'
         b'"schedule":["daily on"],"usage":{"backlight_us":18000000000000,"unrested_us":0,'
         b'"energy_wh":7.0,"lamp_starts":320,"power_cycles":310,"faults":2,'
         b'"recent_faults":[{"time":0,"code":"hardware"}]},'
         b'"overheated":{"ambient":false,"surface":true}}')


@pytest.mark.parametrize("good, bad", [
    (b'"format":1', b'"format":"one"'), (b'"brightness":40}', b'"brightness":900}'),
    (b'"inverter"', b'"gremlin"'), (b'"broken"', b'"bro\xffken"'), (b'"since":0', b'"since":-1'),
    (b'{"code":"inverter","message":"broken"}', b"7"), (b'"daily on"', b'"daily on","never"'),
    (b'"daily on"]', b'"daily on"'), (b"7.0", b"1e999"), (b"7.0", b"NaN"),
    (b'"time":0', b'"time":x'),
    (b'"faults":2', b'"faults":"2"'), (b'"surface":true', b'"surface":1'), (b"true}}", b"tr"),
])
def test_one_damaged_field_loses_nothing_else(make_daemon, folder, good, bad):
    daemon = make_daemon(QUICK + Sensors(folder, surface="").section, start=False)
    path(daemon).write_bytes(WHOLE.replace(good, bad))
    for start in (daemon.start, daemon.restart):
        status = start().rpc.status()
        assert harness.matches(status, {"phase": "fault", "heat": "shutdown", "power": "on",
                                        "backlight_hours": 5000, "lamp_starts": 320}), status
        assert "state.json.corrupt" in status["storage_error"]
    assert daemon.rpc.trace() == []


def test_a_later_format_keeps_its_latch(make_daemon):
    daemon = make_daemon(QUICK, start=False)
    path(daemon).write_bytes(WHOLE.replace(b'"format":1', b'"format":2'))
    assert daemon.start().rpc.status()["phase"] == "fault"


def test_a_loss_is_shown_until_it_is_cleared(make_daemon):
    daemon = make_daemon(QUICK, start=False)
    path(daemon).write_bytes(b"[]")
    daemon.start().rpc.set(power="standby")
    assert "clear-fault" in daemon.restart().rpc.status()["storage_error"]
    assert "clear-fault" in daemon.crash().rpc.status()["storage_error"]
    assert daemon.rpc.call("panel.clear_fault")["storage_error"] is None
    assert daemon.restart().rpc.status()["storage_error"] is None


@pytest.mark.parametrize("how", ["reload", "restart"])
def test_another_module_has_its_own_lamp_hours(make_daemon, how):
    def hours_with(model, serial=None):
        line = f"serial = {serial}" if serial else ""
        daemon.write_config(f"[panel]\nmodel = {model}\n{line}")
        status = (daemon.rpc.call("panel.reload") if how == "reload" else
                  daemon.restart().rpc.status())
        return status["backlight_hours"], status["lamp_starts"], status["power_cycles"]

    daemon = make_daemon(f"[panel]\nmodel = {MODEL}\n", model=None, start=False)
    path(daemon).write_bytes(WHOLE)
    daemon.start()
    assert hours_with("V580DK1-KS1") == (0, 0, 310)
    assert hours_with(MODEL, "02C10001") == (5000, 320, 310)
    assert hours_with(MODEL, "02C10002") == (0, 0, 310)
    assert hours_with(MODEL) == (0, 0, 310)
    assert hours_with(MODEL, "02C10001") == (5000, 320, 310)


def test_a_folder_that_cannot_be_written_is_reported_and_harmless(daemon):
    # Permissions would not stop root; a file in the folder's place stops everyone.
    daemon.state_dir.rmdir()
    daemon.state_dir.touch()
    daemon.rpc.subscribe()
    assert daemon.rpc.set(power="on")["phase"] == "on"
    assert str(daemon.state_dir) in daemon.rpc.wait_event("warning", code="storage")["message"]
    assert "cannot save" in daemon.rpc.status()["storage_error"]

    daemon.state_dir.unlink()
    daemon.rpc.set(brightness=42)
    wait_stored(daemon, power="on", brightness=42)
    daemon.rpc.wait_until(storage_error=None)
    assert facts.sequence(MODULE, daemon.rpc.trace()) == facts.power_up(MODULE)


# A release wrote these. They are never edited: a new format adds its own.
@pytest.mark.parametrize("sample, wanted", [
    ("state-1-lit.json", {"phase": "on", "brightness": 40}),
    ("state-1-latched.json", {"phase": "fault", "power": "on", "brightness": 40})])
def test_every_released_format_opens(make_daemon, sample, wanted):
    daemon = make_daemon(QUICK, start=False)
    shutil.copy(SAMPLES / sample, path(daemon))
    assert daemon.start().rpc.status()["storage_error"] is None
    assert daemon.rpc.wait_until(**wanted)["power"] == "on"


def test_a_disk_that_hangs_does_not_hold_up_the_exit(daemon):
    os.mkfifo(daemon.state_dir / "state.json.new")
    daemon.rpc.set(brightness=42)
    daemon.process.terminate()
    assert daemon.wait() == 0
