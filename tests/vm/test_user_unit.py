"""paneld-video-switch.service under a real user manager, and panelctl setup without root."""
import pytest

START_MANAGER = """
    useradd -m -G paneld kiosk
    systemd-run -q --unit=test-user --uid=kiosk -p Type=notify -p Delegate=yes -p KillMode=mixed \
        -p RuntimeDirectory=kiosk -E XDG_RUNTIME_DIR=/run/kiosk /lib/systemd/systemd --user
    install -d -o kiosk /home/kiosk/.config{,/paneld}
"""
SYSTEMCTL = "runuser -u kiosk -- env XDG_RUNTIME_DIR=/run/kiosk systemctl --user"
RECORD = "/home/kiosk/record"


@pytest.fixture
def kiosk(machine):
    machine.run(START_MANAGER)
    yield machine
    machine.run("systemctl stop test-user; userdel -r kiosk")


def test_the_unit_takes_options_and_leaves_a_stopped_daemon_stopped(kiosk):
    def wait_for_commands(count):
        kiosk.run(f"until [[ $(grep -sc . {RECORD}) == {count} ]]; do sleep 0.1; done")

    assert "disabled" in kiosk.refused("systemctl --global is-enabled paneld-video-switch")
    kiosk.write("/etc/paneld/paneld.conf", "[panel]\nmodel = generic\n[wiring]\nvideo = command\n")
    kiosk.write("/home/kiosk/.config/paneld/video-switch.env",
                f"OPTIONS=\"--on 'echo on >>{RECORD}' --off 'echo off >>{RECORD}'\"\n")
    kiosk.run(f"{SYSTEMCTL} start paneld-video-switch; systemctl start paneld")
    wait_for_commands(1)
    # The sleep leaves time for several attempts to connect.
    kiosk.run("panelctl off; systemctl stop paneld; sleep 2")
    kiosk.refused("systemctl is-active paneld paneld.socket")
    kiosk.run("systemctl start paneld")
    wait_for_commands(3)
    kiosk.run(f"{SYSTEMCTL} stop paneld-video-switch")
    assert kiosk.run(f"cat {RECORD}").split() == ["on", "off", "off"]


def test_setup_lists_the_chips_and_touches_no_device(machine):
    labels = machine.run("gpiodetect | sed 's/.*\\[\\(.*\\)\\].*/\\1/'").split()
    machine.forget()
    config = machine.run("panelctl setup")
    assert labels and all(f"GPIO chip {label} " in config for label in labels)
    assert "PWM chip" in config and "#ambient = hwmon:" in config
    assert "GPIO chip gpiochip0" in machine.run("runuser -u nobody -- panelctl setup")
    assert machine.record() == []
