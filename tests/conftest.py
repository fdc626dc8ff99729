import tempfile
from pathlib import Path

import pytest

pytest_plugins = ["support.jack", "support.speed", "support.terminal", "support.transports"]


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
