"""Real display servers on the board's display. Each runs with one client, of the user kiosk."""
from harness import poll

RUNTIME = "/run/kiosk"
XORG_CONFIG = """
Section "Device"
    Identifier "board"
    Driver "modesetting"
    Option "AccelMethod" "none"
    Option "kmsdev" "/dev/dri/card0"
EndSection
"""


class Compositor:
    """Its units are called test-*, so they are stopped after each test."""

    environment = ""

    def __init__(self, machine):
        self.machine = machine
        machine.run(f"""
            id kiosk || useradd --create-home --groups video kiosk
            usermod --append --groups paneld kiosk
            install -d -o kiosk -m 700 {RUNTIME}""")
        self.client_pid = None

    def run_as_kiosk(self, name, command):
        self.machine.run(f"systemd-run --collect --unit test-{name} --uid kiosk "
                         f"env XDG_RUNTIME_DIR={RUNTIME} {self.environment} {command}")

    def wait_for(self, command):
        poll(lambda: self.machine.attempt(command)[0] == 0, command)

    def start_client(self, command):
        self.run_as_kiosk("client", command)
        self.client_pid = self.pid("client")
        self.wait_for(self.window_test)

    def pid(self, name):
        return int(self.machine.run(f"systemctl show --value --property=MainPID test-{name}"))

    def check_client(self):
        """The first client still runs, and has its window on the display."""
        self.wait_for(self.window_test)
        assert self.pid("client") == self.client_pid > 0


class Sway(Compositor):
    environment = "WLR_RENDERER=pixman LIBSEAT_BACKEND=seatd WLR_LIBINPUT_NO_DEVICES=1"
    swaymsg = f"timeout 60 swaymsg -s {RUNTIME}/sway-ipc.*"
    window_test = f"{swaymsg} -t get_workspaces | grep -q '\\[wev\\]' && " \
                  f"{swaymsg} -t get_outputs | grep -q '\"active\": true'"

    def start(self, client=True):
        self.machine.write("/etc/test-sway.conf", "xwayland disable\nswaybg_command -\n")
        self.machine.run(f"rm -f {RUNTIME}/*; systemctl is-active test-seatd || "
                         "systemd-run --collect --unit test-seatd seatd -g video")
        self.wait_for("test -S /run/seatd.sock")
        self.run_as_kiosk("compositor", "sway -c /etc/test-sway.conf")
        self.wait_for(f"{self.swaymsg} -t get_version")
        if client:
            self.start_client("WAYLAND_DISPLAY=wayland-1 wev")
        return self


class Xorg(Compositor):
    environment = "DISPLAY=:0"
    window_test = ("timeout 60 xwininfo -display :0 -name 'Event Tester' | grep -q IsViewable && "
                   "timeout 60 xrandr -display :0 | grep -q '^LVDS-1 .*1920x1080+0+0'")

    def start(self):
        self.machine.write("/etc/test-xorg.conf", XORG_CONFIG)
        self.machine.run("systemd-run --collect --unit test-compositor "
                         "Xorg :0 -config /etc/test-xorg.conf -noreset -s 0 -extension GLX")
        self.wait_for("timeout 60 xrandr -display :0")
        self.start_client("xev")
        return self
