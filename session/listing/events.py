"""All that happens in a score as one list in order of time, and each event in words."""

from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence
from fractions import Fraction
from heapq import merge
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.reading.text import printable
from mutui.lang.score import controllers
from mutui.lang.score.general_midi import DRUMS, PROGRAMS
from mutui.lang.score.model import Control, KeySignature, Lyric, Marker, Note, Score, SysEx
from mutui.lang.score.pitch import key_tonic, pitch_name
from mutui.lang.score.sysex import meaning
from mutui.lang.score.timing import Metre, Tempo

# The first field of each is its tick.
Event = Marker | Metre | KeySignature | Tempo | SysEx | Control | Lyric | Note
# The events that know where they are written.
Written = SysEx | Control | Lyric | Note

_CONTROLLER_NAMES = {
    controllers.BANK: "bank",
    controllers.BANK_LSB: "bank lsb",
    **{number: name for name, number in controllers.BY_NAME.items()},
}
_FINEST_LENGTH = 96
_SYSEX_BYTES = 6
_tick = itemgetter(0)


class EventTable:
    """Nothing is merged beforehand, so making one costs nothing, however long the piece."""

    def __init__(self, score: Score) -> None:
        self._kinds: tuple[Sequence[Event], ...] = (
            score.markers,
            score.metres,
            score.keys,
            score.tempos,
            score.sysex,
            score.controls,
            score.lyrics,
            score.notes,
        )

    def __len__(self) -> int:
        return sum(map(len, self._kinds))

    def count_before(self, tick: int) -> int:
        return sum(bisect_left(kind, tick, key=_tick) for kind in self._kinds)

    def starting_at(self, place: int) -> Iterator[Event]:
        """The events from the one at `place`, counted from 0."""
        ticks = range(max(kind[-1][0] for kind in self._kinds if kind) + 1)
        tick = bisect_left(ticks, place + 1, key=self.count_before) - 1
        tails = (
            map(kind.__getitem__, range(bisect_left(kind, tick, key=_tick), len(kind)))
            for kind in self._kinds
        )
        return islice(merge(*tails, key=_tick), place - self.count_before(tick), None)


class Description(NamedTuple):
    """`length` is in whole notes, and `value` is a note's velocity or a setting's value."""

    position: str
    channel: int | None
    what: str
    length: str = ""
    value: str = ""


def describe(event: Event, score: Score, middle_c_octave: int) -> Description:
    position = position_of(event[0], score)
    match event:
        case Note(_, length, _, velocity, channel):
            name = note_name(event, middle_c_octave, score.drums_at(event.start))
            return Description(position, channel, name, _length(length, score), str(velocity))
        case Control(tick, channel, "program", value):
            name = "drum kit" if channel in score.drums_at(tick) else PROGRAMS[value]
            return Description(position, channel, name, value=str(value))
        case Control(_, channel, "controller", value, number):
            name = f"cc {number} {_CONTROLLER_NAMES.get(number, '')}".rstrip()
            return Description(position, channel, name, value=str(value))
        case Control(_, channel, "key_pressure", value, pitch):
            name = f"pressure {pitch_name(pitch, middle_c_octave)}"
            return Description(position, channel, name, value=str(value))
        case Control(_, channel, kind, value):
            return Description(position, channel, kind, value=str(value))
        case Tempo():
            return Description(position, None, f"tempo {event.bpm:g}")
        case Metre():
            return Description(position, None, f"metre {event}")
        case KeySignature(_, sharps, minor):
            mode = "minor" if minor else "major"
            return Description(position, None, f"key {key_tonic(sharps, minor)} {mode}")
        case Marker(_, text):
            return Description(position, None, f"◆ {printable(text)}")
        case Lyric(_, text):
            return Description(position, None, f"lyric {printable(text.strip())}")
        case SysEx(_, data):
            shown = data[:_SYSEX_BYTES].hex(" ").upper() + "…" * (len(data) > _SYSEX_BYTES)
            return Description(position, None, meaning(data) or f"sysex {shown}")


def note_name(note: Note, middle_c_octave: int, drums: Container[int]) -> str:
    if note.channel in drums and note.pitch in DRUMS:
        return DRUMS[note.pitch]
    return pitch_name(note.pitch, middle_c_octave)


def position_of(tick: int, score: Score) -> str:
    """`3:2` on a beat, and `3:2.5` halfway to the next."""
    bar, beat = score.bars.position(tick)
    beat_ticks = score.bars.metre_at(tick).beat_ticks(score.resolution)
    hundredths = (tick - score.bars.start_of(bar)) % beat_ticks * 100 // beat_ticks
    return f"{bar}:{beat}" + f".{hundredths:02}".rstrip(".0")


def _length(ticks: int, score: Score) -> str:
    wholes = Fraction(ticks, 4 * score.resolution)
    is_plain = _FINEST_LENGTH % wholes.denominator == 0 or wholes.numerator == 1
    return str(wholes) if is_plain else f"{float(wholes):.3f}"
