"""One ABC voice: a line of notes on one of a part's staves."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.decorations import DYNAMICS, JUMPS
from mutui.lang.abc.text.words import sign_in
from mutui.lang.abc.writer.fields import clef_text, key_text, metre_text, plain, tempo_text
from mutui.lang.abc.writer.notes import NoteWriter, grace_sign
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.sheet.model import Bar, Event, Key, Losses, Part, Sheet, Staff
from mutui.lang.sheet.time import beats_in, pulse_of

_OPENING_JUMPS = ("segno", "coda")
_SHADINGS = ("crescendo(", "diminuendo(", "accent", "sfz", "marcato")


class VoiceWriter:
    def __init__(
        self, sheet: Sheet, part: Part, staff: Staff, layer: int, unit: Fraction, losses: Losses
    ) -> None:
        self.part, self.staff, self.layer = part, staff, layer
        self._sheet = sheet
        self._unit = unit
        self._losses = losses
        self._notes = NoteWriter(unit, losses)
        self._has_jumps = any(bar.jumps for bar in sheet.bars)
        self._is_shaded = any(
            mark in _SHADINGS for *_, event in _timed(part) for mark in event.marks
        )
        # A dynamic is for the whole part on a page, but only for its own voice in ABC.
        levels = [
            (place, offset, mark)
            for place, offset, event in _timed(part)
            for mark in event.marks
            if mark in DYNAMICS
        ]
        self._coming = deque(sorted(levels, key=lambda level: level[:2]))
        self._level = self._due = ""
        self._clef = staff.clef
        self._stated = sheet.bars[0].metre, self.key_in(sheet.bars[0])

    def key_in(self, bar: Bar) -> Key:
        return Key() if self.part.is_drums else bar.key._replace(sharps=self._written_key(bar)[0])

    def events_in(self, place: int) -> list[Event]:
        voices = self.staff.bars[place]
        if self.layer < len(voices) and voices[self.layer]:
            return voices[self.layer]
        return [Event(self._sheet.bars[place].beats, is_hidden=bool(self.layer))]

    def changes(self, place: int) -> list[str]:
        """The fields that a bar begins with."""
        bar = self._sheet.bars[place]
        (metre, key), self._stated = self._stated, (bar.metre, self.key_in(bar))
        fields = [f"M:{metre_text(bar.metre)}"] * (metre != bar.metre)
        return fields + [f"K:{key_text(self._stated[1])}"] * (key != self._stated[1])

    def bar(self, place: int, conducts: bool) -> str:
        """The voice that `conducts` has the tempos and the jumps."""
        bar = self._sheet.bars[place]
        events = list(self._with_own_marks(place))
        if not any(_says_something(event) for event in events) and not (conducts and bar.tempos):
            events = [Event(bar.beats, is_hidden=events[0].is_hidden)]
        before: dict[int, str] = {}
        tempos = deque(bar.tempos if conducts else ())
        if tempos and not place and not tempos[0][0]:
            tempos.popleft()
        offset = Fraction(0)
        self._begin(bar)
        for index, event in enumerate(events):
            fields = []
            while tempos and tempos[0][0] <= offset:
                fields = [self._tempo(*tempos.popleft(), offset, bar)]
            if event.program:
                fields.append(f"[I:MIDI=program {event.program - 1}]")
            if event.clef and "-8" not in event.clef + self._clef:
                fields.append(f"[K:{clef_text(event.clef)}]")
            if fields:
                before[index] = "".join(fields)
            if tempos:
                offset += event.beats
        closing = [self._tempo(*tempos[-1], bar.beats, bar)] if tempos else []
        opening: list[str] = []
        for jump in bar.jumps if conducts else ():
            (opening if jump in _OPENING_JUMPS else closing).append(f"!{jump}!")
        pulse = beats_in(pulse_of(bar.metre))
        return "".join([*opening, self._notes.events(events, before, pulse), *closing])

    def lyrics(self, places: Sequence[int]) -> list[str]:
        """A `w:` line for each verse, and an empty one for notes that have no words."""
        notes = [event for place in places for event in self.events_in(place) if event.heads]
        verses = max((len(event.lyrics) for event in notes), default=0)
        lines = [f"w:{_verse(notes, verse)}".rstrip() for verse in range(verses)]
        return lines or ["w:"] * bool(notes)

    def _written_key(self, bar: Bar) -> tuple[int, int]:
        """Its sharps, and how many fifths it lies from the key that sounds."""
        letters, semitones = self.part.transposition
        fifths = 7 * semitones - 12 * letters
        sharps = bar.key.sharps + fifths
        if abs(sharps) > 7:
            fifths += -12 if sharps > 0 else 12
        return bar.key.sharps + fifths, fifths

    def _begin(self, bar: Bar) -> None:
        self._notes.begin_bar(self.key_in(bar).sharps)
        semitones = self.part.transposition[1] + 12 * (self._clef == "treble-8")
        self._notes.shift = (0, 0) if self.part.is_drums else (self._written_key(bar)[1], semitones)

    def _tempo(self, at: Fraction, rate: Fraction, offset: Fraction, bar: Bar) -> str:
        if at != offset:
            self._losses.add("changes of tempo within a note")
        return f"[Q:{tempo_text(rate, bar.metre, self._losses)}]"

    def _are_quick(self, event: Event) -> bool:
        """Whether ABC plays its grace notes as 32nd notes too."""
        count = len(event.graces)
        is_usual = all(one.beats == grace_sign(count) and not one.share for one in event.graces)
        return is_usual and self._unit == Fraction(1, 2) and 4 * event.beats >= count

    def _with_own_marks(self, place: int) -> Iterator[Event]:
        offset = Fraction(0)
        for event in self.events_in(place):
            while self._coming and self._coming[0][:2] <= (place, offset):
                self._due = self._coming.popleft()[2]
            if self._coming:
                offset += event.beats
            if own := [mark for mark in event.marks if mark in DYNAMICS]:
                self._level = self._due = own[-1]
            elif event.heads and self._due != self._level:
                self._level = self._due
                event = replace(event, marks=(self._level, *event.marks))
            heard = DYNAMICS.get(self._level, DEFAULT_VELOCITY)
            if not self._is_shaded and any(head.velocity != heard for head in event.heads):
                self._losses.add("exact velocities")
            if event.level not in (None, heard):
                self._losses.add("exact velocities")
            if event.graces and not (self._sheet.unit or self._are_quick(event)):
                self._losses.add("the length of grace notes")
            if event.words and is_mistaken_for_jump(event.words, self._has_jumps):
                event = replace(event, words="")
                if not self._has_jumps:
                    self._losses.add("words that ABC would play as a jump")
            yield event


def is_mistaken_for_jump(words: str, has_jumps: bool) -> bool:
    sign = sign_in(words)
    return sign in JUMPS or (has_jumps and sign.isalpha())


def _timed(part: Part) -> Iterator[tuple[int, Fraction, Event]]:
    """The events that have marks, with their bars and offsets."""
    for staff in part.staves:
        for place, voices in enumerate(staff.bars):
            for voice in voices:
                if any(event.marks for event in voice):
                    offset = Fraction(0)
                    for event in voice:
                        if event.marks:
                            yield place, offset, event
                        offset += event.beats


def _says_something(event: Event) -> bool:
    texts = event.chord_symbol or event.words or event.clef
    return bool(event.heads or event.marks or event.graces or event.program or texts)


def _verse(notes: Sequence[Event], verse: int) -> str:
    words = []
    is_sung = False
    for event in notes:
        syllable = event.lyrics[verse] if verse < len(event.lyrics) else None
        text = re.sub(r"[_*|~]", " ", syllable.text) if syllable else ""
        if syllable and (text := plain(text).replace("-", "\\-").replace(" ", "~")):
            words.append(text + (" " if syllable.ends_word else "-"))
            is_sung = True
        else:
            words.append("_ " if is_sung else "* ")
    return re.sub(r"(?:\* |(?!))++$", "", "".join(words))
