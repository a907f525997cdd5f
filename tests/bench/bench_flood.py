"""Edge and fault lateness while the socket and MQTT are flooded, against a bare timerfd loop."""
import argparse
import os

from edges import RULES, Cycler, timer_floor, unit_priority
from figures import compare_ranks, interleave
from pair import BROKER
from programs import ENDLESS, mqtt_flood, socket_commands
from rig import Rig, report, require, wait_until

ROUNDS = 100
CYCLES = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--policy", choices=("unit", "plain", "fifo"), default="unit",
                        help="of paneld and the floor: the unit's Nice=-10 if run as root "
                        "(default), nice 0, or SCHED_FIFO for the loop's thread")


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    require(arguments.policy != "fifo" or os.geteuid() == 0, "only root may use --policy fifo")
    prefix = {"unit": unit_priority(), "plain": [],
              "fifo": ["chrt", "--fifo", "--reset-on-fork", "1"]}[arguments.policy]
    broker = rig.start_broker(BROKER)
    cycler = Cycler(rig, prefix, f"[panel]\nid = panel\n{broker.section}")
    wait_until(lambda: cycler.rpc.status()["mqtt"] == "connected", "the daemon to connect")
    floods = [rig.start(socket_commands(cycler.daemon, ENDLESS)),
              rig.start(mqtt_flood(broker, "panel"))]

    floor_us, late_us = interleave(ROUNDS, lambda: timer_floor(CYCLES * len(RULES), prefix),
                                   lambda: cycler.trip(CYCLES))
    require(all(flood.poll() is None for flood in floods), "a flood ended")
    require(len(cycler.faults_us) == ROUNDS * CYCLES, "the trace lacks some faults")
    compare_ranks("Edge lateness, flooded", floor_us, late_us, 99, 2)
    compare_ranks("Fault to BLON off, flooded", floor_us, cycler.faults_us, 99, 2)
    report("  paneld and the floor ran under", " ".join(prefix) or "nice 0")
