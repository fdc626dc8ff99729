import pytest


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own configuration, history and recovery files."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MUTUI_HOME", str(folder))
    monkeypatch.delenv("NO_COLOR", raising=False)
    return folder
