"""Where mutui keeps things. `MUTUI_HOME` puts them all in one folder instead."""

import os
from pathlib import Path

from platformdirs import user_config_path, user_state_path


def config_folder() -> Path:
    """For what the user writes: the configuration, themes and synth profiles."""
    home = os.environ.get("MUTUI_HOME")
    return Path(home) if home else user_config_path("mutui", appauthor=False)


def state_folder() -> Path:
    """For what mutui writes: history and unsaved edits."""
    home = os.environ.get("MUTUI_HOME")
    return Path(home, "state") if home else user_state_path("mutui", appauthor=False)
