"""panelctl setup, in namespaces whose /sys, package list and processes stand in for a machine's."""
import re
import shutil
import subprocess

import pytest

import harness
from facts import MODULES

UNSHARE = ["unshare", "--map-root-user", "--mount", "--pid", "--fork", "--mount-proc"]

# $1 is the tree. Each program in its bin/ runs until the command ends. /sys is read-only.
ENTER = """set -e
tree=$1; shift
mount --bind -o ro "$tree/sys" /sys
mount --bind "$tree/lib" /var/lib
for program in $(ls "$tree/bin"); do
    "$tree/bin/$program" 600 &
    until [ "$(cat /proc/$!/comm)" = "$program" ]; do :; done
done
"$@"
"""


class Machine:
    def __init__(self, tree):
        self.tree = tree
        for name in "sys", "lib", "bin":
            (tree / name).mkdir()

    def put(self, folder, **files):
        path = self.tree / folder
        path.mkdir(parents=True, exist_ok=True)
        for name, value in files.items():
            (path / name).write_text(f"{value}\n")
        return path

    def link(self, path, target):
        self.put(target)
        if not path.is_symlink():
            path.symlink_to(f"/{target}")

    def backlight(self, name, parent="sys/devices/board"):
        path = self.put(f"sys/class/backlight/{name}", brightness=128, max_brightness=255,
                        actual_brightness=128, bl_power=0)
        self.link(path / "device", parent)

    def connector(self, name, status="connected", enabled="enabled", driver="vc4-drm"):
        card = name.split("-")[0]
        path = self.put(f"sys/class/drm/{name}", status=status, enabled=enabled, dpms="On")
        self.link(path / "device", f"sys/class/drm/{card}")
        self.link(self.put(f"sys/class/drm/{card}") / "device", f"sys/devices/gpu-{card}")
        self.link(self.put(f"sys/devices/gpu-{card}") / "driver", f"sys/bus/drivers/{driver}")

    def process(self, name, version=None):
        shutil.copy(shutil.which("sleep"), self.tree / "bin" / name)
        if version:
            if not shutil.which("dpkg-query"):
                pytest.skip("needs dpkg")
            self.put("lib/dpkg", status="".join(
                f"Package: {package}\nStatus: install ok installed\nVersion: {number}\n\n"
                for package, number in [("bash", "5.2"), (name, version), ("zsh", "0.1")]))

    def run(self, *command):
        return harness.run(*UNSHARE, "sh", "-c", ENTER, "sh", self.tree, *command,
                           env={"PANELD_PROFILE_DIR": str(harness.PROFILE_DIR)})

    def setup(self, *args):
        """Returns the keys that are enabled."""
        done = self.run(harness.PANELCTL, "setup", *args)
        assert done.returncode == 0, done.stderr
        self.config, self.warnings = done.stdout, done.stderr
        lines = [line.split(" #")[0].strip() for line in self.config.split("\n")
                 if line and line[0] not in "#["]
        keys = dict(line.split(" = ") for line in lines)
        assert len(keys) == len(lines)
        return keys

    def candidates(self, key):
        return re.findall(rf"^#{key} = (\S+)", self.config, re.M)

    def check(self, *args):
        (self.tree / "paneld.conf").write_text(self.config)
        return self.run(harness.PANELD, "--check", "--config", self.tree / "paneld.conf", *args)


@pytest.fixture
def machine(folder):
    if subprocess.run([*UNSHARE, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user may not make namespaces")
    return Machine(folder)


@pytest.fixture
def pi(machine):
    """A Raspberry Pi with nothing plugged in."""
    machine.connector("card1-HDMI-A-2", "disconnected", "disabled")
    machine.connector("card1-Writeback-1", "unknown")
    machine.put("sys/class/thermal/thermal_zone0", type="cpu-thermal", temp=48000)
    machine.put("sys/bus/gpio/devices/gpiochip90")
    machine.link(machine.put("sys/class/pwm/pwmchip2", npwm=4) / "device",
                 "sys/devices/1f00098000.pwm")
    return machine


def test_a_dsi_display_needs_no_editing(pi):
    pi.backlight("10-0045")
    pi.connector("card1-DSI-1")
    pi.process("labwc")
    assert pi.setup() == {"model": "generic", "backlight": "auto", "video": "drm:DSI-1"}
    assert pi.warnings == "" and pi.check().returncode == 0
    assert pi.candidates("video") == ["drm:HDMI-A-2", "command"]
    assert all(name in pi.config for name in ("labwc", "gpiochip90", "1f00098000.pwm"))


def test_an_hdmi_monitor_needs_no_editing(pi):
    pi.connector("card1-HDMI-A-1")
    assert pi.setup() == {"model": "generic", "video": "drm:HDMI-A-1"}
    assert pi.warnings == "" and pi.check().returncode == 0


def test_a_headless_machine_gets_a_warning(machine):
    assert machine.setup() == {"model": "generic"}
    assert "not complete" in machine.warnings and "not complete" in machine.config
    assert machine.check().returncode != 0


def test_two_displays_are_only_listed(pi):
    for number, name in enumerate(["10-0045", "4-0045"], 1):
        pi.backlight(name)
        pi.connector(f"card1-DSI-{number}")
    assert pi.setup() == {"model": "generic"}
    assert pi.candidates("backlight") == ["10-0045", "4-0045"]
    assert pi.candidates("video")[:2] == ["drm:DSI-1", "drm:DSI-2"]
    assert "several backlights" in pi.warnings and "Several connectors" in pi.warnings
    pi.config = re.sub(r"^#(backlight = 4|video = drm:DSI-2)", r"\1", pi.config, flags=re.M)
    assert pi.check().returncode == 0


def test_of_two_backlights_the_connectors_own_is_named(machine):
    machine.connector("card0-eDP-1", driver="i915")
    machine.backlight("acpi_video0")
    machine.backlight("intel_backlight", parent="sys/class/drm/card0-eDP-1")
    assert machine.setup()["backlight"] == "intel_backlight"
    assert machine.check().returncode == 0


def test_the_backlight_of_an_unused_panel_is_not_paired_with_a_monitor(machine):
    machine.connector("card0-eDP-1", enabled="disabled")
    machine.connector("card0-HDMI-A-1")
    machine.backlight("intel_backlight")
    assert machine.setup() == {"model": "generic", "video": "drm:HDMI-A-1"}
    assert "not in use" in machine.warnings


def test_a_connector_that_is_not_in_use_is_only_listed(pi):
    pi.connector("card1-HDMI-A-1", enabled="disabled")
    assert pi.setup() == {"model": "generic"} and "No connector is in use" in pi.warnings


def test_the_card_is_named_if_two_have_that_connector(pi):
    pi.connector("card2-HDMI-A-2")
    assert pi.setup()["video"] == "drm:card2-HDMI-A-2"


@pytest.mark.parametrize("program, version, video, warning", [
    ("Xorg", None, "command", "video-switch"),
    ("Xwayland", None, "drm:DSI-1", None),
    ("cage", "0.1.4-4", None, "cage before"),
    ("cage", None, None, "cage before"),
    ("cage", "0.2.0-2", "drm:DSI-1", None),
    ("weston", "10.0.1-1", "drm:DSI-1", None),
    ("weston", "1:9.0.0-1", "drm:DSI-1", None),
    ("weston", "14.0.2-1", None, "weston 14")])
def test_the_video_suits_the_program_that_owns_the_display(pi, program, version, video, warning):
    pi.backlight("rpi_backlight")
    pi.connector("card1-DSI-1")
    pi.process(program, version)
    assert pi.setup().get("video") == video and pi.check().returncode == 0
    assert warning in pi.warnings and warning in pi.config if warning else pi.warnings == ""


def test_a_driver_that_does_not_poll_needs_a_compositor(machine):
    machine.connector("card0-Virtual-1", driver="bochs-drm")
    assert "video" not in machine.setup() and "does not poll" in machine.warnings
    machine.process("sway")
    assert machine.setup()["video"] == "drm:Virtual-1"


def test_sensors_are_listed_and_none_is_enabled(pi):
    pi.put("sys/class/hwmon/hwmon0", name="nct6775", temp2_input=1, temp2_label="SYSTIN")
    pi.put("sys/class/hwmon/hwmon1", name="lm75", temp1_input=1)
    pi.put("sys/class/hwmon/hwmon2", name="lm75", temp1_input=1)
    pi.put("sys/class/hwmon/hwmon3", name="pwmfan", fan1_input=1)
    pi.put("sys/bus/iio/devices/iio:device0", name="hdc2010", in_temp_raw=1, in_temp_scale=1,
           in_temp_peak_raw=1)
    pi.put("sys/bus/iio/devices/iio:device1", name="veml6030", in_illuminance_raw=1,
           in_illuminance_input=1)
    assert pi.setup() == {"model": "generic"} and "SYSTIN" in pi.config
    assert pi.candidates("ambient") == [
        "hwmon:nct6775:temp2", "/sys/class/hwmon/hwmon1/temp1_input",
        "/sys/class/hwmon/hwmon2/temp1_input", "thermal:cpu-thermal", "iio:hdc2010:in_temp"]
    assert pi.candidates("light") == ["iio:veml6030:in_illuminance"]


def test_a_long_list_says_what_it_leaves_out(machine):
    machine.put("sys/class/hwmon/hwmon0", name="cores", **{f"temp{n}_input": 1 for n in range(70)})
    machine.setup()
    assert len(machine.candidates("ambient")) == 64 and "6 more" in machine.config


def test_names_cannot_add_to_the_config(machine):
    text = "x\n[mqtt]\rhost = y\x1b[2J #"
    machine.backlight(text)
    machine.connector(f"card0-{text}", driver=text)
    machine.put("sys/class/hwmon/hwmon0", name=text, temp1_input=1, temp1_label=text)
    machine.link(machine.put("sys/class/pwm/pwmchip0", npwm=text) / "device", f"sys/devices/{text}")
    assert machine.setup() == {"model": "generic", "backlight": "auto"}
    assert re.findall(r"^\[.*", machine.config, re.M) == ["[panel]", "[wiring]", "[sensors]"]
    assert "\x1b" not in machine.config + machine.warnings and machine.check().returncode == 0


@pytest.mark.parametrize("model", MODULES)
def test_a_skeleton_has_the_modules_signals_and_enables_none(pi, model):
    pi.backlight("backlight")
    pi.connector("card1-LVDS-1")
    assert pi.setup("--model", model) == {"model": model} and pi.check().returncode != 0
    profile = (harness.PROFILE_DIR / f"{model}.conf").read_text()
    signals = re.findall(r"^(\w+) =", profile.split("[signals]")[1].split("\n[")[0], re.M)
    assert signals and all(pi.candidates(signal) for signal in signals)
    assert "drm:LVDS-1" in pi.candidates("video") and pi.candidates("backlight") == ["auto"]


def test_a_filled_in_skeleton_is_valid_with_a_profile_given_by_path(pi):
    path = shutil.copy(harness.PROFILE_DIR / "V460H1-LH9.conf", pi.put("my profiles") / "a;b.conf")
    pi.setup("--model", path)
    pi.config = re.sub(r"^#(vcc|vbl|blon) = LINE", r"\1 = \1_line", pi.config, flags=re.M)
    pi.config = pi.config.replace("#pwm = CHIP:CHANNEL", "pwm = 1f00098000.pwm:0")
    assert pi.check("--simulate").returncode == 0


def test_an_unknown_model_prints_no_config(machine):
    done = machine.run(harness.PANELCTL, "setup", "--model", "V460H1-LH8")
    assert (done.returncode, done.stdout) == (1, "") and "V460H1-LH9" in done.stderr
