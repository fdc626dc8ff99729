"""From expanded text to commands that know where they were written."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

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
from mutui.lang.score.written import Spelling, WrittenBuilder, spelling_of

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
# No message names these, so unless the written layer is kept, equal ones share the first's token.
_QUIET = frozenset(("<", ">", "o", "l", "ns", "@ns", "q", "@q", "v", "@v"))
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


class CommandText(NamedTuple):
    """Where a command is written. A part that macros have put together is None."""

    # All of a setting, or else its value; of a note, the letter and signs.
    head: Span | None
    length: Span | None = None
    spelling: Spelling | None = None


class Token(NamedTuple):
    """A `Command` and its place. One that takes a string has it as `text`."""

    name: str
    number: int
    length: Length
    span: Span
    calls: Calls
    text: str = ""
    # Only the written layer has it, for notes, tempos and channels.
    written: CommandText | None = None


def tokens(expansion: Expansion, strings: dict[Span, str], job: Job) -> Iterator[Token]:
    understood: dict[str, Command] = {}
    quiet: dict[str, Token] = {}
    bounds, calls, span_in = expansion.bounds, expansion.calls, expansion.span_in
    index, excerpt_end = -1, 0
    annotator = _Annotator(expansion, job.builder.written) if job.builder.written else None
    for found in COMMAND.finditer(expansion.text):
        if token := quiet.get(word := found[0]):
            yield token
            continue
        start, end = found.span()
        while start >= excerpt_end:
            index += 1
            excerpt_end = bounds[index + 1]
        command = understood.get(word) or _first_of_its_kind(found, expansion, understood, job)
        if command is None:
            continue
        name, number, length = command
        span, text, written = span_in(index, start, end), "", None
        if annotator:
            annotator.keep(command, found, span, is_whole=end <= excerpt_end)
        if name in WITH_STRING:
            last = expansion.excerpt_at(end - 1)
            text = strings[string := expansion.span_of(last)]
            if calls[index] == calls[last]:
                span = span.through(string)
        if annotator:
            if index > annotator.excerpt:
                yield from annotator.places_up_to(index)
            if name in _TURNING_POINTS:
                yield _place(span.source, span.start)
            written = annotator.text_of(command, found, span)
        token = Token(name, number, length, span, calls[index], text, written)
        if name in _QUIET and not annotator:
            quiet[word] = token
        yield token
    if annotator:
        yield from annotator.places_up_to(len(expansion.calls))


class _Annotator:
    """Finds what the written layer needs to know of the commands, as they are read in order."""

    def __init__(self, expansion: Expansion, written: WrittenBuilder) -> None:
        self._expansion = expansion
        self._written = written
        self.excerpt = -1

    def places_up_to(self, excerpt: int) -> list[Token]:
        """Where the excerpts before this one end, and where the calls that lead to it begin."""
        expansion, calls, places = self._expansion, self._expansion.calls, []
        for index in range(self.excerpt, excerpt):
            if index >= 0:
                end = expansion.starts[index] + expansion.widths[index]
                places.append(_place(expansion.sources[index], end))
            begun = calls[index] if index >= 0 else ()
            if index + 1 < len(calls) and calls[index + 1] is not begun:
                places += [_place(*call[:2]) for call in calls[index + 1] if call not in begun]
        self.excerpt = excerpt
        return places

    def keep(self, command: Command, found: re.Match[str], span: Span, is_whole: bool) -> None:
        """Of a command that macros have put together, such as `$kick8`, each part is a token."""
        _keep(self._written, command, found[0], span)
        if not is_whole:
            last = self._expansion.span_in(
                self._expansion.excerpt_at(found.end() - 1), *found.span()
            )
            self._written.token("timed" if command.name in WITH_STRING else "wall", last)

    def text_of(self, command: Command, found: re.Match[str], span: Span) -> CommandText | None:
        """`span` is as much of the command as lies in its first excerpt."""
        if command.name not in ("note", "t", "@ch"):
            return None
        expansion, (start, end) = self._expansion, found.span()
        if command.name == "note":
            letter, middle = found[0][0].upper(), end - len(found[0][1:].lstrip("+#-"))
            spelling = spelling_of(letter, command.number - SEMITONES[letter])
            if span.end - span.start == end - start:
                source, first, last = span
                cut = first + middle - start
                head, tail = Span(source, first, cut), Span(source, cut, last)
                return CommandText(head, tail, spelling)
            pitch, length = expansion.exact_span(start, middle), expansion.exact_span(middle, end)
            return CommandText(pitch, length, spelling)
        span = expansion.span_in(expansion.excerpt_at(end - 1), start, end)
        if command.name == "@ch":
            calls = expansion.calls[expansion.excerpt_at(start)]
            self._written.statement("channel", command.number, span, None, calls)
        return CommandText(span)


def _keep(written: WrittenBuilder, command: Command, word: str, span: Span) -> None:
    (kind, size, meaning), (_, start, end) = _understood(command, word), span
    written.token(kind, span, (start + size if start + size < end else end, end), meaning)


@lru_cache(maxsize=512)
def _understood(command: Command, word: str) -> tuple[str, int, Length | int]:
    """A token's kind, the size of its name, and its `Length` if it has one, or else its number."""
    (name, number, length), found = command, _NAME.match(word)
    meaning = Length(number) if name == "l" else length if name in ("note", "r", "}") else number
    return _KINDS.get(name, "timed"), found.end() if found else 0, meaning


def _place(source: str, offset: int) -> Token:
    return Token(PLACE, 0, UNSTATED, Span(source, offset, offset), (), "", None)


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
                commands.append(Token(*command, span, ()))
                if job.builder.written:
                    _keep(job.builder.written, command, found[0], span)
            except Mistake as mistake:
                job.report(mistake)
    return commands


def _first_of_its_kind(
    found: re.Match[str], expansion: Expansion, understood: dict[str, Command], job: Job
) -> Command | None:
    if found.lastgroup == "failure":
        return None
    marked = found[0].partition(" ")[0] if found.lastgroup == "stray" else found[0].rstrip(" \t")
    start, end = found.start(), found.start() + len(marked)
    # In a command that a macro has put together, the value is at the end, and is what to mend.
    span = expansion.span_in(expansion.excerpt_at(end - 1), start, end)
    try:
        command = understood[found[0]] = understand(found.lastgroup, found[0], span)
    except Mistake as mistake:
        if marked[-1].isdecimal() or not _VALUE_FAILED.match(expansion.text, end):
            job.report(mistake)
        return _BRACKETS.get(found[0][0])
    return command
