"""A helper process that exchanges pickled objects with its parent.

It has a session of its own, so a terminal's Ctrl+C or hang-up reaches only the parent. However
the parent ends, the child sees its input close and can tidy up.
"""

import os
import pickle
import select
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, TypeVar

_Item = TypeVar("_Item")
_CLOSE = object()
_MOST_LINES_KEPT = 100
# The engine prints this before the last words of a synth that has crashed, for the log of faults.
SYNTH_CRASHED = "the built-in synth crashed: "


class _Pickled(NamedTuple):
    data: bytes


class Connection:
    """One end of the pair of pipes. Sending never waits for the other end."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        # An item stays here until all of it has been written.
        self._outbox: deque[object] = deque()
        self._wakings: SimpleQueue[None] = SimpleQueue()
        # Re-entrant, since a signal's handler may send.
        self._lock = threading.RLock()
        in_background(self._write)

    @property
    def backlog(self) -> int:
        return len(self._outbox)

    def send(self, item: object) -> None:
        """Another thread pickles it, so that the reader can begin on a large item meanwhile."""
        self._queue(item)

    def send_now(self, item: object) -> None:
        """If it is small and its turn has come, it has been written by the time this returns."""
        data = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            if self._outbox or not _write_if_room(self._outgoing, data):
                self._queue(_Pickled(data))

    def received(self) -> Iterator[Any]:
        """Each object that arrives, until the other end is gone."""
        with self._incoming, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                yield pickle.load(self._incoming)

    def close(self) -> None:
        self._queue(_CLOSE)

    def _queue(self, item: object) -> None:
        with self._lock:
            self._outbox.append(item)
        self._wakings.put(None)

    def _write(self) -> None:
        with suppress(OSError), self._outgoing:
            while True:
                self._wakings.get()
                if (item := self._outbox[0]) is _CLOSE:
                    return
                if isinstance(item, _Pickled):
                    self._outgoing.write(item.data)
                else:
                    pickle.dump(item, self._outgoing, pickle.HIGHEST_PROTOCOL)
                self._outgoing.flush()
                self._outbox.popleft()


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
        self._printed: deque[str] = deque(maxlen=_MOST_LINES_KEPT)
        printed = self._process.stderr
        self._listener = in_background(lambda: self._listen(printed, on_output))

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, item: object) -> None:
        """What a parent sends is quick to pickle, and a note or the screen waits for it."""
        self.send_now(item)

    def end(self, patience: float = 0) -> bool:
        """Close its input, and kill it after so many seconds. Returns whether it left in order."""
        self.close()
        try:
            self._process.wait(patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        return self._process.returncode == 0

    def last_words(self) -> str:
        """How it ended and what it printed last, such as a traceback. Call it after `end`."""
        self._listener.join(0.5)
        return "".join([*self._printed.copy(), f"exit status {self._process.returncode}"])

    def _listen(self, printed: IO[bytes], on_output: Callable[[str], None]) -> None:
        with printed:
            for line in printed:
                self._printed.append(text := line.decode(errors="replace"))
                self.last_output = text.strip()
                on_output(self.last_output)


def _write_if_room(pipe: IO[bytes], data: bytes) -> bool:
    """A pipe that has any room takes `PIPE_BUF` bytes at once. Windows cannot say if it has."""
    if sys.platform != "win32" and len(data) <= select.PIPE_BUF:
        with suppress(OSError, ValueError):
            if select.select((), (pipe,), (), 0)[1]:
                os.write(pipe.fileno(), data)
                return True
    return False


def connect_to_parent() -> Connection:
    """The child's end."""
    return Connection(*take_standard_streams())


def take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Input and output, for a protocol. Whatever a library prints now goes to standard error."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return incoming, outgoing


def get_within(queue: "SimpleQueue[_Item]", seconds: float) -> _Item:
    """Raises `Empty` after so long. The queue must have no other reader.

    Before Python 3.13, `get` first uses up the waking that the last item left behind. If its time
    has run out by then, it waits for ever. A try that does not wait takes that waking away.
    """
    try:
        return queue.get_nowait()
    except Empty:
        return queue.get(timeout=max(0, seconds))


def in_background(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
