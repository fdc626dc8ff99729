"""Reads lines of music into the current voice."""

import re
from collections import deque
from collections.abc import Callable

from mutui.lang.abc.decorations import meaning
from mutui.lang.abc.fields.field_reader import FieldReader
from mutui.lang.abc.fields.values import multiplier
from mutui.lang.abc.form import sizes
from mutui.lang.abc.playing.microtones import microtone
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.reading.log import head_text, keep_token, set_chord_length
from mutui.lang.abc.reading.macros import Call
from mutui.lang.abc.reading.marks import MarkReader
from mutui.lang.abc.reading.structure import StructureReader
from mutui.lang.abc.reading.voice import Tuplet, continues, usual_tuplet_time
from mutui.lang.abc.scale import ACCIDENTALS, STEPS, octave_steps
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.tokens import Token, span_of, token_pattern
from mutui.lang.abc.text.wrapping import run_on
from mutui.lang.abc.tree import WHOLE, Event, Head, Mark, scaled, single_head
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.cursor import Cursor, whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_NOTES
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span
from mutui.lang.score.words import gradual_in, sign_in

_LENGTH = re.compile("[0-9/]*")
# The cursor's text has `b` for a flat, which here would be a note.
_PRINTED_SIGN = re.compile("[♯♭]")
_ONLY_NOTES = re.compile(r"(?:[_^=]*+[A-Ga-g][,'0-9/ -]*+|(?!))++")
_MOST_DOTS = 6
_EVEN = (1, 1)
# What is in force is the same on both sides of these, so it need not be noted.
_CHANGING_NOTHING = ("quoted", "slur", "decoration", "symbol")
_INSIDE_CHORDS = (
    *("note", "rest", "tie", "broken_rhythm", "stray"),
    *("slur", "quoted", "decoration", "symbol", "nothing", "plus_signs", "spacer"),
)
_INSIDE_GRACES = (*_INSIDE_CHORDS, "chord", "tuplet")


class MusicReader:
    def __init__(self, draft: Draft, fields: FieldReader, marks: MarkReader) -> None:
        self._draft = draft
        self._job = draft.job
        self._fields = fields
        self._marks = marks
        self._pattern = token_pattern()
        self._call: Call | None = None
        # The lines still to be read, for what runs over the end of its own.
        self.lines: deque[Field | Cursor] = deque()
        self._structure = StructureReader(draft)
        self._lengths: dict[tuple[Ticks, str], Ticks] = {}
        self._notes = 0
        # What the latest token was read as, for the written layer.
        self._meaning: object = None
        self._handlers: dict[str | None, Callable[[Token, Cursor], None]] = {
            "note": self._note,
            "rest": self._rest,
            "bar_rest": self._bar_rest,
            "chord": self._chord,
            "graces": self._grace_notes,
            "tie": self._tie,
            "broken_rhythm": self._broken_rhythm,
            "tuplet": self._tuplet,
            "slur": self._slur,
            "bar_line": self._structure.bar_line,
            "ending": self._structure.ending,
            "overlay": self._structure.overlay,
            "inline_field": self._inline_field,
            "quoted": self._quoted,
            "decoration": self._decoration,
            "plus_signs": self._plus_signs,
            "symbol": self._mark,
            "spacer": self._spacer,
            "stray": self._stray,
            "printed_sign": self._printed_sign,
            "nothing": lambda token, cursor: None,
        }

    def read(self, cursor: Cursor) -> None:
        match, handlers = self._pattern.match, self._handlers
        text, end = cursor.text, cursor.end
        macros = self._draft.macros if self._draft.macros and not self._call else None
        log = None if self._call else self._draft.log
        written, kept = cursor.source.text, self._job.builder.written
        has_signs = not written.isascii() and _PRINTED_SIGN.search(written, cursor.position, end)
        while cursor.position < cursor.end and (token := match(text, cursor.position, cursor.end)):
            kind = token.lastgroup
            if log and (kind not in _CHANGING_NOTHING or macros):
                log.in_force(cursor.source.name, token.start(kind or 0), self._draft.voice)
            if macros is not None and (call := macros.call_at(cursor, token.start(kind or 0))):
                cursor.position = call.span.end
                if kept:
                    kept.token("call", call.span)
                self._expand(call)
                continue
            if has_signs and _PRINTED_SIGN.match(written, token.start(kind or 0)):
                kind = "printed_sign"
            cursor.position, self._meaning = token.end(), None
            try:
                handlers[kind](token, cursor)
            except Mistake as mistake:
                self._job.report(mistake)
            if kept:
                keep_token(kept, token, cursor, self._meaning)
            if kind == "inline_field" and self._draft.macros and not self._call:
                macros = self._draft.macros

    def close(self) -> None:
        """The handlers refer back to this reader, which would keep the whole tune in memory."""
        self._handlers.clear()

    def _expand(self, call: Call) -> None:
        self._call, self._pattern = call, token_pattern(call.step is not None)
        self._draft.calls = (call.span,)
        for part in call.body:
            # Reading a token costs much more here than copying one does in other notations.
            self._job.expand(4 * (part.end - part.position), call.span)
            self.read(part.window(part.position, part.end))
        self._draft.calls = ()
        self._call, self._pattern = None, token_pattern()

    def _note(self, token: Token, cursor: Cursor) -> None:
        span = Span(cursor.source.name, token.start(1), token.end())
        heads = self._heads(token, span, is_single=True)
        known = self._lengths.get((self._draft.voice.unit, token[5]))
        self._add(known or self._length(token[5], span), heads, span)

    def _heads(self, token: Token, span: Span, is_single: bool = False) -> tuple[Head]:
        accidental, letter, octaves = token.group(2, 3, 4)
        step = STEPS.get(letter)
        if step is None:
            step = ((self._call and self._call.step) or 0) + ord(letter) - ord("n")
        if octaves:
            step += octave_steps(octaves)
        draft = self._draft
        voice = draft.voice
        if accidental := accidental or draft.stray_accidental:
            draft.stray_accidental = ""
            if (alteration := ACCIDENTALS.get(accidental)) is None:
                alteration, draft.has_microtones = microtone(accidental, span), True
            pitch = voice.scale.pitch(step, alteration)
            voice.scale = voice.scale.altered(step, alteration)
            self._job.hold(sizes.BYTES_AN_ACCIDENTAL, span)
        else:
            pitch = voice.scale.pitch(step)
        text = None
        if draft.log:
            text = head_text(token, span, voice.scale.spelling(step, pitch), voice, draft.calls)
        if draft.drum_map:
            pitch = draft.drum_for(pitch, None if accidental else step)
        if not 0 <= pitch <= 127:
            # The builder words the error, and this way also for a note that is never played.
            self._job.builder.note(0, 0, pitch, 0, 1, span)
        self._notes += 1
        # After a tie, it may turn out to be no new note.
        if self._notes > MAX_NOTES and not (is_single and voice.last and voice.last.tied):
            self._job.builder.expect_notes(self._notes, span)
        if is_single and not text:
            return single_head(pitch, step, bool(accidental))
        return (Head(pitch, step, bool(accidental), span, text),)

    def _length(self, text: str, span: Span, unit: Ticks = 0) -> Ticks:
        key = unit or self._draft.voice.unit, text
        if (length := self._lengths.get(key)) is None:
            length = scaled(key[0], *multiplier(text, span).as_integer_ratio())
            sizes.expect_length(length, span, self._job.builder)
            self._lengths[key] = length
        return length

    def _add(self, length: Ticks, heads: tuple[Head, ...], span: Span) -> Event:
        draft = self._draft
        voice = draft.voice
        if (voice.tuplets or voice.next_share) and length:
            length = voice.in_rhythm(length)
            sizes.expect_length(length, span, self._job.builder)
            self._job.hold(0 if type(length) is int else sizes.BYTES_A_FRACTION, span)
        event = Event(length, heads, span, voice.scale, voice.settings)
        size = sizes.BYTES_AN_EVENT + sizes.BYTES_A_SOUND * len(heads)
        if draft.marks:
            event.marks = tuple(draft.marks)
            draft.marks.clear()
        if draft.graces and length:
            event.graces = tuple(draft.graces)
            size += sizes.BYTES_A_GRACE * len(event.graces)
            draft.graces.clear()
        if self._call:
            event.call = self._call.span
        if not heads:
            self._job.spend(1, span)
        elif voice.last and voice.last.tied:
            self._check_tie(voice.last, event)
        self._job.hold(size, span)
        voice.add(event)
        self._meaning = event
        return event

    def _check_tie(self, first: Event, second: Event) -> None:
        if continues(first.tied, second.heads):
            # The two are one note, which counts once towards the limit.
            self._notes -= 1
        elif not (self._draft.voice.bar.ending and self._draft.voice.is_at_bar_start):
            message = "this is tied to another pitch, so both are played; a slur is written (AB)"
            self._job.warning(first.span, message)

    def _rest(self, token: Token, cursor: Cursor) -> None:
        span = span_of(token, cursor)
        self._add(self._length(token["rest"][1:], span), (), span)

    def _bar_rest(self, token: Token, cursor: Cursor) -> None:
        span, metre = span_of(token, cursor), self._draft.voice.metre
        bar = metre.bar_ticks if metre else WHOLE
        self._add(self._length(token["bar_rest"][1:], span, bar), (), span)

    def _chord(self, opening: Token, cursor: Cursor) -> None:
        notes = self._group(opening, cursor, "]", "chord")
        self._add_chord(notes, span_of(opening, cursor).start, cursor)

    def _add_chord(self, notes: list[Event], start: int, cursor: Cursor) -> None:
        for chord in self._as_chord(notes, start, cursor):
            self._job.hold(sizes.BYTES_A_CHORD_HEAD * len(chord.heads), chord.span)
            self._add(chord.length, chord.heads, chord.span).tied = chord.tied

    def _as_chord(self, notes: list[Event], start: int, cursor: Cursor) -> list[Event]:
        """The notes as one event, with the length that comes next; none if there are no notes."""
        outer = cursor.take(_LENGTH)
        span = cursor.span_from(start)
        if not notes:
            self._draft.slip(span, "this chord has no notes; write one like [CEG]")
            return []
        chord, *others = notes
        chord.length = chord.length and self._length(outer[0] if outer else "", span, chord.length)
        chord.span = span
        chord.heads += tuple([head for note in others for head in note.heads])
        chord.tied += tuple([head for note in others for head in note.tied])
        if self._draft.log:
            set_chord_length(chord, cursor.span_from(outer.start() if outer else span.end))
        return [chord]

    def _grace_notes(self, opening: Token, cursor: Cursor) -> None:
        # A grace note is a quarter of the unit length, up to a sixteenth; half that if crushed.
        unit = self._draft.voice.unit
        longest = WHOLE // (32 if "/" in opening[0] else 16)
        unit = min(scaled(unit, 1, 4), longest)
        graces = self._meaning = self._group(opening, cursor, "}", "group of grace notes", unit)
        self._draft.graces += graces

    def _group(
        self, opening: Token, cursor: Cursor, closer: str, what: str, unit: Ticks = 0
    ) -> list[Event]:
        """The notes up to `closer`. If it is missing, that is reported and the group ends."""
        voice = self._draft.voice
        notes: list[Event] = []
        share = _EVEN
        while not cursor.at_end() or self._runs_on(cursor, opening, closer, what):
            if not (token := cursor.looking_at(self._pattern)):
                break
            kind = token.lastgroup or ""
            if self._draft.log and not self._call:
                self._draft.log.in_force(cursor.source.name, token.start(kind), voice)
            is_old_closer = closer == "]" and token[kind] == "+"
            if token[kind].startswith(closer) or is_old_closer:
                cursor.position = token.start(kind) + 1
                if is_old_closer:
                    self._draft.slip(span_of(token, cursor), "this is taken for the chord's ]")
                return notes
            if kind not in (_INSIDE_GRACES if closer == "}" else _INSIDE_CHORDS):
                break
            cursor.position = token.end()
            try:
                if kind in ("note", "rest"):
                    span = span_of(token, cursor)
                    heads = self._heads(token, span) if kind == "note" else ()
                    length = self._length(token[5] if heads else token[kind][1:], span, unit)
                    length, share = scaled(length, *share), _EVEN
                    notes.append(Event(length, heads, span, voice.scale, voice.settings))
                elif kind == "chord":
                    inner = self._group(token, cursor, "]", "chord", unit)
                    notes += self._as_chord(inner, span_of(token, cursor).start, cursor)
                elif kind == "tie" and notes:
                    notes[-1].tied = notes[-1].heads
                elif kind == "broken_rhythm" and notes:
                    share = self._break_rhythm(notes[-1], token[kind])
                elif kind == "plus_signs":
                    self._mark(token, cursor)
                elif kind not in ("tuplet", "spacer"):
                    self._handlers[kind](token, cursor)
            except Mistake as mistake:
                self._job.report(mistake)
        self._job.error(
            span_of(opening, cursor), f"this {what} is not closed; end it with {closer}"
        )
        return notes

    def _runs_on(self, cursor: Cursor, opening: Token, closer: str, what: str) -> bool:
        span = span_of(opening, cursor)
        if self._call or not run_on(cursor, span.start, closer, self.lines):
            return False
        self._job.warning(span, f"this {what} runs over the end of its line; join the lines")
        return True

    def _tie(self, token: Token, cursor: Cursor) -> None:
        if last := self._draft.voice.last:
            last.tied = last.heads

    def _broken_rhythm(self, token: Token, cursor: Cursor) -> None:
        voice = self._draft.voice
        if voice.last and not voice.next_share:
            voice.next_share = self._break_rhythm(voice.last, token["broken_rhythm"])
        else:
            self._draft.slip(span_of(token, cursor), "this belongs between two notes, as in A>B")

    def _break_rhythm(self, first: Event, signs: str) -> tuple[int, int]:
        """Give a note its share of a broken rhythm, and return the next note's, as a ratio."""
        dots = min(len(signs), _MOST_DOTS)
        long, short = self._draft.broken_ratio if dots == 1 else ((2 << dots) - 1, 1)
        share, rest = (long, short) if signs[0] == ">" else (short, long)
        first.length = scaled(first.length, 2 * share, long + short)
        return 2 * rest, long + short

    def _tuplet(self, token: Token, cursor: Cursor) -> None:
        voice, span = self._draft.voice, span_of(token, cursor)
        written = [*token["tuplet"][1:].split(":"), "", ""][:3]
        notes, time, count = (whole_number(digits or "0", span) for digits in written)
        if not notes:
            raise Mistake(span, "a tuplet cannot have 0 notes; write one like (3ABC")
        tuplet = Tuplet(notes, time or usual_tuplet_time(notes, voice.metre), count or notes)
        self._meaning = notes, tuplet.time, tuplet.notes_left
        if voice.tuplets[-1:] == [tuplet]:
            self._draft.slip(span, "this tuplet's sign is typed twice, and is taken once")
            return
        voice.tuplets.append(tuplet)
        self._job.check_nesting(len(voice.tuplets), span)

    def _slur(self, token: Token, cursor: Cursor) -> None:
        self._job.check_nesting(token[0].count("("), span_of(token, cursor))

    def _inline_field(self, token: Token, cursor: Cursor) -> None:
        text, span = token["inline_field"], span_of(token, cursor)
        if not text.endswith("]"):
            if self._runs_on(cursor, token, "]", "field"):
                cursor.position = span.start
                return
            opening = span._replace(end=span.start + 3)
            raise Mistake(opening, "this field is not closed; end it with ]")
        self._fields.read(field := Field(text[1], [cursor.trimmed(span.start + 3, span.end - 1)]))
        self._meaning = field

    def _quoted(self, token: Token, cursor: Cursor) -> None:
        text = token["quoted"]
        if len(text) < 2 or not text.endswith('"'):
            if not self._runs_on(cursor, token, '"', "text"):
                raise Mistake(span_of(token, cursor), 'this text is not closed; end it with "')
            cursor.position = token.start("quoted")
        elif self._job.options.accompany or sign_in(text[1:-1]) or gradual_in(text[1:-1]):
            self._mark(token, cursor)
        elif log := self._draft.log:
            log.remark(Mark("quoted", text[1:-1], span_of(token, cursor)), self._draft.voice)

    def _decoration(self, token: Token, cursor: Cursor) -> None:
        if self._draft.breaks_lines_with_bang and meaning(token["decoration"][1:-1]) is None:
            cursor.position = token.start("decoration") + 1
        else:
            self._mark(token, cursor)

    def _plus_signs(self, token: Token, cursor: Cursor) -> None:
        """Old files have them around decorations, and older ones around chords."""
        inside = token["plus_signs"][1:-1]
        if (inside.islower() and meaning(inside) is not None) or not _ONLY_NOTES.fullmatch(inside):
            self._mark(token, cursor)
        else:
            start = token.start("plus_signs")
            notes = self._group(token, cursor.window(start + 1, token.end()), "+", "chord")
            self._add_chord(notes, start, cursor)

    def _mark(self, token: Token, cursor: Cursor) -> None:
        mark = self._marks.read(token[token.lastgroup or 0], span_of(token, cursor))
        self._job.spend(1, mark.span)
        self._meaning = mark
        if mark.text:
            self._job.hold(sizes.BYTES_A_MARK, mark.span)
            self._draft.marks.append(mark)

    def _spacer(self, token: Token, cursor: Cursor) -> None:
        self._draft.place_marks(span_of(token, cursor))

    def _printed_sign(self, token: Token, cursor: Cursor) -> None:
        self._draft.slip(span_of(token, cursor), "this is skipped; write ^F for F♯ and _B for B♭")

    def _stray(self, token: Token, cursor: Cursor) -> None:
        text, span = token["stray"], span_of(token, cursor)
        if text[0] in "123456789" and self._structure.loose_number(text, span):
            return
        if text[0] in "^_=" and (text in ACCIDENTALS or "/" in text):
            self._draft.stray_accidental = text
            self._draft.slip(span, f"write this accidental right before its note, as in {text}F")
        elif text[0] in "^_":
            self._draft.slip(span, f"{quote(text)} is skipped; a microtone is written like ^1/2F")
        elif text[0] in "0123456789/,'":
            self._draft.slip(span, f"{quote(text)} is skipped; it belongs in a note, as in C,3/2")
        else:
            self._draft.slip(span, f"{quote(text)} means nothing in a line of music")
