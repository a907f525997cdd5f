"""The panel and backlight that the guest's kernel drives (board/display.c and backlight.c)."""
from harness import poll

CARD = "/sys/class/drm/card0"
CONNECTOR = f"{CARD}-LVDS-1"
BACKLIGHT = "/sys/class/backlight/pwm-backlight"
BOOT_BRIGHTNESS, MAX_BRIGHTNESS = 200, 255

VIDEO_LINE = "lcd:1"
LINES = {"lcd:0": "vcc", VIDEO_LINE: "video", "lcd:2": "vbl", "lcd:3": "blon"}
PWM = "board:1"
SIGNALS = {*LINES.values(), "pwm"}


def readings(entries):
    """Yields (t_us, signal, value). The value of pwm is its duty, from 0 to 1."""
    for t_us, part, words in entries:
        if part == "board":
            yield from ((t_us, signal, 0) for signal in sorted(SIGNALS))
        elif part == "gpio" and words[0] in LINES:
            yield t_us, LINES[words[0]], int(words[2])
        elif part == "pwm" and words[0] == PWM:
            period_ns, high_ns, enabled = map(int, words[1:])
            yield t_us, "pwm", high_ns / period_ns if enabled else 0


class Display:
    """Its signals are vcc, video, vbl, pwm and blon. All that it tells comes from the record."""

    def __init__(self, machine):
        self.machine = machine

    def reset(self):
        """No compositor may be running."""
        self.machine.board("display reset")
        self.machine.run(f"""
            echo detect >{CONNECTOR}/status
            echo 0 >/sys/class/graphics/fb0/blank
            echo 0 >{BACKLIGHT}/bl_power
            echo {BOOT_BRIGHTNESS} >{BACKLIGHT}/brightness""")
        self.wait_high(SIGNALS)

    def first_levels(self):
        """The levels when the test began."""
        entries = self.machine.record(forgotten=True)
        return dict.fromkeys(SIGNALS, 0) | {signal: value for _, signal, value in readings(entries)}

    def edges(self):
        """The changes since the test began, as (t_us, signal, value)."""
        edges, levels = [], self.first_levels()
        for t_us, signal, value in readings(self.machine.record()):
            if value != levels[signal]:
                edges.append((t_us, signal, value))
            levels[signal] = value
        return edges

    def levels(self):
        return self.first_levels() | {signal: value for _, signal, value in self.edges()}

    def high(self):
        return {signal for signal, value in self.levels().items() if value}

    def wait_high(self, signals):
        """Waits until these signals are high, and no others."""
        poll(lambda: self.high() == set(signals), f"only {sorted(signals)} to be high")
