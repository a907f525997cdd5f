"""N simulated daemons on one Mosquitto: commands, a broker restart, and a standing order."""
import argparse
import json
import signal
import subprocess

import harness
from broker import HOST, Broker
from daemon import Daemon
from rig import Rig, memory_kib, report, require, timed, wait_until

MAX_PANELS = 2000
PATIENCE_S = 120
POLL_S = 0.5


def panel_count(text: str) -> int:
    if not 1 <= int(text) <= MAX_PANELS:
        raise argparse.ArgumentTypeError(f"give 1 to {MAX_PANELS}")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("panels", metavar="N", nargs="?", type=panel_count, default=1000)


def fleet(broker: Broker, *words: str) -> str:
    done = subprocess.run([harness.PANELCTL, "fleet", "--json", f"--timeout={PATIENCE_S}",
                           f"--broker=mqtt://{HOST}:{broker.port}", *words],
                          env=harness.environment(), capture_output=True, text=True)
    require(done.returncode == 0, f"fleet {' '.join(words)}: {done.stderr}{done.stdout[-2000:]}")
    return done.stdout


def panels_in(broker: Broker, condition: str) -> set[str]:
    return {panel["id"] for panel in json.loads(fleet(broker, "list"))
            if panel["condition"] == condition and panel["model"]}


def command(broker: Broker, ids: set[str], setting: str) -> None:
    with timed(f"{len(ids)} confirm {setting}"):
        outcome = json.loads(fleet(broker, "set", "--group", "wall", setting))
        require({entry["id"] for entry in outcome["confirmed"]} == ids, "some did not confirm")


def catch_up(rig: Rig, broker: Broker, daemons: list[Daemon], ids: set[str]) -> None:
    """A tenth is down when an order is given. The broker restarts, and then they return."""
    away = range(0, len(daemons), 10)
    for index in away:
        rig.daemons[index].kill()
        rig.daemons[index].wait()
    wait_until(lambda: len(panels_in(broker, "unreachable")) == len(away), "a tenth to be missed")
    with timed(f"{len(ids) - len(away)} accept a standing order"):
        fleet(broker, "set", "--keep", "--group", "wall", "power=on")
    broker.process.send_signal(signal.SIGUSR1)
    wait_until((rig.folder / "mosquitto.db").exists, "the broker to save its messages")
    with timed(f"All {len(ids)} reach it after a broker restart"):
        broker.restart()
        for index in away:
            with daemons[index].log_path.open("ab") as log:
                rig.daemons[index] = rig.start(daemons[index].command(), stderr=log)
        wait_until(lambda: panels_in(broker, "on") == ids, "all to catch up", PATIENCE_S, POLL_S)
    require(not any(panel["behind"] for panel in json.loads(fleet(broker, "list"))),
            "some are behind")


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    models = sorted(path.stem for path in harness.PROFILE_DIR.glob("V*.conf"))  # Chi Mei
    ids = {f"p{number}" for number in range(arguments.panels)}
    # It saves its retained messages only when it is told to.
    broker = rig.start_broker(f"persistence true\npersistence_location {rig.folder}/\n"
                              "autosave_interval 0")

    with timed(f"{len(ids)} of {len(models)} models start and come online"):
        daemons = [rig.start_daemon(f"[panel]\nid = {id}\n{broker.section}groups = wall\n",
                                    models[number % len(models)])
                   for number, id in enumerate(sorted(ids))]
        wait_until(lambda: panels_in(broker, "off") == ids, "all to start", PATIENCE_S, POLL_S)
    with timed("fleet list"):
        fleet(broker, "list")
    command(broker, ids, "power=on")
    command(broker, ids, "brightness=40")
    with timed("All online and lit after a broker restart"):
        broker.restart()
        wait_until(lambda: panels_in(broker, "on") == ids, "all to return", PATIENCE_S, POLL_S)
    command(broker, ids, "power=off")
    catch_up(rig, broker, daemons, ids)

    require(all(process.poll() is None for process in rig.daemons), "a daemon ended")
    total_kib = sum(memory_kib(process, "Pss") for process in rig.daemons)
    report("Memory per daemon (PSS)", f"{total_kib // len(ids)} KiB")
    report("Memory of the broker (PSS)", f"{memory_kib(broker.process, 'Pss')} KiB")
    report("Simulated modules with a rule violation",
           sum("rule violation" in daemon.log for daemon in daemons))
