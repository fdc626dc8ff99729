"""What the benchmarks share: a result's shape, and a program in a pseudo-terminal."""

import os
import select
import subprocess
import sys
import termios
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple, Self

HERE = Path(__file__).parent
MUTUI = str(Path(sys.executable).with_name("mutui"))
PLAY, STOP, END = "\x1b[15~", "\x1b[15;2~", "\x1b[F"
# With this, the engine plays to a port that only notes the time of each message.
STOPWATCH = {"PYTHONPATH": str(HERE / "stopwatch_port")}


class Row(NamedTuple):
    """Met if `ours / baseline` is at most `limit`. With no limit, it is only reported."""

    what: str
    ours: float
    baseline: float | None = None
    limit: float | None = None
    unit: str = "ms"

    @property
    def is_met(self) -> bool:
        return not (self.limit and self.baseline) or self.ours / self.baseline <= self.limit

    def __str__(self) -> str:
        def figure(value: float) -> str:
            return f"{value:,.0f} {self.unit}" if value >= 100 else f"{value:.3g} {self.unit}"

        def ratio(value: float) -> str:
            return f"1/{1 / value:.0f}" if value < 0.1 else f"{value:.3g}x"

        cells = [self.what, figure(self.ours), "", "", ""]
        if self.baseline:
            cells[2:4] = figure(self.baseline), ratio(self.ours / self.baseline)
        if self.limit:
            cells[4] = ratio(self.limit) + ("" if self.is_met else " **missed**")
        return f"| {' | '.join(cells)} |"


def worst(rows: Iterable[Row]) -> list[Row]:
    """Those that miss their target, or else the one that comes nearest to missing it."""
    ranked = sorted(rows, key=lambda row: row.ours / (row.baseline or 1), reverse=True)
    nearest = ranked[0]._replace(what=f"{ranked[0].what} (the worst of {len(ranked)})")
    return [row for row in ranked if not row.is_met] or [nearest]


def medians(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """The measures take turns, so that the machine's moods touch them alike."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [median(column) for column in zip(*results, strict=True)]


def milliseconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def stopwatch_log(path: Path) -> list[tuple[float, bytes]]:
    """Each message that the stopwatch port was sent, behind its time."""
    lines = map(str.split, path.read_text().splitlines())
    return [(float(at), bytes.fromhex(data)) for at, data in lines]


def baseline(name: str, *arguments: object) -> list[object]:
    """The command that runs one of baselines.py."""
    return [sys.executable, HERE / "baselines.py", name, *arguments]


class OnScreen:
    """A program in a 160x50 terminal that reads all that it writes and draws none of it."""

    def __init__(self, command: Sequence[object], **environment: str) -> None:
        self._master, slave = os.openpty()
        termios.tcsetwinsize(slave, (50, 160))
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env={**os.environ, "TERM": "xterm-256color", "COLORTERM": "truecolor", **environment},
            start_new_session=True,
        )
        os.close(slave)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        while self.process.poll() is None:
            self.idle(0.05)
        os.close(self._master)

    def type(self, keys: str) -> float:
        now = time.perf_counter()
        os.write(self._master, keys.encode())
        return now

    def until(self, text: str, since: float = 0) -> float:
        """Milliseconds from `since` until the program writes this text."""
        seen, deadline = b"", time.perf_counter() + 60
        while text.encode() not in seen:
            if time.perf_counter() > deadline:
                raise TimeoutError(f"{text!r} never appeared")
            seen = seen[-100:] + self.read(1)
        return 1000 * (time.perf_counter() - since)

    def idle(self, seconds: float) -> None:
        deadline = time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0:
            self.read(left)

    def read(self, timeout: float) -> bytes:
        try:
            ready = select.select([self._master], [], [], timeout)[0]
            return os.read(self._master, 1 << 16) if ready else b""
        except OSError:
            return b""
