"""Notes, rests, chords and their lengths."""

import re
from collections.abc import Callable, Mapping

from mutui.lang.musicinator.tokens import LENGTH, NOTE, Tokens
from mutui.lang.musicinator.tree import SEQUENCE, Constant
from mutui.lang.musicinator.values import TICKS_A_BEAT, Number, Phrase, Tone, quotient, simplest
from mutui.lang.reading.cursor import decimal_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote
from mutui.lang.score.pitch import MIDDLE_C, midi_pitch
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling, WrittenBuilder, spelling_of

_OCTAVES = {"": 4, **{str(octave): octave for octave in range(-1, 9)}}
_MOST_HALVINGS = 32
_DECIMAL = r"\s*+([0-9]++\.?[0-9]*+|\.[0-9]++)\s*+"
_BEATS = re.compile(rf"\s*+\{{{_DECIMAL}(?:/{_DECIMAL})?\}}")
_LENGTH = re.compile(LENGTH)
# A sequence that `NoteParser.plain` may be able to read. A long one would gain nothing by it.
_PLAIN = r"\[\s*+(?P<notes>[A-GR][^\[\];]{0,2000}+)\]"
_PLAIN_SEQUENCE = re.compile(_PLAIN)
_PLAIN_ELEMENT = re.compile(rf"\s*+,\s*+(?P<element>{_PLAIN})(?=\s*+,)")
_NOTE_AND_BAR = re.compile(rf"{NOTE}\s*+(\|\s*+)?")
# For `Job.hold`.
_BYTES_A_TONE = 620
_BYTES_A_SEQUENCE = 500

# The pitch, unless it is a rest, and the ticks, if a length is written.
_Note = tuple[int | None, Number | None, Span]
# Where its pitch and its length are written. A name from the .aux file has no spelling.
NoteText = tuple[Span, Span, Spelling | None]


def pitch_of(name: str, span: Span) -> int:
    """The pitch of a letter with its accidentals and octave."""
    octave = name[1:].lstrip("#b")
    if name[0] == "R":
        raise Mistake(span, "a rest has no pitch; write a note from A to G")
    if octave not in _OCTAVES:
        raise Mistake(span, f"there is no octave {quote(octave)}; write -1 to 8")
    return midi_pitch(name[0], name.count("#") - name.count("b"), _OCTAVES[octave])


def ticks_of(length: str, span: Span) -> Number:
    """What `{0.5}`, `{1/3}`, `''` or nothing stands for."""
    braces = length.rstrip("' \t")
    halvings = length.count("'", len(braces))
    if halvings > _MOST_HALVINGS:
        raise Mistake(span, f"this is too short; write at most {_MOST_HALVINGS} apostrophes")
    if not braces:
        return quotient(TICKS_A_BEAT, 2**halvings)
    if not braces.endswith("}"):
        raise Mistake(span, "this { is not closed; end the length with }")
    found = _BEATS.fullmatch(braces)
    divisor = decimal_number(found[2], span) if found and found[2] else 1
    if not found or not divisor:
        advice = "write the beats as in {2}, {0.75} or {1/3}"
        raise Mistake(span, f"{quote(braces.strip())} is not a length; {advice}")
    above, below = decimal_number(found[1], span).as_integer_ratio()
    return quotient(above * TICKS_A_BEAT, below * divisor * 2**halvings)


class NoteParser:
    """Reads notes, including those that the .aux file has given names."""

    def __init__(
        self,
        tokens: Tokens,
        names: Mapping[str, int],
        report: Callable[[Mistake], None],
        hold: Callable[[int, Span], None],
    ) -> None:
        self._hold = hold
        self._report = report
        self._tokens = tokens
        self.names = names
        self._pitches: dict[str, int | None] = {"R": None, **names}
        self._ticks: dict[str, Number] = {}
        # For the written layer, by each note's span.
        self.texts: dict[Span, NoteText] = {}

    def is_note(self, tokens: Tokens) -> bool:
        return tokens.kind == "note" or (tokens.kind == "name" and tokens.text in self.names)

    def plain_sequence(self) -> Phrase | None:
        """At a `[`, move past the whole sequence if it is `plain`."""
        tokens = self._tokens
        found = _PLAIN_SEQUENCE.match(tokens.cursor.text, tokens.start, tokens.cursor.end)
        if not (found and (phrase := self.plain(*found.span("notes")))):
            return None
        tokens.resume_at(found.end())
        return phrase

    def plain_elements(self) -> list[Constant]:
        """After an element of an array, the plain sequences that follow and end in a comma."""
        cursor, position, elements = self._tokens.cursor, self._tokens.start, []
        while found := _PLAIN_ELEMENT.match(cursor.text, position, cursor.end):
            if not (phrase := self.plain(*found.span("notes"))):
                break
            start, position = found.span("element")
            if written := self._tokens.written:
                for at in (cursor.text.index(",", found.start()), start):
                    written.token("wall", (cursor.source.name, at, at + 1), None, cursor.text[at])
            self._hold(_BYTES_A_SEQUENCE, span := cursor.span(start, position))
            elements.append(Constant(phrase, SEQUENCE, span))
        if elements:
            self._tokens.resume_at(position)
        return elements

    def plain(self, position: int, end: int) -> Phrase | None:
        """The text's notes, if it has only rests and pitches that were read before, in whole ticks.

        This short cut past the tokens is for songs converted from MIDI, which have thousands.
        """
        text, source = self._tokens.cursor.text, self._tokens.source
        tones: list[Tone] = []
        chord: list[_Note] = []
        now: Number = 0
        while found := _NOTE_AND_BAR.match(text, position, end):
            name, length, bar = found.groups()
            span = Span(source, position, found.end(2))
            ticks: Number | None = TICKS_A_BEAT
            if length:
                ticks = self._ticks.get(length) or self._length(length, span.end)
            if name not in self._pitches or type(ticks) is not int:
                break
            pitch, position = self._pitches[name], found.end()
            if written := self._tokens.written:
                self._keep(written, name, length, ticks if length else None, span)
                if bar:
                    written.token("and", (source, found.start(3), found.start(3) + 1))
            if bar or chord:
                chord.append((pitch, ticks if length else None, span))
                if bar:
                    continue
                ticks = self._add_chord(chord, now, tones)
                chord = []
            elif ticks and pitch is not None:
                tones.append((now, ticks, pitch, span))
            now += ticks
            if position == end:
                self._hold(_BYTES_A_TONE * len(tones), span)
                if written:
                    written.token("wall", (source, end, end + 1), meaning="]")
                return Phrase(now, tuple(tones), len(tones), (), 0, 0, 1, None)
        return None

    def run(self) -> Phrase:
        """All the notes, rests and chords that come next."""
        tokens = self._tokens
        tones: list[Tone] = []
        now: Number = 0
        while self.is_note(tokens):
            chord = [self._note()]
            while tokens.kind == "|" and self.is_note(tokens.following()):
                tokens.advance()
                chord.append(self._note())
            if len(chord) > 1:
                now += self._add_chord(chord, now, tones)
            else:
                pitch, ticks, span = chord[0]
                ticks = TICKS_A_BEAT if ticks is None else ticks
                if pitch is not None and ticks:
                    tones.append((now, ticks, pitch, span))
                now += ticks
            if type(now) is not int:
                now = simplest(now)
        return Phrase(now, tuple(tones), len(tones))

    def length_after_previous(self) -> Number:
        """The beats of a length that follows the last token passed, or else 1."""
        tokens, cursor = self._tokens, self._tokens.cursor
        found = _LENGTH.match(cursor.text, tokens.previous_end, cursor.end)
        if not found or not found[0]:
            return 1
        ticks = self._length(found[0], found.end())
        if tokens.written:
            tokens.written.token("wall", cursor.span(tokens.start, found.end()))
        tokens.resume_at(found.end())
        return 1 if ticks is None else quotient(ticks, TICKS_A_BEAT)

    def _add_chord(self, notes: list[_Note], now: Number, tones: list[Tone]) -> Number:
        """Returns its ticks. The last note's length serves every note that has none of its own."""
        last = notes[-1][1]
        shared = TICKS_A_BEAT if last is None else last
        longest = shared
        for pitch, own, span in notes:
            ticks = shared if own is None else own
            longest = max(longest, ticks)
            if pitch is None:
                self._report(Mistake(span, "a rest cannot be part of a chord; remove it"))
            elif ticks:
                tones.append((now, ticks, pitch, span))
                if own is None and span in self.texts and notes[-1][2] in self.texts:
                    name, _, spelling = self.texts[span]
                    self.texts[span] = name, self.texts[notes[-1][2]][1], spelling
        return longest

    def _keep(
        self, written: WrittenBuilder, name: str, length: str, ticks: Number | None, span: Span
    ) -> None:
        source, start, end = span.source, span.start, span.end
        middle, pitch = start + len(name), self._pitches.get(name, MIDDLE_C)
        written.token("rest" if pitch is None else "note", span, (middle, end), (pitch, ticks))
        if pitch is not None:
            alteration = name.count("#") - name.count("b")
            spelling = None if name in self.names else spelling_of(name[0], alteration)
            value = Span(source, end - len(length.lstrip()), end)
            self.texts[span] = Span(source, start, middle) if length else span, value, spelling

    def _note(self) -> _Note:
        tokens = self._tokens
        if tokens.kind == "note":
            name, length = tokens.match.group("pitch", "length")
        else:
            name, length = tokens.text, tokens.take_length()
        span = tokens.span
        self._hold(_BYTES_A_TONE, span)
        pitch = self._pitches[name] if name in self._pitches else self._new_pitch(name, span)
        ticks = self._length(length, span.end)
        if tokens.written:
            self._keep(tokens.written, name, length, ticks, span)
        tokens.advance()
        return pitch, ticks, span

    def _new_pitch(self, name: str, span: Span) -> int:
        if name[0] == "R":
            self._report(Mistake(span, "a rest has no octave; for its length write as in R{2}"))
            return MIDDLE_C
        try:
            pitch = self._pitches[name] = pitch_of(name, span)
        except Mistake as mistake:
            self._report(mistake)
            return MIDDLE_C
        return pitch

    def _length(self, written: str, end: int) -> Number | None:
        """The ticks, unless nothing is written or it is wrong."""
        if written and written not in self._ticks:
            span = self._tokens.cursor.span(end - len(written.lstrip()), end)
            try:
                self._ticks[written] = ticks_of(written, span)
            except Mistake as mistake:
                self._report(mistake)
        return self._ticks.get(written)
