"""panelctl verify, on waveforms made from the datasheet facts and on files from sigrok-cli."""
import datetime
import re

import pytest

import harness
from daemon import MODEL
from facts import MODULES
from waveforms import ORDER, checks, csv, cycle, having, on_wires, rows, sigrok, vcd, verify
from wirings import CODE, KS1, LE5

ONE_CYCLE = {"T2", "T3", "T5", "T6", "Ton", "TPWM-on", "Toff", "TPWM-off", "strike"}
GOOD = on_wires(cycle())
SHORT = on_wires(cycle(T5=990))


def failures(edges, *args, names=ORDER, **options):
    return having(checks(csv(edges, names), *args, **options), "fail")


def moved(edges, signal, level, by_us):
    return [(t + by_us * ((name, value) == (signal, level)), name, value)
            for t, name, value in edges]


@pytest.mark.parametrize("model", MODULES)
def test_waits_at_their_minimums_pass(model):
    found = checks(csv(on_wires(cycle(model))), model=model)
    assert having(found, "pass") >= ONE_CYCLE | {"frequency", "duty"}
    assert not having(found, "fail") and having(found, "not seen") >= {"T4", "Ton1", "Tvbl"}
    assert all(found[label]["source"] == MODULES[model].waits[label].source for label in ONE_CYCLE)
    assert (found["T5"]["worst"], found["T5"]["margin"]) == (1000, 0)
    assert found["frequency"]["worst"] == 160
    assert found["duty"]["worst"] == pytest.approx(30, abs=0.02)


@pytest.mark.parametrize("latched", [True, False])
@pytest.mark.parametrize("duty, dimmed", [(1, 0.2), (0.2, 1), (0.2, 0.9), (0.9, 0.2), (1, 1)])
def test_the_carriers_phase_fails_no_correct_waveform(duty, dimmed, latched):
    for phase in (0, 0.13, 0.3, 0.5, 0.7, 0.97):
        found = checks(csv(on_wires(cycle(duty=duty, dimmed=dimmed), 160, phase, latched)))
        assert not having(found, "fail"), phase
        assert (found["strike"]["result"] == "pass") == (duty != dimmed)


@pytest.mark.parametrize("duty", [0.2, 1])
@pytest.mark.parametrize("label", ["Ton", "TPWM-on", "Toff", "TPWM-off", "strike"])
def test_a_wait_that_is_two_periods_short_fails(label, duty):
    short = {label.replace("-", "_"): MODULES[MODEL].waits[label].min_ms - 13}
    for phase in (0, 0.3, 0.7):
        assert failures(on_wires(cycle(duty=duty, **short), phase=phase)) == {label}


@pytest.mark.parametrize("label, ms, margin", [("T2", 9.99, -0.01), ("T2", 50.01, -0.01),
                                               ("T3", 51, -1), ("T5", 999.99, -0.01)])
def test_plain_edges_get_no_more_grace_than_a_sample(label, ms, margin):
    text = csv(on_wires(cycle(**{label: ms})))
    found = checks(text)
    assert having(found, "fail") == {label}
    assert (found[label]["worst"], found[label]["margin"]) == (ms, margin)
    assert checks(text, "--rate", "500Hz")[label]["result"] == "pass"
    assert re.search(f"{label} .*within the uncertainty", verify(text, "--rate", "500").stdout)


def test_the_worst_of_several_cycles_is_shown():
    edges = cycle(T5=1200) + cycle(start_us=4_500_000, T5=1100) + cycle(start_us=12_000_000)[:1]
    found = checks(csv(on_wires(edges)))
    assert (found["T5"]["worst"], found["T5"]["at_s"]) == (1100, 5.61)
    # The last cycle never got its video.
    assert having(found, "fail") == {"T2", "T4"} and found["T2"]["worst"] == 200


@pytest.mark.parametrize("hz, failed", [(150, 0), (170, 0), (149, 1), (171, 1), (60, 1), (1000, 1)])
def test_the_frequency_has_a_range(hz, failed):
    found = checks(csv(on_wires(cycle(), hz)))["frequency"]
    assert found["result"] == ("fail" if failed else "pass")
    assert found["worst"] == pytest.approx(hz, rel=0.002)


@pytest.mark.parametrize("model", [MODEL, KS1])
@pytest.mark.parametrize("hz, duty", [(25, 0.5), (25, 0.9), (25, 0.25), (10, 0.5), (4, 0.99)])
def test_a_carrier_that_is_far_too_slow_fails(model, hz, duty):
    found = checks(csv(on_wires(cycle(model, duty=duty, dimmed=duty), hz)), model=model)
    assert found["frequency"]["result"] == "fail"
    assert found["frequency"]["worst"] == pytest.approx(hz, rel=0.002)


def test_the_duty_has_a_range():
    assert failures(on_wires(cycle(dimmed=0.19))) == {"duty"}
    assert failures(on_wires(cycle(KS1, dimmed=0.01)), model=KS1) == set()
    assert failures(on_wires(cycle(LE5), 20_000), model=LE5) == set()


@pytest.mark.parametrize("model, failed", [(MODEL, True), (KS1, False)])
def test_no_pulses_while_lit_are_legal_only_where_the_range_has_0(model, failed):
    edges = cycle(model, dimmed=0)
    assert "blon only while pwm is on" in failures(on_wires(edges), model=model)
    edges.append((edges[5][0] + 100_000, "pwm", 0.5))
    assert bool(failures(on_wires(edges), model=model)) == failed


@pytest.mark.parametrize("edges, subject", [
    (moved(GOOD, "video", 1, -10_002), "video only while vcc is on"),
    (moved(GOOD, "vcc", 0, -2), "video only while vcc is on"),
    (moved(GOOD, "vbl", 0, -400_000), "pwm only while vbl is on"),
    ([edge for edge in GOOD if edge[1] != "pwm"], "blon only while pwm is on"),
    ([edge for edge in GOOD if edge[1:] != ("blon", 0)], "blon only while pwm is on"),
    (GOOD + [(50_000, "pwm", 1), (50_010, "pwm", 0)], "pwm only while vbl is on"),
])
def test_a_wrong_order_fails(edges, subject):
    assert subject in failures(edges)


def test_order_holds_across_signals_that_were_not_captured():
    edges = [(1000, "blon", 1), (2000, "rpf", 1)]
    assert failures(edges, names=("vcc", "blon", "rpf")) == {"blon only while vcc is on",
                                                             "rpf only while vcc is on"}


@pytest.mark.parametrize("from_us", [1_201_000, 1_204_000])
def test_a_capture_may_start_while_lit(from_us):
    found = checks(csv([(max(t - from_us, 0), name, value) for t, name, value in GOOD]))
    assert not having(found, "fail") and having(found, "not seen") >= {"T2", "Ton", "strike"}
    assert found["Toff"]["result"] == "pass"


def test_option_pins_have_rules_too():
    codes = [(3_000_000, "men", 1), (3_000_010, "mcfg0", 1), (3_060_000, "mcfg1", 1)]
    assert failures(cycle()[:2] + codes, names=ORDER + CODE) == {"pin-hold"}
    lit = on_wires(cycle(KS1)) + [(1_200_000, "ld_en", 1), (2_000_000, "ld_en", 0)]
    assert failures(lit, names=(*ORDER, "ld_en"), model=KS1) == {
        "ld_en changes only while blon is off"}


def test_channels_are_mapped_and_inverted():
    text = csv([(0, "blon", 1)] + [(t, name, value ^ (name == "blon")) for t, name, value in SHORT],
               head="Time [s],Channel 0,VIDEO,vbl,pwm,vcc")
    assert having(checks(text, "--map", "vcc=Channel 0, blon=!vcc"), "fail") == {"T5"}


def test_a_config_brings_its_timing(folder):
    (folder / "conf").write_text(f"[panel]\nmodel = {MODEL}\n[timing]\nT5 = 900ms\nToff = 400ms\n")
    assert failures(SHORT, "--config", folder / "conf", model=None) == {"Toff"}


def iso(us):
    start = datetime.datetime(2024, 12, 31, 23, 59, 59, tzinfo=datetime.timezone.utc)
    return (start + datetime.timedelta(microseconds=us)).isoformat(timespec="microseconds")


def samples(head, time=None):
    changes, lines = list(rows(SHORT)), [head]
    for (start, levels), (end, _) in zip(changes, changes[1:]):
        lines += [",".join(([time(n)] if time else []) + [*map(str, levels)])
                  for n in range(-(-start // 100), -(-end // 100))]
    return "\n".join(lines)


NAMES = ",".join(ORDER)
FORMS = {
    "logic 1": lambda: (csv(SHORT, head="Time[s], " + ", ".join(ORDER), comma=", ",
                            time=lambda us: f"{us / 1e6 - 0.5:.15f}"),),
    "logic 1 samples": lambda: (csv(SHORT, head="Sample," + NAMES, time=str), "--rate", "1MHz"),
    "logic 2 dates": lambda: (csv(SHORT, time=iso),),
    "milliseconds": lambda: (csv(SHORT, head="time_ms," + NAMES, time=lambda us: str(us / 1000)),),
    "spreadsheet": lambda: ("\ufeffsep=;\n" + csv(SHORT).replace(",", ";").replace(".", ",")
                            .replace("vcc", '"vcc"').replace("\n", "\r\n") + ";;;;;",),
    "no time": lambda: (samples(NAMES), "--rate", "10k"),
    "no labels": lambda: (samples("# Sample rate: 10 kHz"), "--map",
                          ",".join(f"{name}=D{i}" for i, name in enumerate(ORDER))),
    "every sample": lambda: (samples("Time [us]," + NAMES, lambda n: str(100 * n)),),
    "vcd": lambda: (vcd(SHORT, timescale="\n 100ps\n", ticks_per_us=10_000),),
    "vcd with x and z": lambda: (vcd(SHORT).replace("\n0%", "\nz%").replace("\n1!", "\nb1 !")
                                 .replace("#0\n", "$dumpvars x! $end\n#0\n"),),
}


def assert_only_t5_is_short(found):
    assert having(found, "fail") == {"T5"} and found["T5"]["worst"] == 990
    assert having(found, "pass") >= ONE_CYCLE - {"T5"} | {"frequency", "duty"}


@pytest.mark.parametrize("form", FORMS)
def test_each_export_gives_the_same_result(form):
    assert_only_t5_is_short(checks(*FORMS[form]()))


@pytest.mark.parametrize("output", ["vcd", "csv", "csv:label=channel", "csv:label=off:value=;"])
def test_files_from_sigrok(folder, output):
    assert_only_t5_is_short(checks(sigrok(folder, vcd(SHORT), output)))


@pytest.mark.parametrize("output", ["vcd", "csv", "csv:time=true", "csv:time=true:label=channel"])
def test_sigroks_rounded_period_does_not_bend_time(output):
    """At 24 MHz its time column counts 41 ns for each sample."""
    text = harness.run("sigrok-cli", "-d", "demo", "--config", "samplerate=24m", "--channels",
                       "D0=vcc,D1=video", "--samples", "2400", "-O", output).stdout
    assert "in samples of 0.042 us" in verify(text).stdout
    end = re.search(r'"duration_s": ?([\d.e-]+)', verify(text, "--json").stdout)
    assert float(end[1]) == pytest.approx(0.0001, rel=0.001)


HEAD = "$timescale 1 us $end\n$var wire 1 ! vcc $end\n$enddefinitions $end\n"


@pytest.mark.parametrize("text, args, status, says", [
    ("", (), 1, "no samples"),
    ("PK\3\4\0", (), 1, "ZIP archive"),
    ("RG01\0\0\1", (), 1, "line 1: this is not text"),
    ("vcc,video\n0,0\n", (), 1, "--rate"),
    ("Time [h],vcc\n0,0\n", (), 1, "no known unit"),
    ("Time,vcc\n0,0\n1\n", (), 1, "line 3: it has 1 columns, not 2"),
    ("Time,vcc\n0,0\n2,1\n1,0\n", (), 1, "line 4: the time runs backwards"),
    ("Time,vcc\n0,0\n1e30,1\n", (), 1, "line 3: the time is over ten years"),
    ("Time,vcc\n0,0\n0,1\n", (), 1, "the same time"),
    ("Time,vcc\n0,0\n#VALUE!,1\n", (), 1, 'line 3: "#VALUE!" is no time'),
    ("Time,pwm_duty\n0,3.3\n", (), 1, "line 2: pwm_duty is 3.3"),
    ("Time,vcc\n0,\x1b[m\n", (), 1, 'line 2: vcc is "?[m"'),
    ("Time,vcc,VCC\n0,0,0\n", (), 1, "several channels"),
    ("Time,D0,D1\n0,0,0\n", (), 1, "its channels: D0, D1"),
    ("Time,vcc,video\n0,0,0\n1,0,0\n", (), 1, "nothing could be judged"),
    ("Time" + ",a" * 65 + "\n0" + ",0" * 65, (), 1, "over 64 channels"),
    pytest.param("a" * 9000, (), 1, "over 8191 bytes", id="long line"),
    pytest.param(HEAD + "1!\n0!\n" * 5000, (), 1, "over 8192 edges", id="burst"),
    (HEAD + "#0 1?\n", (), 1, 'line 4: "1?"'),
    (HEAD[21:], (), 1, "$timescale"),
    (HEAD[:30], (), 1, "cut short"),
    (HEAD, ("--map", "video=D7"), 1, 'no channel "D7"'),
    (HEAD, ("--map", "vdd=D0"), 2, "vcc, video"),
    (HEAD, ("--map", "vcc"), 2, "SIGNAL=CHANNEL"),
    (HEAD, ("--map", "vcc=a,vcc=b"), 2, "twice"),
    (HEAD, ("--rate", "fast"), 2, "--rate takes"),
])
def test_bad_input_is_explained(text, args, status, says):
    done = verify(text, *args)
    assert done.returncode == status and says in done.stderr, done.stderr


def cost(periods):
    """Peak memory in kB and CPU ticks for a carrier in volts whose duty always changes."""
    text = "Time [us],pwm\n" + "".join(f"{n * 6250},3.3\n{n * 6250 + 2000 + n % 2 * 1000},0\n"
                                       for n in range(periods))
    done = harness.run("/usr/bin/time", "-f", "%M %U %S", harness.PANELCTL, "verify",
                       "--profile-dir", harness.PROFILE_DIR, "--model", MODEL, "-", input=text)
    assert "2 passed, 0 failed" in done.stdout
    peak_kb, user_s, system_s = map(float, done.stderr.split())
    return peak_kb, 100 * (user_s + system_s)


def test_ten_times_the_capture_takes_the_same_memory_and_no_square_of_the_work():
    (short_kb, short_ticks), (long_kb, long_ticks) = cost(50_000), cost(500_000)
    assert long_kb - short_kb < 1024
    assert long_ticks < 40 * (short_ticks + 2)
