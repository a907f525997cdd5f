"""One guest for each worker, with the package installed. It is reset before each test.

A test with the mark `display` gets a second guest, whose kernel drives a panel and its backlight.
"""
import contextlib
import os
import pathlib
import shutil
import sys
import tempfile

import pytest

TESTS = pathlib.Path(__file__).resolve().parents[1]
sys.path += [str(TESTS / "vm/support"), str(TESTS / "system/support")]
pytest.register_assert_rewrite("compositor", "display", "machine", "panel")

from display import Display  # noqa: E402
from machine import Machine  # noqa: E402
from panel import Panel  # noqa: E402

# paneld may need a compositor to switch the video off, and a client would end with its compositor.
STOP = """
    systemctl stop 'paneld*.service' 'paneld*.socket' 'test-client*'
    systemctl stop 'test-compositor*'
    systemctl stop 'test-*.service'
"""
CLEAN = """
    if mountpoint -q /var/lib; then umount /var/lib; fi
    rm -rf /etc/paneld/*.conf /var/lib/paneld /etc/systemd/system/*.wants/paneld@*
    for channel in /sys/class/pwm/*/pwm[0-9]; do
        if [[ -d $channel ]]; then echo ${channel##*pwm} >$channel/../unexport; fi
    done
    journalctl -q -n 0 --show-cursor | sed 's/^-- cursor: //' >/var/cursor
"""


def pytest_configure(config):
    config.addinivalue_line("markers", "display: runs on the board that has a kernel display")


@contextlib.contextmanager
def guest(display):
    with tempfile.TemporaryDirectory(prefix="paneld-") as folder:
        machine = Machine(pathlib.Path(os.environ["PANELD_GUEST"]), pathlib.Path(folder), display)
        try:
            shutil.copy(os.environ["PANELD_DEB"], machine.shared / "paneld.deb")
            machine.boot()
            machine.run("dpkg -i /host/paneld.deb; sync")
            machine.record_of_install = machine.record()
            yield machine
        finally:
            machine.cut_power()


@pytest.fixture(scope="session")
def plain_guest():
    with guest(display=False) as machine:
        yield machine


@pytest.fixture(scope="session")
def display_guest():
    with guest(display=True) as machine:
        yield machine


@pytest.fixture
def machine(request):
    has_display = request.node.get_closest_marker("display")
    installed = request.getfixturevalue("display_guest" if has_display else "plain_guest")
    installed.run(CLEAN)
    installed.board("gpio reset", "pwm reset", "i2c reset", "dac reset")
    if has_display:
        Display(installed).reset()
    installed.forget()
    yield installed
    installed.run(STOP)


@pytest.fixture
def display(machine):
    """It starts lit by the console, at brightness 200 of 255."""
    return Display(machine)


@pytest.fixture
def make_panel(machine):
    """Takes Panel's arguments, and `start`. Afterwards each is stopped, and its edges checked."""
    panels = []

    def make(*args, start=True, **options):
        panel = Panel(machine, *args, **options)
        panels.append(panel)
        panel.plug()
        panel.configure()
        if start:
            panel.systemctl("start")
        return panel

    yield make
    machine.run(STOP)
    for panel in panels:
        assert panel.problems() == [] and panel.high() == set(), (panel.edges(), panel.log())


@pytest.fixture
def lit(make_panel):
    """A V460H1-LH9 at brightness 40, with its assumed waits shortened."""
    panel = make_panel()
    panel.ctl("set power=on brightness=40")
    panel.wait_lit()
    return panel


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    report = (yield).get_result()
    machine = getattr(item, "funcargs", {}).get("machine")
    if report.failed and call.when == "call" and machine:
        report.sections += [("record", "\n".join(map(str, machine.record()[-60:]))),
                            ("journal", machine.attempt("journalctl -o cat -n 40")[1])]
