"""A display that the kernel owns, under a real Wayland compositor and under real Xorg."""
import itertools
import re

import pytest
from compositor import Sway, Xorg
from display import CONNECTOR, SIGNALS
from harness import poll
from panel import Panel

pytestmark = pytest.mark.display

HIGH = {"on": SIGNALS, "standby": {"vcc", "video"}, "off": set()}
IMPATIENT = "[video]\ntimeout = 1s\n[fault]\nretries = 0\n"


def start_generic(machine, video, extra=""):
    """The Panel is only for its service. It has no line, so `display` has the edges."""
    panel = Panel(machine)
    machine.write(panel.config_path, "[panel]\nmodel = generic\n"
                  f"[wiring]\nbacklight = auto\nvideo = {video}\n{extra}")
    panel.systemctl("start")
    panel.wait_until(phase="on", settled=True)
    return panel


def visit_each_state(panel, display, compositor, wait_for_switch=lambda: None):
    """The record must show a state as soon as panelctl returns. A kill in it moves nothing."""
    machine = panel.machine
    # Brightness 1 is a CIE lightness of 9, which is 1 % of the light: 3 of 255.
    for power, brightness, duty in [("on", 1, 3 / 255), ("standby", 1, 0), ("off", 1, 0),
                                    ("on", 100, 1)]:
        panel.ctl(f"set power={power} brightness={brightness}")
        assert display.high() == HIGH[power]
        assert display.levels()["pwm"] == pytest.approx(duty, abs=0.001)
        machine.forget()
        panel.kill("KILL")
        panel.wait_until(phase=power, brightness=brightness, settled=True)
        wait_for_switch()
        assert display.edges() == []
    compositor.check_client()


def test_each_state_under_sway(machine, display):
    sway = Sway(machine).start()
    machine.forget()
    panel = start_generic(machine, "drm:LVDS-1")
    assert display.edges() == []
    visit_each_state(panel, display, sway)

    # With this driver, only paneld's own hotplug event tells the compositor.
    machine.board("display no-poll")
    for power in ("off", "on"):
        panel.ctl(power)
        assert display.high() == HIGH[power]
    sway.check_client()


def test_each_state_under_xorg(machine, display):
    xorg = Xorg(machine).start()
    machine.forget()
    panel = start_generic(machine, "command")
    xorg.run_as_kiosk("switch", "panelctl video-switch")
    attachments = itertools.count(1)

    def wait_for_switch():
        """It attaches to each new process, and then applies the level that should hold."""
        count = next(attachments)
        poll(lambda: len(re.findall("attached to paneld\nvideo o", machine.run(
            'journalctl -o cat -u test-switch --after-cursor "$(</var/cursor)"'))) == count,
             "the first switch")

    wait_for_switch()
    assert display.edges() == []
    visit_each_state(panel, display, xorg, wait_for_switch)


def test_xorg_ignores_a_forced_connector(machine, display):
    xorg = Xorg(machine).start()
    panel = start_generic(machine, "drm:card0-LVDS-1", IMPATIENT)
    error = machine.refused(f"{panel.panelctl} off")
    assert f'"detect" to {CONNECTOR}/status, and use "video = command"' in error
    assert panel.wait_until(lambda status: status["fault"])["fault"]["code"] == "video"
    assert display.high() == HIGH["standby"]

    # The remedy works.
    machine.run(f"""
        systemctl stop paneld
        echo detect >{CONNECTOR}/status
        sed -i 's/drm:.*/command/' {panel.config_path}
        systemctl start paneld""")
    xorg.run_as_kiosk("switch", "panelctl video-switch")
    panel.wait_log("attached to paneld")
    panel.ctl("clear-fault")
    for power in ("off", "on"):
        panel.ctl(power)
        assert display.high() == HIGH[power]
    xorg.check_client()


def test_a_switch_that_fails_names_its_cause(machine, display):
    panel = start_generic(machine, "drm:LVDS-1", IMPATIENT)
    panel.ctl("off")
    for board, cause in [(("display unplug",), "nothing is plugged into card0-LVDS-1"),
                         (("display plug", "display no-poll"), "start the compositor")]:
        machine.board(*board)
        assert cause in machine.refused(f"{panel.panelctl} on")
        assert panel.wait_until(phase="fault")["fault"]["code"] == "video"
        assert display.high() == set()
        panel.ctl("--no-wait off")
        panel.ctl("clear-fault")
    machine.board("display poll")
    panel.ctl("on")
    assert display.high() == SIGNALS
