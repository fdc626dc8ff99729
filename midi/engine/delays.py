"""Holding back what goes to some outputs, so that they sound together with a slower one."""

import time
from collections import deque
from collections.abc import Callable, Mapping

from mutui.midi.output import Output


class Delays:
    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._seconds: dict[Output, float] = {}
        # Each message, after the time when it is due.
        self._waiting: dict[Output, deque[tuple[float, bytes]]] = {}

    def change(self, seconds: Mapping[Output, float]) -> None:
        self._seconds = {output: delay for output, delay in seconds.items() if delay}

    def send(self, output: Output, message: bytes) -> None:
        # When a delay is shortened, a note's end must still not overtake its start.
        if output in self._seconds or output in self._waiting:
            due = self._clock() + self._seconds.get(output, 0)
            self._waiting.setdefault(output, deque()).append((due, message))
        else:
            output.send(message)

    def due(self) -> float | None:
        return min(line[0][0] for line in self._waiting.values()) if self._waiting else None

    def advance(self) -> None:
        for output, line in list(self._waiting.items()):
            while line and line[0][0] <= self._clock():
                output.send(line.popleft()[1])
            if not line:
                del self._waiting[output]

    def flush(self, output: Output) -> None:
        """Send at once all that waits for an output that is about to close."""
        for _, message in self._waiting.pop(output, ()):
            output.send(message)
