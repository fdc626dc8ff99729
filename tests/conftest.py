import os
import signal
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from mutui.midi import pipes
from support import forking

pytest_plugins = [
    f"support.{name}" for name in ("jack", "order", "speed", "terminal", "transports")
]

# A shell starts a background job with Ctrl+C ignored, and the tests' processes would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _copied_starts():
    if sys.platform != "linux" or "MUTUI_ALSA" in os.environ:
        yield
        return
    with closing(forking.Server()) as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr(forking, "line_to_server", server.line)
        patch.setattr(pipes, "subprocess", forking.COPYING_SUBPROCESS)
        yield


@pytest.fixture
def real_starts(monkeypatch):
    """mutui's processes start from nothing, as a user's do. See support/forking.py."""
    monkeypatch.setattr(forking, "wants_real_starts", True)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own configuration, history, JACK server and speakers."""
    # `mktemp` would list the folders of all earlier tests, to number this one.
    folder = Path(tempfile.mkdtemp(prefix="home", dir=tmp_path_factory.getbasetemp()))
    monkeypatch.setenv("MUTUI_HOME", str(folder))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "mutui-test-no-such-server")
    monkeypatch.setenv("MUTUI_AUDIO", "jack")
    monkeypatch.delenv("NO_COLOR", raising=False)
    return folder


@pytest.fixture
def write(tmp_path):
    """`write(text)` makes song.nas in the test's folder, and returns its path."""

    def write(text, name="song.nas"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write
