"""Where the binaries are, and what all the fixtures share."""
import os
import pathlib
import re
import subprocess
import time

ROOT = pathlib.Path(__file__).resolve().parents[3]
BUILD = pathlib.Path(os.environ.get("PANELD_BUILD", ROOT / "build/test")).resolve()
PANELD = BUILD / "paneld"
PANELCTL = BUILD / "panelctl"
PROFILE_DIR = ROOT / "config/panels"

# Only a failing test waits this long.
TIMEOUT_S = 60

SANITIZER_REPORT = re.compile(r"(Address|Leak|Thread|UndefinedBehavior)Sanitizer|runtime error:")


def environment(**extra):
    """Ours, less what would lead a binary to the sockets of whoever runs the tests."""
    foreign = ("PANELD_", "NOTIFY_", "LISTEN_", "WATCHDOG_", "JOURNAL_", "CREDENTIALS_")
    return {key: value for key, value in os.environ.items() if not key.startswith(foreign)} | extra


def poll(probe, what):
    """Returns the probe's first true result. For what sends no event."""
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := probe()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def matches(value, wanted):
    return all(key in value and value[key] == expected for key, expected in wanted.items())


def run(*command, env=None, **options):
    """Runs a built binary to its end. Returns the CompletedProcess, with text output."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([str(word) for word in command], env=environment(**(env or {})),
                          capture_output=True, encoding="utf-8", errors="replace",
                          timeout=TIMEOUT_S, **options)
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    return done
