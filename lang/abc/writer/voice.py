"""One ABC voice: a line of notes on one of a part's staves."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.decorations import JUMPS
from mutui.lang.abc.writer.fields import clef_text, key_text, metre_text, plain, tempo_field
from mutui.lang.abc.writer.notes import NoteWriter
from mutui.lang.score.dynamics import DYNAMICS, HAIRPINS, LEVEL_MARKS
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.score.pitch import sharps_added, usual_key
from mutui.lang.score.words import gradual_in, sign_in
from mutui.lang.sheet.checking import VELOCITIES
from mutui.lang.sheet.cutting import cut_at
from mutui.lang.sheet.model import Bar, Event, Key, Losses, Part, Sheet, Staff
from mutui.lang.sheet.time import beats_in, pulse_of

_OPENING_JUMPS = ("segno", "coda")
_SWELL_WORDS = {"crescendo(": "cresc.", "diminuendo(": "dim."}
_SWELLS = (*HAIRPINS, *_SWELL_WORDS.values())
_SHADINGS = ("accent", "sfz", "marcato")


class VoiceWriter:
    def __init__(
        self, sheet: Sheet, part: Part, staff: Staff, layer: int, unit: Fraction, losses: Losses
    ) -> None:
        self.part, self.staff, self.layer = part, staff, layer
        self._sheet = sheet
        self._losses = losses
        self._notes = NoteWriter(unit, losses)
        self._has_jumps = any(bar.jumps for bar in sheet.bars)
        # The text of a performed sheet is played, and compared as a whole.
        self._checks_levels = not sheet.is_performed and not any(
            mark in _SHADINGS or mark in _SWELLS
            for *_, event in _timed(part)
            for mark in (*event.marks, *_level_marks(event))
        )
        # These are for the whole part on a page, but only for their own voice in ABC.
        levels = [
            (place, offset, mark)
            for place, offset, event in _timed(part)
            for mark in _level_marks(event)
        ]
        self._coming = deque(
            sorted(levels, key=lambda one: (*one[:2], one[2] in _SWELLS, one[2] in DYNAMICS))
        )
        # The dynamic and the hairpin that this voice has, and those that the part has.
        self._level = self._due = self._swell = self._due_swell = ""
        self._clef = staff.clef
        self._stated = sheet.bars[0].metre, self.key_in(sheet.bars[0])

    def key_in(self, bar: Bar) -> Key:
        sharps = usual_key(bar.key.sharps + sharps_added(*self.part.transposition))
        return Key() if self.part.is_drums else bar.key._replace(sharps=sharps)

    def events_in(self, place: int) -> list[Event]:
        voices = self.staff.bars[place]
        if self.layer < len(voices) and voices[self.layer]:
            return voices[self.layer]
        return [Event(self._sheet.bars[place].beats, is_hidden=bool(self.layer))]

    def is_silent(self, place: int) -> bool:
        return not any(map(_says_something, self.events_in(place)))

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
        if not any(_says_something(event) for event in events):
            events = [Event(bar.beats, is_hidden=events[0].is_hidden)]
        if conducts and bar.tempos:
            events = list(cut_at(events, [time for time, _ in bar.tempos]))
        before: dict[int, str] = {}
        tempos = deque(bar.tempos if conducts else ())
        if tempos and not place and not tempos[0][0]:
            tempos.popleft()
        words = bar.tempo_words if conducts and place else ""
        offset = Fraction(0)
        self._begin(bar)
        for index, event in enumerate(events):
            fields, rate = [], None
            while tempos and tempos[0][0] <= offset:
                rate = tempos.popleft()[1]
            if rate or words:
                fields.append(f"[Q:{tempo_field(words, rate, bar.metre, self._losses)}]")
                words = ""
            if event.program:
                fields.append(f"[I:MIDI=program {event.program - 1}]")
            if event.clef and "-8" not in event.clef + self._clef:
                fields.append(f"[K:{clef_text(event.clef)}]")
            if fields:
                before[index] = "".join(fields)
            if tempos:
                offset += event.beats
        closing: list[str] = []
        opening: list[str] = []
        for jump in bar.jumps + bar.idle_jumps if conducts else ():
            (opening if jump in _OPENING_JUMPS else closing).append(f"!{jump}!")
        pulse = beats_in(pulse_of(bar.metre))
        return "".join([*opening, self._notes.events(events, before, pulse), *closing])

    def lyrics(self, places: Sequence[int]) -> list[str]:
        """A `w:` line for each verse, and an empty one for notes that have no words."""
        notes = [event for place in places for event in self.events_in(place) if event.heads]
        verses = max((len(event.lyrics) for event in notes), default=0)
        lines = [f"w:{_verse(notes, verse)}".rstrip() for verse in range(verses)]
        return lines or ["w:"] * bool(notes)

    def _begin(self, bar: Bar) -> None:
        self._notes.begin_bar(sharps := self.key_in(bar).sharps)
        semitones = self.part.transposition[1] + 12 * self._clef.endswith("-8")
        self._notes.shift = (0, 0) if self.part.is_drums else (sharps - bar.key.sharps, semitones)

    def _with_part_s_levels(self, event: Event) -> Event:
        own = _level_marks(event)
        level = self._due if event.heads and self._due != self._level else ""
        if dynamics := [mark for mark in own if mark in DYNAMICS]:
            self._level = self._due = dynamics[-1]
        elif level:
            self._level, event = level, replace(event, marks=(level, *event.marks))
        if own or level:
            self._swell = next((mark for mark in own if mark in _SWELLS), "")
        if event.heads and self._swell != (swell := self._due_swell):
            if swell in _SWELL_WORDS.values():
                event = replace(event, words=f"{event.words} {swell}".strip())
            elif swell or self._swell in HAIRPINS:
                event = replace(event, marks=(*event.marks, swell or f"{self._swell[:-1]})"))
            self._swell = swell
        return event

    def _with_own_marks(self, place: int) -> Iterator[Event]:
        offset = Fraction(0)
        for event in self.events_in(place):
            while self._coming and self._coming[0][:2] <= (place, offset):
                mark = self._coming.popleft()[2]
                self._due = mark if mark in DYNAMICS else self._due
                self._due_swell = mark if mark in _SWELLS else ""
            if self._coming:
                offset += event.beats
            if event.marks or self._due or self._due_swell or self._swell:
                event = self._with_part_s_levels(event)
            heard = DYNAMICS.get(self._level, DEFAULT_VELOCITY)
            if self._checks_levels and any(head.velocity != heard for head in event.heads):
                self._losses.add(VELOCITIES)
            if any(grace.share for grace in event.graces):
                self._losses.add("the length of grace notes")
            if event.words and is_mistaken_for_jump(event.words, self._has_jumps):
                event = replace(event, words="")
                if not self._has_jumps:
                    self._losses.add("words that ABC would play as a jump")
            yield event


def is_mistaken_for_jump(words: str, has_jumps: bool) -> bool:
    sign = sign_in(words)
    return sign in JUMPS or (has_jumps and sign.isalpha())


def _level_marks(event: Event) -> list[str]:
    words = gradual_in(event.words) if event.words else None
    said = [_SWELL_WORDS[words.swell]] if words and words.swell else []
    return [mark for mark in event.marks if mark in LEVEL_MARKS] + said


def _timed(part: Part) -> Iterator[tuple[int, Fraction, Event]]:
    """The events that have marks or words, with their bars and offsets."""
    for staff in part.staves:
        for place, voices in enumerate(staff.bars):
            for voice in voices:
                if any(event.marks or event.words for event in voice):
                    offset = Fraction(0)
                    for event in voice:
                        if event.marks or event.words:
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
