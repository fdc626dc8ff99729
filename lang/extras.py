"""What to tell a user who lacks an optional package."""

import shlex
import sys
from importlib.util import find_spec


def install_command(packages: str) -> str:
    """It names this Python, since mutui usually has an environment of its own."""
    python = f'"{sys.executable}"' if sys.platform == "win32" else shlex.quote(sys.executable)
    if find_spec("pip"):
        return f"{python} -m pip install {packages}"
    return f"uv pip install --python {python} {packages}"
