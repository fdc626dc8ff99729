"""Works out the later rounds of loops that change, as the engine asks for them."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from mutui.lang import Score
from mutui.midi.engine.protocol import Supply
from mutui.midi.engine.rounds import FirstRound, Wish, packed
from mutui.midi.engine.timeline import Timeline

# A round that is due within so many beats is made at once. Others come one at a time, with pauses,
# so that a line that is being entered does not wait for them.
_SOON_BEATS = 4
_PAUSE_SECONDS = 0.025
# The engine's reports may ask again for what is on its way.
_ON_ITS_WAY_SECONDS = 1.0


class Changing(NamedTuple):
    """A loop whose rounds differ. `later` gives the one with a number, and never raises."""

    first: Score
    later: Callable[[int], Score]


@dataclass
class _Version:
    serial: int
    later: Callable[[int], Score]
    # The round that was sent last, and when.
    sent: int = 0
    sent_at: float = 0.0


class RoundSupplier:
    def __init__(self) -> None:
        self._serials = count()
        # By loop. An earlier version plays on until the bar line, and has its rounds by then.
        self._versions: dict[str, _Version] = {}
        self._rested_at = 0.0

    def timeline(self, name: str, music: Score | Changing) -> Timeline:
        if isinstance(music, Score):
            return Timeline(music)
        version = self._versions[name] = _Version(next(self._serials), music.later)
        return FirstRound(music.first, version.serial)

    def answers(self, wishes: Sequence[tuple[str, Wish]]) -> Iterator[Supply]:
        now = time.monotonic()
        for name, (serial, number, beats) in sorted(wishes, key=_urgency):
            if not (version := self._versions.get(name)) or version.serial != serial:
                continue
            if number == version.sent and now < version.sent_at + _ON_ITS_WAY_SECONDS:
                continue
            if now < self._rested_at and (beats is None or beats > _SOON_BEATS):
                return
            yield Supply(name, serial, number, packed(version.later(number)))
            version.sent, version.sent_at = number, now
            self._rested_at = time.monotonic() + _PAUSE_SECONDS


def _urgency(named: tuple[str, Wish]) -> tuple[bool, float]:
    _, number, beats = named[1]
    return beats is None, number if beats is None else beats
