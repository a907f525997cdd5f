"""QEMU's display as the connector, and modetest as the compositor."""
import facts
from harness import poll
from panel import QUICK_MS

# Longer than the backlight's own waits and modetest's start together.
T5_MS = 2500
CONNECTOR = "[video]\nconnector = Virtual-1"
TRACING = "/sys/kernel/tracing"


def show(machine, mode):
    """Setting a mode takes the card's master, so this fails if paneld has kept that."""
    start_us = machine.now_us()
    machine.run("systemd-run --collect --unit test-compositor sh -c "
                f"'sleep infinity | modetest -M bochs-drm -F plain -s Virtual-1:{mode}'")
    return start_us


def hide(machine, panel):
    """The console returns, in a mode that the module does not take."""
    machine.run("systemctl stop test-compositor")
    panel.wait_until(lambda status: (status["video_mode"] or "").startswith("1280x800@"),
                     video="invalid")


def test_the_light_follows_the_connectors_mode(machine, make_panel):
    panel = make_panel(timing_ms=QUICK_MS | {"T5": T5_MS}, on_start="on", extra=CONNECTOR)
    show(machine, "1024x768-60")
    panel.wait_until(lambda status: "1920" in (status["video_error"] or ""),
                     video="invalid", video_mode="1024x768@60.00")
    assert "1920" in machine.refused(f"{panel.panelctl} on")
    poll(lambda: machine.now_us() > facts.times(panel.edges(), "video on")[0] + T5_MS * 1100, "T5")
    assert facts.times(panel.edges(), "blon on") == []
    hide(machine, panel)

    for returning in (False, True):
        start_us = show(machine, "1920x1080-60")
        status = panel.wait_lit()
        assert (status["video"], status["video_mode"]) == ("valid", "1920x1080@60.00")
        assert facts.times(panel.edges(), "blon on")[-1] - start_us >= T5_MS * 1000
        if returning:
            before = panel.edges()
            panel.kill("KILL")
            panel.wait_lit()
            assert panel.edges() == before
        else:
            hide(machine, panel)
            poll(lambda: "blon" not in panel.high(), "the light to go out")
    assert [len(facts.times(panel.edges(), event)) for event in ("vcc on", "blon on")] == [1, 2]


def test_the_console_returns_after_a_player(machine, make_panel):
    panel = make_panel(extra=CONNECTOR)
    show(machine, "1920x1080-60")
    panel.wait_until(video_mode="1920x1080@60.00")
    hide(machine, panel)


def test_the_card_is_not_opened_while_it_has_no_master(machine, make_panel):
    """The kernel counts each opening of the card, and each look at the connector in sysfs."""
    def counts():
        lines = machine.run(f"cat {TRACING}/kprobe_profile").splitlines()
        return {line.split()[0]: int(line.split()[1]) for line in lines}

    def openings_in(looks):
        before = counts()
        poll(lambda: counts()["looks"] >= before["looks"] + looks, "paneld to read the connector")
        return counts()["openings"] - before["openings"]

    machine.run(f"""
        modprobe bochs
        printf '%s\\n' 'p:test/openings drm:drm_open' 'p:test/looks drm:dpms_show' \\
            >{TRACING}/kprobe_events
        echo 1 >{TRACING}/events/test/enable""")
    try:
        panel = make_panel(extra=CONNECTOR)
        panel.wait_until(lambda status: status["video_mode"])
        openings_in(3)
        assert counts()["openings"] == 2
        assert openings_in(8) == 0

        # Closing the card would wake a blanked console.
        machine.run("echo 4 >/sys/class/graphics/fb0/blank")
        panel.wait_until(video="invalid", video_mode=None)
        assert openings_in(8) == 0
        assert machine.run("cat /sys/class/drm/card0-Virtual-1/dpms") == "Off"
    finally:
        machine.run(f"""
            echo 0 >/sys/class/graphics/fb0/blank
            echo 0 >{TRACING}/events/test/enable
            : >{TRACING}/kprobe_events""")
