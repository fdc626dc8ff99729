"""The rounds of a loop that changes. The engine asks for them well ahead, and compiles nothing."""

import pickle
from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.midi.engine.timeline import PULSES, Timeline

# The first rounds are always kept, so that a jump to one of them waits for nothing.
_KEPT = 128
_BEATS_AHEAD = 32
_FEWEST_AHEAD = 4


class FirstRound(Timeline):
    """That of a loop whose later rounds differ. `serial` tells this loop's from any other's."""

    def __init__(self, score: Score, serial: int) -> None:
        super().__init__(score)
        self.serial = serial


class Wish(NamedTuple):
    """A round that the engine lacks, and in how many beats it is due, if it is coming up."""

    serial: int
    number: int
    beats: float | None


def packed(score: Score) -> bytes:
    """As bytes, since thousands of timelines would make the engine's garbage collector slow."""
    return pickle.dumps(Timeline(score))


class Rounds:
    """All have the first one's length. A round's notes may last beyond that."""

    def __init__(self, first: Timeline) -> None:
        self.length = first.length
        self.serial = first.serial if isinstance(first, FirstRound) else None
        self._first = first
        self._ahead = min(_KEPT, max(_FEWEST_AHEAD, _BEATS_AHEAD * PULSES // first.length))
        self._packed: dict[int, bytes] = {0: b""}
        self._unpacked = 0, first
        # All before this one are here.
        self._complete = 1

    def get(self, number: int) -> Timeline | None:
        if self.serial is None or not number:
            return self._first
        if number != self._unpacked[0] and number in self._packed:
            self._unpacked = number, pickle.loads(self._packed[number])
        return self._unpacked[1] if number == self._unpacked[0] else None

    def add(self, number: int, data: bytes) -> None:
        self._packed[number] = data

    def wish(self, place: int) -> Wish | None:
        """What is most needed by a loop that has come so far. Rounds that are past are dropped."""
        if self.serial is None:
            return None
        coming = range(place // self.length, place // self.length + self._ahead)
        if len(self._packed) > _KEPT + 2 * self._ahead:
            kept = self._packed.items()
            self._packed = {n: data for n, data in kept if 0 <= n < _KEPT or n in coming}
        for number in coming:
            if number not in self._packed:
                return Wish(self.serial, number, (number * self.length - place) / PULSES)
        while self._complete in self._packed:
            self._complete += 1
        return Wish(self.serial, self._complete, None) if self._complete < _KEPT else None
