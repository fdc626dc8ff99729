"""From Melody text to a `Song`."""

import re

from mutui.lang.melody.tree import (
    KEYWORDS,
    LENGTHS,
    TICKS_A_BEAT,
    Call,
    Chord,
    Function,
    Said,
    Song,
    Term,
)
from mutui.lang.reading.cursor import whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.pitch import midi_pitch
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote, beats_of, spelling_of

_WORD = re.compile(r"\s*+([^\W\d]\w*)")
_BAR = re.compile(r"\s*+(\|)")
_AT = re.compile(r"\s*+(@)")
_COUNT = re.compile(r"\s*+([0-9]++)(?!\.)")
_OPENING = re.compile(r"\s*+(\()")
_ARGUMENTS = re.compile(r"\s*+\(([^()|]*+)\)")
_PITCH = re.compile(r"([A-G])\s*+([#b]?)\s*+([0-8])")
_STATEMENT_END = re.compile(r"\s*+(?:(?:define|play)\b|\Z)")
_NEXT_THING = re.compile(r"\s*+([-\w.#]+|\S|)")
_TO_NEXT_TERM = re.compile(r"(?:(?!(?:define|play)\b)\w++|[^\w|]|(?!))*+")
_TO_NEXT_STATEMENT = re.compile(r"(?:(?!(?:define|play)\b)\w++|\W|(?!))*+")
_HEADING = re.compile(r"\s*+(?:(\w++)[ \t]++(?!is\b))?[^\W\d]\w*+\s++is\b")
_TERM_START = re.compile(r"\s*+(?:note|pause|repeat)\b")
_ALTERATIONS = {"": 0, "#": 1, "b": -1}
_A_LENGTH = "N, H, Q, E, S, T, HT, N2, N3 or N4"
# For `Job.hold`.
_BYTES_A_TERM = 450
_BYTES_A_PITCH = 300


class Parser:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._cursor = job.cursor()
        self._written = job.builder.written
        # Whether text was skipped that may have been meant as a definition.
        self.lost_a_statement = False

    def song(self) -> Song:
        cursor = self._cursor
        functions: list[Function] = []
        played: list[Term] | None = None
        while (start := self._next_thing()).start < cursor.end:
            try:
                if self._accept("define"):
                    functions.append(self._function(start.start))
                elif self._accept("play"):
                    self._keep("end", start.start, meaning="play")
                    played = played or []
                    played += self._terms(start)
                elif heading := cursor.looking_at(_HEADING):
                    # Only the word `define` is wrong, so calls of this function are not.
                    self._job.report(self._stray(start))
                    cursor.position = heading.end(1) if heading[1] else start.start
                    functions.append(self._function(start.start))
                else:
                    raise self._stray(start)
            except Mistake as mistake:
                self._job.report(mistake)
                self.lost_a_statement = True
                cursor.take(_TO_NEXT_STATEMENT)
        return Song(functions, played)

    def _stray(self, span: Span) -> Mistake:
        word = self._text(span)
        hint = suggestion(word, ("define", "play")) or "; begin with 'define NAME is' or 'play'"
        return Mistake(span, f"{quote(word)} cannot begin a statement{hint}")

    def _function(self, start: int) -> Function:
        cursor = self._cursor
        found = None if cursor.looking_at(_STATEMENT_END) else cursor.take(_WORD)
        if not found:
            raise self._expected("the function's name, as in 'define melody is'")
        name, span = found[1], cursor.span(*found.span(1))
        if name in KEYWORDS:
            raise Mistake(span, f"{quote(name)} is a keyword; give the function another name")
        self._job.define(name, "function", span)
        if not self._accept("is"):
            self._job.report(self._expected(f"'is' after {quote(name)}"))
            if not cursor.looking_at(_TERM_START):
                cursor.take(_TO_NEXT_STATEMENT)
                return Function(name, span, [])
        self._keep("end", start, meaning=name)
        return Function(name, span, self._terms(span))

    def _terms(self, opening: Span) -> list[Term]:
        cursor = self._cursor
        terms: list[Term] = []
        if cursor.looking_at(_STATEMENT_END):
            self._job.error(opening, "there is nothing to play here; add a note, as in note(C4, Q)")
            return terms
        while True:
            try:
                terms.append(term := self._term())
                if cursor.take(_BAR):
                    self._keep("gap" if term.times == 1 else "turn", cursor.position - 1)
                    continue
                if cursor.looking_at(_STATEMENT_END) or cursor.looking_at(_HEADING):
                    return terms
                self._missing_bar()
            except Mistake as mistake:
                self._job.report(mistake)
                cursor.take(_TO_NEXT_TERM)
                if not cursor.take(_BAR):
                    return terms

    def _missing_bar(self) -> None:
        span = self._next_thing()
        word = self._text(span)
        if self._cursor.looking_at(_TERM_START):
            self._job.error(span, f"write | before {quote(word)}")
        elif suggestion(word, ("define", "play")):
            self.lost_a_statement = True
            raise self._stray(span)
        else:
            raise self._expected("| between notes")

    def _term(self) -> Term:
        cursor = self._cursor
        word = self._term_word()
        start, times, depth, delay = word.start(1), 1, 0, 0
        while word[1] == "repeat":
            depth += 1
            self._job.check_nesting(depth, cursor.span(*word.span(1)))
            times *= self._count()
            self._keep("repeat", word.start(1))
            word = self._term_word()
        sound = self._sound(word)
        first = cursor.looking_at(_AT)
        while at := cursor.take(_AT):
            if cursor.looking_at(_STATEMENT_END) or not (length := cursor.take(_WORD)):
                raise Mistake(cursor.span(*at.span(1)), f"write a length after @: {_A_LENGTH}")
            delay += self._length(*length.span(1))
        if first:
            self._keep("delay", first.start(1), meaning=Said(beats_of(delay, TICKS_A_BEAT)))
        self._job.hold(_BYTES_A_TERM, span := cursor.span_from(start))
        return Term(sound, times, delay, span)

    def _term_word(self) -> re.Match[str]:
        word = self._cursor.looking_at(_WORD)
        if not word or word[1] in ("define", "play", "is", "times"):
            raise self._expected("note(...), pause(...), repeat or a function's name")
        self._cursor.position = word.end()
        return word

    def _count(self) -> int:
        found = self._cursor.take(_COUNT)
        if not found:
            raise self._expected("a whole number, as in 'repeat 3 times'")
        count = whole_number(found[1], self._cursor.span(*found.span(1)))
        if not self._accept("times"):
            raise self._expected(f"'times' after 'repeat {count}'")
        return count

    def _sound(self, word: re.Match[str]) -> Chord | Call:
        cursor, name = self._cursor, word[1]
        if name not in ("note", "pause"):
            span = cursor.span(*word.span(1))
            if cursor.looking_at(_OPENING):
                hint = suggestion(name, ("note", "pause")) or "; call a function by its name alone"
                raise Mistake(span, f"{quote(name)} takes no brackets{hint}")
            self._keep("wall", span.start)
            return Call(name, span)
        arguments = cursor.take(_ARGUMENTS)
        if not arguments:
            if opening := cursor.take(_OPENING):
                raise Mistake(cursor.span(*opening.span(1)), "this ( is not closed; end it with )")
            form = "note(C4, Q)" if name == "note" else "pause(Q)"
            raise Mistake(cursor.span(*word.span(1)), f"{name} needs brackets, as in {form}")
        if name == "pause":
            length = self._length(*arguments.span(1))
            said = Said(beats_of(length, TICKS_A_BEAT))
            self._keep("rest", word.start(1), self._trimmed(*arguments.span(1))[1:], said)
            return Chord((), length)
        return self._chord(arguments, cursor.span_from(word.start(1)))

    def _chord(self, arguments: re.Match[str], whole: Span) -> Chord:
        names, comma, _ = arguments[1].rpartition(",")
        if not comma:
            raise Mistake(whole, "a note needs a pitch, a comma and a length, as in note(C4, Q)")
        start = arguments.start(1)
        pitches = []
        for name in names.split(";"):
            self._job.hold(_BYTES_A_PITCH, whole)
            end = start + len(name)
            try:
                span = self._trimmed(start, end)
                pitches.append((self._pitch(span), whole if name == names else span))
            except Mistake as mistake:
                self._job.report(mistake)
            start = end + 1
        length = self._length(start, arguments.end(1))
        if not self._written:
            return Chord(tuple(pitches), length)
        length_span, cursor = self._trimmed(start, arguments.end(1)), self._cursor
        beats, done = beats_of(length, TICKS_A_BEAT), whole.start
        written: list[WrittenNote] = []
        for found in _PITCH.finditer(cursor.text, arguments.start(1), start):
            span, alteration = cursor.span(*found.span()), _ALTERATIONS[found[2]]
            said = Said(beats, midi_pitch(found[1], alteration, int(found[3])))
            self._written.token("other" if written else "open", cursor.span(done, span.start))
            self._written.token("note", span, length_span[1:], said)
            written.append(
                WrittenNote(span, length_span, beats, spelling_of(found[1], alteration), "")
            )
            done = span.end
        self._keep("close", done)
        return Chord(tuple(pitches), length, tuple(written))

    def _keep(
        self, kind: str, start: int, value: tuple[int, int] | None = None, meaning: object = None
    ) -> None:
        """Keep the text from `start` to the cursor as a token."""
        if self._written:
            self._written.token(kind, self._cursor.span_from(start), value, meaning)

    def _pitch(self, span: Span) -> int:
        name = self._text(span)
        found = _PITCH.fullmatch(name)
        if not found:
            advice = "join a chord's notes with ;" if "," in name else "write C0 to B8, as in F#4"
            raise Mistake(span, f"{quote(name)} is not a pitch; {advice}")
        return midi_pitch(found[1], _ALTERATIONS[found[2]], int(found[3]))

    def _length(self, start: int, end: int) -> int:
        name = self._cursor.text[start:end].strip()
        if name not in LENGTHS:
            what = f"{quote(name)} is not a length" if name else "the length is missing"
            raise Mistake(self._trimmed(start, end), f"{what}; write {_A_LENGTH}")
        return LENGTHS[name]

    def _accept(self, keyword: str) -> bool:
        word = self._cursor.looking_at(_WORD)
        if word and word[1] == keyword:
            self._cursor.position = word.end()
            return True
        return False

    def _expected(self, what: str) -> Mistake:
        cursor = self._cursor
        if cursor.looking_at(_STATEMENT_END):
            last = cursor.span(cursor.position - 1, cursor.position)
            return Mistake(last, f"the statement ends too soon; add {what}")
        span = self._next_thing()
        return Mistake(span, f"{quote(self._text(span))} does not belong here; write {what}")

    def _next_thing(self) -> Span:
        found = self._cursor.looking_at(_NEXT_THING)
        return self._cursor.span(*found.span(1)) if found else self._cursor.span_here()

    def _trimmed(self, start: int, end: int) -> Span:
        text = self._cursor.text[start:end]
        start += len(text) - len(text.lstrip())
        return self._cursor.span(start, start + len(text.strip()))

    def _text(self, span: Span) -> str:
        return self._cursor.text[span.start : span.end]
