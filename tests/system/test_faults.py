"""The fault pin: polarity, debounce, retries, the latch."""
import pytest

import facts
from broker import HOST
from daemon import MODEL, QUICK, QUICK_MS
from facts import MODULES
from rpc import RpcError, request

NO_RETRY = QUICK + "[fault]\nretries = 0\n"


def light(daemon):
    daemon.rpc.set(power="on")
    daemon.rpc.wait_until(inverter="ok")
    return daemon.rpc


@pytest.mark.parametrize("model", MODULES)
def test_a_fault_powers_down_in_order_and_latches(make_daemon, model):
    module, rpc = MODULES[model], light(make_daemon(NO_RETRY, model=model))
    assert facts.levels(rpc.trace())[module.fault_pin] == module.good_level
    lit = len(rpc.trace())
    rpc.inject(module.fault_pin, 1 - module.good_level)
    assert module.fault_pin in rpc.wait_event("fault", code="inverter")["message"]
    rpc.wait_event("latched")
    status = rpc.wait_until(phase="fault")
    assert (status["state"], status["power"], status["inverter"]) == ("OFF", "on", "fault")
    assert status["fault"]["code"] == "inverter"

    edges = rpc.trace()
    (bad_us, pin, _), (dark_us, first, _) = edges[lit:lit + 2]
    assert (pin, first) == (module.fault_pin, "blon") and dark_us - bad_us >= 20_000
    assert facts.sequence(module, edges) == facts.power_up(module) + facts.power_down(module)
    assert facts.judge(module, edges, QUICK_MS) == []


def test_a_glitch_is_ignored_and_restarts_the_debounce(make_daemon):
    daemon = make_daemon(NO_RETRY + "debounce = 1s\n")
    rpc = light(daemon)
    daemon.connect().exchange([request("sim.inject", id, signal="status", value=value)
                               for id, value in enumerate([0, None])])
    assert rpc.set(brightness=10, transition=1.2)["inverter"] == "ok"
    rpc.inject("status", 0)
    rpc.wait_until(phase="fault")
    edges = rpc.trace()
    assert len(facts.times(edges, "status off")) == 2
    assert facts.times(edges, "blon off")[0] - facts.times(edges, "status off")[1] >= 1_000_000


@pytest.mark.parametrize("model", ["V460H1-LH9", "V580DK1-KS1"])
def test_a_pin_that_was_bad_all_along_counts_after_the_strike(make_daemon, model):
    module, rpc = MODULES[model], make_daemon("[fault]\nretries = 0\n", model=model).rpc
    rpc.inject(module.fault_pin, 1 - module.good_level)
    status = rpc.set(power="standby")
    assert (status["inverter"], status["fault"]) == ("off", None)
    rpc.set(power="on", wait=False)
    rpc.wait_until(phase="fault")
    (on_us,), (off_us,) = (facts.times(rpc.trace(), f"blon {edge}") for edge in ("on", "off"))
    assert off_us - on_us >= module.waits["strike"].min_ms * 1000


def test_retries_back_off_and_then_latch(make_daemon):
    rpc = make_daemon(QUICK + "[fault]\nretries = 2\nbackoff = 800ms\n").rpc
    rpc.inject("status", 0)
    rpc.set(power="on", wait=False)
    assert rpc.wait_until(phase="fault")["retries"] == 2
    edges = rpc.trace()
    lit, starts = facts.times(edges, "blon on"), facts.times(edges, "vcc on")
    assert len(lit) == len(starts) == 3
    for retry, backoff_ms in enumerate([800, 1600]):
        assert starts[retry + 1] - lit[retry] >= (QUICK_MS["strike"] + backoff_ms) * 1000
    assert facts.judge(MODULES[MODEL], edges, QUICK_MS) == []


def test_a_passing_fault_recovers(make_daemon):
    rpc = light(make_daemon(QUICK + "[fault]\nretries = 10\nbackoff = 100ms\n"))
    rpc.inject("status", 0)
    rpc.wait_event("fault")
    rpc.inject("status", None)
    rpc.wait_event("recovered")
    status = rpc.wait_until(inverter="ok")
    assert (status["phase"], status["fault"]) == ("on", None) and status["retries"] >= 1
    assert rpc.call("panel.clear_fault")["retries"] == 0


@pytest.mark.parametrize("power", ["on", "off"])
def test_a_latch_holds_until_it_is_cleared(make_daemon, power):
    rpc = light(make_daemon(NO_RETRY))
    rpc.inject("status", 0)
    rpc.wait_until(phase="fault")
    rpc.inject("status", None)
    latched = rpc.trace()
    with pytest.raises(RpcError, match="clear") as refusal:
        rpc.set(power="on", brightness=7)
    assert refusal.value.code == -32003 and rpc.status()["brightness"] != 7
    if power == "off":
        assert rpc.set(power="off")["phase"] == "fault"
    assert rpc.trace() == latched

    assert rpc.call("panel.clear_fault")["fault"] is None
    rpc.wait_event("cleared")
    rpc.wait_until(phase=power, settled=True)
    assert facts.judge(MODULES[MODEL], rpc.trace(), QUICK_MS) == []


def test_a_latch_answers_the_command_that_waits(make_daemon):
    rpc = make_daemon(NO_RETRY).rpc
    rpc.inject("status", 0)
    with pytest.raises(RpcError) as refusal:
        rpc.set(power="on", transition=3600)
    assert refusal.value.code == -32003


def test_a_clear_on_the_way_down_prevents_the_latch(make_daemon):
    rpc = light(make_daemon(NO_RETRY + "backoff = 100ms\n"))
    rpc.inject("status", 0)
    rpc.wait_event("fault")
    rpc.inject("status", None)
    rpc.call("panel.clear_fault")
    assert rpc.wait_until(inverter="ok")["fault"] is None


def test_a_clear_ends_the_pause_before_a_retry(make_daemon):
    rpc = light(make_daemon(QUICK + "[fault]\nbackoff = 1h\n"))
    rpc.inject("status", 0)
    rpc.wait_until(phase="off")
    rpc.inject("status", None)
    rpc.call("panel.clear_fault")
    rpc.wait_until(inverter="ok")


@pytest.mark.parametrize("model", MODULES)
def test_a_wait_for_on_ends_with_the_verdict_of_the_fault_pin(make_daemon, model):
    module, daemon = MODULES[model], make_daemon(QUICK + "[fault]\nbackoff = 1h\n", model=model)
    assert daemon.rpc.set(power="on")["inverter"] == "ok"
    daemon.rpc.set(power="off")
    daemon.rpc.inject(module.fault_pin, 1 - module.good_level)
    done = daemon.panelctl("on")
    assert done.returncode == 1 and "reports a fault" in done.stderr


def test_a_fleet_does_not_confirm_a_dead_inverter(make_daemon, broker):
    observer = broker.observe()
    daemon = make_daemon(f"{QUICK}[panel]\nid = a\n{broker.section}")
    observer.wait_text("paneld/a/availability", "online")
    daemon.rpc.inject("status", 0)
    done = daemon.panelctl("fleet", "set", "power=on", "--all", "--broker",
                           f"mqtt://{HOST}:{broker.port}")
    assert done.returncode == 1 and "reports a fault" in done.stdout + done.stderr
