"""A copy of unsaved work, written in the background, that outlives a crash."""

import os
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Generic, TypeVar

from mutui.session.errors import cause
from mutui.session.files.storage import replacing

Kept = TypeVar("Kept")
_SECONDS_BETWEEN_WRITES = 0.3


class Copies(ABC, Generic[Kept]):
    """Each copy has a lock file that its owner holds. The system releases that however the owner
    ends, so a copy whose lock can be taken has been left behind.
    """

    def __init__(
        self, folder: Path, suffix: str, what: str, on_error: Callable[[str], object] | None
    ) -> None:
        """`on_error` is told, from another thread, when copies begin to fail."""
        self._folder = folder
        self._file = folder / f"{os.urandom(8).hex()}{suffix}"
        self._what = what
        self._on_error = on_error
        self._failing = False
        self._locks: dict[Path, BinaryIO] = {}
        self._written: Kept | None = None
        self._writing = threading.Lock()
        self._wake = threading.Event()
        self._closed = threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="recovery", daemon=True)
        self._writer.start()

    def flush(self) -> bool:
        """Bring the copy up to date now, and say whether that worked."""
        with self._writing:
            wanted = self._latest()
            try:
                if wanted != self._written:
                    self._write(wanted)
            except OSError as error:
                if self._on_error and not self._failing:
                    self._on_error(
                        f"cannot keep a copy of {self._what} in {self._folder}: {cause(error)}"
                    )
                self._failing = True
                return False
            self._written, self._failing = wanted, False
            return True

    def close(self) -> None:
        """What is still unsaved stays, for the next opening."""
        self._closed.set()
        self._wake.set()
        self._writer.join()
        self.flush()
        for file in list(self._locks):
            self._release(file)

    @abstractmethod
    def _latest(self) -> Kept | None:
        """What is unsaved. Setting `_wake` has it asked for and written."""

    @abstractmethod
    def _encoded(self, wanted: Kept) -> bytes: ...

    def _keep_writing(self) -> None:
        while self._wake.wait() and not self._closed.is_set():
            self._wake.clear()
            self.flush()
            if self._closed.wait(_SECONDS_BETWEEN_WRITES):
                return

    def _write(self, wanted: Kept | None) -> None:
        if wanted is None:
            self._remove(self._file)
            return
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock(self._file)
        with replacing(self._file) as file:
            file.write(self._encoded(wanted))

    def _lock(self, file: Path) -> None:
        """Raises `OSError` if another mutui has the lock."""
        if file in self._locks:
            return
        lock = file.with_suffix(".lock").open("ab")
        try:
            _take(lock)
        except OSError:
            lock.close()
            raise
        self._locks[file] = lock

    def _remove(self, file: Path) -> None:
        file.unlink(missing_ok=True)
        self._release(file)

    def _release(self, file: Path) -> None:
        if lock := self._locks.pop(file, None):
            lock.close()
            with suppress(OSError):
                if not file.exists():
                    file.with_suffix(".lock").unlink()


def _take(lock: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # A file system without locks is no reason to go without a copy.
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            return
