"""Works out the later rounds of loops that change, as the engine asks for them."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from mutui.lang import Score
from mutui.midi.engine.protocol import Supply
from mutui.midi.engine.rounds import FirstRound, Wish, packed
from mutui.midi.engine.timeline import Timeline
from mutui.midi.pipes import in_background

# A round that is due within so many beats is made at once. Others come one at a time, with pauses,
# so that a line that is being entered does not wait for them.
_SOON_BEATS = 4
_PAUSE_SECONDS = 0.025
_SHARE_OF_TIME = 0.1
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
    """It works on a thread of its own, so that a large round holds up no report from the engine."""

    def __init__(self, send: Callable[[Supply], None]) -> None:
        self._send = send
        self._wishes: Sequence[tuple[str, Wish]] = ()
        self._working = threading.Lock()
        self._serials = count()
        # By loop. An earlier version plays on until the bar line, and has its rounds by then.
        self._versions: dict[str, _Version] = {}
        self._rested_at = 0.0

    def timeline(self, name: str, music: Score | Changing) -> Timeline:
        if isinstance(music, Score):
            return Timeline(music)
        version = self._versions[name] = _Version(next(self._serials), music.later)
        return FirstRound(music.first, version.serial)

    def hear(self, wishes: Sequence[tuple[str, Wish]]) -> None:
        self._wishes = wishes
        is_due = time.monotonic() >= self._rested_at or any(_is_soon(wish) for _, wish in wishes)
        if wishes and is_due and self._working.acquire(blocking=False):
            in_background(self._work)

    def _work(self) -> None:
        try:
            while wishes := self._wishes:
                self._wishes = ()
                self.answer(wishes)
        finally:
            self._working.release()

    def answer(self, wishes: Sequence[tuple[str, Wish]]) -> None:
        for name, wish in sorted(wishes, key=_urgency):
            (serial, number, _), now = wish, time.monotonic()
            if not (version := self._versions.get(name)) or version.serial != serial:
                continue
            if number == version.sent and now < version.sent_at + _ON_ITS_WAY_SECONDS:
                continue
            if now < self._rested_at and not _is_soon(wish):
                return
            self._send(Supply(name, serial, number, packed(version.later(number))))
            version.sent, version.sent_at = number, now
            self._rested_at = now + max(_PAUSE_SECONDS, (time.monotonic() - now) / _SHARE_OF_TIME)


def _is_soon(wish: Wish) -> bool:
    return wish.beats is not None and wish.beats <= _SOON_BEATS


def _urgency(named: tuple[str, Wish]) -> tuple[bool, float]:
    _, number, beats = named[1]
    return beats is None, number if beats is None else beats
