"""A Debian guest under QEMU, and the record that its kernel keeps of the board (see board/)."""
import shlex
import socket
import subprocess
from typing import NamedTuple

# Only a failing test waits this long.
TIMEOUT_S = 240
# Loading them only slows each boot.
UNUSED_DRIVERS = ("kvm_amd,powernow_k8,acpi_cpufreq,edac_mce_amd,ata_piix,ata_generic,floppy,"
                  "psmouse,serio_raw,pcspkr,i2c_piix4,evdev,button,qemu_fw_cfg")


class Entry(NamedTuple):
    t_us: int
    part: str  # board, mark, gpio, pwm, i2c or dac
    words: list


class Channel:
    """A socket that QEMU connects to, carrying messages that end in NUL."""

    def __init__(self, path):
        self.path, self.unread = path, b""
        path.unlink(missing_ok=True)
        self.socket = socket.create_server(str(path), family=socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT_S)

    def accept(self):
        with self.socket as listener:
            self.socket = listener.accept()[0]
        self.socket.settimeout(TIMEOUT_S)

    def send(self, text):
        self.socket.sendall(text.encode() + b"\0")

    def receive(self):
        while b"\0" not in self.unread:
            more = self.socket.recv(65536)
            assert more, "QEMU has ended"
            self.unread += more
        message, _, self.unread = self.unread.partition(b"\0")
        return message.decode(errors="replace")


class Machine:
    """The image is never written. The guest has no network, and sees `shared` as /host.

    With `display`, the board's own panel and backlight take the place of QEMU's graphics card.
    """

    def __init__(self, image, folder, display=False):
        self.image, self.folder, self.display = image.resolve(), folder, display
        self.shared = folder / "shared"
        self.shared.mkdir()
        self.record_path = folder / "record"
        self.record_start = 0
        self.process = self.agent = None
        subprocess.run(["qemu-img", "create", "-q", "-f", "qcow2", "-F", "raw",
                        "-b", self.image / "disk", folder / "disk"], check=True)

    def boot(self, kernel_options=""):
        """Each boot has a QEMU of its own: after a reset, emulation is many times slower."""
        console = self.folder / "console"
        self.agent = Channel(self.folder / "agent")
        self.process = subprocess.Popen([
            "qemu-system-x86_64", "-accel", "tcg", "-m", "768", "-nodefaults", "-no-reboot",
            "-display", "none", "-vga", "none" if self.display else "std", "-nic", "none",
            "-kernel", self.image / "kernel", "-initrd", self.image / "initrd",
            "-append", f"console=ttyS0 quiet mitigations=off cryptomgr.notests {kernel_options} "
                       f"modprobe.blacklist={UNUSED_DRIVERS} paneld_board.display={self.display:d}",
            "-drive", f"file={self.folder / 'disk'},format=qcow2,if=virtio",
            "-virtfs", f"local,path={self.shared},mount_tag=host,security_model=none,readonly=on",
            "-chardev", f"file,id=record,path={self.record_path},append=on",
            "-device", "isa-debugcon,chardev=record", "-serial", f"file:{console}",
            "-device", "virtio-rng", "-device", "virtio-serial",
            "-chardev", f"socket,id=agent,path={self.agent.path}",
            "-device", "virtserialport,chardev=agent,name=agent"], stdin=subprocess.DEVNULL)
        try:
            self.agent.accept()
            assert self.agent.receive() == "booted"
        except TimeoutError:
            raise AssertionError(console.read_text(errors="replace")) from None

    def shut_down(self, verb):
        """`verb` is reboot or poweroff. After either, the guest stays off until boot."""
        self.agent.send(f"systemctl {verb}")
        assert self.process.wait(TIMEOUT_S) == 0
        self.cut_power()

    def cut_power(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.agent.socket.close()

    def attempt(self, command):
        """Runs bash as root, up to the first failure. Returns the exit status and all output."""
        self.agent.send(command)
        status, _, output = self.agent.receive().partition(" ")
        return int(status), output

    def run(self, command):
        status, output = self.attempt(command)
        assert status == 0, f"{command}\n{output}"
        return output

    def refused(self, command):
        """Returns the output of a command that must fail."""
        status, output = self.attempt(command)
        assert status != 0, f"{command}\n{output}"
        return output

    def write(self, path, text):
        self.run(f"printf %s {shlex.quote(text)} >{path}")

    def board(self, *commands):
        """The head of each file in board/ lists its commands."""
        self.run("\n".join(f"echo {command} >/sys/module/paneld_board/parameters/control"
                           for command in commands))

    def now_us(self):
        """The time on the record's clock."""
        self.board("mark")
        return self.record("mark")[-1].t_us

    def forget(self):
        self.record_start = self.record_path.stat().st_size

    def record(self, part=None, forgotten=False):
        """The entries since forget, or with `forgotten` those before it.

        A boot counts as starting at the entry before it.
        """
        entries, boot_us = [], 0
        text = self.record_path.read_bytes()
        text = text[:self.record_start] if forgotten else text[self.record_start:]
        for line in text.decode().split("\n")[:-1]:
            t_us, name, *words = line.split()
            if name == "board" and entries:
                boot_us = entries[-1].t_us - int(t_us)
            entries.append(Entry(boot_us + int(t_us), name, words))
        return [entry for entry in entries if part in (None, entry.part)]
