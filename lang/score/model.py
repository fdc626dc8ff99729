"""What every notation compiles to. Times are whole ticks, `resolution` to the quarter note."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from heapq import merge
from operator import itemgetter
from typing import Literal, NamedTuple

from mutui.lang.score.controllers import BANK
from mutui.lang.score.source import NOWHERE, Span
from mutui.lang.score.sysex import DRUM_CHANNEL as DRUM_CHANNEL
from mutui.lang.score.sysex import DrumChannels
from mutui.lang.score.timing import Bars, Metre, Tempo, TempoMap

DEFAULT_VELOCITY = 100
CHANNELS = range(1, 17)
MELODIC_CHANNELS = tuple(channel for channel in CHANNELS if channel != DRUM_CHANNEL)

ControlKind = Literal["program", "controller", "bend", "pressure", "key_pressure"]


class Note(NamedTuple):
    """`pitch` and `velocity` are MIDI's; `channel` counts from 1."""

    start: int
    length: int
    pitch: int
    velocity: int
    channel: int
    span: Span = NOWHERE

    @property
    def end(self) -> int:
        return self.start + self.length


class Control(NamedTuple):
    """A channel's setting: program 1-128, bend -8192 to 8191, or any other value 0-127.

    For key pressure, `controller` is the key's pitch.
    """

    tick: int
    channel: int
    kind: ControlKind
    value: int
    controller: int = 0
    span: Span = NOWHERE


class KeySignature(NamedTuple):
    """`sharps` is negative for flats."""

    tick: int
    sharps: int
    minor: bool


class Marker(NamedTuple):
    tick: int
    text: str


class Lyric(NamedTuple):
    """A sung syllable. A space ends it where a word ends, and a line break where a line does."""

    tick: int
    text: str
    span: Span = NOWHERE


class SysEx(NamedTuple):
    """`data` is the whole message, from F0 to F7."""

    tick: int
    data: bytes
    span: Span = NOWHERE


class Order(NamedTuple):
    """A tick's MIDI messages, where the usual order of sending them would change the sound.

    A note's message is given without its velocity. Note-offs that are left out go first.
    """

    tick: int
    messages: tuple[bytes, ...]


class Cue(NamedTuple):
    """Text that plays notes written elsewhere, such as a pattern's call, and when it does."""

    start: int
    end: int
    span: Span


class PrintedBar(NamedTuple):
    """From `tick` on, the page's bar of this number plays. A pickup is bar 0.

    `time` says which time through it is, and is 0 for music that is played only once.
    """

    tick: int
    number: int
    time: int


@dataclass(frozen=True)
class Score:
    """Each tuple is in order of time. `tempos` and `metres` both have an entry at tick 0."""

    resolution: int = 480
    length: int = 0
    notes: Sequence[Note] = ()
    controls: tuple[Control, ...] = ()
    tempos: tuple[Tempo, ...] = (Tempo(0, 500_000),)
    metres: tuple[Metre, ...] = (Metre(0, 4, 4),)
    keys: tuple[KeySignature, ...] = ()
    markers: tuple[Marker, ...] = ()
    cues: tuple[Cue, ...] = ()
    # (channel, name of the SoundFont or port that it asks for)
    synths: tuple[tuple[int, str], ...] = ()
    title: str = ""
    author: str = ""
    copyright: str = ""
    description: str = ""
    lyrics: tuple[Lyric, ...] = ()
    sysex: tuple[SysEx, ...] = ()
    orders: tuple[Order, ...] = ()
    # By a tempo's microseconds, the note that the text counts it in, such as 3/8 for a jig.
    tempo_beats: Mapping[int, Fraction] = field(default_factory=dict, compare=False)
    # (channel, the name of its part, such as "Second flute")
    names: tuple[tuple[int, str], ...] = ()
    # The channels that the text turns to, even if it writes no note for them.
    set_up: frozenset[int] = field(default=frozenset(), compare=False)
    # Only ABC has them.
    printed_bars: tuple[PrintedBar, ...] = field(default=(), compare=False)

    @cached_property
    def tempo_map(self) -> TempoMap:
        return TempoMap(self.tempos, self.resolution)

    @cached_property
    def bars(self) -> Bars:
        return Bars(self.metres, self.resolution)

    @cached_property
    def channels(self) -> tuple[int, ...]:
        """The channels that have notes."""
        return tuple(sorted({note.channel for note in self.notes}))

    @cached_property
    def parts(self) -> tuple[int, ...]:
        """The channels that have notes, or are ready for them."""
        return tuple(sorted({*self.channels, *self.set_up, *dict(self.names)}))

    @cached_property
    def drum_changes(self) -> tuple[tuple[int, frozenset[int]], ...]:
        """(tick, the channels that play drums from then on). Only SysEx can change them."""
        drums = DrumChannels()
        changes = [(0, drums.channels)]
        settings: Iterable[SysEx | Control] = merge(self.sysex, self.controls, key=itemgetter(0))
        for event in settings if self.sysex else ():
            if isinstance(event, SysEx):
                drums.sysex(event.data)
            elif event.kind == "program":
                drums.program(event.channel)
            elif event.kind == "controller" and event.controller == BANK:
                drums.bank(event.channel, event.value)
            if drums.channels != changes[-1][1]:
                changes.append((event.tick, drums.channels))
        return tuple(changes)

    def tempo_beat_at(self, tick: int) -> Fraction:
        return self.tempo_beats.get(self.tempo_map.tempo_at(tick).microseconds, Fraction(1, 4))

    def drums_at(self, tick: int) -> frozenset[int]:
        return self.drum_changes[bisect_right(self.drum_changes, tick, key=itemgetter(0)) - 1][1]

    @property
    def duration(self) -> float:
        """The piece's length in seconds."""
        return self.seconds_at(self.length)

    def seconds_at(self, tick: float) -> float:
        return self.tempo_map.seconds_at(tick)
