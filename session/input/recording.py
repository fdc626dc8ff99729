"""A take from a keyboard, quantised."""

from fractions import Fraction
from math import floor
from typing import NamedTuple

from mutui.lang.controllers import SUSTAIN
from mutui.lang.score import Note, Score
from mutui.midi.messages import CONTROLLER, NOTE_OFF, NOTE_ON, kind_of

# In quarter notes. A T marks triplets.
GRIDS = {
    "1/4": Fraction(1),
    "1/8": Fraction(1, 2),
    "1/8T": Fraction(1, 3),
    "1/16": Fraction(1, 4),
    "1/16T": Fraction(1, 6),
    "1/32": Fraction(1, 8),
}
DEFAULT_GRID = "1/16"


class _Played(NamedTuple):
    start: float
    pitch: int
    velocity: int
    end: float | None = None


class Recording:
    """Times are in quarter notes from the song's start. A count-in can make them negative."""

    def __init__(self, grid: Fraction, resolution: int = 480) -> None:
        self._step = grid * resolution
        self._resolution = resolution
        self._ended: list[_Played] = []
        self._sounding: dict[int, _Played] = {}
        # The notes that only the pedal holds; None while it is up.
        self._pedalled: set[int] | None = None

    def feed(self, message: bytes, beat: float) -> None:
        kind = kind_of(message)
        if kind == NOTE_ON:
            self._end(message[1], beat)
            self._sounding[message[1]] = _Played(beat, message[1], message[2])
        elif kind == NOTE_OFF and self._pedalled is not None:
            self._pedalled.add(message[1])
        elif kind == NOTE_OFF:
            self._end(message[1], beat)
        elif kind == CONTROLLER and message[1] == SUSTAIN:
            self._pedal(message[2] >= 64, beat)

    def score(self, now: float, start: int = 0) -> Score:
        """The take so far, from the song's tick `start`. Keys that are still down end `now`."""
        notes: dict[tuple[int, int], Note] = {}
        origin = start / self._resolution
        for played in (*self._ended, *self._sounding.values()):
            first = self._nearest_line(played.start - origin)
            end = now if played.end is None else played.end
            last = max(first + 1, self._nearest_line(end - origin))
            # What is played along with the count-in is no part of the take.
            if first >= 0:
                on, off = round(first * self._step), round(last * self._step)
                note = Note(start + on, max(1, off - on), played.pitch, played.velocity, 1)
                notes[on, played.pitch] = note
        return Score(
            resolution=self._resolution,
            length=max((note.end for note in notes.values()), default=0),
            notes=tuple(notes[place] for place in sorted(notes)),
        )

    def _nearest_line(self, beat: float) -> int:
        return floor(beat * self._resolution / self._step + 0.5)

    def _pedal(self, down: bool, beat: float) -> None:
        if down:
            self._pedalled = self._pedalled or set()
            return
        held, self._pedalled = self._pedalled or set(), None
        for pitch in held:
            self._end(pitch, beat)

    def _end(self, pitch: int, beat: float) -> None:
        if self._pedalled:
            self._pedalled.discard(pitch)
        if played := self._sounding.pop(pitch, None):
            self._ended.append(played._replace(end=beat))
