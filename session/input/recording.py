"""What is played in one recording, pass by pass, and the quantised take that comes of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Control, ControlKind, Note, Score
from mutui.midi import messages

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

# The take's ticks a beat, which can say every grid and tuplet.
_BEAT = 10_080
# A wheel or a knob is written at most this often, in ticks.
_CONTROL_STEP = _BEAT // 8

_Target = tuple[ControlKind, int]
_PEDAL: _Target = ("controller", cc.SUSTAIN)
# These must not be left on for the music after the take.
_SPRINGING = {
    ("bend", 0),
    ("pressure", 0),
    *(("controller", cc.BY_NAME[name]) for name in ("modulation", "sustain", "sostenuto", "soft")),
}
# These mean nothing by themselves, or silence the synth.
_IGNORED = {cc.BANK, cc.BANK_LSB, *cc.FOR_PARAMETERS, *range(cc.ALL_SOUND_OFF, 128)}


@dataclass
class _Key:
    start: float
    pitch: int
    velocity: int
    end: float = inf


class _Move(NamedTuple):
    beat: float
    target: _Target
    value: int


@dataclass
class _Pass:
    keys: list[_Key] = field(default_factory=list)
    moves: list[_Move] = field(default_factory=list)
    end: float = inf


class Recording:
    """Times are in quarter notes from the song's start. A count-in can make them negative."""

    def __init__(self, grid: Fraction) -> None:
        # Where the song goes back to, and from where.
        self.loop: tuple[float, float] | None = None
        self._grid = grid
        self._passes = [_Pass()]
        self._down: dict[int, _Key] = {}
        self._now = -inf

    def reach(self, beat: float) -> None:
        """A step back in time begins another pass."""
        if self.loop and beat < self._now - (self.loop[1] - self.loop[0]) / 4:
            self._go_round(*self.loop)
        self._now = beat

    def feed(self, message: bytes, beat: float) -> None:
        self.reach(beat)
        kind, own = messages.kind_of(message), self._passes[-1]
        if kind in (messages.NOTE_ON, messages.NOTE_OFF):
            if held := self._down.pop(message[1], None):
                held.end = beat
            if kind == messages.NOTE_ON:
                own.keys.append(self._down.setdefault(message[1], _Key(beat, *message[1:3])))
        elif move := _move(message, beat):
            own.moves.append(move)

    def score(self, song: Score, start: float, channel: int) -> Score:
        """The take from the beat `start` on, in the song's bars. Keys that are still down end."""
        # Imported here, since that is slow and most runs record nothing.
        from mutui.lang.score.joining import retimed
        from mutui.lang.sheet.quantising import quantise

        bars = Score(song.resolution, tempos=song.tempos, metres=song.metres, keys=song.keys)
        bars = replace(
            retimed(bars, lambda tick: tick * _BEAT // song.resolution), resolution=_BEAT
        )
        notes: dict[tuple[int, int], Note] = {}
        controls: list[Control] = []
        for own in self._passes:
            end = self._now if own.end == inf else own.end
            if played := sorted(self._notes(own, start, end, channel)):
                placed = quantise(replace(bars, notes=played), self._grid).notes
                notes |= {(note.start, note.pitch): note for note in placed}
            controls = _over(controls, list(self._controls(own, start, end, channel)))
            start = self.loop[0] if self.loop else 0
        every = _one_key_at_a_time([notes[place] for place in sorted(notes)])
        length = max([0, *(note.end for note in every), *(one.tick for one in controls)])
        return replace(bars, length=length, notes=every, controls=tuple(controls))

    def _go_round(self, start: float, end: float) -> None:
        """A key that was struck just before the loop's end was meant for its start."""
        last, new = self._passes[-1], _Pass()
        last.end = end
        new.keys = [key for key in last.keys if key.start >= end - self._grid / 2]
        last.keys = [key for key in last.keys if key not in new.keys]
        for key in new.keys:
            key.start, key.end = key.start - (end - start), key.end - (end - start)
        self._down = {pitch: key for pitch, key in self._down.items() if key in new.keys}
        self._passes.append(new)

    def _notes(self, own: _Pass, start: float, end: float, channel: int) -> Iterator[Note]:
        for key in own.keys:
            # What is played along with the count-in is no part of the take.
            if key.start >= start - self._grid / 2:
                on, off = round(max(start, key.start) * _BEAT), round(min(end, key.end) * _BEAT)
                yield Note(on, max(1, off - on), key.pitch, key.velocity, channel)

    def _controls(self, own: _Pass, start: float, end: float, channel: int) -> Iterator[Control]:
        """Only the changes, and of a wheel or knob only the last in each step."""
        for target in dict.fromkeys(move.target for move in own.moves):
            step = round(self._grid * _BEAT) if target == _PEDAL else _CONTROL_STEP
            moves = [(max(start, beat), value) for beat, one, value in own.moves if one == target]
            moves += [(max(end - step / _BEAT, moves[-1][0]), 0)] * (target in _SPRINGING)
            points = [(round(beat * _BEAT / step) * step, value) for beat, value in moves]
            now = 0 if target in _SPRINGING else None
            # A change of pedal, up and down again, fits in one step.
            for tick, value in points if target == _PEDAL else dict(points).items():
                if value != now:
                    yield Control(tick, channel, target[0], now := value, target[1])


def _move(message: bytes, beat: float) -> _Move | None:
    match messages.kind_of(message):
        case messages.BEND:
            return _Move(beat, ("bend", 0), 128 * message[2] + message[1] - 8192)
        case messages.PRESSURE:
            return _Move(beat, ("pressure", 0), message[1])
        case messages.CONTROLLER if message[1] == cc.SUSTAIN:
            return _Move(beat, _PEDAL, 127 * (message[2] >= 64))
        case messages.CONTROLLER if message[1] not in _IGNORED:
            return _Move(beat, ("controller", message[1]), message[2])
    return None


def _over(earlier: list[Control], later: list[Control]) -> list[Control]:
    """For as long as a pass moves a control, that replaces what the passes before did with it."""
    firsts = {(one.kind, one.controller): one.tick for one in reversed(later)}
    lasts = {(one.kind, one.controller): one.tick for one in later}
    kept = [
        one
        for one in earlier
        if (target := (one.kind, one.controller)) not in firsts
        or not firsts[target] <= one.tick <= lasts[target]
    ]
    return sorted(kept + later, key=lambda one: one.tick)


def _one_key_at_a_time(notes: list[Note]) -> list[Note]:
    """A note ends where another pass strikes its key again."""
    again: dict[int, int] = {}
    cut = []
    for note in reversed(notes):
        cut.append(
            note._replace(length=min(note.end, again.get(note.pitch, note.end)) - note.start)
        )
        again[note.pitch] = note.start
    return cut[::-1]
