"""A PLAY statement's string, with the variables that it names put in."""

import re
from bisect import bisect_right
from itertools import accumulate
from typing import TypeGuard

from mutui.lang.ansi.basic.statements import NAME
from mutui.lang.ansi.basic.values import (
    UNKNOWN,
    StringPart,
    Text,
    Value,
    Variables,
    called_by,
    characters,
    rounded,
    unknown,
)
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Source, Span

_REFERENCE = re.compile(
    rf"(?:X|(?P<command>[OLTNPV]) *+=) *+"
    rf"(?:(?P<variable>(?=[\w.]{{1,40}}+(?![\w.])){NAME}(?: *+[(\[][\w%!#, ]*+[)\]])?)"
    rf" *+(?:;|\Z)|(?={UNKNOWN}))",
    re.IGNORECASE | re.ASCII,
)
_STEPS_A_REFERENCE = 100


class MusicString:
    """Music that is put together from parts of the listing. In a forgiving one, slips only warn."""

    def __init__(self, parts: Text, forgiving: bool = False) -> None:
        self.parts = tuple(part for part in parts if part.text)
        self.text = characters(self.parts)
        self.forgiving = forgiving
        self._starts = [0, *accumulate(len(part.text) for part in self.parts)]

    def span(self, start: int, end: int) -> Span:
        """Where these characters are written; only the first ones, if they are in two places."""
        place = bisect_right(self._starts, start) - 1
        text, span, _ = self.parts[place]
        if len(text) != span.end - span.start:
            return span
        shift = span.start - self._starts[place]
        return Span(span.source, start + shift, min(end + shift, span.end))

    def calls(self, offset: int) -> tuple[Span, ...]:
        return self.parts[bisect_right(self._starts, offset) - 1].calls

    def edges(self) -> list[tuple[int, int]]:
        """Where parts end and calls begin, in `text` and in the listing. The last is first."""
        edges = []
        for start, (text, span, calls) in zip(self._starts, self.parts, strict=False):
            edges += [*((start, call.start) for call in calls), (start + len(text), span.end)]
        return edges[::-1]

    def part(self, start: int, end: int) -> Text:
        parts = []
        while start < end:
            stop = min(end, self._starts[bisect_right(self._starts, start)])
            parts.append(
                StringPart(self.text[start:stop], self.span(start, stop), self.calls(start))
            )
            start = stop
        return tuple(parts)


def expanded(text: Text, variables: Variables, job: Job, callers: tuple[str, ...] = ()) -> Text:
    """Replace `XA$;` with that string, and the `=N;` of `O=N;` with that number."""
    music = MusicString(text)
    parts: list[StringPart] = []
    done = 0
    for found in _REFERENCE.finditer(music.text):
        parts += music.part(done, found.start())
        done, span, name = found.end(), music.span(*found.span()), found["variable"]
        if not name:
            continue
        job.check_nesting(len(callers), span)
        calls = music.calls(found.start())
        value = variables.listed(Cursor(Source(span.source, name)))[0]
        if found["command"] and isinstance(value, float):
            parts.append(StringPart(f"{found['command']}{rounded(value)}", span, calls))
        elif found["command"] or not _is_a_string(value) or name in callers:
            parts += unknown(span)
        else:
            job.spend(_STEPS_A_REFERENCE + len(characters(value)), span)
            if job.builder.written:
                # The first call is the name as `listed` saw it, apart from the listing.
                inner = tuple(part._replace(calls=part.calls[1:]) for part in value)
                value = called_by((*calls, span), inner)
            parts += expanded(value, variables, job, (*callers, name))
    return (*parts, *music.part(done, len(music.text)))


def _is_a_string(value: Value | None) -> TypeGuard[Text]:
    return isinstance(value, tuple) and characters(value) != UNKNOWN
