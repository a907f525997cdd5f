"""panelctl trace and verify with kernel devices, ready inputs, rise times and short profiles."""
import json
import re

import pytest

from daemon import MODEL, QUICK
from traces import broken, labels, power_cycle
from waveforms import checks, csv, cycle, having, on_wires, sigrok, verify

RAILS = QUICK + "[wiring]\nvcc = A\nvbl = B\n"
BACKLIGHT = RAILS + "video = C\nbacklight = auto\n"
CONNECTOR = RAILS + "video = drm:LVDS-1\npwm = chip:0\nblon = C\n"
READY = """[module]
model = own
[signals]
vcc = output
pg = ready, good {level}
video = output
[sequence]
standby = vcc, video
[rules]
up = vcc on -> pg good, 20ms..{timeout}, datasheet
wait = pg good -> video on, 30ms..{timeout}, datasheet
"""
SLOW_SUPPLY = "[wiring]\nvcc = A rise=500ms\npg = B\nvideo = C\n"
READY_NAMES = ("vcc", "pg", "video")
STRAPS_FIRST = """[module]
model = own
[signals]
strap = pin, high
vcc = output
[sequence]
standby = pins, vcc
[rules]
setup = strap on -> vcc on, 5ms, datasheet
"""


@pytest.fixture
def own(folder):
    """Writes a profile or a config, and returns its path."""
    def write(text, name="own.conf"):
        (folder / name).write_text(text)
        return str(folder / name)
    return write


def table(daemon):
    done = daemon.panelctl("trace")
    assert done.returncode == 0, done.stderr
    return done.stdout


def row(daemon, label):
    (found,) = re.findall(rf".* {label} +(?:>= )?\d.*", table(daemon))
    return found


def own_checks(daemon):
    return checks(daemon.panelctl("trace", "--vcd").stdout, "--config", daemon.config_path,
                  model=daemon.model)


def test_a_kernel_backlight_is_one_step_with_a_duty(make_daemon, folder):
    daemon = power_cycle(make_daemon(BACKLIGHT))
    assert re.search(r"backlight on [\d.]+% .* video on +T5 ", table(daemon))
    assert re.search(r"duty change [\d.]+% .* backlight on +strike ", table(daemon))
    assert "backlight" in labels(daemon) and not {"pwm", "blon"} & {*labels(daemon)}
    assert " backlight " in sigrok(folder, daemon.panelctl("trace", "--vcd").stdout, "vcd", "vcd")
    found = own_checks(daemon)
    assert not broken(found) and having(found, "pass") >= {
        "T5", "T6", "Ton", "TPWM-off", "strike", "duty", "backlight only while vbl is on"}


def test_a_kernel_backlight_has_one_channel(own):
    config, names = own(BACKLIGHT), ("vcc", "video", "vbl", "blon", "pwm")
    early = csv(on_wires(cycle(Ton=20, TPWM_on=300)), names)
    found = checks(early, "--config", config, "--map", "backlight=blon")
    assert having(found, "fail") == {"Ton"} and found["Ton"]["worst"] == 320
    assert not [label for label in found if "blon" in label or "pwm" in label]
    done = verify(early, "--config", config, "--map", "blon=blon")
    assert done.returncode == 2 and "backlight takes the place of blon" in done.stderr


def test_a_maximum_that_is_not_enforced_is_still_measured(make_daemon):
    daemon = power_cycle(make_daemon(CONNECTOR))
    assert row(daemon, "T2").endswith("10..50 ms (assumed) (maximum not enforced)  LATE")
    assert "not enforced" not in row(daemon, "T5")
    assert any(text.endswith("late (maximum not enforced)") for text in labels(daemon))
    found = own_checks(daemon)
    assert found["T2"]["result"] == "fail" and "maximum not enforced" in found["T2"]["subject"]
    assert not broken(found) and having(found, "pass") >= {"T5", "T6"}


@pytest.mark.parametrize("video", ["drm:LVDS-1", "command"])
def test_verify_takes_a_config_with_switched_video(own, video):
    config = own(f"[wiring]\nvcc = A\nvideo = {video}\nvbl = B\npwm = chip:0\nblon = C\n")
    assert not having(checks(csv(on_wires(cycle())), "--config", config), "fail")
    assert having(checks(csv(on_wires(cycle(T5=990))), "--config", config), "fail") == {"T5"}


def test_the_trace_counts_a_wait_from_the_end_of_the_rise(make_daemon):
    daemon = power_cycle(make_daemon(
        QUICK + "T2 = 10ms..2s\n[wiring]\nvcc = A rise=2s\nvideo = B\npwm = chip:0\nblon = C\n"))
    assert row(daemon, "T2").endswith("10..2000 ms (assumed) (after a rise of 2000 ms)")
    assert any(re.fullmatch(r"T2 rise 2000 \+ \S+ \(10..2000\)", text) for text in labels(daemon))
    assert own_checks(daemon)["T2"]["result"] == "pass"


@pytest.mark.parametrize("ms, result", [(39, "fail"), (40, "pass"), (80, "pass"), (81, "fail")])
def test_verify_counts_a_wait_from_the_end_of_the_rise(own, ms, result):
    config = own("[wiring]\nvcc = A rise=30ms\nvideo = B\npwm = chip:0\nblon = C\n")
    found = checks(csv(on_wires(cycle(T2=ms))), "--config", config, model=MODEL)["T2"]
    assert (found["result"], found["worst"]) == (result, ms - 30)


@pytest.mark.parametrize("level", ["high", "low"])
@pytest.mark.parametrize("config", ["", SLOW_SUPPLY])
def test_a_ready_input_is_traced_and_verifies(make_daemon, own, level, config):
    daemon = make_daemon(config, model=own(READY.format(level=level, timeout="200ms")))
    daemon.rpc.set(power="on")
    daemon.rpc.set(power="off")
    daemon.rpc.wait_edge("pg", level == "low")
    assert re.search(r"pg good .* vcc on +up +0..200 ms", row(daemon, "up"))
    assert re.search(r"video on .* pg good +wait +>= 30 ms$", row(daemon, "wait"))
    assert "pg lost" in table(daemon) and not re.search("SHORT|LATE|TIMED", table(daemon))
    assert {"pg", "up", "wait"} <= {text.split()[0] for text in labels(daemon)}
    found = own_checks(daemon)
    assert having(found, "pass") == {
        "up", "wait", "video only while vcc is on", "video rises only while pg is good"}
    assert len(found) == 4


def test_an_input_that_recovers_is_no_timeout(make_daemon, own):
    profile = READY.format(level="high", timeout="30ms") + "T2 = vcc on -> video on, 50ms, assumed"
    daemon = make_daemon("[fault]\ndebounce = 1s\n", model=own(profile))
    daemon.rpc.inject("pg", 1)
    daemon.rpc.set(power="on")
    daemon.rpc.inject("pg", 0)
    daemon.rpc.inject("pg", 1)
    assert "TIMED OUT" not in table(daemon)
    assert not having(own_checks(daemon), "fail")


def test_an_input_that_comes_too_late_is_shown(make_daemon, own):
    daemon = make_daemon("[fault]\nretries = 0\n",
                         model=own(READY.format(level="high", timeout="50ms")))
    daemon.rpc.inject("pg", 0)
    daemon.rpc.set(power="on", wait=False)
    daemon.rpc.wait_until(phase="fault")
    assert {"pg", "no edge"} <= {*labels(daemon)}
    daemon.rpc.inject("pg", 1)
    assert row(daemon, "up").endswith("TIMED OUT")
    assert any(text.endswith("timed out") for text in labels(daemon))


@pytest.mark.parametrize("level", ["high", "low"])
@pytest.mark.parametrize("times_ms, failed", [
    ({"pg": 200, "video": 230}, set()),
    ({"pg": 0, "video": 900}, set()),
    ({"pg": 201, "video": 231}, {"up"}),
    ({"pg": 10, "video": 39}, {"wait"}),
    ({"video": 50, "pg": 60}, {"video rises only while pg is good"}),
    ({"pg": 10, "lost": 20, "video": 50}, {"video rises only while pg is good"}),
    ({"off": 150}, set()),
    ({"off": 201}, {"up"}),
    ({"unused": 100}, {"up"}),
])
def test_verify_judges_a_ready_input(own, level, times_ms, failed):
    good = int(level == "high")
    kinds = {"pg": ("pg", good), "lost": ("pg", 1 - good), "video": ("video", 1), "off": ("vcc", 0)}
    edges = [(0, "pg", 1 - good), (1000, "vcc", 1)]
    edges += [(1000 + 1000 * ms, *kinds.get(name, (name, 1))) for name, ms in times_ms.items()]
    model = own(READY.format(level=level, timeout="200ms"))
    text = csv(edges, READY_NAMES, head="Time [s],vcc,D1,video")
    report = json.loads(verify(text, "--json", "--map", "pg=D1", model=model).stdout)
    assert {check["subject" if check["label"] == "order" else "label"]
            for check in report["checks"] if check["result"] == "fail"} == failed


def test_implicit_steps_are_never_shown(make_daemon, own):
    daemon = make_daemon(model=own(STRAPS_FIRST))
    daemon.rpc.set(power="on")
    daemon.rpc.set(power="off")
    dump = daemon.panelctl("trace", "--vcd").stdout
    report, refusal = (verify(dump, *args, model=daemon.model) for args in ((), ("--map", "x=vcc")))
    assert report.returncode == 0 and refusal.stderr.endswith("to verify: strap, vcc\n")
    assert "[" not in table(daemon) + dump + report.stdout + "".join(labels(daemon))


@pytest.mark.parametrize("wiring, rows", [
    ("backlight = auto", {"backlight"}), ("video = drm:HDMI-A-1", {"video"}),
    ("pwm = chip:0\nblon = A", {"pwm", "blon"})])
def test_generic_shows_only_what_is_wired(make_daemon, wiring, rows):
    daemon = make_daemon(f"[wiring]\n{wiring}\n", model="generic")
    daemon.rpc.set(power="on")
    daemon.rpc.set(power="off")
    assert {*re.findall(r"^ +[\d.]+ +(\S+)", table(daemon), re.M)} == rows
    assert {*labels(daemon)} & {"vcc", "video", "vbl", "pwm", "blon", "backlight"} == rows
    assert {*re.findall(r"wire 1 . (\S+)", daemon.panelctl("trace", "--vcd").stdout)} == rows
    if "video" not in rows:
        assert not having(own_checks(daemon), "fail")


def test_a_new_rise_time_does_not_apply_to_earlier_edges(make_daemon):
    config = QUICK + "[wiring]\nvcc = A\nvideo = B\npwm = chip:0\nblon = C\n"
    daemon = make_daemon(config)
    daemon.rpc.set(power="on")
    daemon.write_config(config.replace("= A", "= A rise=2s"))
    daemon.rpc.call("panel.reload")
    assert " T2 " not in table(daemon) and " T5 " in table(daemon)


def test_the_trace_knows_what_was_high_at_the_start(make_daemon):
    rpc = make_daemon("[wiring]\nvideo = command\n", model="generic").rpc
    assert rpc.call("panel.trace")["high_at_start"] == ["video"]
