"""Config files as people write them, and paneld --check."""
import re

import pytest

import facts
import harness
from facts import MODULES

CLEAN = "[panel]\nid = lobby\n[timing]\nT5 = 1600ms\n"


@pytest.fixture
def check(make_daemon):
    def run(config="", **options):
        return make_daemon(config, start=False, **options).run("--check")
    return run


def printed_edges(text):
    return [(float(ms) * 1000, signal, int(edge == "on"))
            for ms, signal, edge in re.findall(r"^ +([\d.]+) ms +(\w+) +(on|off)\b", text, re.M)]


@pytest.mark.parametrize("model", MODULES)
def test_check_prints_the_fastest_legal_sequence(check, model):
    done, module = check(model=model), MODULES[model]
    assert (done.returncode, done.stderr) == (0, "")
    up, down = map(printed_edges, done.stdout.split("Power-down"))
    edges = up + [(t_us + 10 ** 7, *rest) for t_us, *rest in down]
    assert facts.sequence(module, edges) == facts.power_up(module) + facts.power_down(module)
    assert facts.judge(module, edges) == []
    assert (up[-1][0], down[-1][0]) == (1_010_000, 600_000)  # T2 + T5; Toff + TPWM-off
    assert "not enforced" not in done.stdout


def test_check_names_the_rules_that_the_wiring_cannot_enforce(check):
    done = check("[wiring]\nvcc = A\nvideo = B\nvbl = external\npwm = sim:0\nblon = C\n",
                 model="V470H1-LH2")
    assert done.returncode == 0
    assert re.findall(r"^ +(\S+).*not enforced", done.stdout, re.M) == ["Ton", "TPWM-off", "Tvbl"]


def test_check_leaves_a_running_daemon_alone(daemon):
    assert daemon.run("--check").returncode == 0
    assert daemon.connect().trace() == []


def test_a_file_means_the_same_however_it_was_saved(check):
    expected = check(CLEAN).stdout
    assert expected.startswith("lobby") and "1610 ms" in expected
    for variant in (
            CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"),
            ("\ufeff" + CLEAN).encode("utf-16-be"), CLEAN.replace("\n", "\r\n"), CLEAN.rstrip(),
            CLEAN.replace("\n", "\n \t"), CLEAN.replace(" = ", "="),
            CLEAN.upper().replace("LOBBY", "lobby"), CLEAN.replace("\n", "  # why\n"),
            CLEAN.replace("\n", " ; why\n"), CLEAN + "#" + "x" * 5000 + " T6 = 9s\n",
            CLEAN.replace("1600ms", "1.6s"), CLEAN.replace("1600ms", "1600 ms"),
            CLEAN.replace("lobby", '"lobby"')):
        done = check(variant)
        assert (done.stdout, done.stderr) == (expected, ""), variant


@pytest.mark.parametrize("config, line, cause", [
    ("[panel]\n\nmodle = x", 3, 'did you mean "model"'),
    ("[pannel]\nid = a", 1, 'did you mean "panel"'),
    ("id = a", 1, "section"),
    ("[panel]\nid = a\nID = b", 3, "twice"),
    ("[panel]\nid = a/#", 2, "topic"),
    (b"[panel]\nname = Caf\xe9", 2, "UTF-8"),
    ("[timing]\nTon = 329ms", 2, "datasheet"),
    ("[timing]\nT5 = 600", 2, "unit"),
    ("[timing]\nT5 = 0,6s", 2, "point"),
    ("[timing]\nT55 = 1s", 2, 'did you mean "T5"'),
    ("[timing]\nT2 = 60ms", 2, "T2"),
    ("[backlight]\nfrequency = 200Hz", 2, "170"),
    ("[backlight]\nduty_range = 10%..100%", 2, "20%"),
    ("[fault]\nretries = 11", 2, "10"),
    ("[wiring]\nvcc = A\nblon = A\npwm = sim:0", 3, "vcc"),
    ("[mqtt]\nport = 70000", 2, "65535"),
    ("[mqtt]\npassword = s3cret #b", 2, "quotes")])
def test_an_error_gives_file_line_and_cause(make_daemon, config, line, cause):
    daemon = make_daemon(config, start=False)
    for done in (daemon.run("--check"), daemon.run()):
        assert (done.returncode, done.stdout) == (1, "")
        assert cause in done.stderr.partition(f"{daemon.config_path}:{line}: ")[2], done.stderr
        assert "s3cret" not in done.stderr
    assert not daemon.socket.exists()


def test_a_model_that_is_unknown_or_missing(check):
    for model, remedy in (("V460H1-LH8", 'did you mean "V460H1-LH9"'), (None, "--model")):
        done = check(model=model)
        assert done.returncode == 1 and remedy in done.stderr


def test_a_missing_file_is_named(make_daemon):
    daemon = make_daemon(start=False)
    daemon.config_path.unlink()
    done = daemon.run("--check")
    assert done.returncode == 1 and str(daemon.config_path) in done.stderr


def test_an_unknown_option_is_a_usage_error(make_daemon):
    done = make_daemon(start=False).run("--check", "--frobnicate")
    assert done.returncode == 2 and "--frobnicate" in done.stderr


def test_a_check_prints_no_control_characters(make_daemon, folder):
    profile = (harness.PROFILE_DIR / "V460H1-LH9.conf").read_text()
    (folder / "evil.conf").write_text(profile.replace("motion engine\n", "\x1b[2J\x9b\n", 1))
    done = make_daemon("[wiring]\nblon = a\x1b[2Jb\npwm = c\x07:0\n[sensors]\nlight = iio:\x1b",
                       model=folder / "evil.conf", start=False).run("--check")
    assert done.returncode == 0 and done.stdout.replace("\n", "").isprintable(), done


def test_a_check_names_a_sensor_that_is_missing(make_daemon):
    done = make_daemon("[sensors]\nsurface = hwmon:absent\n", start=False).run("--check")
    assert done.returncode == 0 and "Warning: [sensors] surface = hwmon:absent" in done.stdout
