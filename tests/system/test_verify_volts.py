"""panelctl verify on an oscilloscope's volts: thresholds, the times of edges, and the drawing."""
import json
import math
import random
from xml.etree import ElementTree

import pytest

from daemon import MODEL
from waveforms import checks, csv, cycle, having, on_wires, scope_csv, verify
from wirings import KS1

PULSE = [(100_000, "vbl", 1), (400_000, "vbl", 0)]
STEADY_CYCLE = cycle(duty=1, dimmed=1, T2=30, T3=20, T5=1100, TPWM_on=400, Ton=400, Toff=400)


def report_of(text, *args):
    done = verify(text, "--json", *args)
    return json.loads(done.stdout or pytest.fail(done.stderr))


def one_channel(values, name="vcc"):
    return f"Time [ms],{name}\n" + "".join(f"{n},{value:.3f}\n" for n, value in enumerate(values))


def test_each_channel_has_its_own_threshold():
    text = scope_csv(STEADY_CYCLE, 2000)
    found = {name: levels["threshold_v"] for name, levels in report_of(text)["levels"].items()}
    assert found == pytest.approx({"vcc": 6, "video": 1.65, "vbl": 12, "pwm": 1.65, "blon": 1.65},
                                  abs=0.02)
    assert "0.00 V to 24.00 V; threshold 12.00 V" in verify(text).stdout.replace("-0.00", "0.00")


def test_noise_on_a_slow_edge_makes_one_edge():
    edges = [(100_000, "vcc", 1), (400_000, "vcc", 0), (1_600_000, "vcc", 1)]
    found = checks(scope_csv(edges, 100, ("vcc",), ramps_us={"vcc": 60_000}, noise=0.4))
    assert found["T4"]["result"] == "pass" and found["T4"]["worst"] == pytest.approx(1200, abs=3)


def test_a_slow_edge_keeps_its_place_among_faster_ones():
    """vcc passes its threshold at 150 ms, and its hysteresis only after video has risen."""
    edges = [(100_000, "vcc", 1), (162_000, "video", 1)]
    found = checks(scope_csv(edges, 100, ("vcc", "video"), ramps_us={"vcc": 100_000}, noise=0))
    assert not having(found, "fail") and found["T2"]["worst"] == pytest.approx(12, abs=0.2)


@pytest.mark.parametrize("late_us, failed", [(0, set()), (15_000, {"vbl only while video is on"})])
def test_rails_may_fall_slowly_once_they_are_switched_off(late_us, failed):
    edges = [(t_us + late_us * ((name, level) == ("vbl", 0)), name, level)
             for t_us, name, level in STEADY_CYCLE]
    text = scope_csv(edges, 1000, ("vcc", "video", "vbl"), ramps_us={"vbl": 50_000, "vcc": 2000})
    assert having(checks(text), "fail") == failed


@pytest.mark.parametrize("ms, result", [(40, "pass"), (70, "fail")])
def test_a_maximum_ends_when_a_rail_starts_to_fall(ms, result):
    edges = [(0, "vcc", 1), (0, "video", 1), (900_000, "video", 0), (900_000 + 1000 * ms, "vcc", 0)]
    text = scope_csv(edges, 1000, ("vcc", "video"), ramps_us={"vcc": 200_000}, tail_us=500_000)
    assert checks(text)["T3"]["result"] == result


@pytest.mark.parametrize("option", ["vcc=10.8", "1.65,VCC=10800mV"])
def test_an_option_sets_the_threshold(option):
    edges = [(100_000, "vcc", 1), (125_000, "video", 1)]
    text = scope_csv(edges, 100, ("vcc", "video"), ramps_us={"vcc": 20_000}, noise=0)
    assert checks(text)["T2"]["worst"] == pytest.approx(15, abs=0.2)
    found = checks(text, "--threshold", option)["T2"]
    assert found["result"] == "fail" and found["worst"] == pytest.approx(7, abs=0.2)
    assert "threshold 10.80 V as given" in verify(text, "--threshold", option).stdout


@pytest.mark.parametrize("option, says", [("vdd=1", "vcc, video"), ("vcc=high", "takes volts"),
                                          ("vcc=1,5", "with a point"), ("inf", "takes volts")])
def test_a_bad_threshold_is_explained(option, says):
    done = verify("", "--threshold", option)
    assert done.returncode == 2 and says in done.stderr


NOISES = {
    "none": lambda rng, n: 0.02,
    "gaussian": lambda rng, n: rng.gauss(0, 0.25),
    "two codes": lambda rng, n: rng.choice([0, 0.4]),
    "a rare code": lambda rng, n: 0.4 * (rng.random() < 0.02),
    "mains hum": lambda rng, n: 0.3 * math.sin(n * math.pi / 10),
    "drift": lambda rng, n: n / 10_000,
    "a small step": lambda rng, n: 0.2 * (n > 1000),
}


@pytest.mark.parametrize("volts", [0, 3.3, 12])
@pytest.mark.parametrize("noise", NOISES)
def test_a_channel_that_never_moves_is_not_split(noise, volts):
    rng = random.Random(1)
    text = "Time [ms],vcc,video\n" + "".join(
        f"{n},{volts + NOISES[noise](rng, n):.3f},{int(n > 500)}\n" for n in range(2000))
    assert not report_of(text)["levels"]["vcc"]["moves"]
    found = checks(text)
    assert found["T4"]["result"] == "not seen"
    assert found["video only while vcc is on"]["result"] == ("pass" if volts else "fail")


def test_a_rail_that_sags_stays_on():
    assert not report_of(one_channel([12.2] * 500 + [10.9] * 500))["levels"]["vcc"]["moves"]


@pytest.mark.parametrize("high", [0.33, 1.8, 24])
def test_one_short_drop_is_found(high):
    rng = random.Random(1)
    values = [high * (rng.gauss(0, 0.01) + (not 20_000 <= n < 20_005)) for n in range(30_000)]
    assert checks(one_channel(values))["T4"]["worst"] == 5


def test_values_beyond_the_range_count_as_high():
    text = one_channel([12] * 50 + [0] * 1100 + [7] + [12] * 50).replace("7.000", "9.9E+37")
    assert checks(text)["T4"]["worst"] == 1100
    assert checks(text.replace("9.9E+37", "\u221e"))["T4"]["worst"] == 1100


# The datasheets' section 3.2: VBL takes at least 30 ms from 10 % to 90 %, and on the KS1 20 ms.
@pytest.mark.parametrize("model, ms, failed", [
    (MODEL, 32, set()), (MODEL, 28, {"Tr1", "Tf1"}), (MODEL, 0.01, {"Tr1", "Tf1"}),
    ("V546H1-LH3", 28, {"Tr1", "Tf1"}), ("V470H1-LH2", 28, {"Tr1", "Tf1"}),
    (KS1, 22, set()), (KS1, 18, {"Tr1"}), ("LTI400HN01", 18, {"Vin-rise"})])
def test_vbl_must_rise_slowly(model, ms, failed):
    text = scope_csv(PULSE, 200, ("vbl",), ramps_us={"vbl": 1000 * ms / 0.8})
    found = checks(text, model=model)
    assert having(found, "fail") == failed
    assert found[min(failed, default="Tr1")]["worst"] == pytest.approx(ms, abs=0.3)


def test_a_supply_that_settles_slowly_is_measured_between_its_levels():
    """An RC of 20 ms takes ln(9) times that from 10 % to 90 %."""
    values = [24 * (1 - math.exp(-max(n - 50, 0) / 20)) for n in range(250)]
    assert checks(one_channel(values, "vbl"))["Tr1"]["worst"] == pytest.approx(43.9, abs=1)


@pytest.mark.parametrize("us, step_us, result", [
    (40, 1, "pass"), (60, 1, "fail"), (1, 20, "pass"), (300, 50, "fail"), (1, 100, "not seen")])
def test_the_pwms_edges_take_at_most_50_us(us, step_us, result):
    edges = on_wires([(1000, "pwm", 0.5), (30_000, "pwm", 0)])
    found = checks(scope_csv(edges, step_us, ("pwm",), ramps_us={"pwm": us / 0.8}, noise=0.01,
                             tail_us=1000))
    assert (found["TPWMR"]["result"], found["TPWMF"]["result"]) == (result, result)
    assert bool(found["TPWMR"]["note"]) == (result == "not seen")


@pytest.mark.parametrize("step_us, volts, mapped, says", [
    (5000, 24, "vbl=vbl", "too coarse"), (200, 3.3, "vbl=vbl", "probe the rail"),
    (200, 24, "vbl=!vbl", "inverted")])
def test_an_edge_that_the_capture_cannot_show_is_not_seen(step_us, volts, mapped, says):
    text = scope_csv(PULSE, step_us, ("vbl",), volts={"vbl": volts})
    found = next(check for check in report_of(text, "--map", mapped)["checks"]
                 if check["label"] == "Tr1")
    assert found["result"] == "not seen" and says in found["note"]


def test_a_carrier_in_volts_is_measured():
    found = checks(scope_csv(on_wires(cycle()), 100, ("pwm", "blon")))
    assert not having(found, "fail") and having(found, "pass") >= {"frequency", "duty", "strike"}
    assert found["duty"]["worst"] == pytest.approx(30, abs=2)


@pytest.mark.parametrize("step_us", [2000, 4000, 5000, 7000])
def test_a_carrier_between_coarse_samples_is_not_judged(step_us):
    found = checks(scope_csv(on_wires(cycle()), step_us, ("pwm", "blon")))
    assert not having(found, "fail") and having(found, "pass") >= {"TPWM-on", "Toff"}
    assert "too coarse" in found["frequency"]["note"]
    assert having(found, "not seen") >= {"frequency", "duty", "strike"}
    early = checks(scope_csv(on_wires(cycle(TPWM_on=150)), step_us, ("pwm", "blon")))
    assert having(early, "fail") == {"TPWM-on"}


@pytest.mark.parametrize("edge, says", [
    ("vcc rise, 1ms", "write an edge as"), ("vdd rise, 1ms, assumed", 'no signal "vdd"'),
    ("vcc rise, 0..0.2us, assumed", "at least 1us"),
    ("vcc up, 1ms, assumed", "fall, rise"), ("vcc rise, 2ms..1ms, assumed", "swap them")])
def test_a_bad_limit_in_a_profile_is_explained(folder, edge, says):
    (folder / "own.conf").write_text("[module]\nmodel = own\n[signals]\nvcc = output, 5V\n"
                                     f"[sequence]\nstandby = vcc\n[edges]\nT1 = {edge}\n")
    done = verify("", model=folder / "own.conf")
    assert done.returncode == 1 and says in done.stderr and ":8:" in done.stderr


def drawing(text):
    done = verify(text, "--svg")
    root = ElementTree.fromstring(done.stdout)
    bands = [(float(item.get("x")), float(item.get("width")))
             for item in root.iter() if item.get("class") == "breach"]
    return done.returncode, bands, {item.text: item for item in root.iter() if item.text}


def test_the_drawing_marks_each_breach_where_it_is():
    steady = {"duty": 1, "dimmed": 1, "T5": 900}
    status, bands, texts = drawing(csv(cycle(**steady) + cycle(start_us=5_000_000, **steady)))
    assert status == 1 and {"vcc", "video", "vbl", "pwm", "blon"} <= texts.keys()
    assert any(text.startswith("T5:") and "900 ms" in text and "2 times" in text for text in texts)
    per_s = float(texts["1"].get("x")) - float(texts["0"].get("x"))
    assert [width / per_s for _, width in bands] == pytest.approx([0.9, 0.9], abs=0.03)
    assert (bands[1][0] - bands[0][0]) / per_s == pytest.approx(4.9, abs=0.06)


def test_the_drawing_of_a_legal_capture_has_its_thresholds_and_no_mark():
    status, bands, texts = drawing(scope_csv(STEADY_CYCLE, 5000, noise=0))
    assert (status, bands) == (0, []) and {"threshold 6 V", "threshold 12 V"} <= texts.keys()


@pytest.mark.parametrize("hz, step_us, result", [
    (200, 1000, "fail"), (135, 1000, "fail"), (176, 500, "fail"), (25, 2000, "fail"),
    (150, 1000, "pass"), (170, 1250, "pass")])
def test_many_periods_give_the_frequency_at_a_scopes_rate(hz, step_us, result):
    found = checks(scope_csv(on_wires(cycle(), hz), step_us, ("pwm", "blon")))
    assert found["frequency"]["result"] == result


@pytest.mark.parametrize("first_ms, last_ms", [(0, 90), (52, 300)])
def test_an_edge_without_both_levels_is_not_measured(first_ms, last_ms):
    values = [24 * (1 - math.exp(-max(n - 50, 0) / 16)) for n in range(first_ms, last_ms)]
    found = {check["label"]: check for check in report_of(one_channel(values, "vbl"))["checks"]}
    assert found["Tr1"]["result"] == "not seen" and "steady level" in found["Tr1"]["note"]


def test_an_edge_that_leaves_the_range_is_not_measured():
    text = one_channel([0] * 99 + [n / 2 for n in range(40)] + [math.inf] * 99, "vbl")
    assert "beyond the instrument's range" in verify(text).stdout


def test_coarse_samples_can_prove_that_an_edge_is_too_fast():
    text = scope_csv(PULSE, 4000, ("vbl",), ramps_us={"vbl": 18_000})
    assert having(checks(text), "fail") == {"Tr1", "Tf1"}


def test_noise_between_coarse_samples_is_no_slow_edge():
    found = checks(scope_csv(on_wires(cycle()), 1000, ("pwm", "blon"), noise=0.2))
    assert not having(found, "fail") and found["TPWMR"]["result"] == "not seen"


@pytest.mark.parametrize("save", [
    lambda rows: [f"{float(row.split(',')[0]):.2E},{row.split(',', 1)[1]}" for row in rows],
    lambda rows: rows[:3] + rows[7:]], ids=["rounded times", "missing rows"])
def test_uneven_samples_are_still_coarse(save):
    head, *rows = scope_csv(on_wires(cycle()), 8000, ("pwm", "blon")).splitlines()
    report = report_of("\n".join([head, *save(rows)]))
    assert report["ok"] and report["sample_us"] >= 8000
