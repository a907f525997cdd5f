"""Edge lateness while a client asks for panel.trace without pause, against a bare timerfd loop."""
import argparse

from edges import RULES, Cycler, timer_floor, unit_priority
from figures import compare_ranks, interleave, percentile
from programs import ENDLESS, line, program, samples_us
from rig import Rig, report, require

ROUNDS = 60
CYCLES = 12
TRACE_LENGTH = 4096


def run(rig: Rig, arguments: argparse.Namespace) -> None:
    prefix = unit_priority()
    cycler = Cycler(rig, prefix)
    while len(cycler.rpc.trace()) < TRACE_LENGTH:
        cycler.switch(CYCLES)
    request = "meter-socket", cycler.daemon.socket, line("panel.trace")
    reply_us = percentile(samples_us(program(*request, 200)), 50)

    client = rig.start(program(*request, ENDLESS))
    floor_us, late_us = interleave(ROUNDS, lambda: timer_floor(CYCLES * len(RULES), prefix),
                                   lambda: cycler.switch(CYCLES))
    require(client.poll() is None, "the client ended")
    compare_ranks("Edge lateness, panel.trace without pause", floor_us, late_us, 99, 2)
    report("  a full panel.trace, median round trip", f"{reply_us:.0f} us")
