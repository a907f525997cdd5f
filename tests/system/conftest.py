"""Each test gets its own folder, daemons and brokers, and leaves nothing running."""
import contextlib
import itertools
import pathlib
import sys
import tempfile

import pytest

sys.path.append(str(pathlib.Path(__file__).resolve().parent / "support"))
pytest.register_assert_rewrite("broker", "daemon", "harness", "rpc", "traces")

from broker import Broker  # noqa: E402
from daemon import QUICK, Daemon  # noqa: E402


@pytest.fixture
def folder():
    """Unlike tmp_path, short enough for a socket's address."""
    with tempfile.TemporaryDirectory(prefix="paneld-") as path:
        yield pathlib.Path(path)


def factory(kind, folder):
    numbers = itertools.count()
    with contextlib.ExitStack() as stack:
        def make(*args, start=True, **options):
            made = kind(folder / f"{kind.__name__.lower()}{next(numbers)}", *args, **options)
            stack.callback(made.close)
            return made.start() if start else made
        yield make


@pytest.fixture
def make_broker(folder):
    """make_broker(config="", users=None, start=True)"""
    yield from factory(Broker, folder)


@pytest.fixture
def make_daemon(folder, make_broker):
    """make_daemon(config=None, model=MODEL, profile_dir=..., args=(), env=None, start=True)

    It asks for make_broker so that daemons end before their brokers.
    """
    yield from factory(Daemon, folder)


@pytest.fixture
def broker(make_broker):
    return make_broker()


@pytest.fixture
def daemon(make_daemon):
    """A running V460H1-LH9, off, with its assumed waits shortened."""
    return make_daemon(QUICK)


@pytest.fixture
def rpc(daemon):
    return daemon.rpc


@pytest.fixture
def panelctl(daemon):
    """panelctl("brightness", "40") returns the CompletedProcess."""
    return daemon.panelctl
