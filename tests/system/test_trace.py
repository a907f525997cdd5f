"""panelctl trace --vcd and --svg, from real runs of the simulator."""
import re

import pytest

import facts
from daemon import QUICK
from traces import broken, labels, power_cycle
from waveforms import checks, csv, having, on_wires, sigrok
from wirings import QUICK_ENGINE, wiring


@pytest.mark.parametrize("model", facts.MODULES)
def test_a_real_cycle_is_drawn_and_verifies(make_daemon, folder, model):
    daemon = power_cycle(make_daemon(QUICK, model=model))
    edges, module = daemon.rpc.trace(), facts.MODULES[model]
    ton_ms = (facts.times(edges, "pwm on")[0] - facts.times(edges, "vbl on")[0]) / 1000

    drawn = labels(daemon)
    assert {*module.order} <= {*drawn}
    assert drawn[f"Ton {ton_ms:.1f} (≥330)"].get("fill") == \
        drawn[module.waits["Ton"].source].get("fill")
    assert {text.split()[0] for text in drawn} >= {"T2", "T3", "T5", "T6", "Toff", "strike"}
    assert drawn["assumed"].get("fill") != drawn["datasheet"].get("fill")

    dump = daemon.panelctl("trace", "--vcd").stdout
    from_zero = [(t - edges[0][0] + 100_000, name, value) for t, name, value in edges]
    for text in (dump, sigrok(folder, dump, "vcd", "vcd"), csv(on_wires(from_zero, phase=0.4))):
        found = checks(text, "--config", daemon.config_path, model=model)
        assert not broken(found) and having(found, "pass") >= {"T5", "T6", "Ton", "TPWM-on"}
    (folder / "strict").write_text(QUICK + "Ton = 60s\n")
    found = checks(dump, "--config", folder / "strict", model=model)
    assert found["Ton"]["worst"] == ton_ms and broken(found) == {"Ton"}


def test_pin_commands_and_transfers_are_drawn_and_verify(make_daemon):
    for config, row in ((QUICK_ENGINE, "i2c"),
                        (QUICK_ENGINE + wiring("men", "mcfg1", "mcfg0", "gv_mode"), "mcfg1")):
        daemon = make_daemon(config)
        daemon.rpc.set(power="standby", mode="video", memc="weak")
        daemon.rpc.set(blank=True)
        daemon.rpc.set(blank=False, memc="strong")
        daemon.rpc.call("panel.auto_blank")
        if row == "mcfg1":
            daemon.rpc.wait_edge("mcfg0", 1)
        daemon.rpc.set(memc="medium")
        daemon.rpc.set(power="off")
        assert row in labels(daemon)
        found = checks(daemon.panelctl("trace", "--vcd").stdout, "--config", daemon.config_path)
        assert not broken(found)
    assert having(found, "pass") >= {"pin-hold", "engine-ready", "auto-blank"}


def test_analogue_dimming_is_shown_in_volts(make_daemon):
    daemon = power_cycle(make_daemon(QUICK + wiring(dimming=("i_pwm",))))
    assert any(re.fullmatch(r"\d\.\d\d V", text) for text in labels(daemon))
    assert " i_pwm_volts " in daemon.panelctl("trace", "--vcd").stdout


@pytest.mark.parametrize("timing, label", [("T5 = 3s", "T5"), ("T2 = 0ms..1ms", "T2")])
def test_an_edge_is_not_judged_by_a_rule_that_came_later(daemon, timing, label):
    def rows(rule):
        return re.findall(rf".* {rule} .*", daemon.panelctl("trace").stdout)

    daemon.rpc.set(power="on")
    assert len(rows(label)) == 1
    daemon.write_config(re.sub(rf"{label} = .*\n", "", QUICK) + timing)
    for _ in range(2):
        daemon.rpc.call("panel.reload")
        assert not rows(label) and len(rows("Ton")) == 1
        assert {text.split()[0] for text in labels(daemon)} & {label, "Ton"} == {"Ton"}
    daemon.rpc.set(power="off")
    daemon.rpc.set(power="on")
    assert len(rows(label)) == 1 and "TOO SHORT" not in rows(label)[0]


def test_an_empty_trace_with_an_awkward_name(make_daemon, folder):
    name = "<script>&amp; ]]> 'é'"
    daemon = make_daemon(f'[panel]\nname = "{name}"\n')
    assert any(name in text and "no edges yet" in text for text in labels(daemon))
    assert " blon " in sigrok(folder, daemon.panelctl("trace", "--vcd").stdout, "vcd")
    assert daemon.panelctl("trace", "--vcd", "--svg").returncode == 2


def test_a_long_trace_shows_its_end(daemon):
    daemon.rpc.set(power="on")
    daemon.rpc.set(brightness=20)
    for brightness in (90, 30) * 100:
        daemon.rpc.set(brightness=brightness)
    daemon.rpc.set(brightness=100, transition=1)
    assert any(re.search(r"the last \d+ of \d+ edges", text) for text in labels(daemon))
