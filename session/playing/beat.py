"""Tempo, swing and a master clock as musicians read them, tapping a tempo in, and nudging."""

import re
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.text import quote
from mutui.midi.engine.protocol import Sync
from mutui.midi.engine.swing import Swing
from mutui.session.errors import UserError

QUARTER = Fraction(1, 4)
TRIPLET_SWING = Swing(2 / 3)

_MOST_TAPS = 8
_LONGEST_GAP_SECONDS = 3.0
_SHORTEST_GAP_SECONDS = 0.1
_NUDGE = re.compile(r"([-+]?) *([1-9][0-9]?)? *(?:(beat|pulse)s?)?")


def tempo_sign(bpm: float, beat: Fraction = QUARTER, digits: int = 2) -> str:
    """`bpm` counts quarter notes. `♩=78`, or in another beat as ABC writes it: `3/8=52`."""
    name = "♩" if beat == QUARTER else f"{beat.numerator}/{beat.denominator}"
    return f"{name}={round(bpm * QUARTER / beat, digits):g}"


def swing_sign(swing: Swing) -> str:
    """Empty if there is none."""
    if swing.is_straight:
        return ""
    return f"swing {swing.share:.0%}" + (" 1/16" if swing.note == 16 else "")


def sync_sign(sync: Sync | None) -> str:
    if sync is None:
        return ""
    if sync.bpm is None:
        return "sync: no clock"
    return "sync: " + ("locked" if sync.locked else "locking") + ", waiting" * (not sync.running)


class Nudge(NamedTuple):
    """A move ahead of the master, or behind it. A pulse is one of its clocks."""

    steps: int
    unit: str

    def __str__(self) -> str:
        return f"{self.steps:+} {self.unit}" + "s" * (abs(self.steps) != 1)


def read_nudge(text: str) -> Nudge:
    """As in `-2 pulses`. The sign, the number and the unit are `+1 beat` where left out."""
    if not (text.strip() and (found := _NUDGE.fullmatch(text.strip().lower()))):
        raise UserError(
            f"a nudge is 1 to 99 beats or pulses, as in +1 beat or -2 pulses, not {quote(text)}"
        )
    return Nudge(int(found[1] + (found[2] or "1")), found[3] or "beat")


class Taps:
    def __init__(self) -> None:
        self._times: list[float] = []

    def tap(self, now: float) -> float | None:
        """Taps a minute, from the second tap on. A pause, or a new pace, begins a new count."""
        times = self._times
        gap = now - times[-1] if times else _LONGEST_GAP_SECONDS
        if gap >= _LONGEST_GAP_SECONDS:
            times.clear()
        elif gap < _SHORTEST_GAP_SECONDS:
            # A key that is held down, or a pad that bounces.
            times[:] = times if len(times) > 1 else [now]
            return None
        elif len(times) > 1 and not 0.7 < gap / self._gap < 1.4:
            del times[:-1]
        times[:] = [*times[1 - _MOST_TAPS :], now]
        return 60 / self._gap if len(times) > 1 else None

    @property
    def _gap(self) -> float:
        return (self._times[-1] - self._times[0]) / (len(self._times) - 1)
