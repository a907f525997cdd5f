"""Who may reach what: the package's user, socket, udev rules and sandbox."""
import json
import re

import facts
from harness import poll
from panel import LED, standard_wiring

MEMBER = "setpriv --reuid nobody --regid nogroup --groups paneld"
STRANGER = "setpriv --reuid nobody --regid nogroup --clear-groups"


def test_installing_and_starting_with_no_config_do_nothing(machine):
    assert [entry.part for entry in machine.record_of_install] == ["board"]
    machine.attempt("systemctl start paneld paneld@other")
    assert machine.refused("systemctl is-active paneld paneld.socket paneld@other").split() == [
        "inactive"] * 3
    assert machine.record() == []


def test_the_units_are_valid_and_tight(machine):
    for unit in ("paneld.service", "paneld@other.service"):
        assert machine.run(f"systemd-analyze verify --man=no {unit}") == ""
        exposure = re.search(r"Overall exposure level .*: ([\d.]+)",
                             machine.run(f"systemd-analyze security {unit}"))
        print(exposure[0])
        assert float(exposure[1]) <= 2.5


def test_only_root_and_the_group_reach_the_socket(machine, make_panel):
    panel = make_panel()
    assert machine.run(f"stat -c %U /proc/{panel.pid()}") == "paneld"
    assert json.loads(machine.run(f"{MEMBER} {panel.panelctl} standby"))["phase"] == "standby"
    assert "group" in machine.refused(f"{STRANGER} {panel.panelctl} off")
    assert "vcc" in panel.high()
    for path in ("/dev/gpiochip0", "/dev/i2c-9", "/sys/class/pwm/pwmchip0/pwm0/duty_cycle"):
        machine.run(f"test -e {path}; {MEMBER} test ! -w {path}")


def test_other_groups_keep_their_devices(machine):
    # The rule is i2c-tools' own.
    machine.run("modprobe i2c-dev; udevadm settle")
    assert machine.run("stat -c '%U %G %a' /dev/i2c-9") == "paneld i2c 660"


def test_the_sandbox_admits_the_bus_the_dac_and_the_display(machine):
    """Another program stands in for the daemon, in the same unit."""
    machine.write("/etc/probe.sh", """
        i2ctransfer -y 9 w2@0x20 0x8a 0x0d
        i2ctransfer -y 9 w1@0x20 0x8a r1
        echo 1234 >/sys/bus/iio/devices/iio:device0/out_voltage1_raw
        exec 3<>/dev/dri/card0 4</dev/fb0
        ls /sys/class/hwmon/
        test ! -w /etc/paneld""")
    machine.run("""
        touch /etc/paneld/paneld.conf
        systemctl cat paneld | sed -e '/paneld.socket\\|^Restart\\|^Exec/d' \\
            -e 's|^Type=.*|Type=oneshot\\nExecStart=/bin/sh -e /etc/probe.sh|' \\
            >/run/systemd/system/test-probe.service
        systemctl start test-probe""")
    assert [[entry.part, *entry.words] for entry in machine.record()] == [
        ["i2c", "20", "w", "8a0d"], ["i2c", "20", "w", "8a"], ["i2c", "20", "r", "0d"],
        ["dac", "1", "1234"]]


def test_the_sandbox_admits_a_broker_by_name(machine, make_panel):
    machine.run("systemd-run --unit test-broker mosquitto")
    panel = make_panel(extra="[mqtt]\nhost = localhost")
    panel.wait_until(mqtt="connected")
    publish = "mosquitto_pub -t paneld/all/set/power -m standby"
    poll(lambda: machine.run(publish) or "video" in panel.high(), "the command to take effect")


def test_a_second_daemon_is_refused_and_disturbs_nothing(machine, lit):
    before = machine.record()
    second = "timeout 60 paneld --state-dir /tmp/second"
    assert "already running" in machine.refused(second)
    assert 'held by "paneld"' in machine.refused(f"{second} --socket /tmp/second.sock")
    machine.write("/tmp/second.conf",
                  f"[panel]\nmodel = {LED}\n[wiring]\nblon = EXP0\npwm = board:0\n")
    assert "another paneld holds it" in machine.refused(
        f"{second} --socket /tmp/second.sock --config /tmp/second.conf")
    lit.wait_lit()
    assert machine.record() == before


def test_an_instance_runs_beside_the_plain_unit(machine, lit, make_panel):
    before = lit.edges()
    second = make_panel(LED, wiring=standard_wiring(facts.MODULES[LED], 16, 1), instance="second")
    second.ctl("set power=on brightness=77")
    second.kill("KILL")
    second.wait_lit()
    second.systemctl("reload")
    second.systemctl("stop")
    assert second.sequence() == facts.power_up(second.module) + facts.power_down(second.module)
    assert json.loads(machine.run(f"cat {second.state_path}"))["settings"]["brightness"] == 77
    assert lit.wait_lit()["brightness"] == 40 and lit.edges() == before
