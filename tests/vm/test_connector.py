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
KERNEL_OPTIONS = ("video=LVDS-1:d", "drm_kms_helper.fbdev_emulation=0")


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
    panel.ctl("off")
    assert panel.problems() == []

    # When the compositor ends, the console sets its old mode, though the connector is forced off.
    machine.board("display poll")
    machine.run("systemctl stop test-client test-compositor")
    panel.wait_until(lambda status: "no power" in (status["video_error"] or ""), settled=True)
    assert panel.sequence()[-3:] == ["vcc off", "video on", "video off"]
    panel.excuse()


def test_video_without_power_is_reported_and_switched_off(machine, make_panel):
    """First the console's video from before paneld ran, then another program's."""
    panel = make_panel(wiring=WIRING, timing_ms=VIDEO_MS, on_start="on")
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


def test_with_the_kernels_options_there_is_never_video_without_power(machine, make_panel, dark):
    dark()
    panel = make_panel(wiring=WIRING | {"status": None}, timing_ms=VIDEO_MS, start=False)
    warnings = machine.run("paneld --check; sync")
    assert all(f"add {option} to" in warnings for option in KERNEL_OPTIONS)
    try:
        machine.cut_power()
        machine.boot(" ".join(KERNEL_OPTIONS))
        assert "command line" not in machine.run("paneld --check")
        sway = Sway(machine).start(client=False)
        panel.ctl("on")
        panel.ctl("off")
        machine.run("systemctl stop test-compositor")
        sway.start(client=False)
        panel.ctl("on")
        assert "damage" not in machine.run("journalctl -b -o cat -u paneld")
        machine.run(f"rm {panel.config_path}; systemctl stop paneld; sync")
        cycle = facts.power_up(panel.module) + facts.power_down(panel.module)
        assert panel.sequence() == 2 * cycle
    finally:
        panel.retire()
        machine.cut_power()
        machine.boot()
