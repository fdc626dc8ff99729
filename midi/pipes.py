"""A helper process that exchanges pickled objects with its parent.

It has a session of its own, so a terminal's Ctrl+C or hang-up reaches only the parent. However
the parent ends, the child sees its input close and can tidy up.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

_CLOSE = object()


class Connection:
    """One end of the pair of pipes. Sending never waits for the other end."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._outbox: SimpleQueue[object] = SimpleQueue()
        in_background(self._write)

    @property
    def backlog(self) -> int:
        return self._outbox.qsize()

    def send(self, item: object) -> None:
        self._outbox.put(item)

    def received(self) -> Iterator[Any]:
        """Each object that arrives, until the other end is gone."""
        with self._incoming, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                yield pickle.load(self._incoming)

    def close(self) -> None:
        self._outbox.put(_CLOSE)

    def _write(self) -> None:
        with suppress(OSError), self._outgoing:
            while (item := self._outbox.get()) is not _CLOSE:
                pickle.dump(item, self._outgoing, pickle.HIGHEST_PROTOCOL)
                self._outgoing.flush()


class Child(Connection):
    """Runs `python -m module`. What it prints goes, a line at a time, to `on_output`."""

    def __init__(self, module: str, on_output: Callable[[str], None] = lambda line: None) -> None:
        # -P keeps a song folder's own .py files from shadowing the modules that the child needs.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin and self._process.stdout and self._process.stderr
        super().__init__(self._process.stdout, self._process.stdin)
        self.last_output = ""
        printed = self._process.stderr
        in_background(lambda: self._listen(printed, on_output))

    @property
    def pid(self) -> int:
        return self._process.pid

    def end(self, patience: float = 0) -> bool:
        """Close its input, and kill it after so many seconds. Returns whether it left in order."""
        self.close()
        try:
            self._process.wait(patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        return self._process.returncode == 0

    def _listen(self, printed: IO[bytes], on_output: Callable[[str], None]) -> None:
        with printed:
            for line in printed:
                self.last_output = line.decode(errors="replace").strip()
                on_output(self.last_output)


def connect_to_parent() -> Connection:
    """The child's end. Whatever a library prints from now on goes to standard error."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return Connection(incoming, outgoing)


def in_background(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
