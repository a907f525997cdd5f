"""Ready inputs, rise times, and profiles that have no signal for a part of the sequence."""
import pytest

import facts
from rpc import RpcError, request

PROFILE = """[module]
model = own
[signals]
vcc = output
pg = ready, good {level}
video = output
blon = output
[sequence]
standby = vcc, video
on = blon
[rules]
{rules}
"""
TIMEOUT_FROM_SUPPLY = "up = vcc on -> pg good, 0ms..200ms, datasheet"
WAIT = "wait = pg good -> video on, 30ms, datasheet"
WAIT_WITH_TIMEOUT = "wait = pg good -> video on, 30ms..200ms, datasheet"
DEADLINES = ("T2 = vcc on -> video on, 10ms..50ms, datasheet\n"
             "T4 = vcc on -> vcc off, 100ms, datasheet\n")


@pytest.fixture
def make(make_daemon, folder):
    def make(profile, config="", **options):
        (folder / "own.conf").write_text(profile)
        return make_daemon("[fault]\nretries = 0\n" + config, model=str(folder / "own.conf"),
                           **options)
    return make


def outputs(rpc):
    return [event for _, event, _ in facts.events(rpc.trace()) if not event.startswith("pg")]


@pytest.mark.parametrize("level, good", [("high", 1), ("low", 0)])
def test_a_step_waits_for_the_input_and_then_for_the_minimum(make, level, good):
    rpc = make(PROFILE.format(level=level, rules=WAIT)).rpc
    rpc.inject("pg", 1 - good)
    rpc.set(power="on", wait=False)
    assert rpc.wait_until(step="pg good")["pg"] == "lost" and outputs(rpc) == ["vcc on"]
    rpc.inject("pg", good)
    assert rpc.wait_until(phase="on")["pg"] == "ok"
    good_us = [t_us for t_us, name, _ in rpc.trace() if name == "pg"][-1]
    assert facts.times(rpc.trace(), "video on")[0] - good_us >= 30_000


@pytest.mark.parametrize("rules", [TIMEOUT_FROM_SUPPLY, WAIT_WITH_TIMEOUT])
def test_a_maximum_is_a_timeout_and_a_fault(make, rules):
    rpc = make(PROFILE.format(level="high", rules=rules)).rpc
    rpc.inject("pg", 0)
    with pytest.raises(RpcError, match="pg did not turn good within the 200 ms"):
        rpc.set(power="on")
    assert rpc.wait_until(phase="fault")["fault"]["code"] == "hardware"
    (on_us, _, _), (off_us, _, _) = rpc.trace()
    assert outputs(rpc) == ["vcc on", "vcc off"] and off_us - on_us >= 200_000


@pytest.mark.parametrize("rules", [TIMEOUT_FROM_SUPPLY.replace("200ms", "60s"), WAIT])
def test_an_input_that_turns_bad_later_is_a_fault(make, rules):
    rpc = make(PROFILE.format(level="high", rules=rules)).rpc
    rpc.set(power="on")
    rpc.inject("pg", 0)
    assert "pg is not good" in rpc.wait_until(phase="fault")["fault"]["message"]
    assert outputs(rpc)[3:] == ["blon off", "video off", "vcc off"]


def test_an_input_that_never_comes_does_not_block_off(make):
    daemon = make(PROFILE.format(level="high", rules=DEADLINES + WAIT))
    daemon.rpc.inject("pg", 0)
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_level("vcc", 1)
    daemon.rpc.set(power="off")
    assert outputs(daemon.rpc) == ["vcc on", "vcc off"]
    assert "T2" in daemon.run("--check").stdout.split("cannot keep")[1]


@pytest.mark.parametrize("rules", ["a = pg good -> video off, 1ms, assumed",
                                   "a = vcc off -> pg good, 0ms..1ms, assumed",
                                   "a = video on -> pg good, 0ms..1ms, assumed\n" + WAIT,
                                   "a = pg on -> video on, 1ms, assumed"])
def test_a_rule_that_cannot_be_kept_is_refused(make, rules):
    result = make(PROFILE.format(level="high", rules=rules), start=False).run("--check")
    assert result.returncode != 0 and "input" in result.stderr


@pytest.mark.parametrize("rules, wait_ms", [("", 150), (DEADLINES, 160)])
def test_waits_count_from_when_a_supply_has_settled(make, rules, wait_ms):
    rpc = make(PROFILE.format(level="high", rules=rules),
               "[wiring]\nvcc = A rise=150ms\nvideo = B\nblon = C\n").rpc
    rpc.set(power="on")
    (vcc_us, _, _), (video_us, _, _), _ = rpc.trace()
    assert video_us - vcc_us >= wait_ms * 1000


@pytest.mark.parametrize("signals, sequence, order", [
    ("vcc = output\nsel = pin, high\nblon = output", "standby = vcc, pins\non = blon",
     ["vcc", "sel", "blon"]),
    ("sel = pin, high\nvcc = output\nblon = output", "standby = pins, vcc\non = blon",
     ["sel", "vcc", "blon"]),
    ("vbl = output\nblon = output", "on = vbl, blon", ["vbl", "blon"]),
    ("vcc = output\nvideo = output", "standby = vcc, video", ["vcc", "video"]),
])
def test_a_profile_needs_no_dummy_signal(make, signals, sequence, order):
    daemon = make(f"[module]\nmodel = own\n[signals]\n{signals}\n[sequence]\n{sequence}\n")
    daemon.rpc.set(power="on")
    daemon.rpc.set(power="off")
    assert outputs(daemon.rpc) == ([f"{name} on" for name in order] +
                                   [f"{name} off" for name in reversed(order)])
    assert set(daemon.rpc.call("panel.info")["signals"]) == set(order)
    assert "[" not in daemon.run("--check").stdout


def test_a_kernel_backlight_does_not_replace_another_output(make):
    rpc = make("[module]\nmodel = own\n[signals]\nvcc = output\ndisp = output\n"
               "[sequence]\nstandby = vcc\non = disp\n",
               "[wiring]\nvcc = A\ndisp = B\nbacklight = auto\n").rpc
    rpc.set(power="on")
    assert outputs(rpc) == ["vcc on", "disp on", "backlight on"]


def test_an_input_that_is_not_wired_gets_its_whole_timeout(make):
    rpc = make(PROFILE.format(level="high", rules=TIMEOUT_FROM_SUPPLY),
               "[wiring]\nvcc = A\nvideo = B\nblon = C\n").rpc
    rpc.set(power="on")
    (vcc_us, _, _), (video_us, _, _), _ = rpc.trace()
    assert video_us - vcc_us >= 200_000


def test_option_pins_wait_for_the_supply_to_be_good(make):
    profile = PROFILE.format(level="high\nsel = pin, high",
                             rules=TIMEOUT_FROM_SUPPLY.replace("200ms", "60s"))
    rpc = make(profile.replace("vcc, video", "vcc, pins, video")).rpc
    rpc.inject("pg", 0)
    rpc.set(power="on", wait=False)
    assert rpc.wait_until(step="pg good") and outputs(rpc) == ["vcc on"]
    rpc.inject("pg", 1)
    rpc.wait_until(phase="on")
    assert outputs(rpc) == ["vcc on", "sel on", "video on", "blon on"]


def test_an_input_that_no_rule_names_is_refused(make):
    result = make(PROFILE.format(level="high", rules=""), start=False).run("--check")
    assert result.returncode != 0 and "no rule" in result.stderr


def test_check_shows_the_wait_for_an_input(make):
    plan = make(PROFILE.format(level="high", rules=WAIT), start=False).run("--check").stdout
    assert " ".join(plan.split()).count("pg good simulated (paneld waits for this) 30 ms video on")


def test_a_pin_that_must_wait_for_the_input_is_no_fault(make):
    profile = PROFILE.format(level="high\nscan = pin, low",
                             rules=TIMEOUT_FROM_SUPPLY + "\n[functions]\nscanning = pin scan")
    rpc = make(profile.replace("vcc, video", "vcc, pins, video"), "debounce = 1s\n").rpc
    rpc.set(power="on")
    rpc.exchange([request("sim.inject", 1, signal="pg", value=0),
                  request("panel.set", 2, scanning=True),
                  request("sim.inject", 3, signal="pg", value=1)])
    assert rpc.wait_until(settled=True)["faults"] == 0 and outputs(rpc)[-1] == "scan on"


def test_waiting_for_an_input_blocks_no_reload_and_no_other_command(make):
    rpc = make(PROFILE.format(level="high", rules=DEADLINES + WAIT),
               "[wiring]\nvcc = A\npg = B\nvideo = C\nbacklight = auto\n").rpc
    rpc.inject("pg", 0)
    rpc.set(power="on", wait=False)
    rpc.wait_until(step="pg good")
    assert rpc.call("panel.reload")["step"] == rpc.set(brightness=5)["step"] == "pg good"


def test_a_timeout_counts_from_when_the_supply_has_settled(make):
    rpc = make(PROFILE.format(level="high", rules=WAIT_WITH_TIMEOUT),
               "[wiring]\nvcc = A rise=500ms\npg = B\nvideo = C\nblon = D\n").rpc
    rpc.inject("pg", 0)
    rpc.set(power="on", wait=False)
    rpc.wait_until(phase="fault")
    (on_us, _, _), (off_us, _, _) = rpc.trace()
    assert off_us - on_us >= 700_000
