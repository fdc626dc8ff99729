"""One line of an ABC voice as a sheet's events, cut at the sheet's bar lines."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from mutui.lang.abc import tree
from mutui.lang.abc.decorations import JUMP_SIGNS
from mutui.lang.abc.fields.values import multiplier
from mutui.lang.abc.sheet.form import Unwritable
from mutui.lang.abc.sheet.printed import Printed
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.writer.notes import grace_sign
from mutui.lang.reading.builder import Ticks
from mutui.lang.score.chords import is_chord, transposed_symbol
from mutui.lang.score.pitch import LETTERS
from mutui.lang.score.words import gradual_in
from mutui.lang.sheet.cutting import pieces_of
from mutui.lang.sheet.model import Event, Head, Key, Pitch, Syllable, Tuplet
from mutui.lang.sheet.rhythm import odd_part, written_beats
from mutui.lang.sheet.spelling import moved, pitch_in

# When an event begins, the event, and the bar that it is written in.
Timed = tuple[Ticks, tree.Event, tree.Bar]
_LENGTH = re.compile("[0-9/]+")


def fifths_for(semitones: int) -> int:
    """The simplest interval of that size, as steps on the line of fifths."""
    return (7 * semitones + 5) % 12 - 5


class LineReader:
    def __init__(self, printed: Mapping[tree.Event, Printed], text: str, is_drums: bool) -> None:
        self._text = text
        self._printed = printed
        self._is_drums = is_drums
        self._last: Event | None = None
        self._tied: dict[int, Pitch] = {}
        self._waiting: list[tree.Mark] = []
        self._ratio, self._left = (1, 1), 0
        self._in_long_trill = False
        self.program: int | None = None

    def bars(self, timed: Sequence[Timed], lines: Sequence[Ticks]) -> list[list[Event]]:
        """`lines` are the times of the bar lines, from the first to the last."""
        bars: list[list[Event]] = [[] for _ in lines[1:]]
        now: Ticks = 0
        for place, (time, written, bar) in enumerate(timed):
            if not written.length:
                self._take_loose_marks(written)
                continue
            if written.heads and (time < now or time + written.length > lines[-1]):
                raise Unwritable("the written form, as an overlay is longer than its bar")
            if not now <= time < lines[-1]:
                continue
            if time > now:
                self._last, self._tied = None, {}
                _place(Event(Fraction(0), is_hidden=True), now, time, lines, bars)
            now = min(time + written.length, lines[-1])
            # Where the music may go on elsewhere, the next note on the page says nothing.
            following = timed[place + 1][2] if place + 1 < len(timed) else bar
            turns = following is not bar and bool(bar.closes or following.ending)
            event = self._event(written)
            last = _place(event, time, now, lines, bars)
            self._last = None if turns else last
        if self._last:
            self._last.heads = tuple(head._replace(tied=False) for head in self._last.heads)
        _place(Event(Fraction(0), is_hidden=True), now, lines[-1], lines, bars)
        for events in bars:
            _tidy(events)
        return bars

    def _take_loose_marks(self, written: tree.Event) -> None:
        """Those on a bar line go with the next note, unless they end something."""
        for mark in written.marks:
            if mark.kind == "decoration" and mark.text.endswith(")") and self._last:
                self._last.marks += (mark.text,)
            elif mark.text != "fermata":
                self._waiting.append(mark)

    def _event(self, written: tree.Event) -> Event:
        printed = self._printed.get(written) or Printed()
        pitches = [self._pitch(head, written, self._tied) for head in written.heads]
        heads = tuple(
            Head(pitch, written.velocity, head in written.tied)
            for head, pitch in zip(written.heads, pitches, strict=True)
        )
        if self._last and self._tied:
            keys = {pitch.midi for pitch in pitches}
            self._last.heads = tuple(
                head._replace(tied=head.tied and head.pitch.midi in keys)
                for head in self._last.heads
            )
        self._tied = {
            head.step: pitch
            for head, pitch in zip(written.heads, pitches, strict=True)
            if head in written.tied
        }
        event = Event(
            Fraction(0),
            tuple(sorted(heads, key=lambda head: head.pitch.midi)),
            self._tuplet(printed.tuplet),
            tuple(self._graces(written, printed.has_slash)),
            beamed=printed.is_joined,
            slurs_begun=printed.slurs_begun,
            slurs_ended=printed.slurs_ended,
            lyrics=tuple(
                Syllable(one.text, bool(one.ending)) if one else None
                for one in written.verses or ()
            ),
            is_hidden=printed.is_hidden,
            clef=printed.clef,
        )
        self._mark(event, [*self._waiting, *written.marks], printed)
        self._waiting = []
        if event.chord_symbol and (semitones := written.scale.transposition):
            event.chord_symbol = transposed_symbol(event.chord_symbol, fifths_for(semitones), 0)
        if (program := program_of(written)) != self.program:
            event.program = self.program = program
        return event

    def _mark(self, event: Event, marks: list[tree.Mark], printed: Printed) -> None:
        names = [mark.text for mark in marks if mark.kind == "decoration"]
        self._in_long_trill |= "trill(" in names
        # The reader has given each note under a long trill one of its own.
        unwanted = (*JUMP_SIGNS, "", "trill" * self._in_long_trill)
        self._in_long_trill &= "trill)" not in names
        event.marks = tuple(name for name in (*printed.marks, *names) if name not in unwanted)
        for text in (unescaped(mark.text) for mark in marks if mark.kind == "quoted"):
            if is_chord(text) and not (event.chord_symbol or gradual_in(text)):
                event.chord_symbol = text
            else:
                event.words = f"{event.words} {text.lstrip('^_<>@')}".strip()

    def _pitch(self, head: tree.Head, written: tree.Event, tied: Mapping[int, Pitch]) -> Pitch:
        if not head.has_accidental and head.step in tied:
            return tied[head.step]
        alteration = int(head.pitch) - written.scale.pitch(head.step, 0)
        if self._is_drums or abs(alteration) > 2:
            return pitch_in(int(head.pitch), Key())
        pitch = Pitch(LETTERS[head.step % 7], alteration, 4 + head.step // 7)
        semitones = written.scale.transposition
        return moved(pitch, fifths_for(semitones), semitones) if semitones else pitch

    def _graces(self, written: tree.Event, has_slash: bool) -> Iterator[Event]:
        for grace in written.graces:
            heads = tuple(Head(self._pitch(head, grace, {})) for head in grace.heads)
            if heads and grace.length:
                times = self._grace_length(grace)
                yield Event(grace_sign(len(written.graces)) * times, heads, is_slashed=has_slash)

    def _grace_length(self, grace: tree.Event) -> Fraction:
        """The number after its letter. The reader has only the time that it plays for."""
        found = _LENGTH.search(self._text[grace.span.start : grace.span.end])
        times = Fraction(multiplier(found[0], grace.span)) if found else Fraction(1)
        return times if odd_part(times.denominator) == 1 and times <= 8 else Fraction(1)

    def _tuplet(self, sign: tuple[int, int, int] | None) -> Tuplet | None:
        if sign:
            self._ratio, self._left = sign[:2], sign[2]
        if not self._left:
            return None
        self._left -= 1
        return Tuplet(*self._ratio, bool(sign), not self._left)


def program_of(written: tree.Event) -> int | None:
    settings = written.settings
    found = settings.get(("program", 0)) or settings.get(("program", settings["channel", 0].value))
    return found.value if found else None


def _place(
    event: Event, start: Ticks, end: Ticks, lines: Sequence[Ticks], bars: list[list[Event]]
) -> Event:
    """Add an event to the bars, in tied pieces where one sign cannot show it. Returns the last."""
    first, last = bisect_right(lines, start), bisect_left(lines, end)
    times = [start, *lines[first:last], end] if start < end else []
    lengths = [Fraction(b - a, tree.QUARTER) for a, b in pairwise(times)]
    piece = event
    for place, piece in pieces_of(event, lengths):
        bars[first - 1 + place].append(piece)
    return piece


def _tidy(events: list[Event]) -> None:
    """Keep beams to the notes that have flags, and close each tuplet within its bar."""
    for place, event in enumerate(events):
        after = events[place + 1] if place + 1 < len(events) else None
        if event.beamed:
            pair = (event, after)
            event.beamed = all(one and one.heads and written_beats(one) < 1 for one in pair)
        if tuplet := event.tuplet:
            before = events[place - 1].tuplet if place else None
            following = after.tuplet if after else None
            event.tuplet = tuplet._replace(
                begins=tuplet.begins or not before or before.ends,
                ends=tuplet.ends
                or not following
                or following.begins
                or following[:2] != tuplet[:2],
            )
