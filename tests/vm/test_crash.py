"""The daemon dies, and systemd holds the lines for the next one."""
import os
import random
import time

import facts
import pytest
from harness import poll
from panel import QUICK_MS

SEED = int(os.environ.get("PANELD_SEED", random.randrange(2**32)))
KILLS = 18  # in each of the two storms


@pytest.mark.parametrize("power, other", [("on", "off"), ("off", "on")])
def test_kills_at_random_moments_of_a_sequence(machine, make_panel, power, other):
    print(f"PANELD_SEED={SEED}")
    chance = random.Random(f"{SEED}{power}")
    panel = make_panel()
    module = panel.module
    goal = set(module.order) if power == "on" else set()
    struck = set()
    for _ in range(KILLS):
        pid = panel.pid()
        if panel.high() & {*module.order} == goal or not struck:
            panel.ctl(other)
        count = len(panel.sequence())
        machine.run(f"{panel.panelctl} --no-wait set power={power} "
                    f"brightness={chance.randint(1, 100)}")
        poll(lambda: len(panel.sequence()) > count or panel.high() & {*module.order} == goal,
             "an edge")
        time.sleep(chance.uniform(0, 0.4))
        struck.add(frozenset(panel.high()))
        panel.kill(chance.choice(["KILL", "ABRT"]), pid)
        assert panel.wait_until()["power"] == power
    panel.wait_until(phase=power, settled=True)
    assert panel.high() & {*module.order} == goal
    assert len(struck) > 1, "every kill found the same levels"
    assert "free" not in [entry.words[1] for entry in machine.record("gpio")
                          if entry.words[0] == "soc:0"]


def test_a_lit_panel_sees_no_edge(machine, lit):
    before = lit.edges()
    # More than systemd's default start limit.
    for signal in ("KILL", "ABRT", "SEGV", "USR2", "KILL", "KILL", "STOP"):
        lit.kill(signal)
        assert lit.wait_lit()["brightness"] == 40
    assert lit.edges() == before
    assert "Watchdog timeout" in lit.log()
    lit.ctl("brightness 100")
    assert lit.levels()["pwm"] == 1


def test_the_fault_pin_counts_at_once_after_a_restart(make_panel):
    """Otherwise a daemon that crashes again and again would never check it."""
    panel = make_panel(timing_ms=QUICK_MS | {"strike": 4000})
    panel.ctl("on")
    panel.kill("KILL")
    assert panel.wait_until()["inverter"] == "ok"


def test_an_off_outlasts_a_restart_while_someone_is_present(machine, make_panel):
    panel = make_panel(extra="[sensors]\npresence = GPIO30")
    machine.board("gpio pull soc 30 1")
    panel.wait_lit()
    panel.ctl("off")
    panel.kill("KILL")
    status = panel.wait_until()
    assert (status["presence"], status["power"]) == (True, "off")


def test_a_lit_panel_sees_no_edge_when_starts_are_cut_short(lit):
    print(f"PANELD_SEED={SEED}")
    chance = random.Random(SEED)
    before = lit.edges()
    for _ in range(8):
        pid = poll(lit.pid, "a process")
        time.sleep(chance.uniform(0, 0.2))
        lit.kill("KILL", pid)
    assert lit.wait_lit()["brightness"] == 40
    assert lit.edges() == before


def test_the_watchdog_ends_a_hang_within_a_sequence(machine, make_panel):
    panel = make_panel()
    pid = panel.pid()
    machine.run(f"{panel.panelctl} --no-wait on")
    poll(lambda: "vbl" in panel.high(), "vbl")
    panel.kill("STOP", pid)
    panel.wait_lit()
    assert "Watchdog timeout" in panel.log()
    assert panel.sequence() == facts.power_up(panel.module)


def test_a_crash_with_a_broken_config_on_disk_keeps_the_panel_lit(machine, lit):
    before = lit.edges()
    machine.write(lit.config_path, "[panel\n")
    lit.kill("KILL")
    lit.wait_lit()
    lit.wait_log("the old one goes on")
    assert lit.edges() == before
