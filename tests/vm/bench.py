"""The figures that need systemd or a kernel device. ./run bench vm runs this; the tests do not."""
import pathlib
import re
import shutil
import statistics
import sys
import time

import facts
from harness import poll

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/bench"))

from figures import compare, interleave  # noqa: E402

ROUNDS = 7
DEBOUNCE_MS = 1
QUIET_S = 5  # the guest is asked nothing meanwhile, since it has one slow core
WINDOW_S = 30
REST_S = 12
BARE = "[Service]\nType=notify\nExecStart=/usr/bin/floor-notify\nRestart=always\nRestartSec=0\n"
MARK = "echo mark >/sys/module/paneld_board/parameters/control"


def kill(machine, unit, before=""):
    """Returns the time. With `before`, the process is stopped first, so that it sees nothing."""
    machine.run(f"pid=$(systemctl show --value -p MainPID {unit}); kill -STOP $pid; {before}\n"
                f"{MARK}; kill -KILL $pid")
    time.sleep(QUIET_S)
    return machine.record("mark")[-1].t_us


def floor_ms(machine, unit):
    killed_us = kill(machine, unit)
    ready_us = int(machine.run(f"systemctl show --value -p ActiveEnterTimestampMonotonic {unit}"))
    assert ready_us > killed_us
    return [(ready_us - killed_us) / 1000]


def start_floors(machine):
    """The second has paneld's user and sandbox."""
    shutil.copy(ROOT / "build/bench/tests/bench/floor-notify", machine.shared)
    unit = machine.run("systemctl cat paneld.service")
    sandbox = unit[unit.index("User="):unit.index("[Install]")]
    for name, more in (("bare", ""), ("sandbox", sandbox)):
        machine.write(f"/run/systemd/system/test-{name}.service", BARE + more)
    machine.run("install /host/floor-notify /usr/bin; systemctl daemon-reload\n"
                "systemctl start test-bare test-sandbox")


def test_restart(machine, make_panel):
    """The fault pin goes bad as the daemon dies, and the next one drops BLON."""
    panel = make_panel(timing_ms={"T4": 300, "T5": 50, "T6": 20},
                       extra=f"[fault]\ndebounce = {DEBOUNCE_MS}ms\nretries = 0")
    start_floors(machine)
    pull = f"echo gpio pull soc {panel.wiring['status'][4:]} 0"

    def paneld_ms():
        panel.pull("status", 1)
        panel.ctl("clear-fault")
        panel.ctl("on")
        killed_us = kill(machine, "paneld", MARK.replace("echo mark", pull))
        poll(lambda: "blon" not in panel.high(), "BLON to fall")
        panel.wait_until(phase="fault")
        return [(facts.times(panel.edges(), "blon off")[-1] - killed_us) / 1000 - DEBOUNCE_MS]

    bare, sandbox, paneld = map(statistics.median, interleave(
        ROUNDS, lambda: floor_ms(machine, "test-bare"), lambda: floor_ms(machine, "test-sandbox"),
        paneld_ms))
    print()
    compare("From kill -9 until a fault drops BLON, median", bare, paneld, "ms", 1.5)
    compare("  against the floor in paneld's sandbox", sandbox, paneld, "ms")


def test_connector(machine, make_panel):
    """The guest is idle, so all threads and processes that start in it are counted."""
    panel = make_panel(extra="[video]\nconnector = Virtual-1")
    machine.run("systemd-run --collect --unit test-compositor sh -c "
                "'sleep infinity | modetest -M bochs-drm -F plain -s Virtual-1:1920x1080-60'")
    panel.wait_until(video_mode="1920x1080@60.00")
    count = f"cat /proc/stat /proc/{panel.pid()}/task/*/status"
    print()
    for power in ("on", "off"):
        panel.ctl(power)
        time.sleep(REST_S)
        text = machine.run(f"{count}; sleep {WINDOW_S}; {count}")
        starts = [int(number) for number in re.findall(r"^processes (\d+)", text, re.M)]
        sleeps = [sum(map(int, re.findall(r"^voluntary\w+:\s+(\d+)", part, re.M)))
                  for part in text.split("\nprocesses ")[1:]]
        # The measurement itself starts sleep and cat.
        print(f"A connector at rest, {power}: {starts[1] - starts[0] - 2} new threads, "
              f"{(sleeps[1] - sleeps[0]) * 60 / WINDOW_S:.0f} wake-ups a minute")
