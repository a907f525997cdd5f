"""A display that the kernel owns, on the console: the real pwm_bl, and a DRM panel."""
import json

import pytest
from display import BACKLIGHT, BOOT_BRIGHTNESS, CONNECTOR, MAX_BRIGHTNESS, SIGNALS
from harness import poll

pytestmark = pytest.mark.display

CONFIG = "/etc/paneld/paneld.conf"
STATE = "/var/lib/paneld/state.json"
WIRING = "[panel]\nmodel = generic\n[wiring]\nbacklight = auto\nvideo = drm:LVDS-1\n"
INSTALL = "apt-get -qq install -y --reinstall /host/paneld.deb; sync"
SYSTEMD_BACKLIGHT = "systemd-backlight@backlight:pwm-backlight.service"
SAVED_LEVEL = "/var/lib/systemd/backlight/*backlight:pwm-backlight"

HIGH = {"on": SIGNALS, "standby": {"vcc", "video"}, "off": set()}
# The orders in which pwm_bl and drm_panel move their lines.
LIGHT_ON, LIGHT_OFF = ["pwm", "blon"], ["blon", "pwm"]
VIDEO_ON, VIDEO_OFF = ["vcc", "video"], ["video", "vcc"]


class Service:
    def __init__(self, machine):
        self.machine = machine

    def start(self, config=WIRING):
        self.machine.write(CONFIG, config)
        self.machine.run("systemctl start paneld")

    def ctl(self, words):
        return json.loads(self.machine.run(f"timeout 60 panelctl --json {words}"))

    def wait_until(self, **wanted):
        def probe():
            code, output = self.machine.attempt("timeout 60 panelctl --json status")
            status = json.loads(output) if code == 0 else {}
            return wanted.items() <= status.items() and status

        return poll(probe, f"the status {wanted}")

    def pid(self):
        return int(self.machine.run("systemctl show --value --property=MainPID paneld"))

    def log(self):
        return self.machine.run('journalctl -o cat --after-cursor "$(</var/cursor)"')


@pytest.fixture
def service(machine):
    return Service(machine)


@pytest.fixture
def remove(machine):
    """remove() removes the package, and returns what that printed. It is installed again later."""
    yield lambda: machine.run("dpkg -r paneld")
    machine.run("dpkg -i /host/paneld.deb; sync")


def moved(display):
    """The place of vbl in pwm_bl's order depends on the kernel's version."""
    return [signal for _, signal, _ in display.edges() if signal != "vbl"]


def level(display):
    return round(display.levels()["pwm"] * MAX_BRIGHTNESS)


def writes(machine):
    """pwm_bl applies its PWM at each write, also at one that changes nothing."""
    return machine.record("pwm")


def duties(machine):
    """The duties that pwm_bl has applied, as levels."""
    return {round(int(entry.words[2]) / int(entry.words[1]) * MAX_BRIGHTNESS)
            for entry in writes(machine)}


def test_from_apt_install_to_on_dimmed_standby_and_off(machine, display, service):
    machine.run(f"""
        dpkg --purge paneld
        udevadm control --reload
        find /sys/devices -user paneld -exec chown root {{}} +
        userdel paneld
        {INSTALL}
        panelctl setup >{CONFIG}
        paneld --check
        systemctl start paneld""")
    status = service.wait_until(phase="on", settled=True)
    assert service.ctl("info")["kernel_owned"]
    assert display.edges() == [] and writes(machine) == []
    # 200 of 255 is a CIE lightness of 91, and brightness 1 is one of 9.
    assert status["brightness"] in (90, 91)

    for words, signals, high in [("brightness 1", ["pwm"], "on"), ("standby", LIGHT_OFF, "standby"),
                                 ("off", VIDEO_OFF, "off"), ("on", VIDEO_ON + LIGHT_ON, "on"),
                                 ("off", LIGHT_OFF + VIDEO_OFF, "off"),
                                 ("standby", VIDEO_ON, "standby"), ("on", LIGHT_ON, "on")]:
        machine.forget()
        service.ctl(words)
        display.wait_high(HIGH[high])
        assert moved(display) == signals, words
    assert 0.01 <= display.levels()["pwm"] < 0.02
    service.ctl("brightness 100")
    assert display.levels()["pwm"] == 1


@pytest.mark.parametrize("power, brightness",
                         [("on", 100), ("on", 3), ("standby", 40), ("off", 40)])
def test_a_kill_an_upgrade_and_a_restart_move_nothing(machine, display, service, power, brightness):
    service.start()
    service.ctl(f"set power={power} brightness={brightness}")
    display.wait_high(HIGH[power])
    machine.forget()
    for command in ("kill -KILL {pid}", "dpkg -i /host/paneld.deb; sync",
                    "systemctl restart paneld"):
        pid = service.pid()
        assert pid > 1
        machine.run(command.format(pid=pid))
        poll(lambda old=pid: service.pid() not in (0, old), "the next process")
        service.wait_until(phase=power, power=power, brightness=brightness, settled=True)
        assert display.edges() == [] and writes(machine) == [], command
    service.ctl("on")
    display.wait_high(SIGNALS)


def test_another_programs_change_is_shown_and_kept(machine, display, service):
    service.start()
    # 47 of 255 is a CIE lightness of 50, which lies 45 % of the way from 9 to 100.
    for written, status in [(47, {"phase": "on", "brightness": 46}), (0, {"phase": "standby"}),
                            (255, {"phase": "on", "brightness": 100})]:
        machine.forget()
        machine.run(f"echo {written} >{BACKLIGHT}/brightness")
        service.wait_until(**status, settled=True)
        assert level(display) == written and duties(machine) == {written}

    service.ctl("--no-wait --transition 60 brightness 1")
    poll(lambda: level(display) < MAX_BRIGHTNESS, "the fade to begin")
    machine.run(f"echo 0 >{BACKLIGHT}/brightness")
    service.wait_until(phase="standby", settled=True)
    assert display.high() == HIGH["standby"]


def test_a_fade_skips_steps_on_a_slow_backlight(machine, display, service):
    service.start()
    service.ctl("brightness 1")
    machine.forget()
    try:
        machine.board("pwm delay 250")
        service.ctl("--transition 2 brightness 100")
    finally:
        machine.board("pwm delay 0")
    times, _, steps = zip(*display.edges())
    # A fast device gets 100 steps. Here they would take 25 s.
    assert 2 <= len(writes(machine)) <= 10 and times[-1] - times[0] < 5_000_000
    assert list(steps) == sorted(steps) and steps[-1] == 1


def test_starting_leaves_a_blanked_backlight_as_it_is(machine, display, service):
    machine.run(f"echo 4 >{BACKLIGHT}/bl_power")
    machine.forget()
    service.start()
    service.wait_until(settled=True)
    assert display.edges() == []
    assert int(machine.run(f"cat {BACKLIGHT}/brightness")) == BOOT_BRIGHTNESS
    service.ctl("standby")
    service.ctl("on")
    assert moved(display) == LIGHT_ON


def test_a_backlight_that_comes_late_or_goes_away(machine, display, service):
    def driver(verb):
        machine.run(f"echo pwm-backlight >/sys/bus/platform/drivers/pwm-backlight/{verb}")

    machine.write(CONFIG, WIRING)
    try:
        driver("unbind")
        machine.run("systemctl --no-block start paneld")
        poll(lambda: "no device in /sys/class/backlight" in service.log(), "the error")
        driver("bind")
        service.wait_until(phase="standby", settled=True)
        service.ctl("on")

        driver("unbind")
        service.ctl("--no-wait brightness 20")
        poll(lambda: "pwm-backlight is gone" in service.log(), "the fault")
        driver("bind")
        machine.run("udevadm settle")
        service.ctl("clear-fault")
        service.wait_until(phase="on", brightness=20, settled=True)
        assert display.high() == SIGNALS
        machine.run(f"echo {MAX_BRIGHTNESS} >{BACKLIGHT}/brightness")
        service.wait_until(brightness=100)
    finally:
        # The kernel's panel still points to the first backlight.
        machine.run(f"rm -f {CONFIG} {SAVED_LEVEL}; systemctl stop paneld; sync")
        machine.cut_power()
        machine.boot()


def test_systemd_still_restores_a_backlight_that_no_config_names(machine, display):
    machine.write(CONFIG, WIRING.replace("auto", "another"))
    machine.run(f"""
        systemctl start {SYSTEMD_BACKLIGHT}
        echo 77 >{BACKLIGHT}/brightness
        systemctl stop {SYSTEMD_BACKLIGHT}
        echo 150 >{BACKLIGHT}/brightness
        systemctl start {SYSTEMD_BACKLIGHT}""")
    assert level(display) == 77


def test_systemd_restores_no_level_at_boot(machine, display, service):
    # As on a machine that has run without paneld, the unit is active and saves when it stops.
    machine.run(f"systemctl restart {SYSTEMD_BACKLIGHT}")
    service.start()
    service.ctl("standby")
    machine.shut_down("reboot")
    machine.forget()
    machine.boot()
    service.wait_until(phase="standby", settled=True)
    assert machine.run(f"head -n 1 {SAVED_LEVEL}") == "0"
    assert duties(machine) == {0, BOOT_BRIGHTNESS} and display.high() == HIGH["standby"]
    # Each write is a device event, which would start an inactive unit again.
    service.ctl("--transition 2 on")
    assert machine.run(f"udevadm settle; journalctl -b -o cat -u {SYSTEMD_BACKLIGHT}").count(
        "Starting") == 1


@pytest.mark.parametrize("stopped", [False, True], ids=["running", "stopped-and-latched"])
def test_removing_the_package_leaves_the_display_lit(machine, display, service, remove, stopped):
    machine.run(f"systemctl start {SYSTEMD_BACKLIGHT}")
    service.start()
    service.ctl("brightness 40")
    before = level(display)
    service.ctl("off")
    if stopped:
        machine.run("systemctl stop paneld")
        state = json.loads(machine.run(f"cat {STATE}"))
        machine.write(STATE, json.dumps(state | {"fault": {"code": "hardware", "message": "old"}}))
    assert "paneld: " not in remove()
    display.wait_high(SIGNALS)
    machine.run(f"systemctl stop {SYSTEMD_BACKLIGHT}")
    assert level(display) == before == int(machine.run(f"head -n 1 {SAVED_LEVEL}"))
    machine.refused("systemctl is-active paneld")


def test_removing_the_package_leaves_an_unpowered_module_without_video(machine, display, service,
                                                                       remove):
    machine.run(f"echo off >{CONNECTOR}/status")
    display.wait_high(set())
    service.start(f"{WIRING}vcc = GPIO0\n")
    service.ctl("on")
    display.wait_high(SIGNALS)
    remedy, = (line for line in remove().splitlines() if "sudo tee" in line)
    display.wait_high(set())
    machine.run(remedy.replace("sudo ", ""))
    display.wait_high(HIGH["standby"])
