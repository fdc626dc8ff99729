"""Ctrl+Z, `fg` and `bg` for the commands that play.

The engine is a process of its own that the shell does not stop, so it has to be told.
"""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Self

from mutui.cli.foreground import in_background
from mutui.session.playing.transport import Transport

# Windows has no job control.
SUSPENDING_SIGNALS = [signal.SIGTSTP] if sys.platform != "win32" else []
# `kill %1` wakes the job in order to end it. That signal gets this long to take effect.
_WAKING_SECONDS = 0.05


class JobControl:
    """While it is entered, all is silent and keeps its place whenever the program is suspended."""

    def __init__(self, transport: Transport) -> None:
        # A context that hands the terminal back to the shell while mutui is suspended.
        self.lend_terminal: Callable[[], AbstractContextManager[object]] = nullcontext
        # A program that reads keys cannot go on after `bg`, so it stays silent until `fg`.
        self.reads_keys = False
        self._transport = transport
        self._is_silent = self._is_stopping = self._was_continued = False
        self._silent_since = self._seconds_suspended = 0.0

    def __enter__(self) -> Self:
        if sys.platform != "win32":
            signal.signal(signal.SIGTSTP, lambda *_: self.suspend())
            signal.signal(signal.SIGCONT, self._note_continued)
        return self

    def __exit__(self, *_: object) -> None:
        if sys.platform != "win32":
            signal.signal(signal.SIGTSTP, signal.SIG_DFL)
            signal.signal(signal.SIGCONT, signal.SIG_DFL)

    def silence(self) -> None:
        """The first half of `suspend`, for a caller that has to tidy up before the rest."""
        if not self._is_silent:
            self._is_silent, self._was_continued = True, False
            self._silent_since = time.monotonic()
            self._transport.suspend()

    def suspend(self, whole_job: bool = False) -> None:
        """Returns after `fg` or `bg`. The `whole_job` includes the rest of a pipeline."""
        if self._is_stopping:
            return
        self._is_stopping = True
        try:
            self.silence()
            with self.lend_terminal():
                self._stop(whole_job)
        except KeyboardInterrupt:
            self._resume()
            raise
        self._resume()

    def sleep(self, seconds: float) -> None:
        """Like `time.sleep`, but time spent suspended does not count."""
        end = time.monotonic() - self._seconds_suspended + seconds
        while (left := end + self._seconds_suspended - time.monotonic()) > 0:
            time.sleep(left)

    def _stop(self, whole_job: bool) -> None:
        if sys.platform == "win32":
            return
        # A script that started mutui is suspended at once, so the user can type `fg` before the
        # notes have ended. Then mutui must not suspend itself after all.
        if not self._was_continued:
            with _default_action(signal.SIGTSTP):
                os.kill(0 if whole_job else os.getpid(), signal.SIGTSTP)
                time.sleep(_WAKING_SECONDS)
        while self.reads_keys and in_background(sys.stdin):
            os.kill(0, signal.SIGTTIN)
            time.sleep(_WAKING_SECONDS)

    def _resume(self) -> None:
        self._seconds_suspended += time.monotonic() - self._silent_since
        self._transport.resume()
        self._is_silent = self._is_stopping = False
        # If Ctrl+Z interrupted a wait for the engine, that wait has timed out by now. So let the
        # engine catch up first.
        self._transport.wait()

    def _note_continued(self, *_: object) -> None:
        self._was_continued = True


@contextmanager
def _default_action(number: int) -> Iterator[None]:
    handler = signal.signal(number, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(number, handler)
