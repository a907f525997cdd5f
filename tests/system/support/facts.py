"""The modules' datasheet facts, typed apart from the profiles, and a judge of recorded edges.

It needs only the standard library, so that it can judge any record of (t_us, signal, value).
"""
import collections
import dataclasses
from typing import NamedTuple


class Wait(NamedTuple):
    first: str
    then: str
    min_ms: int
    source: str


@dataclasses.dataclass(frozen=True)
class Module:
    waits: dict  # by label
    pins: dict  # each option pin's default level
    fault_pin: str
    good_level: int
    duty_min: float
    duty_max: float = 1.0
    pwm_hz: int = 160
    order: tuple = ("vcc", "video", "vbl", "pwm", "blon")
    pins_after: str = "vcc"


def waits(strike_ms, backlight_source="datasheet"):
    return {
        "T2": Wait("vcc on", "video on", 10, "assumed"),
        "T3": Wait("video off", "vcc off", 0, "assumed"),
        "T4": Wait("vcc off", "vcc on", 1000, "assumed"),
        "T5": Wait("video on", "blon on", 1000, "assumed"),
        "T6": Wait("blon off", "video off", 250, "assumed"),
        "Ton": Wait("vbl on", "pwm on", 330, backlight_source),
        "TPWM-on": Wait("pwm on", "blon on", 300, backlight_source),
        "Toff": Wait("blon off", "pwm off", 300, backlight_source),
        "TPWM-off": Wait("pwm off", "vbl off", 300, backlight_source),
        "Ton1": Wait("blon off", "blon on", 300, backlight_source),
        "Tvbl": Wait("vbl off", "vbl on", 300, "assumed"),
        "strike": Wait("blon on", "duty change", strike_ms, "assumed"),
    }


MOTION_PINS = {"rpf": 0, "men": 1, "mcfg1": 0, "mcfg0": 1, "lvds8b": 1, "gv_mode": 1,
               "sellvds": 0, "odsel": 0}

MODULES = {
    "V460H1-LH9": Module(waits(1500), MOTION_PINS, "status", 1, 0.2),
    "V546H1-LH3": Module(waits(1500), MOTION_PINS, "status", 1, 0.2),
    "V470H1-LH2": Module(waits(1500), {"sellvds": 0}, "status", 1, 0.2),
    "V580DK1-KS1": Module(waits(300), {"ld_en": 1, "scn_en": 0, "mode_3d": 0}, "err", 0, 0.0),
    "V460H1-LE5": Module(waits(300, "assumed"), {"wp": 0}, "status", 1, 0.0),
}


def datasheet_waits(**by_label):
    return {label: Wait(*wait, "datasheet") for label, wait in by_label.items()}


# Their datasheets are complete, so a config cannot shorten these waits. The converter figure of
# the LTI400HN01 has no labels.
SIGNAGE_MODULES = {
    "LTI400HN01": Module(datasheet_waits(
        T2=("vcc on", "video on", 10), T3=("video off", "vcc off", 0),
        T4=("vcc off", "vcc on", 1000), T5=("video on", "blon on", 1000),
        T6=("blon off", "video off", 100), supply_to_dimming=("vbl on", "pwm on", 500),
        dimming_to_enable=("pwm on", "blon on", 0), enable_to_dimming=("blon off", "pwm off", 0),
        dimming_to_supply=("pwm off", "vbl off", 200), enable_low=("blon off", "blon on", 500),
        supply_low=("vbl off", "vbl on", 500)), {"lvds_sel": 0}, "err", 0, 0.1),
    "DV430FHM-NN0": Module(datasheet_waits(
        T2=("vcc on", "video on", 10), T3=("video on", "blon on", 200),
        T4=("blon off", "video off", 200), T5=("video off", "vcc off", 0),
        T6=("vcc off", "vcc on", 1000)), {"sellvds": 0}, None, None, 0.2),
}


class Limits(NamedTuple):
    """Each pair is a minimum and a maximum. The clock and the totals are for both ports."""
    max_ms: dict  # by label
    max_vcc_rise_ms: int  # from 10 % to 90 %
    pwm_hz: tuple
    clock_mhz: tuple
    frame_rate: tuple
    horizontal_total: tuple
    vertical_total: tuple


SIGNAGE_LIMITS = {
    "LTI400HN01": Limits({"T3": 50}, 10, (90, 200), (120, 153.5), (48, 62), (2115, 2345),
                         (1115, 1410)),
    "DV430FHM-NN0": Limits({"T2": 100}, 20, (140, 240), (120, 156), (48.5, 63), (2120, 2400),
                           (1100, 1149)),
}


def events(edges):
    """Yields (t_us, "vcc on" or "duty change" and so on, value), from a start with all low."""
    values = {}
    for t_us, signal, value in edges:
        before, values[signal] = values.get(signal, 0), value
        if bool(value) != bool(before):
            yield t_us, f"{signal} {'on' if value else 'off'}", value
        elif signal == "pwm" and value != before:
            yield t_us, "duty change", value


def sequence(module, edges):
    """The on and off events of the sequenced signals, by name."""
    return [event for _, event, _ in events(edges) if event.split()[0] in module.order]


def levels(edges):
    """Each signal's last value."""
    return collections.defaultdict(int, {signal: value for _, signal, value in edges})


def times(edges, event):
    return [t_us for t_us, name, _ in events(edges) if name == event]


def power_up(module):
    return [f"{signal} on" for signal in module.order]


def power_down(module):
    return [f"{signal} off" for signal in reversed(module.order)]


def order_problems(module, high, unwired):
    order = [signal for signal in module.order if signal not in unwired]
    for lower, upper in zip(order, order[1:]):
        if upper in high and lower not in high:
            yield f"{upper} is on without {lower}"
    if module.pins_after not in high | unwired:
        yield from (f"{pin} is high without {module.pins_after}" for pin in high & {*module.pins})


def judge(module, edges, timing_ms=None, unwired=()):
    """Returns a sentence for each breach of order, minimum wait or duty range.

    The record starts with every line low. `timing_ms` holds the minimums that a config changed.
    Maximums are not judged: a loaded machine may miss them.
    """
    problems, last_us, high = [], {}, set()
    for t_us, event, value in events(edges):
        signal = event.split()[0]
        if event != "duty change":
            high ^= {signal}
        found = list(order_problems(module, high, set(unwired)))
        if signal in ("pwm", "duty") and value and not module.duty_min <= value <= module.duty_max:
            found.append(f"duty {value} is out of range")
        for label, wait in module.waits.items():
            if wait.then == event and wait.first in last_us:
                min_ms = (timing_ms or {}).get(label, wait.min_ms)
                waited_ms = (t_us - last_us[wait.first]) / 1000
                # A dark lamp is not striking.
                if waited_ms < min_ms and (event != "duty change" or "blon" in high):
                    found.append(f"{label} is {waited_ms} ms, under {min_ms}")
        last_us[event] = t_us
        problems += [f"{event} at {t_us} us: {problem}" for problem in found]
    return problems
