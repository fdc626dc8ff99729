"""The system's clipboard.

The library runs in a short process of its own. A display that does not answer then cannot hold
up the IDE, and on X11, where the copier has to hand the text out, a copy outlives mutui.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

# On X11 a child stays until the clipboard changes or the display is gone. The library's own
# `detach` would tell of no failure, and would stay for ever once the user has logged out.
_COPY = """
import os, sys, time
text = sys.stdin.buffer.read().decode()
stays = sys.platform not in ("darwin", "win32")
if stays:
    if os.fork():
        sys.exit()
    os.setsid()
import copykitten
copykitten.copy(text)
os.write(1, b"copied")
os.close(1)
while stays and copykitten.paste() == text:
    time.sleep(1)
os._exit(0)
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
        return _run(_PASTE, b"", _PASTE_SECONDS).decode().replace("\0", "")

    def _copy(self, text: str) -> bool:
        if not _run(_COPY, text.encode(errors="replace"), _COPY_SECONDS):
            self._on_failure()
            return False
        return True


def _is_at_hand() -> bool:
    """Over ssh, a Mac's or a PC's own clipboard is not the user's. X11's follows the display."""
    if sys.platform in ("darwin", "win32"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY"))


def _run(program: str, given: bytes, seconds: float) -> bytes:
    """What the program prints, or nothing if it fails."""
    if not _is_at_hand():
        return b""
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
        return b""
