"""Signals and rules may be named as a datasheet names them."""
import re
import xml.etree.ElementTree as ElementTree

import pytest

import harness
from daemon import MODEL
from waveforms import checks, having, sigrok
from wirings import PINS, QUICK_ENGINE, wiring

PROFILES = harness.ROOT / "tests/profiles"
NAMES = {"vcc": "VDD+3.3", "video": "LVDS-EN", "vbl": "V(BL)", "pwm": "E_DIM", "i_pwm": "A/DIM",
         "blon": "BL#", "gv_mode": "G/V", "i2c": "SDA", "T2": "T1+T2", "Ton": "tON2.1"}


def renamed(text):
    """Leaves the words of the syntax alone: a kind, a section, and the name of an event."""
    words = rf"(?<![\w\[-])({'|'.join(NAMES)})(?![\w\]-])(?! valid| transfer|, required)"
    return re.sub(words, lambda found: NAMES[found[1]], text)


def outline(daemon):
    """Each row of the trace but for what depends on timing: times, inputs, background reads."""
    text = re.sub(r"(?<= )\d+\.\d+ (?!V\b)|LATE|^.*(status o| r:).*", "",
                  daemon.panelctl("trace").stdout, flags=re.M)
    return {" ".join(row.split()) for row in text.splitlines()}


def test_a_profile_in_a_datasheets_words(make_daemon, folder):
    daemon = make_daemon("[timing]\nt1+t2 = 30ms\n", "other-names", PROFILES)
    daemon.rpc.set(power="on", brightness=100)
    daemon.rpc.set(brightness=1)
    daemon.rpc.set(power="off")

    text = daemon.panelctl("trace").stdout
    assert "led_pwm on 100.0%" in text and "duty change 5.0%" in text
    assert re.search(r"VDD on +T1\+T2 +>= 30 ms", text)
    drawn = list(ElementTree.fromstring(daemon.panelctl("trace", "--svg").stdout).itertext())
    assert "VDD" in drawn and any(label.startswith("T1+T2 ") for label in drawn)
    assert "opacity" in daemon.panelctl("trace", "--svg").stdout
    found = checks(daemon.panelctl("trace", "--vcd").stdout, model=PROFILES / "other-names.conf")
    assert having(found, "pass") >= {"T1+T2", "T3", "duty"}
    assert (found["duty"]["subject"], found["duty"]["worst"]) == ("led_pwm", 5)

    daemon.stop()
    daemon.model = None
    daemon.write_config(f"[panel]\nmodel = {PROFILES}/other-names.conf\n")
    daemon.start().rpc.set(power="on")
    daemon.write_config(f"[panel]\nmodel = {PROFILES}/wait-through-pin.conf\n")
    daemon.rpc.call("panel.reload")
    assert "led_pwm on 5.0%" in daemon.panelctl("trace").stdout


@pytest.mark.parametrize("wires", [wiring(*PINS), wiring("i2c", dimming=["i_pwm"])])
def test_renaming_changes_nothing_but_the_names(make_daemon, folder, wires):
    profile = renamed((harness.PROFILE_DIR / f"{MODEL}.conf").read_text())
    (folder / "renamed.conf").write_text(profile)
    config = QUICK_ENGINE + wires.replace("/dev/i2c-sim", "/dev/bus")
    daemons = make_daemon(config), make_daemon(renamed(config), folder / "renamed.conf")
    for daemon in daemons:
        daemon.rpc.set(power="standby", brightness=1)
        for settings in ({"power": "on"}, {"brightness": 50}, {"mode": "video", "memc": "weak"},
                         {"brightness": 1}, {"power": "off"}):
            daemon.rpc.set(**settings)

    plain, other = (outline(daemon) for daemon in daemons)
    assert {renamed(row).replace("i2c transfer", "SDA transfer") for row in plain} == other
    assert any("-ready" in row and ("G/V" in row or "SDA transfer bus-ready" in row)
               for row in other)
    dump = daemons[1].panelctl("trace", "--vcd").stdout
    for text in (dump, sigrok(folder, dump, "vcd", "vcd")):
        found = checks(text, "--config", daemons[1].config_path, model=folder / "renamed.conf")
        assert found["T1+T2"]["worst"] >= 10 and "T5" in having(found, "pass")


@pytest.mark.parametrize("name", ['a"b', "a\\b", "a<b", "a&b", "a b", "a,b", "$end", "é"])
def test_a_name_that_would_need_an_escape_is_refused(make_daemon, folder, name):
    text = (PROFILES / "other-names.conf").read_text()
    for old in ("VDD = ", "T3 = "):
        (folder / "bad.conf").write_text(text.replace(old, f"{name} = "))
        done = make_daemon(None, folder / "bad.conf", start=False).run("--check")
        assert done.returncode == 1 and "write the name with" in done.stderr
