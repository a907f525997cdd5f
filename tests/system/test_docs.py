"""The manual's examples run, its links have targets, and its tables match the code."""
import re
import shlex
import subprocess

import pytest

import harness
from broker import HOST
from daemon import QUICK
from waveforms import cycle, on_wires, scope_csv

ROOT = harness.ROOT
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [pytest.param(text, id=f"{page.name}-{number}") for page in PAGES for number, text in
            enumerate(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S))]


def commands():
    """Each command of the sh blocks, but those that need root, a build or an instrument."""
    for block in blocks("sh"):
        for command in re.sub(r"([|&\\])\n\s*", r"\1 ", block.values[0]).splitlines():
            if re.match(r"(panelctl|echo|mosquitto_pub) ", command):
                yield command.replace("\\ ", " ")


@pytest.mark.parametrize("text", [
    *blocks("ini"), pytest.param((ROOT / "config/paneld.conf.example").read_text(), id="example")])
def test_each_config_and_profile_loads(folder, text):
    (folder / "example.conf").write_text(text)
    option = "--model" if "[module]" in text else "--config"
    done = harness.run(harness.PANELD, "--simulate", "--check", option, folder / "example.conf",
                       "--profile-dir", harness.PROFILE_DIR)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("command", commands())
def test_each_command_succeeds(make_daemon, broker, folder, command):
    observer = broker.observe()
    daemon = make_daemon(f"{QUICK}[panel]\nid = lobby\n{broker.section}groups = north\n")
    daemon.rpc.wait_until(mqtt="connected")
    observer.wait_text("paneld/lobby/availability", "online")
    (folder / ".paneld-password").write_text("unused\n")
    if "scope.csv" in command:
        capture = scope_csv(on_wires(cycle(Ton=400)), 5000, ("vcc", "vbl", "pwm", "blon"))
        (folder / "scope.csv").write_text(capture.replace("vcc,vbl,pwm,blon", "CH1,CH2,CH3,CH4"))
    elif "verify" in command:
        daemon.rpc.set(power="on")
        capture = daemon.panelctl("trace", "--vcd").stdout
        (folder / "board.vcd").write_text(capture)
        command = re.sub(r"--map '.*'", "", command).replace(
            "--model V460H1-LH9", f"--config {daemon.config_path} --model V460H1-LH9")
    for example, ours in {"/run/paneld/paneld.sock": daemon.socket,
                          "/var/lib/prometheus/node-exporter": folder,
                          "-h broker.example": f"-h {HOST} -p {broker.port}"}.items():
        command = command.replace(example, str(ours))
    environment = harness.environment(
        HOME=str(folder), PANELD_SOCKET=str(daemon.socket),
        PANELD_PROFILE_DIR=str(harness.PROFILE_DIR),
        PANELD_BROKER=f"mqtt://operator@{HOST}:{broker.port}")
    done = subprocess.run(["bash", "-o", "pipefail", "-c",
                           f"PATH={shlex.quote(str(harness.BUILD))}:$PATH; {command}"],
                          cwd=folder, env=environment, capture_output=True, text=True,
                          timeout=harness.TIMEOUT_S)
    assert done.returncode == 0 and '"error"' not in done.stdout, done.stdout + done.stderr
    if command.startswith("mosquitto_pub"):
        daemon.rpc.wait_until(power="on")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                                        for heading in headings], f"{target}#{anchor}"


@pytest.mark.parametrize("source, page", [("config-keys.c", "configuration.md"),
                                          ("profile-file.c", "modules.md")])
def test_each_key_is_in_its_section(source, page):
    table = (ROOT / "lib/config" / source).read_text()
    keys = re.findall(r'\{ "(\w+)",\s+"(\w+)",\s+\w+,', table)
    sections = dict(re.findall(r"^## \[(\w+)\]\n(.*?)(?=^## |\Z)",
                               (ROOT / "docs" / page).read_text(), re.M | re.S))
    assert len(keys) > 20
    assert [key for section, key in keys if f"`{key}`" not in sections[section]] == []


def test_each_command_and_status_key_is_described(daemon):
    manual = "".join(page.read_text() for page in PAGES)
    commands = daemon.panelctl("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    words = re.findall(r"^  (\S+)", commands, re.M) + list(daemon.rpc.status())
    assert [word for word in words if not re.search(rf"`(panelctl )?{word}[` ]", manual)] == []
