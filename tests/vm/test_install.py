"""A first installation, on a system that has no user paneld yet."""
import pytest

DEVICES = "/dev/gpiochip* /dev/i2c-9"

# What follows once the files are in place. The second is what the manual gives for `make install`.
FINISH = {
    "package": "dpkg --configure paneld",
    "make-install": "systemd-sysusers && udevadm control --reload && udevadm trigger --settle\n"
                    "systemctl daemon-reload && systemctl restart systemd-modules-load",
}


@pytest.mark.parametrize("method", FINISH)
def test_a_device_event_before_the_user_exists_does_no_harm(machine, make_panel, method):
    try:
        machine.run(f"""
            modprobe i2c-dev
            dpkg --purge paneld
            udevadm control --reload
            udevadm settle
            chown root {DEVICES}
            find /sys/devices -user paneld -exec chown root {{}} +
            userdel paneld
            dpkg --unpack /host/paneld.deb
            udevadm control --reload
            udevadm trigger --settle /dev/null""")
        machine.refused("id paneld")
        machine.run(FINISH[method])
        assert set(machine.run(f"stat -c %U {DEVICES}").split()) == {"paneld"}
        make_panel(on_start="on").wait_lit()
    finally:
        machine.run("""
            dpkg --configure --pending
            touch /lib/udev/rules.d/60-paneld.rules
            udevadm control --reload
            udevadm trigger --settle -s gpio -s i2c-dev -s pwm -s iio
            sync""")
