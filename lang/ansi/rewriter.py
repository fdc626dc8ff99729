"""Rewrites ANSI music: plain strings, those of a BBS file, and those of a BASIC listing."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from mutui.lang.ansi import commands
from mutui.lang.ansi.annotator import AnsiInForce
from mutui.lang.ansi.commands import HIGHEST_OCTAVE, SHORTEST_LENGTH
from mutui.lang.ansi.passages import Form, Passage, passages
from mutui.lang.ansi.reader import READER
from mutui.lang.ansi.sauce import find_sauce
from mutui.lang.ansi.voice import LOWEST_PITCH, PITCHES, VELOCITIES
from mutui.lang.reading.compilation import Options
from mutui.lang.reading.job import Job
from mutui.lang.reading.lengths import added_lengths, single_length
from mutui.lang.score.pitch import pitch_name
from mutui.lang.score.written import Spelling
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.lettered import LetteredRewriter, number_in
from mutui.lang.writing.rewriter import NewNote, Tone
from mutui.lang.writing.row import Kind, Token
from mutui.lang.writing.song import Target

_STRING = re.compile(r'(PLAY[ \t]*+)?"([^"\n]*+)"?', re.IGNORECASE)
_NAME = re.compile(r"N[\s;0-9]*[0-9]|.(?:[\s;]*+[-+#]|(?!))*+", re.IGNORECASE)
_KINDS: dict[str, Kind] = {
    "note": "note",
    "numbered": "note",
    "rest": "rest",
    "octave": "octave",
    "shift": "shift",
    "length": "length",
    "volume": "velocity",
}
_MOST_DOTS = 4
# Listings rest by asking SOUND for a tone that nobody can hear.
_SILENT_HERTZ = "32767"


class AnsiRewriter(LetteredRewriter):
    prefers_capitals = True
    rest = "P"
    sharps = "#+"
    allots_channels = True

    def scan(self) -> Iterable[Token]:
        is_listing = self._form is Form.BASIC
        pattern = commands.LISTING_COMMAND if is_listing else commands.COMMAND
        understood: dict[str, commands.Command] = {}
        text = self._job.cursor().text
        for start, end, _, after_m in self._passages:
            # A program may play its strings in any order, so each must leave things as it did.
            yield from [Token("wall", start, start)] * is_listing
            for found in pattern.finditer(text, start + after_m, end):
                if (word := found[0]) not in understood:
                    understood[word] = commands.understand(word, is_listing)
                kind = _KINDS.get(understood[word].kind, "other")
                if kind == "other" and is_listing and word[-1] == ";":
                    kind = "wall"
                elif kind == "shift" and self._is_stuck(found.start()):
                    yield Token("octave", *found.span(), (found.start(), found.start()))
                    continue
                name = _NAME.match(word)
                cut = found.start() + (name.end() if name else 0)
                yield Token(kind, *found.span(), (cut, found.end()))
            yield from [Token("wall", end, end)] * is_listing

    @cached_property
    def _job(self) -> Job:
        return Job(self.song.source, READER, Options())

    @cached_property
    def _form(self) -> Form:
        return self._state(0).form

    @cached_property
    def _passages(self) -> list[Passage]:
        cursor = self._job.cursor()
        if sauce := find_sauce(self.text):
            cursor.end = sauce.start
        found = list(passages(cursor, self._form, self._job))
        if self._form is Form.BASIC:
            found += self._music_strings(cursor.text, found[-1].end if found else 0)
        return found

    def _music_strings(self, text: str, start: int) -> Iterator[Passage]:
        """Those that PLAY is given, and any other from which a note is heard."""
        heard = [*(note.span.start for note in self.song.literals), len(text)]
        for found in _STRING.finditer(text, start):
            first, last = found.span(2)
            line = text[text.rfind("\n", 0, first) + 1 : found.start()]
            is_played = found[1] and not re.search(r"'|\bREM\b", line, re.IGNORECASE)
            if is_played or heard[bisect_left(heard, first)] < last:
                yield Passage(first, last)

    def _state(self, offset: int) -> AnsiInForce:
        own = self.song.in_force(offset).own
        return own if isinstance(own, AnsiInForce) else AnsiInForce()

    def _is_stuck(self, offset: int) -> bool:
        """A `>` in the highest octave does nothing, so it is as good as an `O6`."""
        return self._state(offset).octave == (HIGHEST_OCTAVE if self.text[offset] == ">" else 0)

    def _is_tone(self, note: Target) -> bool:
        """Whether it comes from a SOUND statement."""
        return not self.text[note.span.start].isalpha()

    def pieces(self, note: Target) -> list[int]:
        if self._is_tone(note):
            raise Refusal("a SOUND can only be given another pitch, or removed")
        return super().pieces(note)

    def octaves(self, offset: int) -> range:
        return range(HIGHEST_OCTAVE + 1)

    def octave_set(self, place: int) -> int:
        if self.value(place):
            return min(super().octave_set(place), HIGHEST_OCTAVE)
        return self._state(self.tokens[place].start).octave

    def lowest_c(self, offset: int) -> int:
        return LOWEST_PITCH + 12 * self._state(offset).octave

    def name(self, spelling: Spelling, offset: int) -> str:
        # Straight after the escape sequence, a B or an F would be read as part of MB or MF.
        is_first = self.text[max(0, offset - 3) : offset - 1] == "\x1b["
        return " " * (is_first and spelling.letter in "BF") + super().name(spelling, offset)

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        changes, in_strings = [], []
        for note, tone in tones:
            if self._is_tone(note):
                hertz = float(self.text[note.span.start : note.span.end])
                changes.append(Replacement(*note.span[1:], _hertz(hertz, note, tone)))
                continue
            for index in note.plays:
                _check_range(self.song.score.notes[index].pitch + tone.semitones)
            in_strings.append((note, tone))
        return changes + super().respell_all(in_strings)

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        tones = [Replacement(*n.span[1:], _SILENT_HERTZ) for n in notes if self._is_tone(n)]
        return tones + super().remove([note for note in notes if not self._is_tone(note)])

    def nearest_velocity(self, note: Target, velocity: int) -> int:
        if self._form is not Form.BASIC:
            return velocity
        return self.nearest_step(VELOCITIES[1:], note.note.velocity, velocity)

    def velocity_text(self, velocity: int, offset: int) -> str:
        if self._form is not Form.BASIC:
            raise Refusal("ANSI music has no velocities, except for V in a BASIC listing")
        if velocity not in VELOCITIES:
            raise Refusal(f"no V gives a velocity of {velocity}")
        return f"V{VELOCITIES.index(velocity)}"

    def default_length(self, offset: int) -> tuple[int, int]:
        return self._state(offset).length, 0

    def lengths(self, beats: Fraction, offset: int, is_rest: bool) -> list[str]:
        single = single_length(beats, 1 if is_rest else _MOST_DOTS)
        if single and single[0] <= SHORTEST_LENGTH:
            return [f"{single[0]}{'.' * single[1]}"]
        if is_rest and (lengths := added_lengths(beats)):
            return lengths
        what = "rest" if is_rest else "ties, and no note"
        raise Refusal(f"ANSI music has no {what} of {beats} beats")

    def numbered_text(self, name: str, length: str, command: str) -> str:
        return f"{command}{number_in(length)} {name}{'.' * length.count('.')}"

    def silence(self, note: Target) -> list[Replacement]:
        place = self.place(note.span.start)
        _, start, end, _ = self.tokens[place]
        dots = "." * self.value(place).count(".")
        if number := number_in(self.value(place)) or (
            not note.written.calls and self._state(start).length
        ):
            return [Replacement(start, end, f"{self.cased('P', start)}{number}{dots}")]
        # Unlike P, this rest takes the default length, which may differ from call to call.
        return [Replacement(start, end, f"{self.cased('N', start)}0{dots}")]

    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        _check_range(new.pitch)
        return super().note_text(new, offset, beside)

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        if not self._passages:
            raise Refusal("there is no music string to put the note in")
        start, end, *_ = self._passages[-1]
        end = start + len(self.text[start:end].rstrip())
        return [Replacement(end, end, " " * (start < end) + self.after_the_end(notes, end))]


def _check_range(pitch: int) -> None:
    if pitch not in PITCHES:
        low, high = pitch_name(PITCHES[0]), pitch_name(PITCHES[-1])
        raise Refusal(f"ANSI music has only the notes from {low} to {high}")


def _hertz(old: float, note: Target, tone: Tone) -> str:
    """A tone that was in tune, as near as whole numbers go, stays so."""
    exact = 440 * 2 ** ((note.note.pitch - 69) / 12)
    return str(round((exact if abs(old - exact) < 1 else old) * 2 ** (tone.semitones / 12)))


REWRITER = AnsiRewriter
