"""A group command confirmed by N daemons, against N bare echo clients."""
import argparse
import functools
import statistics
import time

from bench_fleet import PATIENCE_S, POLL_S, add_arguments, fleet, panels_in
from daemon import MODEL
from figures import compare, interleave
from pair import BROKER, compact_size
from programs import line, program, samples_us
from rig import Rig, wait_until

__all__ = ["add_arguments", "run"]

ROUNDS = 5
COMMANDS = 4
SAVED_S = 3  # by then the daemons have stored their state, which must not slow the floor
# What "panelctl fleet set" sends.
REQUEST = line("panel.set", brightness="##", wait=True).strip().replace('"##"', "##")


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    count = arguments.panels
    broker = rig.start_broker(BROKER + "\nmax_queued_messages 0")
    daemons = [rig.start_daemon(f"[panel]\nid = p{number}\n{broker.section}groups = wall\n", MODEL)
               for number in range(count)]
    wait_until(lambda: len(panels_in(broker, "off")) == count, "all to start", PATIENCE_S, POLL_S)
    fleet(broker, "set", "--group", "wall", "power=on")
    size = compact_size({"jsonrpc": "2.0", "id": 1, "result": daemons[0].rpc.status()})
    for number in range(count):
        rig.start(program("floor-mqtt", broker.port, "floors/group/wall/rpc",
                          f"floors/p{number}/rpc/reply", size, 0))
    wait_until(lambda: broker.log.count("floors/group") == count, "the echo clients")
    time.sleep(SAVED_S)

    def confirm(prefix: str, pause_s: float) -> list[float]:
        times_us = samples_us(program("meter-mqtt", broker.port, f"{prefix}/group/wall/rpc",
                                      REQUEST, f"{prefix}/+/rpc/reply", count, COMMANDS))
        time.sleep(pause_s)
        return times_us

    floor_us, paneld_us = interleave(ROUNDS, functools.partial(confirm, "floors", 0),
                                     functools.partial(confirm, "paneld", SAVED_S))
    compare(f"Group command confirmed by {count}, median", statistics.median(floor_us) / 1000,
            statistics.median(paneld_us) / 1000, "ms", 1.5)
