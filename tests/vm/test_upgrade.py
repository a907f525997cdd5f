"""Upgrades from the package of an earlier commit, which tools/vm.sh names and builds."""
import json
import os
import re
import shutil

import facts
import pytest
from harness import ROOT, poll
from panel import CCFL, place

OLD_DEB = os.environ.get("PANELD_OLD_DEB")
OLD_FILES = "/opt/old"  # in the guest: a copy of the old package's files, which the upgrade leaves
SCHEDULE = ["mon-sun 00:00-24:00", "2025-12-25 off"]

pytestmark = pytest.mark.skipif(
    not OLD_DEB, reason="there is no old package: ./run vm needs the full git history to build it")


@pytest.fixture
def upgrade(machine):
    """Installs the old package. upgrade(panel) installs the new one, and waits for its daemon."""
    done = []

    def install_new():
        machine.run("dpkg -i /host/paneld.deb; sync")
        done.append(True)

    def run(panel):
        machine.run(f"cmp /proc/{panel.pid()}/exe {OLD_FILES}/usr/bin/paneld")
        install_new()
        machine.run(f"test /proc/{panel.pid()}/exe -ef /usr/bin/paneld")
        machine.refused(f"cmp /usr/bin/paneld {OLD_FILES}/usr/bin/paneld")

    if not (machine.shared / "old.deb").exists():
        shutil.copy(OLD_DEB, machine.shared / "old.deb")
        machine.run(f"dpkg-deb --extract /host/old.deb {OLD_FILES}")
    try:
        machine.run("dpkg -i /host/old.deb")
        yield run
    finally:
        if not done:
            install_new()


def cycle(panel):
    return facts.power_up(panel.module) + facts.power_down(panel.module)


def settings_of(status):
    return {key: status[key] for key in ("power", "brightness", "memc")}


def check_old_panelctl(machine, panel):
    """Takes a lit panel with SCHEDULE stored, and leaves it at another brightness."""
    def old(words):
        return machine.run(f"timeout 60 {OLD_FILES}/usr/bin/panelctl {words}")

    duty = panel.levels()["pwm"]
    old("set brightness=50")
    assert json.loads(old("--json set brightness=70"))["brightness"] == 70
    assert panel.levels()["pwm"] > duty
    assert re.search(r"^brightness\W+70$", old("status"), re.M)
    info = old("info")
    assert CCFL in info and "TPWM-on" in info
    assert "duty change" in old("trace")
    assert "2025-12-25 off" in old("schedule")
    old("schedule set 'daily 00:00-24:00' '2025-12-26 off'")
    assert "2025-12-26 off" in json.dumps(panel.ctl("schedule"))


def test_a_lit_panel_sees_no_edge_and_the_old_files_and_panelctl_work(machine, upgrade, make_panel):
    wanted = {"power": "on", "brightness": 40, "memc": "weak"}
    panel = make_panel()
    panel.ctl("schedule set " + " ".join(f"'{line}'" for line in SCHEDULE))
    panel.ctl("set power=on brightness=40 memc=weak")
    panel.wait_lit()

    def saved_state():
        text = machine.attempt(f"cat {panel.state_path}")[1]
        return '"weak"' in text and text

    old_state = poll(saved_state, "the old daemon's state file")
    before, duty = panel.edges(), panel.levels()["pwm"]

    upgrade(panel)
    panel.wait_log("the config is reloaded")
    status = panel.wait_lit()
    assert (settings_of(status), status["lamp_starts"]) == (wanted, 1)
    assert panel.edges() == before

    check_old_panelctl(machine, panel)

    # The upgrade handed the state over in memory. Only a start after a stop reads the file.
    panel.systemctl("stop")
    assert panel.sequence() == cycle(panel)
    machine.write(panel.state_path, old_state)
    panel.model = f"{OLD_FILES}/usr/share/paneld/panels/{CCFL}.conf"
    panel.configure()
    panel.systemctl("start")
    status = panel.wait_lit()
    assert (settings_of(status), status["storage_error"]) == (wanted, None)
    assert panel.levels()["pwm"] == duty
    assert "2025-12-25 off" in json.dumps(panel.ctl("schedule"))

    profiles = machine.run(f"ls {OLD_FILES}/usr/share/paneld/panels/*.conf").split()
    assert len(profiles) == 5
    for profile in profiles:
        machine.run(f"paneld --simulate --check --model {profile}")
    machine.run("paneld --simulate --check "
                f"--config {OLD_FILES}/usr/share/doc/paneld/examples/paneld.conf.example")


@pytest.fixture
def blind(machine, upgrade, make_panel):
    """Under the old daemon, a panel whose outputs all read 0. That daemon records no levels."""
    panel = make_panel(start=False)
    machine.board(*(f"gpio blind {place(wire).replace(':', ' ')} 1"
                    for signal, wire in panel.wiring.items() if signal not in ("pwm", "status")))
    panel.systemctl("start")
    return panel


def test_a_lit_panel_whose_outputs_read_low_sees_no_edge(upgrade, blind):
    blind.ctl("set power=on brightness=40")
    blind.wait_lit()
    before = blind.edges()
    upgrade(blind)
    assert blind.wait_lit()["brightness"] == 40
    assert blind.edges() == before
    blind.ctl("off")
    assert not blind.high() and blind.sequence() == cycle(blind)


def test_a_panel_in_standby_whose_outputs_read_low_keeps_the_order(upgrade, blind):
    blind.ctl("standby")
    upgrade(blind)
    blind.wait_until(phase="standby", settled=True)
    assert blind.high() & {*blind.module.order} == {"vcc", "video"}
    blind.ctl("on")
    assert blind.high() >= {*blind.module.order}
    assert blind.problems() == []


def test_a_lit_panel_whose_profile_is_now_refused_sees_no_edge(machine, upgrade, make_panel):
    path = "/etc/paneld/pin-after-rails.conf"
    module = facts.Module(waits={}, pins={"resx": 1}, fault_pin=None, good_level=None, duty_min=0,
                          pwm_hz=200, order=("vcc", "video", "pwm", "blon"))
    machine.write(path, (ROOT / "tests/profiles/pin-after-rails.conf").read_text())
    panel = make_panel(path, module=module, timing_ms={})
    panel.ctl("set power=on brightness=40")
    before = panel.edges()
    upgrade(panel)
    panel.wait_log("the new config is refused, and the old one goes on")
    assert 'rule a wants "resx off" after "vcc off"' in panel.log()
    assert panel.wait_until(phase="on", settled=True)["brightness"] == 40
    assert panel.edges() == before
    assert [rule["enforced"] for rule in panel.ctl("info")["rules"]] == [False]
    panel.ctl("off")
    assert not panel.high() and panel.sequence() == cycle(panel)
