"""panelctl verify reads each layout of file alike, or says why it cannot."""
import json
import os
import pathlib
import pty
import subprocess

import pytest

import harness
from daemon import MODEL
from waveforms import checks, csv, cycle, having, scope_rows, verify, verify_file

SAMPLES = pathlib.Path(__file__).parent.parent / "samples" / "captures"
CYCLE_MS = {"T2": 20, "T3": 20, "T5": 1080, "T6": 920, "TPWM-on": 600, "Toff": 400}
FOUR = "vcc=CH1,video=CH2,pwm=CH3,blon=CH4"
MAPS = {
    "dsview.csv": "vcc=0,video=1,vbl=2,pwm=3,blon=4",
    "volts-index-increment.csv": FOUR,
    "volts-preamble-time.csv": FOUR,
    "volts-bracket-units.csv": "vcc=Channel A,video=Channel B,pwm=Channel C,blon=Channel D",
    "volts-side-preamble.csv": "vcc=CH1",
}
NAMES = sorted(path.name for path in SAMPLES.iterdir() if path.suffix != ".sr")


def report_of(path, *args):
    done = verify_file(path, "--json", *args)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def sample_report(name, path=None):
    return report_of(path or SAMPLES / name, *(("--map", MAPS[name]) if name in MAPS else ()))


@pytest.mark.parametrize("name", NAMES)
def test_each_sample_holds_the_legal_cycle(name):
    report = sample_report(name)
    expected = {"T4": 1160} if name == "volts-side-preamble.csv" else CYCLE_MS
    assert report["ok"] and not report["seconds_assumed"]
    worst = {check["label"]: check["worst"] for check in report["checks"]}
    assert expected.items() <= worst.items()


def quoted(text):
    return "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in text.split("\n"))


def padded(text):
    return "\n".join(line + "," * (9 - line.count(",")) for line in text.split("\n"))


SAVED = {
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "bare cr": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "quotes": lambda text: quoted(text).encode("utf-8-sig"),
    "padded": lambda text: ("Board 7, 2nd try\n2026\n\n" + padded(text)).encode() + b"\0\0\0",
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("volts-")
                                  and name.endswith(".csv")] + ["dsview.csv", "x-gap.csv"])
def test_a_spreadsheet_changes_nothing(folder, name, form):
    (folder / name).write_bytes(SAVED[form]((SAMPLES / name).read_text()))
    assert sample_report(name, folder / name) == sample_report(name)


def test_a_sigrok_session_is_refused_with_a_command_that_works(folder):
    done = verify_file(SAMPLES / "session.sr")
    assert done.returncode == 1
    command = done.stderr.split("convert it with: ")[1].split()
    files = {"FILE.sr": SAMPLES / "session.sr", "FILE.vcd": folder / "out.vcd"}
    assert harness.run(*(files.get(word, word) for word in command)).returncode == 0
    assert report_of(folder / "out.vcd")["ok"]


LATE = [(100_000, "vcc", 1), (120_000, "video", 1), (300_000, "video", 0), (800_000, "vcc", 0)]

# The lines above the samples, and a row. n counts the samples, which are 2 ms apart.
LAYOUTS = {
    "units below names": ("x-axis,1,2\nsecond,Volt,Volt\n-2E-03,,",
                          "{s:+E},{a:+E},{b:+E}", "1", "2"),
    "no time": ("CH1V,CH2V,t0 =-1.0e-02, tInc = 2.0e-03,", "{a:e},{b:e},,", "CH1", "CH2"),
    "no index": ("CH1,CH2,Start,Increment,\nVolt,Volt,-1e-2,2e-03", "{a},{b},", "CH1", "CH2"),
    "unit of the screen": ("Sample Interval,CH1:0.002 CH2:0.002\nHorizontal Units,ms\n"
                           "Source,CH1,CH2\nSecond,Volt,Volt", "{s},{a},{b}", "CH1", "CH2"),
    "fewer rows than samples": ("#Sample rate: 1e+08Hz\n\nTime (s),Channel 1 (V),Channel 2 (V)",
                                "{s},{a},{b}", "Channel 1", "Channel 2"),
    "index and time": (";Nr of samples,500\n;Sample rate,500\n;Additional Information,\n"
                       "Sample,Time(S),CH1(V),CH2(V)", "{n},{s},{a},{b}", "CH1", "CH2"),
    "millivolts": ("Time interval :,2.00mS\nindex,CH1_Voltage(mV),CH2_Voltage(mV)",
                   "{n},{a_mv},{b_mv}", "CH1", "CH2"),
    "another language": ("Zeit;Kanal A;Kanal B\n(\u00b5s);(V);(mV)\n", "{us};{a};{b_mv}", "A", "B"),
    "units in cells": ("t\tA\tB", "{ms} ms\t{a} V\t{b_mv}mV", "A", "B"),
    "time last": ("A,B,Time [ms]", "{a},{b},{ms}", "A", "B"),
    "words": ("in s,C1 in V,C2 in V", "{s},{a},{b}", "C1", "C2"),
    "remarks": ("Time [ms],A,remark,B", "{ms},{a},good,{b}", "A", "B"),
    "spaces": ("time_us A B", "  {us}   {a}  {b}", "A", "B"),
    "spaces and units": ("Time (s)  A (V)  B (V)", "{s}  {a}  {b}", "A", "B"),
    "interval's unit": ("Sample Interval,2,ms\nA,B", "{a},{b}", "A", "B"),
    "rate's unit": ("Sample rate,0.5,kHz\nA,B", "{a},{b}", "A", "B"),
    "time for each": ("TIME,CH1,,TIME,CH2", "{s},{a},,{s},{b}", "CH1", "CH2"),
    "no labels": ("XInc: 2E-03\nData:", "{s},{a},{b}", "D0", "D1"),
    "time of day": ("Time,A,B", "12:59:{s:09.6f},{a},{b}", "A", "B"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_shows_the_breach(layout):
    head, row, vcc, video = LAYOUTS[layout]
    lines = [row.format(n=us // 2000, s=us / 1e6, ms=us / 1000, us=us, a=round(a, 2), b=round(b, 2),
                        a_mv=round(1000 * a), b_mv=round(1000 * b))
             for us, (a, b) in scope_rows(LATE, 2000, ("vcc", "video"))]
    done = verify("\n".join([head, *lines]), "--json", "--map", f"vcc={vcc},video={video}")
    report = json.loads(done.stdout or pytest.fail(done.stderr))
    found = {check["label"]: check for check in report["checks"]}
    assert having(found, "fail") == {"T3"}
    assert (found["T2"]["worst"], found["T3"]["worst"]) == (20, 500)
    assert report["sample_us"] == 2000
    assert report["levels"]["vcc"]["high_v"] == pytest.approx(12, abs=0.05)
    assert report["levels"]["video"]["high_v"] == pytest.approx(3.3, abs=0.05)


def test_settings_may_stand_beside_each_channel():
    side = ["Record Length,500,Points", "Sample Interval,2E-3,s", ",,", "Source,CH{},"]
    lines = [",,".join(f"{(side[us // 2000:] or [',,'])[0].format(i + 1)},{us / 1e6},{value:.2f}"
                       for i, value in enumerate(values))
             for us, values in scope_rows(LATE, 2000, ("vcc", "video"))]
    found = checks("\n".join(lines), "--map", "vcc=CH1,video=CH2")
    assert (found["T2"]["worst"], found["T3"]["worst"], found["T3"]["at_s"]) == (20, 500, 0.8)


def test_dsview_has_real_times():
    text = "; CSV, generated by libsigrok4DSL 0.2.0\n; Sample rate: 1 MHz\n" + csv(LATE)
    assert checks(text)["T3"]["worst"] == 500


START_NS = 1_714_564_800_123_456_789
CLOCKS = {
    "Time [s]": lambda us: "{}.{:09d}".format(*divmod(START_NS + us * 1000, 10**9)),
    "Time [ns]": lambda us: str(START_NS + us * 1000),
    "Time": lambda us: "2040-02-29T23:59:59.{:06d}Z".format(us + 700_000) if us < 300_000
    else "2040-03-01T00:00:{:09.6f}Z".format((us - 300_000) / 1e6),
}


@pytest.mark.parametrize("label", CLOCKS)
@pytest.mark.parametrize("wait_us, result", [(50_000, "pass"), (50_001, "fail")])
def test_a_wall_clock_time_keeps_its_precision(label, wait_us, result):
    """T2 and T3 are at most 50 ms. On 32-bit ARM a long double is short, and a time_t may be."""
    edges = [(100_000, "vcc", 1), (100_000 + wait_us, "video", 1),
             (280_000, "video", 0), (280_000 + wait_us, "vcc", 0)]
    found = checks(csv(edges, ("vcc", "video"), head=f"{label},vcc,video", time=CLOCKS[label]))
    assert [(found[rule]["result"], found[rule]["worst"]) for rule in ("T2", "T3")] == [
        (result, wait_us / 1000)] * 2


def in_ms(label):
    return csv(LATE, ("vcc", "video"), head=f"{label},vcc,video", time=lambda us: str(us // 1000))


@pytest.mark.parametrize("label", ["Time/ms", "t (ms)", "TimeMs", "time in ms", "ms", "Zeit [ms]"])
def test_a_unit_is_found_anywhere_in_the_label(label):
    assert checks(in_ms(label))["T3"]["worst"] == 500


@pytest.mark.parametrize("label", ["Time", "X", "Time [10 ms]", "Time/ticks", "Elapsed", ""])
def test_an_uncertain_time_base_stops_until_the_unit_is_given(label):
    done = verify(in_ms(label))
    assert (done.returncode, done.stdout) == (1, "") and "--time-unit" in done.stderr
    assert checks(in_ms(label), "--time-unit", "ms")["T3"]["worst"] == 500


def test_times_that_contradict_the_stated_interval_are_not_guessed():
    done = verify("Sample Interval,0.001\nTIME,vcc\n" + "".join(f"{n}.5,0\n" for n in range(99)))
    assert done.returncode == 1 and "no known unit" in done.stderr


def test_the_report_says_when_it_assumes_seconds():
    assert "taken as seconds" in verify(csv(LATE, head="Time,vcc,video,vbl,pwm,blon")).stdout
    assert "taken as seconds" not in verify(csv(LATE)).stdout


@pytest.mark.parametrize("text, says", [
    ("Time [s],vcc\n0,oops\n1,0\n2,1\n", 'line 2: vcc is "oops"'),
    ("Time [s],vcc\n#N/A,0\n1,0\n2,1\n", 'line 2: "#N/A" is no time'),
    ("Time [s],vcc,video\n0,0,0\n0,5,1,0\n", "line 3: it has 4 columns, not 3"),
    ("Time [s],vcc,video\n0,0,0\n,1,0\n", 'line 3: "" is no time'),
    ('Time [ms],vcc,video\n0,1,1\n"1,000",1,0\n"1,500",0,0\n', "1,000 may be a fraction or"),
    ("Time [ms];vcc\n0;0\n900;1\n1.200;0\n", "1.200 may be a fraction or thousands"),
    ('Sample rate,"1,000"\nvcc,video\n0,0\n1,0\n', "give --rate"),
    ("Time [s],vcc-Digital,vcc-Analog\n0,0,0\n", "several channels"),
    ("Time [s],not vcc,vcc_enable\n0,0,0\n", "no channel is named like a signal"),
])
def test_a_damaged_or_ambiguous_file_is_refused(text, says):
    done = verify(text)
    assert done.returncode == 1 and says in done.stderr, done.stderr


def test_a_gap_is_named():
    assert "A gap from 2.000000 s to 2.010000 s" in verify_file(SAMPLES / "x-gap.csv").stdout


@pytest.mark.parametrize("unknown", ["X", "", "NaN"])
def test_an_edge_in_a_gap_is_not_measured(unknown):
    text = f"Time [s],vcc,video\n0,0,0\n0.1,1,0\n0.11,1,{unknown}\n0.3,1,1\n0.4,1,0\n0.42,0,0\n"
    found = checks(text)
    assert (found["T2"]["result"], found["T3"]["worst"]) == ("not seen", 20)
    assert having(checks(text.replace("0.11,", "0.2,")), "fail") == {"T2"}


def test_corners_at_the_same_time_are_no_coarse_samples():
    corners = [(0, 0, 0)]
    for start in range(1, 40, 4):
        corners += [(start, 0, 0), (start, 12, 0), (start + .2, 12, 0), (start + .2, 12, 3.3),
                    (start + 1, 12, 3.3), (start + 1, 0, 0)]
    text = "Time [s],vcc,video\n" + "".join("{},{},{}\n".format(*row) for row in corners)
    assert having(checks(text), "fail") == {"T2"}


def test_a_long_file_shows_progress_only_on_a_terminal(folder):
    (folder / "long.csv").write_text(csv(cycle()[:2]) + "9.000000000000,1,1,0,0,0\n" * 100_000)
    assert verify_file(folder / "long.csv").stderr == ""
    ours, theirs = pty.openpty()
    with open(ours, "rb", 0) as terminal, subprocess.Popen(
            [harness.PANELCTL, "verify", "--profile-dir", harness.PROFILE_DIR, "--model", MODEL,
             folder / "long.csv"], stdout=subprocess.DEVNULL, stderr=theirs,
            env=harness.environment()):
        os.close(theirs)
        shown = b""
        while not shown.endswith(b"  \r"):
            shown += terminal.read(4096)
    percents = [int(line.split()[-2]) for line in shown.split(b"\r") if line.strip()]
    assert len(percents) > 20 and percents == sorted(percents) and percents[-1] == 100
