"""Working out a line while it is being typed, so that Enter has only to send it."""

import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from mutui.midi.pipes import get_within, in_background

# The key's echo is drawn first.
_PAUSE_SECONDS = 0.02
# Half a line may be an endless loop, and an entry that comes meanwhile has to wait.
MOST_SECONDS = 0.5


class Foresight:
    """Calls `work` on a background thread with the newest text, once typing has paused.

    `work` may be broken off at any point, so it must change nothing before its last step.
    """

    def __init__(self, work: Callable[[str], None]) -> None:
        # Whoever holds it can be sure that no work is going on.
        self.lock = threading.RLock()
        self._work = work
        self._texts: SimpleQueue[str] = SimpleQueue()
        self._thread: threading.Thread | None = None

    def expect(self, text: str) -> None:
        self._texts.put(text)
        self._thread = self._thread or in_background(self._follow)

    def _follow(self) -> None:
        while True:
            text = self._texts.get()
            with suppress(Empty):
                while True:
                    text = get_within(self._texts, _PAUSE_SECONDS)
            with self.lock:
                if text.strip() and self._texts.empty():
                    _within(MOST_SECONDS, partial(self._work, text))


def _within(seconds: float, work: Callable[[], None]) -> None:
    def attempt() -> None:
        # Whatever is wrong will be met again, and told, if the line is entered.
        with suppress(Exception, SystemExit):
            work()

    thread = in_background(attempt)
    thread.join(seconds)
    while thread.is_alive():
        # Python's only way to interrupt another thread.
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
        )
        thread.join(seconds)
