"""Configs for the ways to wire a module, and readers of the pins and bytes in a trace."""
from daemon import QUICK

LH9, LH3, LH2, KS1, LE5 = "V460H1-LH9", "V546H1-LH3", "V470H1-LH2", "V580DK1-KS1", "V460H1-LE5"
CODE = ("men", "mcfg1", "mcfg0")
PINS = (*CODE, "gv_mode", "rpf")

QUICK_BUS = QUICK + "bus-ready = 100ms\nbus-gap = 10ms\n"
QUICK_ENGINE = QUICK_BUS + "engine-ready = 100ms\n"


def wiring(*signals, dimming=("pwm",)):
    places = {"pwm": "sim:0", "i_pwm": "dac:0", "i2c": "/dev/i2c-sim"}
    return "[wiring]\n" + "".join(f"{signal} = {places.get(signal, signal.upper())}\n" for signal
                                  in ("vcc", "video", "vbl", "blon", *dimming, *signals))


ENGINE_WIRINGS = {
    "everything": QUICK_ENGINE,
    "pins": QUICK_ENGINE + wiring(*PINS),
    "i2c": QUICK_ENGINE + wiring("i2c"),
    "unverified": QUICK_ENGINE + wiring("i2c") + "[i2c]\nverify = no\n",
    "long": QUICK_ENGINE + wiring("i2c") + "[i2c]\nlong_frames = yes\n",
}


def module(rpc, keys):
    """What has taken effect in the simulated module."""
    effect = rpc.call("sim.status")["module"]
    return {key: effect[key] for key in keys}


def caused(rpc, **settings):
    """The edges that a change makes until it has settled."""
    before = len(rpc.trace())
    rpc.set(**settings)
    return rpc.trace()[before:]


def writes(edges):
    return [value for _, signal, value in edges if signal == "i2c" and value.startswith("w:")]


def moves(edges, *signals):
    return [(signal, value) for _, signal, value in edges if signal in signals]
