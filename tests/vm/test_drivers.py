"""Drivers that lose writes, read wrong levels, drop events and ignore requests."""
import facts
import pytest
from harness import poll
from panel import DAC, LED, place

ON_EXPANDER = {"vcc": "EXP0", "video": "EXP1", "vbl": "EXP2", "blon": "EXP3"}
FOREVER = 1_000_000


def spoil(panel, habit, signal, number=1):
    panel.machine.board(f"gpio {habit} {place(panel.wiring[signal]).replace(':', ' ')} {number}")


def cycle(panel):
    return facts.power_up(panel.module) + facts.power_down(panel.module)


@pytest.fixture
def blind(make_panel):
    """A panel whose outputs all read 0."""
    panel = make_panel(wiring={"vbl": "GPIO20 active-low"}, start=False)
    for signal in {*panel.wiring} - {"pwm", "status"}:
        spoil(panel, "blind", signal)
    return panel


def test_a_write_that_is_lost_once_is_made_again(make_panel):
    panel = make_panel(wiring=ON_EXPANDER)
    for power in ("on", "off"):
        for signal in ON_EXPANDER:
            spoil(panel, "lose", signal)
        status = panel.ctl(power)
    assert (status["faults"], status["unconfirmed"]) == (0, [])
    assert panel.sequence() == cycle(panel)


@pytest.mark.parametrize("wiring", [ON_EXPANDER, {}], ids=["expander", "soc"])
def test_nothing_falls_beneath_a_line_that_stays_high(machine, make_panel, wiring):
    panel = make_panel(wiring=wiring)
    panel.ctl("on")
    spoil(panel, "lose", "blon", FOREVER)
    assert "cannot set blon: it still reads high" in machine.refused(f"{panel.panelctl} off")
    panel.wait_until(phase="fault")
    assert panel.sequence() == facts.power_up(panel.module)
    spoil(panel, "lose", "blon", 0)
    poll(lambda: not panel.high(), "the power-down")
    assert panel.sequence() == cycle(panel)


def test_a_stop_that_cannot_lower_a_line_fails(machine, make_panel):
    machine.board("gpio keep")
    panel = make_panel(wiring=ON_EXPANDER)
    panel.ctl("on")
    spoil(panel, "lose", "blon", FOREVER)
    panel.systemctl("stop")
    panel.wait_log("could not power down")
    panel.wait_log("status=1/FAILURE")
    assert panel.sequence() == facts.power_up(panel.module)
    spoil(panel, "lose", "blon", 0)
    panel.systemctl("start")


def test_nothing_rises_above_a_line_that_stays_low(machine, make_panel):
    panel = make_panel(wiring=ON_EXPANDER, extra="[fault]\nretries = 0")
    spoil(panel, "lose", "vbl", FOREVER)
    assert "cannot set vbl: it still reads low" in machine.refused(f"{panel.panelctl} on")
    poll(lambda: not panel.high(), "the power-down")
    assert panel.sequence() == ["vcc on", "video on", "video off", "vcc off"]


def test_a_line_marked_no_readback_is_not_read(machine, make_panel):
    panel = make_panel(wiring={"blon": "EXP3 no-readback"})
    spoil(panel, "blind", "blon")
    assert panel.ctl("on")["unconfirmed"] == ["blon"]
    before = panel.edges()
    panel.kill("KILL")
    panel.wait_lit()
    assert panel.edges() == before


def test_outputs_that_read_low_work_and_survive_a_crash_and_an_upgrade(machine, blind):
    blind.systemctl("start")
    assert {"vcc", "video", "vbl", "blon"} <= {*blind.ctl("on")["unconfirmed"]}
    blind.wait_log("cannot confirm blon")
    before = blind.edges()
    for signal in ("KILL", "USR2"):
        blind.kill(signal)
        assert "blon" in blind.wait_lit()["unconfirmed"]
    assert blind.edges() == before
    blind.kill("KILL")
    blind.wait_until()
    blind.ctl("off")
    assert not blind.high() and blind.sequence() == cycle(blind)


@pytest.mark.parametrize("power", ["on", "off"])
def test_outputs_that_read_low_survive_a_kill_after_each_step(machine, blind, power):
    blind.systemctl("start")
    blind.ctl("off" if power == "on" else "on")
    machine.run(f"{blind.panelctl} --no-wait {power}")
    for count in range(len(blind.sequence()), 5 if power == "on" else 10):
        poll(lambda: len(blind.sequence()) > count, "a step")
        blind.kill("KILL", poll(blind.pid, "a process"))
    blind.wait_until(phase=power, settled=True)
    assert blind.sequence() == cycle(blind)[:5 if power == "on" else 10]


@pytest.mark.parametrize("edges, good", [(41, False), (40, True)])
def test_the_level_counts_after_more_edges_than_the_kernel_keeps(machine, make_panel, edges, good):
    panel = make_panel(extra="[fault]\nretries = 0")
    panel.ctl("on")
    pid, line = panel.pid(), place(panel.wiring["status"]).replace(":", " ")
    machine.run(f"kill -STOP {pid}")
    machine.board(*(f"gpio pull {line} {edge % 2}" for edge in range(edges)))
    machine.run(f"kill -CONT {pid}")
    if good:
        assert panel.ctl("set brightness=50 transition=0.5")["inverter"] == "ok"
    else:
        poll(lambda: not panel.high(), "the power-down")
        assert panel.wait_until(phase="fault")["inverter"] == "fault"


def test_a_pull_up_that_may_be_ignored_gets_a_warning(machine, make_panel):
    machine.board("gpio no-bias")
    panel = make_panel(LED, wiring={"err": "GPIO20 pull-up"})
    assert "pull-up" not in [entry.words[1] for entry in machine.record("gpio")]
    assert "Warning: err asks for a pull-up" in machine.run("paneld --check")
    panel.wait_log("fit a 10 kOhm resistor")


def test_a_dac_that_cannot_be_read_works(machine, make_panel):
    panel = make_panel(wiring=DAC | {"i_pwm": "board-write-only:1"})
    assert panel.ctl("on")["unconfirmed"] == ["i_pwm"]
    before = panel.edges()
    panel.kill("KILL")
    panel.wait_lit()
    assert panel.edges() == before
    panel.ctl("off")
    written = [(entry.t_us, int(entry.words[1])) for entry in machine.record("dac")]
    assert [mv for _, mv in written] == [0, *[3000] * (len(written) - 2), 0]
    assert facts.times(panel.edges(), "blon off")[0] + 300_000 <= written[-1][0]


def test_a_pwm_that_ticks_at_duty_0_is_disabled_instead(make_panel):
    panel = make_panel(wiring={"pwm": "ehrpwm:0"})
    for _ in range(2):
        panel.ctl("on")
        panel.ctl("off")
        panel.kill("KILL")
        panel.wait_until()
    assert panel.sequence() == cycle(panel) * 2


def test_a_pwm_on_a_bus_is_not_called_confirmed(make_panel):
    panel = make_panel(wiring={"pwm": "9-0070:0"})
    assert panel.ctl("on")["unconfirmed"] == ["pwm"]
    panel.wait_log("cannot confirm pwm")


def test_a_bus_of_unknown_speed_gets_a_warning(machine, make_panel):
    make_panel(wiring={"i2c": "/dev/i2c-9"}, start=False)
    machine.run("modprobe i2c-dev; udevadm settle")
    assert "the speed of /dev/i2c-9 is unknown" in machine.run("paneld --check")


def test_each_loss_of_lockn_doubles_the_pause(make_panel):
    panel = make_panel(LED, wiring={"lockn": "GPIO20"}, extra="[fault]\nbackoff = 1s")
    panel.ctl("on")
    for _ in range(3):
        panel.pull("lockn", 1)
        poll(lambda: "blon" not in panel.high(), "the light to go out")
        panel.pull("lockn", 0)
        panel.wait_lit()
    lost, lit = facts.times(panel.edges(), "lockn on"), facts.times(panel.edges(), "blon on")
    assert [lit[i + 1] - lost[i] >= 2**i * 1_000_000 for i in range(3)] == [True] * 3


def test_on_fails_with_a_dead_inverter(machine, make_panel):
    panel = make_panel()
    panel.pull("status", 0)
    assert "status is low" in machine.refused(f"{panel.panelctl} on")
