"""A simulated paneld in a folder of its own."""
import queue
import signal
import socket
import subprocess
import threading
import time

import harness
from rpc import Client

MODEL = "V460H1-LH9"

# Shortens the assumed waits, for tests that are not about them. In ms, as facts.judge takes it.
QUICK_MS = {"T4": 50, "T5": 50, "T6": 20, "Tvbl": 20, "strike": 100}
QUICK = "[timing]\n" + "".join(f"{label} = {ms}ms\n" for label, ms in QUICK_MS.items())

# Moves standard input to descriptor 3, and names the process as systemd would.
ACTIVATE = ["sh", "-c", 'LISTEN_PID=$$ exec "$@" 3<&0 </dev/null', "sh"]


class Daemon:
    """`config` is text or bytes. With `model` None the config must name one."""

    def __init__(self, folder, config=None, model=MODEL, profile_dir=harness.PROFILE_DIR,
                 args=(), env=None):
        folder.mkdir()
        self.folder = folder
        self.socket = folder / "paneld.sock"
        self.state_dir = folder / "state"
        self.config_path = folder / "paneld.conf"
        self.log_path = folder / "log"
        self.model, self.profile_dir, self.args, self.env = model, profile_dir, args, env or {}
        self.process = None
        self.notify = None
        self.clients = []
        self.stored = []
        self._rpc = None
        self.state_dir.mkdir()
        self.log_path.touch()
        self.write_config(config or "")

    def write_config(self, config):
        self.config_path.write_bytes(config if isinstance(config, bytes) else config.encode())

    def command(self):
        words = [harness.PANELD, "--simulate", "--config", self.config_path,
                 "--socket", self.socket, "--state-dir", self.state_dir,
                 "--profile-dir", self.profile_dir]
        if self.model:
            words += ["--model", self.model]
        return [str(word) for word in (*words, *self.args)]

    def run(self, *args):
        """Runs a paneld that ends by itself: with --check, or because it is refused."""
        return harness.run(*self.command(), *args, env=self.env)

    def start(self, listener=None, name="api"):
        """Returns when it is ready. `listener` is a socket to pass as systemd would."""
        assert self.process is None
        notify_path = self.folder / "notify"
        notify_path.unlink(missing_ok=True)
        self.notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.notify.bind(str(notify_path))
        self.notices = queue.SimpleQueue()
        self.reader = threading.Thread(target=self._read_notices, daemon=True)
        self.reader.start()
        env = harness.environment(NOTIFY_SOCKET=str(notify_path), **self.env)
        if listener:
            env |= {"LISTEN_FDS": "1", "LISTEN_FDNAMES": name}
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen((ACTIVATE if listener else []) + self.command(),
                                            stdin=listener or subprocess.DEVNULL,
                                            stdout=log, stderr=log, env=env)
        self.wait_notify("READY=1")
        return self

    def _read_notices(self):
        """At once, as systemd does: a full queue would block the daemon's next sd_notify."""
        while (received := socket.recv_fds(self.notify, 4096, 1))[0]:
            self.stored += [open(fd, "rb") for fd in received[1]]
            self.notices.put(received[0].decode().splitlines())

    def wait_notify(self, assignment):
        """Consumes sd_notify messages up to the first with this line."""
        deadline = time.monotonic() + harness.TIMEOUT_S
        while time.monotonic() < deadline:
            ended = self.process.poll() is not None
            try:
                if assignment in self.notices.get(timeout=0.1):
                    return
            except queue.Empty:
                assert not ended, f"paneld ended before {assignment}:\n{self.log}"
        raise AssertionError(f"no {assignment}:\n{self.log}")

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def wait_log(self, text):
        harness.poll(lambda: text in self.log, f"{text!r} in the log")

    def connect(self):
        self.clients.append(Client(self.socket))
        return self.clients[-1]

    @property
    def rpc(self):
        """A connection that lasts as long as the process."""
        self._rpc = self._rpc or self.connect()
        return self._rpc

    def panelctl(self, *args, **options):
        return harness.run(harness.PANELCTL, "--socket", self.socket, *args, **options)

    def stop(self, number=signal.SIGTERM):
        """Asserts that the module was treated well and that the exit is clean."""
        try:
            assert self.process.poll() is None, f"paneld ended by itself:\n{self.log}"
            self._close_clients()
            complaints = self.rpc.call("sim.status")["complaints"]
            self.process.send_signal(number)
            assert self.wait() == 0 and complaints == 0, self.log
            # Of the last power-down, only the log can tell.
            assert "rule violation" not in self.log, self.log
        finally:
            self.kill()

    def wait(self):
        """Waits for the process to end, and returns its exit status."""
        harness.poll(lambda: self.process.poll() is not None, "paneld to end")
        status, self.process = self.process.returncode, None
        self.notify.shutdown(socket.SHUT_RD)
        self.reader.join()
        self.notify.close()
        self._close_clients()
        assert not harness.SANITIZER_REPORT.search(self.log), self.log
        return status

    def kill(self):
        if self.process:
            self.process.kill()
            self.wait()

    def restart(self):
        self.stop()
        return self.start()

    def crash(self):
        """Kills it, and starts another with what it left in the descriptor store."""
        self.kill()
        return self.start(self.stored[-1], "handover")

    def close(self):
        if self.process:
            self.stop()
        while self.stored:
            self.stored.pop().close()

    def _close_clients(self):
        self._rpc = None
        while self.clients:
            self.clients.pop().close()
