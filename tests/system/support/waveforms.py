"""Waveforms made from the datasheet facts, the files that analysers save them as, and verify."""
import json
import random

import harness
from daemon import MODEL
from facts import MODULES

ORDER = ("vcc", "video", "vbl", "pwm", "blon")


def cycle(model=MODEL, start_us=100_000, duty=0.5, dimmed=0.3, **waits_ms):
    """One power cycle as (t_us, signal, value), with each wait at its minimum unless given."""
    us = {label: round(1000 * waits_ms.get(label.replace("-", "_"), wait.min_ms))
          for label, wait in MODULES[model].waits.items()}
    video = start_us + us["T2"]
    blon = video + us["T5"]
    pwm = blon - us["TPWM-on"]
    dark = blon + us["strike"] + 200_000
    pwm_off = dark + us["Toff"]
    vbl_off = pwm_off + us["TPWM-off"]
    return [(start_us, "vcc", 1), (video, "video", 1), (pwm - us["Ton"], "vbl", 1),
            (pwm, "pwm", duty), (blon, "blon", 1), (blon + us["strike"], "pwm", dimmed),
            (dark, "blon", 0), (pwm_off, "pwm", 0), (vbl_off, "vbl", 0), (vbl_off, "video", 0),
            (vbl_off + us["T3"], "vcc", 0)]


def on_wires(edges, hz=160, phase=0.0, latched=True):
    """Gives the PWM its carrier. A latched controller takes a duty only as a period starts."""
    period = 1e6 / hz
    duties = sorted((t, value) for t, signal, value in edges if signal == "pwm")
    wire = [edge for edge in edges if edge[1] != "pwm"]
    level = 0
    for number in range(int(duties[-1][0] / period) + 2):
        start = (number + phase) * period
        changes = [(0, ([0] + [value for t, value in duties if t <= start])[-1])]
        if not latched:
            changes += [(t - start, value) for t, value in duties if start < t < start + period]
        for offset in sorted({at for at, _ in changes} | {duty * period for _, duty in changes}):
            high = offset < period * [duty for at, duty in changes if at <= offset][-1]
            if offset < period and high != level:
                level = high
                wire.append((round(start + offset), "pwm", int(high)))
    return sorted(wire, key=lambda edge: edge[0])


def rows(edges, names=ORDER, tail_us=200_000):
    """Yields (t_us, levels) for the start, each change and the end."""
    levels, now = dict.fromkeys(names, 0), 0
    for t_us, signal, value in sorted(edges, key=lambda edge: edge[0]):
        if t_us != now:
            yield now, list(levels.values())
        now = t_us
        if signal in levels:
            levels[signal] = value
    yield now, list(levels.values())
    yield now + tail_us, list(levels.values())


def csv(edges, names=ORDER, head=None, time=lambda us: f"{us / 1e6:.9f}", comma=",", **options):
    """By default as Saleae Logic 2 writes it."""
    lines = [head or ",".join(("Time [s]", *names))]
    lines += [comma.join((time(t_us), *map(str, levels)))
              for t_us, levels in rows(edges, names, **options)]
    return "\n".join(lines) + "\n"


def vcd(edges, names=ORDER, timescale="1 us", ticks_per_us=1):
    lines = [f"$timescale {timescale} $end"]
    lines += [f"$var wire 1 {chr(33 + i)} {name} $end" for i, name in enumerate(names)]
    lines += ["$enddefinitions $end"]
    for t_us, levels in rows(edges, names):
        lines += [f"#{t_us * ticks_per_us}"]
        lines += [f"{level}{chr(33 + i)}" for i, level in enumerate(levels)]
    return "\n".join(lines) + "\n"


VOLTS = {"vcc": 12, "video": 3.3, "vbl": 24, "pwm": 3.3, "blon": 3.3}


def scope_rows(edges, step_us, names=ORDER, ramps_us=None, noise=0.04, volts=VOLTS,
               tail_us=200_000):
    """Yields (t_us, volts) for each sample. A ramp is straight, and starts at its edge."""
    rng, ramps_us = random.Random(1), ramps_us or {}
    todo = sorted(edges, key=lambda edge: edge[0], reverse=True)
    last = dict.fromkeys(names, (-1e9, 0))
    for now in range(0, todo[0][0] + tail_us, step_us):
        while todo and todo[-1][0] <= now:
            t_us, name, level = todo.pop()
            last[name] = t_us, level
        values = []
        for name in names:
            since, level = last[name]
            part = min((now - since) / ramps_us[name], 1) if name in ramps_us else 1
            values.append(volts[name] * (part if level else 1 - part) + rng.gauss(0, noise))
        yield now, values


def scope_csv(edges, step_us, names=ORDER, **options):
    return f"Time (s),{','.join(names)}\n" + "".join(
        f"{t_us / 1e6:.6f},{','.join(f'{value:.3f}' for value in values)}\n"
        for t_us, values in scope_rows(edges, step_us, names, **options))


def verify_file(path, *args, model=MODEL):
    return harness.run(harness.PANELCTL, "verify", "--profile-dir", harness.PROFILE_DIR,
                       "--model", model, *args, path)


def verify(text, *args, model=MODEL):
    return harness.run(harness.PANELCTL, "verify", "--profile-dir", harness.PROFILE_DIR,
                       *(("--model", model) if model else ()), *args, "-", input=text)


def checks(text, *args, **options):
    """The report's checks by label; those of order by their subject."""
    done = verify(text, "--json", *args, **options)
    assert done.stdout, done.stderr
    report = json.loads(done.stdout)
    found = {check["subject" if check["label"] == "order" else "label"]: check
             for check in report["checks"]}
    assert done.returncode == (not report["ok"]) == bool(having(found, "fail")), done.stderr
    return found


def having(found, result):
    return {label for label, check in found.items() if check["result"] == result}


def sigrok(folder, text, output, reading="vcd:downsample=10"):
    """The file that sigrok-cli writes from a VCD."""
    (folder / "in.vcd").write_text(text)
    done = harness.run("sigrok-cli", "-I", reading, "-i", folder / "in.vcd", "-O", output)
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout
