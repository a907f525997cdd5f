"""A rule is enforced, or shown as not enforced, or refused."""
import os

import pytest

import facts
import harness
from rpc import RpcError

PROFILES = harness.ROOT / "tests/profiles"
REFUSED = {"rail-after-link": "wait for valid video", "pin-after-rails": "order in [sequence]"}

# The handover file: a head, then two slots each for the config, the profile and the state.
HEAD_BYTES, TEXT_BYTES = 4096, 512 * 1024


@pytest.mark.parametrize("model", REFUSED)
def test_a_rule_that_cannot_be_kept_is_refused(make_daemon, model):
    done = make_daemon(None, model, PROFILES, start=False).run("--check")
    assert done.returncode == 1
    assert f"{model}.conf: rule a " in done.stderr and REFUSED[model] in done.stderr


@pytest.mark.parametrize("config", [None, "[wiring]\nvcc = A\nvideo = B\nblon = C\n"])
def test_waits_add_up_through_a_pin_that_stays_low(make_daemon, config):
    rpc = make_daemon(config, "wait-through-pin", PROFILES).rpc
    rpc.set(power="on")
    times = {signal: t_us for t_us, signal, _ in rpc.trace()}
    assert "select" not in times and times["video"] - times["vcc"] >= 30_000


@pytest.mark.parametrize("model", REFUSED)
def test_an_upgrade_goes_on_with_a_profile_that_is_now_refused(make_daemon, folder, model):
    text, path = (PROFILES / f"{model}.conf").read_text(), folder / "mine.conf"
    rule = next(line for line in text.splitlines() if line.startswith("a = "))
    path.write_text(text.replace(rule, "a = vcc on -> video on, 1ms, assumed"))
    daemon = make_daemon(None, path)
    daemon.rpc.set(power="on")
    daemon.kill()

    # What a release that accepted the profile would have left.
    memory = daemon.stored[-1].fileno()
    slot = int(os.pread(memory, 1, 0))
    os.pwrite(memory, text.encode() + b"\0", HEAD_BYTES + (2 + slot) * TEXT_BYTES)
    path.write_text(text)

    rpc = daemon.start(daemon.stored[-1], "handover").rpc
    daemon.wait_log("the new config is refused")
    assert REFUSED[model] in daemon.log
    rpc.wait_until(phase="on")
    assert [(rule["label"], rule["enforced"]) for rule in rpc.call("panel.info")["rules"]] == [
        ("a", False)]
    with pytest.raises(RpcError, match="rule a "):
        rpc.call("panel.reload")
    assert rpc.set(power="off")["phase"] == "off"
    assert not any(facts.levels(rpc.trace())[signal] for signal in ("vcc", "video", "pwm", "blon"))
