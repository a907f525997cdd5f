"""Wake-ups and new threads with three sensors, against a bare loop that reads the same files."""
import argparse
import itertools
import time

from bench_idle import SETTLE_S, sleeps
from figures import compare
from programs import program
from rig import Rig, report
from sensors import Sensors

INTERVAL_S = 2  # the default
WINDOW_S = 60
VALUES = {"ambient": 25000, "surface": 35000, "light": 300}


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    """One daemon has steady readings. Two have readings that all differ, and one is traced."""
    folders = [rig.folder / name for name in ("steady", "noisy")]
    for folder in folders:
        folder.mkdir()
    steady, noisy = (Sensors(folder, **VALUES) for folder in folders)
    for sensors in (steady, noisy, noisy):
        config = sensors.section.replace("50ms", f"{INTERVAL_S}s")
        rig.start_ready_daemon(config).rpc.set(power="on")
    floor = rig.start(program("floor-read", INTERVAL_S, *(folders[1] / name for name in VALUES)))
    time.sleep(SETTLE_S)
    log = rig.folder / "clones"
    rig.start(["strace", "-qq", "-f", "-e", "trace=clone,clone3", "-o", str(log),
               "-p", str(rig.daemons[2].pid)])

    processes = floor, *rig.daemons[:2]
    before = [sleeps(process) for process in processes]
    end, counter = time.monotonic() + WINDOW_S, itertools.count()
    while time.monotonic() < end:
        noise = next(counter) % 7
        noisy.write(**{name: value + noise for name, value in VALUES.items()})
        time.sleep(min(0.5, max(end - time.monotonic(), 0)))
    counts = [sleeps(process) - count for process, count in zip(processes, before)]
    compare("Wake-ups, three steady sensors", counts[0], counts[1], "/min", 2)
    compare("Wake-ups, three sensors that always differ", counts[0], counts[2], "/min", 2)
    threads = log.read_text().count("CLONE_THREAD")
    report("  new threads in that minute", f"{threads}  target 0: {'MISSED' if threads else 'met'}")
