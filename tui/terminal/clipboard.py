"""The system's clipboard.

The library runs in a short process of its own. A display that does not answer then cannot hold
up the IDE, and on X11, where the copier has to hand the text out, a copy outlives mutui.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

# With `detach` the library tells of no failure, so the text is read back.
_COPY = """
import copykitten, sys, time
text = sys.stdin.buffer.read().decode()
copykitten.copy(text, detach=True)
for _ in range(50):
    try:
        if copykitten.paste() == text:
            sys.exit(0)
    except copykitten.CopykittenError:
        pass
    time.sleep(0.02)
sys.exit(1)
"""
_PASTE = "import copykitten, sys; sys.stdout.buffer.write(copykitten.paste().encode())"
_COPY_SECONDS, _PASTE_SECONDS = 5, 2


def terminal_takes_copies() -> bool:
    """Whether it is known to obey OSC 52, the escape by which Textual offers it each copy."""
    name = os.environ.get("TERM", "")
    return name.startswith(("xterm-kitty", "alacritty", "foot")) or "WT_SESSION" in os.environ


class SystemClipboard:
    def __init__(self, on_failure: Callable[[], None]) -> None:
        """`on_failure` is called on another thread."""
        self._on_failure = on_failure
        self._in_order = ThreadPoolExecutor(1)
        self._last_copy: Future[bool] | None = None

    def copy(self, text: str) -> None:
        self._last_copy = self._in_order.submit(self._copy, text)

    def paste(self) -> str:
        """Nothing, if it cannot be read or lacks mutui's last copy."""
        if self._last_copy and not (self._last_copy.done() and self._last_copy.result()):
            return ""
        # A file with a NUL in it would not open again.
        return (_run(_PASTE, b"", _PASTE_SECONDS) or b"").decode().replace("\0", "")

    def _copy(self, text: str) -> bool:
        if _run(_COPY, text.encode(errors="replace"), _COPY_SECONDS) is None:
            self._on_failure()
            return False
        return True


def _is_at_hand() -> bool:
    """Over ssh, a Mac's or a PC's own clipboard is not the user's. X11's follows the display."""
    if sys.platform in ("darwin", "win32"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY"))


def _run(program: str, given: bytes, seconds: float) -> bytes | None:
    """What the program prints, or None if it fails."""
    if not _is_at_hand():
        return None
    try:
        return subprocess.run(
            [sys.executable, "-P", "-c", program],
            input=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=seconds,
            check=True,
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return None
