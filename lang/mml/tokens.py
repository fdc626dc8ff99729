"""From expanded text to commands that know where they were written."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mutui.lang.mml.commands import (
    COMMAND,
    NUMBERED,
    UNSTATED,
    WITH_STRING,
    Command,
    Length,
    any_of,
    understand,
)
from mutui.lang.mml.expansion import FAILURE, STRING, Calls, Excerpt, Expansion
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling, WrittenBuilder, WrittenNote, spelling_of

# The parser needs these brackets even when the number in them is wrong.
_BRACKETS = {"}": Command("}"), "/": Command("/:", 1)}
# A command that lacks its value because a macro failed has been reported already.
_VALUE_FAILED = re.compile(rf"\s*[-+]?{re.escape(FAILURE)}")
_UNFINISHED = re.compile(
    rf"(?:(?:{any_of(*NUMBERED, *WITH_STRING)}|t)\s*[-+]?|bt\s*[0-9]+\s*[/,]?)\s*\Z",
    re.ASCII | re.IGNORECASE,
)
_CONTINUATION = re.compile(r"(?:[-+%.,0-9\s]|/(?!:)|\#(?!\s*[A-Za-z]{5})|(?!))*+")
_LONGEST_UNFINISHED = 40

# The name of a token that only asks for what is in force at its span to be kept.
PLACE = "place"
STATE_COMMANDS = frozenset(("<", ">", "o", "l", "ns", "@ns", "@ch", "#octave"))
# Where a track ends, and where a repeat goes back from.
_TURNING_POINTS = (";", "/", ":/")

# The kinds of the tokens that are kept for edits. Any other command acts at its time.
_KINDS = {
    **{"note": "note", "r": "rest", "&": "tie", "[": "open", "]": "close", ";": "end"},
    **{"{": "tuplet", "}": "tuplet end", "/:": "repeat", "/": "turn", ":/": "turn"},
    **{"o": "octave", "<": "shift", ">": "shift", "l": "length"},
    **{"v": "velocity", "@v": "velocity", "(": "step", ")": "step"},
    **dict.fromkeys(("q", "@q", "ns", "@ns", "@ch", "#octave", "#velocity"), "setting"),
}
_NAME = re.compile(r"[a-gA-G][-+#]*|[rR]|@?[a-zA-Z]+\s*|:/|.", re.DOTALL)


@dataclass(slots=True)
class Token:
    """A `Command` and its place. It is not a tuple, since that is slower to make."""

    name: str
    number: int
    length: Length
    span: Span
    calls: Calls = ()
    # Of a command that takes a string.
    text: str = ""
    # Only the written layer has the rest, and no part that macros have put together. The head is
    # a note's letter and signs, or all of a tempo or channel, or else its value.
    head: Span | None = None
    length_at: Span | None = None
    spelling: Spelling | None = None
    # The note as it was last played, which the passes of a repeat share.
    written: WrittenNote | None = None


# All that a command's text says by itself, which is worked out once for each text. After the
# `Command` come the kind and the meaning of the token that is kept for edits, the number of
# characters in its name (a note's letter and signs), and a note's spelling.
_Word = tuple[str, int, Length, str, Length | int, int, Spelling | None]


def tokens(expansion: Expansion, strings: dict[Span, str], job: Job) -> Iterator[Token]:
    words: dict[str, _Word] = {}
    bounds, written = expansion.bounds, job.builder.written
    index, excerpt_end, placed = -1, 0, -1
    for found in COMMAND.finditer(expansion.text):
        start, end = found.span()
        while start >= excerpt_end:
            index += 1
            excerpt_end, calls = bounds[index + 1], expansion.calls[index]
            source, shift = expansion.sources[index], expansion.starts[index] - bounds[index]
        if not (word := words.get(found[0]) or _first_of_its_kind(found, expansion, words, job)):
            continue
        name, number, length, kind, meaning, size, spelling = word
        if is_inner := end < excerpt_end:
            span = Span(source, first := start + shift, last := end + shift)
        else:
            _, first, last = span = expansion.span_in(index, start, end)
        token = Token(name, number, length, span, calls)
        if written:
            if index > placed:
                yield from _places_between(expansion, placed, placed := index)
            if name in _TURNING_POINTS:
                yield _place(source, first)
            cut = first + size if first + size < last else last
            written.token(kind, span, (cut, last), meaning)
            token.spelling = spelling
            if spelling and is_inner:
                token.head = span if cut == last else Span(source, first, cut)
                token.length_at = Span(source, cut, last)
            elif not is_inner or name in ("t", "@ch"):
                _find_parts(token, start, start + size, end, expansion, written)
        if name in WITH_STRING:
            closing = expansion.excerpt_at(end - 1)
            token.text = strings[string := expansion.span_of(closing)]
            if calls == expansion.calls[closing]:
                token.span = span.through(string)
        yield token
    if written:
        yield from _places_between(expansion, placed, len(expansion.calls))


def _places_between(expansion: Expansion, first: int, last: int) -> Iterator[Token]:
    """Where the excerpts before the last end, and where the calls that lead on to it begin."""
    calls = expansion.calls
    for index in range(first, last):
        if index >= 0:
            yield _place(expansion.sources[index], expansion.span_of(index).end)
        begun = calls[index] if index >= 0 else ()
        if index + 1 < len(calls):
            yield from (_place(*call[:2]) for call in calls[index + 1] if call not in begun)


def _find_parts(
    token: Token, start: int, middle: int, end: int, expansion: Expansion, written: WrittenBuilder
) -> None:
    """Of a command that macros have put together, such as `$kick8`, each part is a token."""
    first, last = map(expansion.excerpt_at, (start, end - 1))
    token.head = value = expansion.span_in(last, start, end)
    if last > first:
        written.token("timed" if token.name in WITH_STRING else "wall", value)
    if token.spelling:
        token.head = expansion.exact_span(start, middle)
        token.length_at = expansion.exact_span(middle, end)
    elif token.name == "@ch":
        written.statement("channel", token.number, value, None, expansion.calls[first])


def _word(command: Command, text: str) -> _Word:
    (name, number, length), found, letter = command, _NAME.match(text), text[0].upper()
    meaning = Length(number) if name == "l" else length if name in ("note", "r", "}") else number
    spelling = spelling_of(letter, number - SEMITONES[letter]) if name == "note" else None
    return *command, _KINDS.get(name, "timed"), meaning, found.end() if found else 0, spelling


def _place(source: str, offset: int) -> Token:
    return Token(PLACE, 0, UNSTATED, Span(source, offset, offset))


def check_excerpt(excerpt: Excerpt, job: Job) -> list[Token]:
    """The commands in a part of a macro. Reports what is wrong whatever text comes around it."""
    commands: list[Token] = []
    text, (source, offset, _) = excerpt
    if text == STRING:
        return commands
    beginning = _CONTINUATION.match(text)
    ending = _UNFINISHED.search(text, max(0, len(text) - _LONGEST_UNFINISHED))
    start, end = beginning.end() if beginning else 0, ending.start() if ending else len(text)
    for found in COMMAND.finditer(text, start, end):
        if found.lastgroup != "failure":
            span = Span(source, offset + found.start(), offset + found.end())
            try:
                command = understand(found.lastgroup, found[0], span)
                commands.append(Token(*command, span))
                if job.builder.written:
                    *_, kind, meaning, size, _ = _word(command, found[0])
                    job.builder.written.token(kind, span, (span.start + size, span.end), meaning)
            except Mistake as mistake:
                job.report(mistake)
    return commands


def _first_of_its_kind(
    found: re.Match[str], expansion: Expansion, words: dict[str, _Word], job: Job
) -> _Word | None:
    if found.lastgroup == "failure":
        return None
    marked = found[0].partition(" ")[0] if found.lastgroup == "stray" else found[0].rstrip(" \t")
    start, end = found.start(), found.start() + len(marked)
    # In a command that a macro has put together, the value is at the end, and is what to mend.
    span = expansion.span_in(expansion.excerpt_at(end - 1), start, end)
    try:
        word = words[found[0]] = _word(understand(found.lastgroup, found[0], span), found[0])
    except Mistake as mistake:
        if marked[-1].isdecimal() or not _VALUE_FAILED.match(expansion.text, end):
            job.report(mistake)
        bracket = _BRACKETS.get(found[0][0])
        return bracket and _word(bracket, found[0])
    return word
