import os

import pytest


def need(condition, reason):
    """Skip a test that this machine cannot run. CI installs everything, so there it fails."""
    if not condition:
        if os.environ.get("MUTUI_NO_SKIPS"):
            pytest.fail(reason)
        pytest.skip(reason)
