"""panelctl's help for each command, and the bash completion that reads it."""
import os
import re
import shlex
import signal
import subprocess

import pytest

import harness
from broker import HOST
from daemon import QUICK
from waveforms import cycle, on_wires, scope_csv

COMMANDS = """status info on standby off toggle brightness set watch clear-fault reload schedule
    resume reset-lamp metrics trace verify setup video-switch models check-mode auto-blank inject
    fleet help""".split()
ACTIONS = "list watch metrics set schedule withdraw forget".split()
NAMES = COMMANDS + [f"fleet {action}" for action in ACTIONS]
CONNECTION = "--broker --password-file --ca-file --cert-file --key-file --prefix --timeout"

# The commands that run until they are stopped, and the first thing that each prints.
ENDLESS = {"watch": "power=", "fleet watch": "lobby", "video-switch": "waiting to attach"}


def help_of(*words):
    done = harness.run(harness.PANELCTL, *words)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def entries(text, heading):
    return re.findall(r"^  (\S.*)", text.split(f"\n{heading}")[1].split("\n\n")[0], re.M)


def names(text, heading):
    return [entry.split()[0] for entry in entries(text, heading)]


def test_the_overview_is_short_and_names_every_command():
    text = help_of("--help")
    assert names(text, "Commands:") == COMMANDS and ", ".join(ACTIONS) in text
    assert names(help_of("fleet", "--help"), "Actions:") == ACTIONS
    assert len(text.splitlines()) <= 40
    assert text == help_of("help") == help_of("-h") == help_of("unknown", "--help")


@pytest.mark.parametrize("name", NAMES)
def test_each_command_has_its_own_help(name):
    text = help_of(*name.split(), "--help")
    assert text == help_of("help", *name.split()) == help_of("-h", *name.split())
    assert text.startswith(f"Usage: panelctl {name} ") and "Commands:" not in text
    assert max(map(len, text.splitlines())) <= 80
    assert all(len(entry.split()) > 2 for entry in entries(text, "Options:"))


@pytest.mark.parametrize("name, option, words", [
    ("verify", "--rate", "sample rate"), ("check-mode", "--rate", "frame rate"),
    ("video-switch", "--timeout", "default: 8"), ("fleet list", "--timeout", "default: 30"),
    ("status", "--all", "every key"), ("fleet set", "--all", "all panels")])
def test_an_option_is_described_for_the_command_at_hand(name, option, words):
    assert re.search(rf"^  {option} .*{words}", help_of(*name.split(), "--help"), re.M)


@pytest.mark.parametrize("line, complaint", [
    ("help stauts", "did you mean status"), ("help fleet lst", "list, watch"),
    ("fleet", "list, watch"), ("on --svg", "see panelctl on --help"),
    ("fleet set", "see panelctl fleet set --help")])
def test_a_mistake_points_to_the_help(line, complaint):
    done = harness.run(harness.PANELCTL, *line.split(), env={"PANELD_SOCKET": "/nonexistent"})
    assert (done.returncode, done.stdout) == (2, "") and complaint in done.stderr


def shell_environment(folder, **extra):
    return harness.environment(**{"PATH": f"{harness.BUILD}:{os.environ['PATH']}",
                                  "HOME": str(folder), "PANELD_SOCKET": str(folder / "none"),
                                  "PANELD_PROFILE_DIR": str(harness.PROFILE_DIR)} | extra)


@pytest.mark.parametrize("name", NAMES)
def test_each_example_works(make_daemon, broker, folder, name):
    observer = broker.observe()
    daemon = make_daemon(f"{QUICK}[panel]\nid = lobby\n{broker.section}groups = north\n")
    observer.wait_text("paneld/lobby/availability", "online")
    if name in ("auto-blank", "fleet set"):
        daemon.rpc.set(power="on")
    if name == "fleet forget":
        observer.publish("paneld/old-lobby/availability", "offline", retain=True)
        observer.wait_text("paneld/old-lobby/availability", "offline")
    if name == "verify":
        capture = scope_csv(on_wires(cycle(Ton=400)), 5000, ("vcc", "vbl", "pwm"))
        (folder / "scope.csv").write_text(capture.replace("vcc,vbl,pwm", "CH1,CH2,CH3"))
    url = f"mqtt://{HOST}:{broker.port}"
    environment = shell_environment(folder, PANELD_SOCKET=str(daemon.socket), PANELD_BROKER=url)
    examples = entries(help_of(*name.split(), "--help"), "Example")
    assert examples
    for example in examples:
        assert example.startswith(f"panelctl {name}")
        command = "exec " + re.sub(r"mqtts?://\S+", url, example)
        with subprocess.Popen(["bash", "-c", command], cwd=folder, env=environment, text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            if name in ENDLESS:
                first = process.stdout.readline()
                process.terminate()
                assert ENDLESS[name] in first
            output = process.communicate(timeout=harness.TIMEOUT_S)[0]
        assert process.returncode == (-signal.SIGTERM if name in ENDLESS else 0), output


def complete(folder, line):
    """What an interactive bash offers when Tab is pressed at the end of the line."""
    script = shlex.quote(str(harness.ROOT / "cli/completion/panelctl"))
    (folder / ".bashrc").write_text(f"""
        source /usr/share/bash-completion/bash_completion
        source {script}
        function=$(complete -p panelctl | cut -d ' ' -f 3)
        record() {{ "$function" "$@" 2>~/.errors; printf '%s\\n' "${{COMPREPLY[@]}}" >~/.offers; }}
        complete -F record panelctl""")
    # Ctrl-U deletes the line, so that it is not run.
    subprocess.run(["bash", "-i"], input=f"panelctl {line}\t\x15exit 0\n", text=True, check=True,
                   cwd=folder / "work", env=shell_environment(folder), capture_output=True,
                   start_new_session=True, timeout=harness.TIMEOUT_S)
    assert (folder / ".errors").read_text() == ""
    return set((folder / ".offers").read_text().splitlines()) - {""}


FILES = ["a.vcd", "my edid", "pci:00", "profiles"]


@pytest.mark.parametrize("line, offers", [
    ("", COMMANDS), ("tog", "toggle"), ("se", "set setup"), ("v", "verify video-switch"),
    ("--socket status ", COMMANDS), ("--", "--socket --json --help --version"),
    ("help ", COMMANDS), ("help fleet ", ACTIONS), ("help set ", ""), ("status ", ""),
    ("toggle --", "--for --transition --no-wait --json --socket --help"),
    ("status --", "--all --json --socket --help"), ("on --for ", ""), ("on --for=", ""),
    ("setup --", "--model --profile-dir --help"), ("setup --model gen", "generic"),
    ("--model=gen", "generic"), ("setup --model ./a", "./a.vcd"),
    ("models --profile-dir ", "profiles"),
    ("video-switch --", "--output --on --off --timeout --socket --help"),
    ("video-switch --on panelct", "panelctl"),
    ("verify --t", "--threshold --time-unit"), ("verify --s", "--svg"), ("verify ", FILES),
    ("verify --time-unit ", "s ms us ns ps"), ("verify --time-unit=m", "ms"),
    ("verify --map vcc=D0 a", "a.vcd"), ("verify --config ", FILES),
    ("check-mode ", FILES), ("check-mode --3d my", ["my edid"]),
    ("check-mode pci:0", "00"),
    ("set mem", "memc= memc_demo="), ("set power=", "on standby off"),
    ("set blank=true rotate=", "0 180"), ("set osd=", ""), ("set memc=s", "strong"),
    ("schedule ", "set clear reset"), ("schedule set ", ""),
    ("fleet ", ACTIONS), ("--broker mqtt://me@localhost:1 fleet w", "watch withdraw"),
    ("fleet schedule --group north ", "set clear reset"), ("fleet schedule clear ", ""),
    ("fleet schedule set 'daily on' --ke", "--keep --key-file"), ("fleet list --ke", "--key-file"),
    ("fleet set --all power=o", "on off"), ("fleet set --f", "--for"),
    ("fleet forget --", f"--id --discovery-prefix --json --help {CONNECTION}"),
    ("fleet list --ca-file a", "a.vcd"), ("on --nonsense ", "")], ids=lambda value: str(value)[:40])
def test_completion(folder, line, offers):
    (folder / "work/profiles").mkdir(parents=True)
    for name in FILES[:-1]:
        (folder / "work" / name).touch()
    assert complete(folder, line) == set(offers.split() if isinstance(offers, str) else offers)
