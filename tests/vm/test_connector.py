"""A V460H1-LH9 with its rails on GPIO and its video on a DRM connector."""
import facts
import pytest
from compositor import Sway
from display import CONNECTOR
from harness import poll
from panel import QUICK_MS

pytestmark = pytest.mark.display

WIRING = {"video": "drm:LVDS-1"}
# The profile's own T5 and T6. T5 is longer than the backlight's waits together, so it alone delays
# blon, and a switch that is confirmed too early breaks it.
VIDEO_MS = QUICK_MS | {"T5": 1000, "T6": 250}
KERNEL_OPTION = "video=LVDS-1:d"


@pytest.fixture
def dark(machine, display):
    """Call it to force the connector off, as the kernel's command line would have."""
    def force_off():
        machine.run(f"echo off >{CONNECTOR}/status")
        display.wait_high(set())
        machine.forget()

    return force_off


def test_the_order_and_the_waits_under_sway(machine, make_panel, dark):
    sway = Sway(machine).start()
    dark()
    panel = make_panel(wiring=WIRING, timing_ms=VIDEO_MS, extra="[video]\nconnector = LVDS-1")
    cycle = facts.power_up(panel.module) + facts.power_down(panel.module)
    for driver in ("poll", "no-poll"):
        machine.board(f"display {driver}")
        assert panel.ctl("on")["video_mode"] == "1920x1080@60.00"
        before = panel.edges()
        panel.kill("KILL")
        panel.wait_lit()
        assert panel.edges() == before
        sway.check_client()
        panel.ctl("off")
    assert panel.sequence() == 2 * cycle

    # The light goes off while the compositor has the video off, and waits T5 when it is back.
    panel.ctl("on")
    machine.run(f"{sway.swaymsg} output LVDS-1 dpms off")
    poll(lambda: "vbl" not in panel.high(), "the light to go out")
    panel.excuse()
    machine.run(f"{sway.swaymsg} output LVDS-1 dpms on")
    panel.wait_lit()


def test_a_compositor_that_restarts_sends_no_video_to_a_module_without_power(machine, make_panel,
                                                                             dark):
    sway = Sway(machine).start(client=False)
    dark()
    panel = make_panel(wiring=WIRING)
    machine.run("systemctl stop test-compositor")
    sway.start(client=False)
    assert panel.sequence() == []
    panel.ctl("on")


def test_video_without_power_is_reported_and_switched_off(machine, make_panel):
    """First the console's video from before paneld ran, then another program's."""
    panel = make_panel(wiring=WIRING, on_start="on")
    panel.wait_lit()
    assert panel.sequence() == ["video on", "video off", *facts.power_up(panel.module)]
    assert "damage" in panel.log()
    assert panel.ctl("off")["video_error"] is None

    machine.run(f"echo detect >{CONNECTOR}/status")
    panel.wait_until(lambda status: "no power" in (status["video_error"] or ""), settled=True)
    assert panel.sequence()[-3:] == ["vcc off", "video on", "video off"]
    assert machine.run(f"cat {CONNECTOR}/status") == "disconnected"
    panel.excuse()
    panel.ctl("on")


def test_no_video_without_power_from_boot_to_shutdown(machine, make_panel, dark):
    dark()
    panel = make_panel(wiring=WIRING | {"status": None}, timing_ms=VIDEO_MS, on_start="on",
                       start=False)
    assert f"add {KERNEL_OPTION} to" in machine.run("paneld --check; sync")
    try:
        machine.cut_power()
        machine.boot(KERNEL_OPTION)
        assert KERNEL_OPTION not in machine.run("paneld --check")
        panel.wait_until(phase="on", settled=True)
        assert "damage" not in machine.run("journalctl -b -o cat -u paneld")
        machine.run(f"rm {panel.config_path}")
        machine.shut_down("poweroff")
        assert panel.sequence() == facts.power_up(panel.module) + facts.power_down(panel.module)
        panel.retire()
    finally:
        machine.cut_power()
        machine.boot()
