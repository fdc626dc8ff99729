"""A voice while it is being read: what is in force in it, and the bars so far."""

from copy import copy
from dataclasses import dataclass

from mutui.lang.abc.scale import Scale
from mutui.lang.abc.tree import (
    WHOLE,
    Bar,
    Event,
    Head,
    Message,
    Section,
    Setting,
    Settings,
    TimeSignature,
    scaled,
)
from mutui.lang.reading.builder import Ticks
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import NOWHERE, Span

DEFAULT_TEMPO = 120
# How many notes' time a tuplet takes, where that does not depend on the metre.
_TUPLET_TIMES = {1: 1, 2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
# These mean something only in their order, or act once, so a jump does not bring them back.
_FLEETING = (cc.DATA_ENTRY, cc.DATA_ENTRY_LSB, *range(96, cc.RPN + 1), *range(120, 128))


def continues(tied: tuple[Head, ...], heads: tuple[Head, ...]) -> bool:
    """Whether one of the heads goes on with one that is tied."""
    pitches, steps = {head.pitch for head in tied}, {head.step for head in tied}
    return any(h.pitch in pitches or (h.step in steps and not h.has_accidental) for h in heads)


def usual_tuplet_time(notes: int, metre: TimeSignature | None) -> int:
    return _TUPLET_TIMES.get(notes, 3 if metre and metre.is_compound else 2)


@dataclass
class Tuplet:
    """So many `notes` in the `time` of so many."""

    notes: int
    time: int
    notes_left: int


@dataclass
class LongOverlay:
    """Where a `(&` stands, and how the voice's own notes were left at the first `&` after it."""

    span: Span
    bar: int
    offset: Ticks
    left_at: tuple[Scale, Event | None] | None = None


class Voice:
    def __init__(self, name: str = "", model: "Voice | None" = None) -> None:
        """A voice starts with the key, metre and so on of its `model`."""
        self.name = name
        self.unit: Ticks = model.unit if model else WHOLE // 8
        self.metre: TimeSignature | None = model.metre if model else None
        self.scale: Scale = model.scale if model else Scale()
        self.settings: Settings = {("tempo", 0): Setting(DEFAULT_TEMPO), ("channel", 0): Setting(0)}
        self._shifts: dict[str, int] = dict(model._shifts) if model else {}
        # Everything in the order of writing, and where in it each bar begins.
        self.events: list[Event] = []
        self.bar_starts = [0]
        self.bars: list[Bar] = []
        self.bar = Bar()
        # The note or rest that a tie or a broken rhythm would follow.
        self.last: Event | None = None
        self.tuplets: list[Tuplet] = []
        # What a broken rhythm leaves for the next note.
        self.next_share: tuple[int, int] | None = None
        self.drum_map: dict[int, int] = {}
        self.overlays: list[list[Event]] = []
        self.long_overlay: LongOverlay | None = None
        # How many events there were when the last message was written.
        self._messages_at = 0
        # The events of the bar, or of its overlay, that is being written.
        self.layer = self.bar.layers[0]
        self._timed_layer: list[Event] | None = None
        self._has_time = False
        # How many bars before the open one an overlay is being written in.
        self._bars_back = 0

    def resumed(self) -> "Voice":
        """A copy for a REPL's next line, in which rests stand for the last bar and the open one.

        They keep the place in the bar, which stresses, drum patterns and pickups depend on.
        """
        voice = Voice(self.name, self)
        voice.settings, voice.drum_map = self.settings, dict(self.drum_map)
        voice.tuplets, voice.next_share = list(map(copy, self.tuplets)), self.next_share
        voice._messages_at = -1
        for bar in (*self.bars[-1:], self.bar):
            length = sum(event.length for event in bar.layers[0])
            full = (bar.metre and bar.metre.bar_ticks) or WHOLE
            if length := min(length, full + length % full):
                voice.layer.append(Event(length, (), NOWHERE, self.scale, self.settings))
                voice._timed_layer, voice._has_time = voice.layer, True
            voice.bar.metre, voice.bar.is_doubled = bar.metre, bar.is_doubled
            if bar is not self.bar:
                voice.end_bar()
        return voice

    @property
    def is_at_bar_start(self) -> bool:
        """Whether no time has passed since the last bar line."""
        return self.layer is not self._timed_layer

    @property
    def channel(self) -> int:
        """The one that the tune names, or 0."""
        return int(self.settings["channel", 0].value)

    def send(self, message: Message) -> None:
        """Add to the messages that go out, in their order, before the next note."""
        if ("messages", 0) not in self.settings or self._messages_at != len(self.events):
            self._messages_at = len(self.events)
            self.set("messages", [], message.span)
        self.settings["messages", 0].value.append(message)
        if not message.target and message.number not in _FLEETING:
            self.set(message.kind, message, message.span, message.number)

    def set(self, name: str, value: object, span: Span, number: int = 0) -> None:
        self.settings = {**self.settings, (name, number): Setting(value, span)}
        if name == "channel":
            self.shift({})

    def shift(self, shifts: dict[str, int]) -> None:
        """Replace some of the causes of transposition, which add up."""
        self._shifts |= shifts
        # On the drum channel a pitch chooses a drum, which has no key to be moved to.
        causes = ("clef", "octave") if self.channel == DRUM_CHANNEL else self._shifts
        self.scale = self.scale._replace(transposition=sum(map(self.shift_of, causes)))

    def shift_of(self, cause: str) -> int:
        return self._shifts.get(cause, 0)

    def add(self, event: Event) -> None:
        self.layer.append(event)
        self.events.append(event)
        if event.length:
            self.last = event
            if self._timed_layer is not self.layer:
                self._timed_layer = self.layer
                if not self._bars_back:
                    self.bar.metre = self.metre
                    self._has_time = True

    def in_rhythm(self, length: Ticks) -> Ticks:
        """The next note's length under the tuplets and broken rhythm that wait for it."""
        if self.next_share:
            length = scaled(length, *self.next_share)
            self.next_share = None
        for tuplet in self.tuplets:
            length = scaled(length, tuplet.time, tuplet.notes)
            tuplet.notes_left -= 1
            if not tuplet.notes_left:
                self.tuplets = [other for other in self.tuplets if other is not tuplet]
        return length

    def bar_line(self, span: Span, closes: int = 0, is_doubled: bool = False) -> None:
        """Bar lines with no time between them count as one."""
        self.scale = self.scale.in_new_bar()
        if self._bars_back:
            self._write_in(self._bars_back - 1)
        elif self._has_time or (self.bar.ending and closes):
            self.bar.closing_span = span
            self.end_bar()
        if self.bars and (closes or is_doubled) and not self._bars_back:
            ended = self.bars[-1]
            ended.is_doubled |= is_doubled
            if closes:
                ended.closes, ended.closing_span = closes, span

    def end_bar(self) -> None:
        if len(self.bar.layers) > 1:
            # An overlay's last note does not lead to the voice's next.
            self.last = None
        self.bars.append(self.bar)
        self.bar = Bar()
        self._has_time = False
        self._write_in(0)

    def overlay(self, bar_lines: int) -> None:
        """Go back so many bar lines, or to an open `(&`, to write more notes beside those there."""
        back = self._bars_back + bar_lines - (not self.is_at_bar_start)
        if opened := self.long_overlay:
            opened.left_at = opened.left_at or (self.scale, self.last)
            back = len(self.bars) - opened.bar
        self.scale = self.scale.in_new_bar()
        self._write_in(min(back, len(self.bars)))
        if opened and opened.offset:
            self.add(Event(opened.offset, (), opened.span, self.scale, self.settings))
        self.last = None

    def open_overlay(self, span: Span) -> None:
        offset = sum(event.length for event in self.layer)
        self.long_overlay = LongOverlay(span, len(self.bars) - self._bars_back, offset)

    def close_overlay(self) -> None:
        """Go on with the voice's own notes."""
        if self.long_overlay and self.long_overlay.left_at:
            scale, self.last = self.long_overlay.left_at
            self.scale = self.scale._replace(
                accidentals=scale.accidentals if self._has_time else {}
            )
            self._bars_back, self.layer = 0, self.bar.layers[0]
            self._timed_layer = self.layer if self._has_time else None
        self.long_overlay = None

    def enter(self, section: Section) -> None:
        bars = section.staves.setdefault(self.name, [])
        if bars is not self.bars:
            if self._has_time:
                self.end_bar()
            elif self._bars_back:
                self._write_in(0)
            self.bars, self.long_overlay = bars, None
            self.scale = self.scale.in_new_bar()
            self.last, self.next_share, self.tuplets = None, None, []

    def finish(self) -> None:
        if not self._has_time:
            self.bar.opens, self.bar.ending = 0, ()
        if any(self.bar.layers):
            self.end_bar()

    def _write_in(self, bars_back: int) -> None:
        self._bars_back = bars_back
        self.bar_starts.append(len(self.events))
        layers = self.bars[-bars_back].layers if bars_back else self.bar.layers
        if bars_back or self._has_time:
            layers.append([])
            self.overlays.append(layers[-1])
        self.layer = layers[-1]
