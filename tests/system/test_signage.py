"""The Samsung and BOE signage modules, judged by their datasheets' facts."""
import re

import pytest

import facts
import harness
from facts import SIGNAGE_LIMITS, SIGNAGE_MODULES
from rpc import RpcError
from waveforms import checks, csv, having, on_wires
from wirings import wiring

SAMSUNG, BOE = SIGNAGE_MODULES
every_model = pytest.mark.parametrize("model", SIGNAGE_MODULES)


@every_model
def test_power_cycles_keep_the_datasheets_waits(make_daemon, model):
    module, limits = SIGNAGE_MODULES[model], SIGNAGE_LIMITS[model]
    rpc = make_daemon(model=model).rpc
    rpc.set(power="on", brightness=1)
    rpc.set(power="standby")
    rpc.set(power="on")
    rpc.set(power="off")
    rpc.set(power="standby")
    edges, up, down = rpc.trace(), facts.power_up(module), facts.power_down(module)
    assert facts.sequence(module, edges) == up + down[:3] + up[2:] + down + up[:2]
    assert facts.judge(module, edges) == []
    assert {value for _, signal, value in edges if signal == "pwm"} == {0, module.duty_min}
    assert {pin: facts.levels(edges)[pin] for pin in module.pins} == module.pins
    assert limits.pwm_hz[0] <= rpc.call("panel.info")["limits"]["pwm_hz"] <= limits.pwm_hz[1]


@every_model
def test_only_the_datasheets_figures_are_marked_so(make_daemon, model):
    info = make_daemon(model=model).rpc.call("panel.info")
    assert {(rule["from"].split(" or ")[0], rule["to"], rule["min_ms"], rule["max_ms"])
            for rule in info["rules"] if rule["source"] == "datasheet"} == {
        (wait.first, wait.then, wait.min_ms, SIGNAGE_LIMITS[model].max_ms.get(label))
        for label, wait in SIGNAGE_MODULES[model].waits.items()}


@every_model
def test_without_a_rise_time_t2_holds_for_the_slowest_legal_supply(make_daemon, model):
    limits = SIGNAGE_LIMITS[model]
    plan = make_daemon(model=model, start=False).run("--check").stdout
    video_ms = float(re.search(r"([\d.]+) ms +video +on", plan)[1])
    to_90_percent_ms = limits.max_vcc_rise_ms * 90 / 80
    assert video_ms - to_90_percent_ms > SIGNAGE_MODULES[model].waits["T2"].min_ms
    assert video_ms < limits.max_ms.get("T2", float("inf"))


@every_model
def test_a_rise_time_can_replace_the_assumed_one(make_daemon, model):
    config = wiring().replace("VCC", "VCC rise=3ms") + "[timing]\nT1+T2 = 0ms\n"
    plan = make_daemon(config, model=model, start=False).run("--check").stdout
    assert re.search(r" 13 ms +video +on", plan), plan


@every_model
def test_video_limits(make_daemon, model):
    limits, rpc = SIGNAGE_LIMITS[model], make_daemon(model=model).rpc
    video = rpc.call("panel.info")["video"]
    low, high = (2 * total for total in video["horizontal_total"])
    # A total must be even, since there are two ports.
    assert low - limits.horizontal_total[0] in (0, 1)
    assert limits.horizontal_total[1] - high in (0, 1)
    assert tuple(2 * mhz for mhz in video["clock_mhz"]) == limits.clock_mhz
    assert tuple(video["vertical_total"]) == limits.vertical_total
    assert video["frame_rates"] == [[*limits.frame_rate]]
    assert rpc.call("video.check", modeline="148.5 1920 2008 2052 2200 1080 1084 1089 1125")["ok"]


@pytest.mark.parametrize("rate", [48, 50, 60, 62])
def test_a_proposed_mode_keeps_samsungs_line_rate(rate):
    done = harness.run(harness.PANELCTL, "check-mode", "--model", SAMSUNG, "--profile-dir",
                       harness.PROFILE_DIR, "--rate", rate)
    lines = int(re.findall(r"\b\d+\b", done.stdout.split("\n")[0])[-1])
    assert 54_000 <= rate * lines <= 69_750


@every_model
def test_verify_takes_the_datasheets_frequencies(make_daemon, model):
    rpc = make_daemon(model=model).rpc
    rpc.set(power="on", brightness=50)
    rpc.set(power="off")
    start_us = rpc.trace()[0][0] - 100_000
    edges = [(t_us - start_us, *rest) for t_us, *rest in rpc.trace()]
    low, high = SIGNAGE_LIMITS[model].pwm_hz
    for hz, result in (low - 1, "fail"), (low, "pass"), (high, "pass"), (high + 1, "fail"):
        found = checks(csv(on_wires(edges, hz)), model=model)
        assert "frequency" in having(found, result), hz


def test_samsungs_fault_pin_is_open_at_a_fault(make_daemon):
    module, rpc = SIGNAGE_MODULES[SAMSUNG], make_daemon("[fault]\nretries = 0\n", model=SAMSUNG).rpc
    rpc.inject(module.fault_pin, 1 - module.good_level)
    with pytest.raises(RpcError):
        rpc.set(power="on")
    assert rpc.wait_until(phase="fault")["fault"]["code"] == "inverter"


def test_samsungs_analogue_input_spans_0_to_3_3_volts(make_daemon):
    rpc = make_daemon(wiring(dimming=("i_pwm",)), model=SAMSUNG).rpc
    rpc.set(power="on", brightness=100)
    rpc.set(brightness=1)
    assert [value for _, signal, value in rpc.trace() if signal == "i_pwm"] == [3.3, 0]


@pytest.mark.parametrize("model, mapping, level", [
    (SAMSUNG, "vesa", 1), (SAMSUNG, "jeida", 0), (BOE, "vesa", 0), (BOE, "jeida", 1)])
def test_the_mapping_sets_the_option_pin(make_daemon, model, mapping, level):
    (pin,) = SIGNAGE_MODULES[model].pins
    rpc = make_daemon(f"[video]\nmapping = {mapping}\n", model=model).rpc
    rpc.set(power="standby")
    assert facts.levels(rpc.trace())[pin] == level
