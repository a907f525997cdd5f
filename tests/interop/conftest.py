"""These tests use the system tests' helpers."""
import pathlib
import sys
import tempfile

import pytest

sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / "system/support"))


@pytest.fixture
def folder():
    """Unlike tmp_path, short enough for a socket's address."""
    with tempfile.TemporaryDirectory(prefix="paneld-") as path:
        yield pathlib.Path(path)
