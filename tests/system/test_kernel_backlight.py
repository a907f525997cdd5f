"""A backlight that the kernel drives, and the model "generic", in the simulator."""
import pytest

import facts
from daemon import QUICK, QUICK_MS
from home_assistant import HomeAssistant
from rpc import RpcError

TOUCH_DISPLAY = "[wiring]\nbacklight = auto\n"
MONITOR = "[wiring]\nvideo = drm:HDMI-A-1\n"
MODULE = "[wiring]\nvcc = A\nvideo = B\nvbl = C\nbacklight = auto\n"


def values(rpc, signal):
    return [value for _, name, value in rpc.trace() if name == signal]


def test_a_touch_display_has_power_and_brightness(make_daemon):
    rpc = make_daemon(TOUCH_DISPLAY, model="generic").rpc
    assert set(rpc.call("panel.info")["settings"]) == {"power", "brightness"}
    for settings in {"power": "on"}, {"brightness": 1}, {"power": "standby"}, {"power": "off"}:
        rpc.set(**settings)
    full, dimmest, dark = values(rpc, "backlight")
    assert (full, dark) == (1, 0) and 0 < dimmest < 0.05
    assert {name for _, name, _ in rpc.trace()} == {"backlight"}


@pytest.mark.parametrize("wiring", [TOUCH_DISPLAY, MONITOR, "[wiring]\npwm = chip:0\nblon = A\n"])
def test_generic_plans_no_wait(make_daemon, wiring):
    result = make_daemon(wiring, model="generic", start=False).run("--check")
    times = [line.split()[0] for line in result.stdout.splitlines() if " ms  " in line[:13]]
    assert result.returncode == 0 and times and set(times) == {"0"}, result.stdout


def test_a_monitor_has_no_brightness_and_standby_turns_it_off(make_daemon, broker):
    home = HomeAssistant(broker)
    rpc = make_daemon(MONITOR + broker.section, model="generic").rpc
    home.wait(lambda: home.available)
    assert home.entities["light"].config["supported_color_modes"] == ["onoff"]
    assert "brightness" not in rpc.set(power="on")
    with pytest.raises(RpcError) as refusal:
        rpc.set(brightness=5)
    assert refusal.value.code == -32001
    assert rpc.set(power="standby")["phase"] == "standby"
    assert values(rpc, "video") == [1, 0]


def test_it_keeps_the_rules_of_the_pwm_and_the_enable(make_daemon):
    rpc = make_daemon(QUICK + MODULE).rpc
    for settings in {"power": "on"}, {"brightness": 1}, {"power": "off"}:
        rpc.set(**settings)
    edges = rpc.trace()
    assert [(name, value) for _, name, value in edges] == [
        ("vcc", 1), ("video", 1), ("vbl", 1), ("backlight", 1), ("backlight", 0.2),
        ("backlight", 0), ("vbl", 0), ("video", 0), ("vcc", 0)]
    _, _, vbl_on, lit, dimmed, dark, vbl_off, _, _ = (t_us / 1000 for t_us, _, _ in edges)
    waits = facts.MODULES["V460H1-LH9"].waits
    assert lit - vbl_on >= waits["Ton"].min_ms and vbl_off - dark >= waits["TPWM-off"].min_ms
    assert dimmed - lit >= QUICK_MS["strike"]
    enforced = {rule["label"]: rule["enforced"] for rule in rpc.call("panel.info")["rules"]}
    assert [enforced[label] for label in ("T5", "T6", "Ton1", "TPWM-on", "Toff")] == [
        True, True, True, False, False]


def test_a_fade_on_a_slow_device_skips_steps(make_daemon):
    rpc = make_daemon(TOUCH_DISPLAY, model="generic").rpc
    rpc.set(power="on")
    rpc.set(brightness=1, transition=1)
    levels = values(rpc, "backlight")
    # A write takes 100 ms, and a fast device gets 50 steps.
    assert levels == sorted(levels, reverse=True) and len(levels) <= 13 and levels[-1] < 0.05


def test_another_program_is_followed(make_daemon):
    rpc = make_daemon(TOUCH_DISPLAY, model="generic").rpc
    rpc.set(power="on", brightness=30)
    for level, power, brightness in (1, "on", 100), (0, "standby", 100), (1, "on", 100):
        rpc.inject("backlight", level)
        rpc.wait_until(power=power, phase=power, brightness=brightness, settled=True)
    assert values(rpc, "backlight")[1:] == [1, 0, 1]


def test_another_program_may_not_light_a_module_that_is_off(make_daemon):
    rpc = make_daemon(QUICK + MODULE).rpc
    rpc.subscribe()
    rpc.inject("backlight", 1)
    rpc.wait_event("warning", code="backlight")
    rpc.wait_until(power="off", settled=True)
    assert [(name, value) for _, name, value in rpc.trace()] == [("backlight", 1), ("backlight", 0)]


def test_a_reload_of_the_wiring_does_not_wait_for_power_off(make_daemon):
    daemon = make_daemon(TOUCH_DISPLAY, model="generic")
    daemon.rpc.set(power="on")
    daemon.write_config(TOUCH_DISPLAY + "video = drm:DSI-1\n")
    daemon.rpc.call("panel.reload")
    daemon.rpc.wait_until(phase="on", settled=True)
    assert 0 not in values(daemon.rpc, "backlight")


def test_a_reload_to_a_wiring_with_lines_powers_down_first(make_daemon):
    daemon = make_daemon(TOUCH_DISPLAY, model="generic")
    daemon.rpc.set(power="on")
    daemon.write_config(TOUCH_DISPLAY + "vcc = A\n")
    daemon.rpc.call("panel.reload")
    assert values(daemon.rpc, "backlight")[:2] == [1, 0]


def test_a_reload_may_not_remove_an_output_that_is_off(make_daemon):
    daemon = make_daemon(TOUCH_DISPLAY + "video = drm:DSI-1\n", model="generic")
    daemon.write_config(TOUCH_DISPLAY)
    with pytest.raises(RpcError, match="panelctl on"):
        daemon.rpc.call("panel.reload")
    daemon.rpc.set(power="on")
    daemon.rpc.call("panel.reload")


def test_a_reload_does_not_wait_for_the_end_of_a_slow_fade(make_daemon):
    rpc = make_daemon(TOUCH_DISPLAY, model="generic").rpc
    rpc.set(power="on")
    rpc.set(brightness=1, transition=45, wait=False)
    assert not rpc.call("panel.reload")["settled"]


@pytest.mark.parametrize("limit, heat", [("", "ok"), ("[heat]\nambient_limit = 70C\n", "shutdown")])
def test_generic_has_only_the_heat_limit_that_the_user_gave(make_daemon, folder, limit, heat):
    (folder / "temp").write_text("90000\n")
    config = f"{TOUCH_DISPLAY}[sensors]\nambient = {folder}/temp\n{limit}"
    status = make_daemon(config, model="generic").rpc.wait_until(ambient_c=90)
    assert status["heat"] == heat and (limit or status["brightness_cap"] == 100)


@pytest.mark.parametrize("model, wiring, words", [
    ("generic", "backlight = auto\nblon = A", "both backlight and blon"),
    ("V460H1-LH9", "backlight = auto\ni_pwm = dac", "both backlight and i_pwm"),
    ("generic", "backlight = auto active-low", "flag"),
    ("generic", "backlight = external", "/sys/class/backlight"),
    ("generic", "vcc = external", "panelctl setup"),
    ("generic", "blon = command", "only one output"),
    ("generic", "vcc = command\nvideo = drm:DP-1", "only one output"),
    ("generic", "blon = A\nstatus = B rise=1ms", "only an output"),
    ("generic", "blon = A rise=6s", "5"),
    ("V460H1-LE5", "video = drm:LVDS-1\nblon = external", "no way to switch the backlight"),
])
def test_a_wrong_wiring_is_refused(make_daemon, model, wiring, words):
    result = make_daemon(f"[wiring]\n{wiring}\n", model=model, start=False).run("--check")
    assert result.returncode != 0 and words in result.stderr, result.stderr
