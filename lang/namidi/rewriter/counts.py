"""A call or a REPEAT, written so that it plays another number of times."""

import re

from mutui.lang.namidi import tree
from mutui.lang.namidi.rewriter.calls import end_of, played_lines
from mutui.lang.score.source import Span
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import indent_at

_TIMES = re.compile(r"(?i)\s+times\s+\w+\Z")


def recounted(song: Song, call: tree.Expand, times: int) -> list[str]:
    """Its lines. A REPEAT that plays once is only its steps."""
    own = song.source.text[call.span.start : call.span.end]
    if call.path:
        return counted_call(_TIMES.sub("", own), times)
    if times > 1:
        return [f"{own.split()[0]} {times}", *block_lines(song.source.text, call)]
    return played_lines(song, call) if times else []


def counted_call(call: str, times: int) -> list[str]:
    keyword = "times" if call.split()[0].islower() else "TIMES"
    return [f"{call} {keyword} {times}"] if times > 1 else [call] * times


def whole_span(call: tree.Expand) -> Span:
    """That of a REPEAT takes in its block."""
    assert call.pattern
    return call.span if call.path else call.span._replace(end=end_of(call.pattern.body) + 3)


def block_lines(text: str, call: tree.Expand) -> list[str]:
    """A REPEAT's lines up to its END, without the indentation of its first."""
    indent = indent_at(text, call.span.start)
    first, *others = text[call.span.end : whole_span(call).end].split("\n")
    return [*filter(None, [first.strip()]), *(line.removeprefix(indent) for line in others)]
