"""What sets the modules apart: settings, dimming inputs, straps, the link and the serial."""
import pytest

import facts
import harness
from daemon import QUICK
from rpc import RpcError
from waveforms import checks, having
from wirings import KS1, LE5, LH2, LH3, LH9, QUICK_BUS, caused, module, moves, wiring, writes

ENGINE = {"mode", "memc", "memc_demo", "blank", "rotate", "osd"}
LED = {"local_dimming", "local_dimming_demo", "scanning", "stereo"}


@pytest.fixture
def ks1(make_daemon):
    daemon = make_daemon(QUICK_BUS.replace("T5 = 50ms", "T5 = 700ms"), KS1)
    daemon.rpc.set(power="on", brightness=30)
    return daemon


@pytest.mark.parametrize("model, offered",
                         [(LH9, ENGINE), (LH3, ENGINE), (LH2, set()), (KS1, LED), (LE5, set())])
def test_what_a_module_lacks_is_absent_and_refused(make_daemon, model, offered):
    rpc = make_daemon(None, model).rpc
    assert set(rpc.call("panel.info")["settings"]) == offered | {"power", "brightness"}
    assert set(rpc.status()) & (ENGINE | LED) == offered
    values = {"mode": "video", "memc": "off", "rotate": 180, "osd": [], "stereo": "3d"}
    for key in (ENGINE | LED) - offered:
        with pytest.raises(RpcError, match=key) as refusal:
            rpc.set(**{key: values.get(key, True)})
        assert refusal.value.code == -32001


def test_local_dimming_changes_in_the_dark(ks1):
    edges = caused(ks1.rpc, local_dimming=False)
    assert moves(edges, "blon", "ld_en", "vcc") == [("blon", 0), ("ld_en", 0), ("blon", 1)]


def test_3d_has_full_duty_and_a_black_period(ks1):
    dimmed = facts.levels(ks1.rpc.trace())["pwm"]
    there, back = caused(ks1.rpc, stereo="3d"), caused(ks1.rpc, stereo="2d")
    assert moves(there + back, "pwm", "mode_3d") == [
        ("pwm", 1), ("mode_3d", 1), ("mode_3d", 0), ("pwm", dimmed)]
    assert back[0][0] - there[-1][0] > 650_000


def test_3d_has_full_duty_above_a_narrowed_range(make_daemon):
    daemon = make_daemon(QUICK_BUS + "[backlight]\nduty_range = 30%..80%\n", KS1)
    limits = daemon.rpc.call("panel.info")["limits"]
    assert (limits["duty_min"], limits["duty_max"]) == (0.3, 0.8)
    daemon.rpc.set(power="on", brightness=100)
    assert moves(caused(daemon.rpc, stereo="3d"), "pwm", "mode_3d") == [("pwm", 1), ("mode_3d", 1)]
    assert "duty" in having(checks(daemon.panelctl("trace", "--vcd").stdout, "--config",
                                   daemon.config_path, model=KS1), "pass")
    daemon.crash().rpc.set(power="on")
    assert moves(daemon.rpc.trace(), "pwm") == [("pwm", 1)]
    assert moves(caused(daemon.rpc, stereo="2d"), "pwm") == [("pwm", 0.8)]


def test_a_driver_of_ones_own_must_reach_the_duty_that_3d_needs(make_daemon, folder):
    text = (harness.PROFILE_DIR / f"{KS1}.conf").read_text()
    (folder / "own.conf").write_text(text.replace("[backlight]", "[backlight]\nown_driver = yes"))
    done = make_daemon("[backlight]\nduty_range = 30%..80%\n", folder / "own.conf",
                       start=False).run("--check")
    assert done.returncode == 1 and "mode_3d needs a duty of 100%" in done.stderr


def test_the_led_settings_outlive_a_restart(ks1):
    wanted = {"local_dimming": False, "local_dimming_demo": True, "scanning": True, "stereo": "3d"}
    assert writes(caused(ks1.rpc, **wanted)) == ["w:61:0101"]
    assert module(ks1.rpc, wanted) == wanted
    ks1.restart().rpc.set(power="on")
    assert module(ks1.rpc, wanted) == wanted


def test_the_light_follows_lockn(ks1):
    rpc = ks1.rpc
    assert rpc.wait_until(video="valid", lockn="ok", htpdn="ok")["phase"] == "on"
    rpc.inject("lockn", 1)
    rpc.wait_level("blon", 0)
    assert "lockn" in rpc.wait_until(video="invalid", lockn="lost")["video_error"]
    with pytest.raises(RpcError, match="lockn") as refusal:
        rpc.set(power="on")
    assert refusal.value.code == -32002
    rpc.inject("lockn", None)
    assert rpc.wait_until(phase="on", settled=True)["fault"] is None
    trace = rpc.trace()
    assert facts.times(trace, "blon on")[-1] - facts.times(trace, "lockn off")[-1] >= 700_000
    assert not facts.times(trace, "vcc off")


@pytest.mark.parametrize("model, full", [(LH9, (2.85, 3.15)), (LH3, (3.15, 5)), (LH2, (3.15, 5))])
def test_analogue_dimming(make_daemon, model, full):
    daemon = make_daemon(QUICK + wiring(dimming=["i_pwm"]), model)
    rpc, volts = daemon.rpc, []
    for brightness in (1, 2, 50, 99, 100):
        rpc.set(power="on", brightness=brightness)
        volts.append(facts.levels(rpc.trace())["i_pwm"])
    assert volts == sorted(set(volts)) and volts[0] == 0 and full[0] <= volts[-1] <= full[1]
    assert model == LH9 or volts[-2] < 2.85
    rpc.set(power="off")
    assert facts.levels(rpc.trace())["i_pwm"] == 0
    shown = daemon.panelctl("trace").stdout
    for part in ("i_pwm on 0.00 V", "i_pwm off", f"{volts[-1]:.2f} V", "Ton ", "Toff", "strike"):
        assert part in shown
    assert "TOO SHORT" not in shown


@pytest.mark.parametrize("model, config, cause", [
    (LH9, wiring(dimming=["pwm", "i_pwm"]), "only one dimming"),
    (KS1, wiring(dimming=["i_pwm"]), "i_pwm"), (LE5, wiring("i2c"), "i2c"),
    (LH9, wiring("men"), "one code"), (LH9, "[backlight]\nfault_level = high\n", "datasheet"),
    (LE5, "[video]\nmapping = vesa\n", "no pin"),
    (LH9, wiring() + "[video]\nbits = 10\n", "lvds8b"),
    (LH9, "[panel]\nserial = AB02Y10001\n", "YMDLNNNN")])
def test_refused_configs(make_daemon, model, config, cause):
    done = make_daemon(config, model, start=False).run("--check")
    assert done.returncode == 1 and cause in done.stderr


def test_a_driver_of_ones_own(make_daemon):
    rpc = make_daemon(QUICK + "[fault]\nretries = 0\n[backlight]\nfrequency = 20kHz\n"
                      "duty_range = 10%..90%\nfault_level = high\n", LE5).rpc
    assert rpc.call("panel.info")["limits"]["pwm_hz"] == 20000
    rpc.set(power="on")
    rpc.wait_until(inverter="ok")
    assert facts.levels(rpc.trace())["pwm"] == 0.9
    assert moves(caused(rpc, brightness=1), "pwm") == [("pwm", 0.1)]
    rpc.inject("status", 1)
    rpc.wait_until(phase="fault")
    assert not moves(rpc.trace(), "wp", "i2c")


def test_straps_are_set_before_the_video(make_daemon):
    rpc = make_daemon(QUICK + "[video]\nmapping = jeida\nbits = 10\nframe_rate = 50\n").rpc
    edges = caused(rpc, power="standby")
    assert moves(edges, "sellvds", "lvds8b", "odsel", "video") == [
        ("sellvds", 1), ("odsel", 1), ("video", 1)]


def test_the_serial_gives_the_date(make_daemon):
    info = make_daemon("[panel]\nserial = CM46H19A0CY10042\n").rpc.call("panel.info")
    assert (info["serial"], info["manufactured"]) == ("CM46H19A0CY10042", "2010-12-31")
