"""Who has the terminal."""

import os
import sys
from typing import TextIO


def in_background(terminal: TextIO) -> bool:
    """Whether the shell, or another job, has the terminal now."""
    try:
        return sys.platform != "win32" and os.tcgetpgrp(terminal.fileno()) != os.getpgrp()
    except OSError:
        return False
