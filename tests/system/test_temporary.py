"""Changes that last for a time, and the presence input."""
import json
import time

import pytest

from daemon import QUICK
from rpc import RpcError

DISPLAY = "[wiring]\nblon = A\npwm = chip:0\n"
PRESENCE = DISPLAY + "[sensors]\npresence = GPIO5\npresence_for = 300ms\n"


def test_what_held_before_returns(make_daemon):
    rpc = make_daemon(QUICK).rpc
    rpc.set(power="standby", brightness=70)
    sent_s = time.monotonic()
    status = rpc.set(power="on", brightness=20, memc="weak", wait=False, **{"for": 1})
    assert status["temporary"] == ["power", "brightness", "memc"]
    rpc.wait_until(power="standby", brightness=70, memc="medium", temporary=[])
    assert time.monotonic() - sent_s >= 1


def test_a_renewal_moves_the_end_and_keeps_what_held_before(make_daemon):
    daemon = make_daemon(DISPLAY, model="generic")
    assert daemon.panelctl("brightness", "40", "--for", "3600").returncode == 0
    assert daemon.panelctl("brightness", "30", "--for", "0.2").returncode == 0
    daemon.rpc.wait_until(brightness=100, temporary=[])


def test_a_plain_command_ends_it_for_its_own_settings(make_daemon):
    rpc = make_daemon(DISPLAY, model="generic").rpc
    rpc.set(power="on", brightness=20, **{"for": 3600})
    assert rpc.set(power="on")["temporary"] == ["brightness"]
    status = rpc.call("panel.resume")
    assert (status["power"], status["brightness"], status["temporary"]) == ("on", 100, [])


def test_it_overrides_the_schedule_without_changing_it(make_daemon):
    rpc = make_daemon(DISPLAY + "[schedule]\ndaily on 40%\n", model="generic").rpc
    rpc.set(power="off", **{"for": 3600})
    rpc.call("schedule.set", schedule=["daily on 40%"])
    assert rpc.status()["power"] == "off"
    rpc.set(power="off", wait=False, **{"for": 0.3})
    rpc.wait_until(power="on", brightness=40, decided_by="schedule", schedule="active")


@pytest.mark.parametrize("how", ["restart", "crash"])
def test_it_holds_across_a_restart(make_daemon, how):
    daemon = make_daemon(DISPLAY, model="generic")
    daemon.rpc.set(brightness=20, **{"for": 3600})
    daemon.rpc.set(power="on", **{"for": 3})
    rpc = getattr(daemon, how)().rpc
    assert rpc.wait_until(power="off")["temporary"] == ["brightness"]
    assert rpc.status()["brightness"] == 20 and rpc.call("panel.resume")["brightness"] == 100


@pytest.mark.parametrize("years", [-1, 1])
def test_a_wrong_clock_makes_it_no_longer(make_daemon, years):
    daemon = make_daemon(DISPLAY, model="generic")
    daemon.rpc.set(power="on", **{"for": 3600})
    daemon.stop()
    path = daemon.state_dir / "state.json"
    state = json.loads(path.read_text())
    state["temporary"][0]["until_us"] += years * 365 * 86400 * 10**6
    state["temporary"][0]["span_us"] = 200_000
    path.write_text(json.dumps(state))
    daemon.start().rpc.wait_until(power="off", storage_error=None)


@pytest.mark.parametrize("seconds", [-1, 604801, "soon"])
def test_a_wrong_time_is_refused(rpc, seconds):
    with pytest.raises(RpcError, match="for must be a number of seconds"):
        rpc.set(power="on", **{"for": seconds})


def test_presence_keeps_it_on_until_a_time_after_the_input_falls(make_daemon):
    rpc = make_daemon(PRESENCE + "[panel]\nstagger = 1h\n", model="generic").rpc
    assert rpc.status()["presence"] is False
    rpc.inject("presence", 1)
    rpc.wait_until(phase="on", decided_by="presence", presence=True)
    assert rpc.set(brightness=1, transition=0.6)["phase"] == "on"
    rpc.inject("presence", 0)
    rpc.wait_until(phase="off")
    times = {(name, value): t_us for t_us, name, value in rpc.trace()}
    assert times["blon", 0] - times["presence", 0] >= 300_000


def test_off_holds_until_the_next_motion(make_daemon):
    rpc = make_daemon(PRESENCE, model="generic").rpc
    rpc.inject("presence", 1)
    assert rpc.set(power="off")["phase"] == "off"
    rpc.inject("presence", 0)
    assert rpc.inject("presence", 1)["power"] == "on"


def test_motion_does_not_wear_out_the_lamp(make_daemon):
    rpc = make_daemon(PRESENCE + "[usage]\nstarts_per_hour = 2\n", model="generic").rpc
    for phase in "off", "on":
        rpc.inject("presence", 1)
        rpc.inject("presence", 0)
        rpc.set(brightness=50, wait=False, **{"for": 0.6})
        assert rpc.wait_until(brightness=100)["phase"] == phase
    assert rpc.set(power="off")["phase"] == "off"


def test_presence_ends_a_stagger(make_daemon):
    rpc = make_daemon(PRESENCE + "[panel]\nid = lobby\n", model="generic").rpc
    assert rpc.set(power="on", stagger=3600, wait=False, **{"for": 7200})["step"] == "stagger"
    rpc.inject("presence", 1)
    rpc.wait_until(phase="on")
