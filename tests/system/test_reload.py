"""Reading the config again while the panel is lit."""
import re
import signal

import pytest

import facts
import harness
from daemon import MODEL, QUICK, QUICK_MS

MODULE = facts.MODULES[MODEL]
WIRING = "[wiring]\nvcc = A\nvideo = B\nvbl = C\npwm = pwmchip0:0\nblon = D\n"


def config(model=MODEL, name="old", more=""):
    return f"{QUICK}[panel]\nmodel = {model}\nid = lobby\nname = {name}\n{more}"


@pytest.fixture
def light(make_daemon):
    def make(**options):
        daemon = make_daemon(config(**options), model=None)
        daemon.rpc.set(power="on", brightness=40)
        daemon.rpc.wait_until(lambda status: status["inverter"] != "starting")
        return daemon
    return make


def moves(daemon):
    """The trace, less the reads with which the registers are checked in the background."""
    return [edge for edge in daemon.rpc.trace() if not str(edge[2]).startswith("r:")]


def by_signal(daemon):
    """Returns the refusal, or None."""
    before = len(daemon.log)
    daemon.process.send_signal(signal.SIGHUP)
    news = harness.poll(lambda: re.search("config is (reloaded|refused.*)\n", daemon.log[before:]),
                        "the reload")
    return None if news[1] == "reloaded" else news[1]


def by_panelctl(daemon):
    done = daemon.panelctl("reload")
    assert done.returncode == (1 if done.stderr else 0)
    return done.stderr or None


either_way = pytest.mark.parametrize("reload", [by_signal, by_panelctl])


@either_way
def test_a_lit_panel_sees_no_edge(light, reload):
    daemon = light()
    edges = moves(daemon)
    daemon.write_config(config(name="new").replace("T6 = 20ms", "T6 = 900ms"))
    assert reload(daemon) is None
    assert daemon.rpc.call("panel.info")["name"] == "new"
    assert daemon.rpc.wait_until(settled=True)["brightness"] == 40
    assert moves(daemon) == edges

    daemon.rpc.set(power="off")
    assert facts.judge(MODULE, daemon.rpc.trace(), QUICK_MS | {"T6": 900}) == []


@either_way
@pytest.mark.parametrize("text, cause", [
    (config(name="new", more="colour = red\n"), "colour"),
    (config(name="new", model="V999"), "V999"),
    (config(name="new").replace("[panel]", "Ton = 1ms\n[panel]"), "Ton"),
    (None, "paneld.conf"),
], ids=["key", "model", "shortened", "missing"])
def test_a_bad_config_is_refused_and_the_old_goes_on(light, reload, text, cause):
    daemon = light()
    before = daemon.rpc.call("panel.info"), moves(daemon)
    if text:
        daemon.write_config(text)
    else:
        daemon.config_path.unlink()
    assert cause in reload(daemon)
    assert cause in daemon.rpc.wait_event("warning", code="config")["message"]
    assert (daemon.rpc.call("panel.info"), moves(daemon)) == before

    daemon.write_config(config(name="mended"))
    assert reload(daemon) is None
    assert daemon.rpc.call("panel.info")["name"] == "mended"


@either_way
@pytest.mark.parametrize("old, new", [
    ({}, {"model": "V580DK1-KS1"}),
    ({"more": WIRING}, {"more": WIRING.replace("blon = D", "blon = E")}),
    ({"more": WIRING}, {"more": WIRING.replace("vcc = A", "vcc = A active-low")}),
], ids=["model", "line", "polarity"])
def test_other_hardware_is_powered_down_in_order_first(light, reload, old, new):
    daemon = light(**old)
    daemon.write_config(config(**new))
    assert reload(daemon) is None
    assert daemon.rpc.call("panel.info")["model"] == new.get("model", MODEL)
    assert daemon.rpc.wait_until(phase="on", settled=True)["brightness"] == 40
    edges, up = daemon.rpc.trace(), facts.power_up(MODULE)
    assert facts.sequence(MODULE, edges) == up + facts.power_down(MODULE) + up
    [down_us] = facts.times(edges, "vcc off")
    assert facts.judge(MODULE, [edge for edge in edges if edge[0] <= down_us], QUICK_MS) == []
    assert facts.judge(facts.MODULES[new.get("model", MODEL)], edges, QUICK_MS) == []


def test_mqtt_moves_to_a_changed_broker(light, make_broker):
    old, new = make_broker(), make_broker()
    daemon = light(more=old.section)
    left, joined = old.observe(), new.observe()
    left.wait_text("paneld/lobby/availability", "online")
    edges = moves(daemon)
    daemon.write_config(config(more=new.section))
    assert by_panelctl(daemon) is None
    left.wait_text("paneld/lobby/availability", "offline")
    joined.wait_text("paneld/lobby/availability", "online")
    joined.wait_json("paneld/lobby/state", phase="on", brightness=40)
    assert moves(daemon) == edges
    joined.publish("paneld/lobby/set/brightness", 70)
    joined.wait_json("paneld/lobby/state", brightness=70)
