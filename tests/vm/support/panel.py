"""A module wired to the guest's board, its paneld service, and what its pins have seen."""
import json

import facts
from display import VIDEO_LINE, Display
from harness import poll

CCFL = "V460H1-LH9"
LED = "V580DK1-KS1"

# Shortens the assumed waits, for tests that are not about them. In ms, as facts.judge takes it.
QUICK_MS = {"T4": 300, "T5": 50, "T6": 20, "Tvbl": 20, "strike": 100}
QUICK_ENGINE_MS = QUICK_MS | {"bus-ready": 300, "bus-gap": 10, "engine-ready": 300}

BUS = {"i2c": "/dev/i2c-9"}
DAC = {"pwm": None, "i_pwm": "board-dac:1"}
CODE = ("men", "mcfg1", "mcfg0")


def standard_wiring(module, first_line=0, channel=0):
    signals = [name for name in (*module.order, module.fault_pin, *module.pins)
               if name not in ("pwm", None)]
    lines = {name: f"GPIO{number}" for number, name in enumerate(signals, first_line)}
    return lines | {"pwm": f"board:{channel}"}


def place(wire):
    """A [wiring] value as the record names it."""
    where = wire.split()[0]
    if where.startswith("drm:"):
        return VIDEO_LINE
    return where.replace("GPIO", "soc:").replace("EXP", "expander:")


def restarts(edges):
    """The edges that restart the motion engine. The mode pin's first level is no change of mode."""
    video_us = facts.times(edges, "video on")[-1:]
    return [edge for edge in edges if edge[1] == "vcc" or
            edge[1] == "gv_mode" and video_us and edge[0] > video_us[0]]


class Panel:
    """`wiring` overrides the standard one, and None unwires. `extra` ends the config.

    A `model` that is a profile's path needs `module`, its facts.
    """

    def __init__(self, machine, model=CCFL, wiring=None, timing_ms=QUICK_MS, on_start="last",
                 extra="", instance=None, module=None):
        self.machine, self.model, self.module = machine, model, module or facts.MODULES[model]
        wiring = standard_wiring(self.module) | (wiring or {})
        self.wiring = {signal: wire for signal, wire in wiring.items() if wire}
        self.timing_ms, self.on_start, self.extra = timing_ms, on_start, extra
        self.unit = f"paneld@{instance}" if instance else "paneld"
        self.config_path = f"/etc/paneld/{instance or 'paneld'}.conf"
        self.socket = f"/run/paneld/{instance or 'paneld'}.sock"
        self.state_path = f"/var/lib/paneld/{instance or '.'}/state.json"
        self.panelctl = f"timeout 60 panelctl --socket {self.socket} --json"
        self.excused = 0
        self.retired = None

    def config(self):
        return "\n".join([
            "[panel]", f"model = {self.model}", f"on_start = {self.on_start}",
            "[wiring]", *(f"{signal} = {wire}" for signal, wire in self.wiring.items()),
            "[timing]", *(f"{label} = {ms}ms" for label, ms in self.timing_ms.items()),
            self.extra, ""])

    def configure(self):
        self.machine.write(self.config_path, self.config())

    def plug(self):
        """Gives inverted outputs their pull-ups, and the fault pin its good level."""
        for signal, wire in self.wiring.items():
            if signal == self.module.fault_pin:
                self.pull(signal, self.module.good_level)
            elif "active-low" in wire and signal != "pwm":
                self.pull(signal, 0)

    def pull(self, signal, level, verb="pull"):
        """Sets the level, as the module sees it, of a line that the daemon does not drive."""
        wire = self.wiring[signal]
        self.machine.board(
            f"gpio {verb} {place(wire).replace(':', ' ')} {level ^ ('active-low' in wire)}")

    def systemctl(self, verb):
        return self.machine.run(f"systemctl {verb} {self.unit}")

    def ctl(self, words):
        return json.loads(self.machine.run(f"{self.panelctl} {words}"))

    def wait_until(self, predicate=lambda status: True, **wanted):
        """Returns the first status that matches. The daemon may be absent meanwhile."""
        def probe():
            code, output = self.machine.attempt(f"{self.panelctl} status")
            status = json.loads(output) if code == 0 else None
            return status and wanted.items() <= status.items() and predicate(status) and status

        return poll(probe, f"the status {wanted}")

    def wait_lit(self):
        return self.wait_until(phase="on", settled=True, inverter="ok")

    def pid(self):
        return int(self.systemctl("show --value --property=MainPID"))

    def kill(self, signal, pid=None):
        """Returns when the process is gone, which for STOP is the watchdog's doing."""
        pid = pid or self.pid()
        assert pid > 1
        self.machine.run(f"kill -{signal} {pid}")
        poll(lambda: self.machine.attempt(f"test -d /proc/{pid}")[0], "the daemon to end")

    def log(self):
        """The journal since the test began."""
        return self.machine.run('journalctl -o cat --after-cursor "$(</var/cursor)"')

    def wait_log(self, text):
        poll(lambda: text in self.log(), f"{text!r} in the journal")

    def readings(self):
        """Yields (t_us, signal, value) for each call that touched one of the module's pins."""
        signals = {(signal == "pwm", place(wire)): signal for signal, wire in self.wiring.items()}
        if (False, VIDEO_LINE) in signals:
            yield 0, "video", Display(self.machine).first_levels()["video"]
        for t_us, part, words in self.machine.record()[:self.retired]:
            signal = signals.get((part == "pwm", words[0]))
            inverted = signal and "active-low" in self.wiring[signal]
            if part == "board":
                yield from ((t_us, name, 0) for name in self.wiring)
            elif signal and part == "gpio":
                yield t_us, signal, int(words[2]) ^ inverted
            elif signal and part == "pwm":
                period_ns, high_ns, enabled = map(int, words[1:])
                lit_ns = period_ns - high_ns if inverted else high_ns
                yield t_us, signal, lit_ns / period_ns if enabled else 0

    def edges(self):
        """The readings that are changes, as facts.judge takes them."""
        edges, values = [], {}
        for t_us, signal, value in self.readings():
            if value != values.get(signal, 0):
                edges.append((t_us, signal, value))
            values[signal] = value
        return edges

    def levels(self):
        return facts.levels(self.edges())

    def sequence(self):
        return facts.sequence(self.module, self.edges())

    def excuse(self):
        """The edges so far were not the daemon's doing. Later waits still count from them."""
        self.excused = len(self.edges())

    def retire(self):
        """From here on its lines belong to another Panel."""
        self.retired = len(self.machine.record())

    def problems(self):
        unwired = [signal for signal in self.module.order
                   if self.wiring.get(signal, "external") == "external"]
        edges = self.edges()
        excused = facts.judge(self.module, edges[:self.excused], self.timing_ms, unwired)
        return [*facts.judge(self.module, edges, self.timing_ms, unwired)[len(excused):],
                *self.bus_problems(edges)]

    def bus_problems(self, edges):
        """Traffic needs VCC, and bus-ready since VCC rose or the mode pin moved."""
        ready_us = self.timing_ms.get("bus-ready", 2000) * 1000
        for t_us, _, words in self.machine.record("i2c") if "i2c" in self.wiring else []:
            before = [edge for edge in edges if edge[0] <= t_us]
            if not facts.levels(before)["vcc"]:
                yield f"{words} at {t_us} us is without vcc"
            elif t_us - max(edge[0] for edge in restarts(before)) < ready_us:
                yield f"{words} at {t_us} us is before bus-ready"

    def high(self):
        """The outputs that are high now."""
        levels = self.levels()
        return {signal for signal in (*self.module.order, *self.module.pins) if levels[signal]}
