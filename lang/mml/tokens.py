"""From expanded text to commands that know where they were written."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.diagnostics import Mistake
from mutui.lang.job import Job
from mutui.lang.mml.commands import (
    COMMAND,
    NUMBERED,
    WITH_STRING,
    Command,
    Length,
    any_of,
    understand,
)
from mutui.lang.mml.expansion import FAILURE, STRING, Calls, Excerpt, Expansion
from mutui.lang.source import Span

# The parser needs these brackets even when the number in them is wrong.
_BRACKETS = {"}": Command("}"), "/": Command("/:", 1)}
# A command that lacks its value because a macro failed has been reported already.
_VALUE_FAILED = re.compile(rf"\s*[-+]?{re.escape(FAILURE)}")
_UNFINISHED = re.compile(
    rf"(?:(?:{any_of(*NUMBERED, *WITH_STRING)}|t)\s*[-+]?|bt\s*[0-9]+\s*[/,]?)\s*\Z",
    re.ASCII | re.IGNORECASE,
)
_CONTINUATION = re.compile(r"(?:[-+%.,0-9\s]|/(?!:)|\#(?!\s*[A-Za-z]{5}))*+")
_LONGEST_UNFINISHED = 40


class Token(NamedTuple):
    """A `Command` and its place. One that takes a string has it as `text`."""

    name: str
    number: int
    length: Length
    span: Span
    calls: Calls
    text: str = ""


def tokens(expansion: Expansion, strings: dict[Span, str], job: Job) -> Iterator[Token]:
    understood: dict[str, Command] = {}
    index = excerpt_end = 0
    for found in COMMAND.finditer(expansion.text):
        start, end = found.span()
        if start >= excerpt_end:
            index = expansion.excerpt_at(start)
            excerpt_end = expansion.bounds[index + 1]
        span = expansion.span_in(index, start, end)
        command = understood.get(found[0]) or _first_of_its_kind(found, expansion, understood, job)
        if command is None:
            continue
        if command.name == "@ch" and job.builder.written:
            job.builder.written.statement("channel", command.number, span, None)
        text = ""
        if command.name in WITH_STRING:
            string = expansion.excerpts[expansion.excerpt_at(end - 1)].span
            text = strings[string]
            if expansion.calls[index] == expansion.calls[expansion.excerpt_at(end - 1)]:
                span = span.through(string)
        yield tuple.__new__(Token, (*command, span, expansion.calls[index], text))


def check_excerpt(excerpt: Excerpt, job: Job) -> None:
    """Report what would be wrong with a part of a macro, whatever text came around it."""
    text, (source, offset, _) = excerpt
    if text == STRING:
        return
    beginning = _CONTINUATION.match(text)
    ending = _UNFINISHED.search(text, max(0, len(text) - _LONGEST_UNFINISHED))
    start, end = beginning.end() if beginning else 0, ending.start() if ending else len(text)
    for found in COMMAND.finditer(text, start, end):
        if found.lastgroup != "failure":
            span = Span(source, offset + found.start(), offset + found.end())
            try:
                command = understand(found.lastgroup, found[0], span)
                if command.name == "@ch" and job.builder.written:
                    job.builder.written.statement("channel", command.number, span, None)
            except Mistake as mistake:
                job.report(mistake)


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
