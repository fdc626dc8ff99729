"""Lines of only steps and notes. Most of a long piece is such lines, so they skip the tokens.

A line is plain only if it can have no mistake. Any other is left to the parser.
"""

import re
from functools import cache

from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import NoteName, read_note
from mutui.lang.namidi.tokens import COMMENT_PATTERN, STEP, Token
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

# For `Job.hold`.
BYTES_A_STEP = 220
BYTES_A_NOTE = 360

_NAME = r"[A-Ga-g](?:[#][#]?|bb?|n)?(?:[0-8]|-[12])?"
_NO_STEP = r"(?![0-9]|[ \t]*+:)"
_VELOCITY = rf"(?:1[01][0-9]|12[0-7]|[0-9]{{1,2}}){_NO_STEP}"
_GATETIME = rf"[0-9]{{1,4}}+{_NO_STEP}"
_LINE = rf"""[ \t]*+(?:
        (?: [0-9]{{1,9}}+:
          | {_NAME}
            (?: [ \t]++ {_VELOCITY} (?:[ \t]++ {_GATETIME})?
              | [ \t]++ - [ \t]++ {_GATETIME}
              | (?:[ \t]++ [Vv]={_VELOCITY})? (?:[ \t]++ [Gg][Tt]={_GATETIME})?
            )(?![^ \t\n])
        )[ \t]*+
    ){{,64}}(?:{COMMENT_PATTERN})?(?![^\n])"""
# Both counts are bounded, since a match needs memory for each repeat.
PLAIN_LINES = re.compile(rf"(?=.){_LINE}(?:\n{_LINE}){{,200}}", re.VERBOSE)

# Within plain lines: a step, a note with its velocity and gatetime, or both.
_PARTS = re.compile(
    rf"""\s*+(?:{COMMENT_PATTERN}\s*+)*
        (?:(?P<ticks>[0-9]++):[ \t]*+)?
        (?:(?P<word>[A-Ga-g]\S*+)
           (?:[ \t]++ (?:[Vv]=)? (?P<velocity>[0-9]++)(?!:))?
           (?:[ \t]++ (?:[Gg][Tt]=|-[ \t]++)? (?P<gatetime>[0-9]++)(?!:))?
        )?""",
    re.VERBOSE,
)


@cache
def _note_named(word: str) -> NoteName:
    name = read_note(word)
    assert name
    return name


def statements(job: Job, lines: Token, calls: tuple[Span, ...]) -> list[tree.Statement]:
    hold, written, (source, offset, _) = job.hold, job.builder.written, lines.span
    body: list[tree.Statement] = []
    for found in _PARTS.finditer(lines.text):
        ticks, word, velocity, gatetime = found.groups()
        if ticks:
            start = offset + found.start("ticks")
            end = start + len(ticks)
            hold(BYTES_A_STEP, span := Span(source, start, end + 1))
            digits = Span(source, start, end) if written else None
            body.append(tree.Step(int(ticks), span, digits))
            if written:
                written.token(STEP, span)
        if word:
            start = offset + found.start("word")
            hold(BYTES_A_NOTE, span := Span(source, start, start + len(word)))
            text = _note_text(found, offset, span, calls) if written else None
            strength = int(velocity) if velocity else None
            length = int(gatetime) if gatetime else None
            body.append(tree.Note(_note_named(word), strength, length, span, text))
            if written:
                written.token("note", (source, start, offset + found.end()))
    return body


def _note_text(
    found: re.Match[str], offset: int, pitch: Span, calls: tuple[Span, ...]
) -> tree.NoteText:
    """`found` is a match of `_PARTS` in lines that begin at `offset`."""
    source, velocity, end = pitch.source, None, offset + found.end()
    if digits := found["velocity"]:
        start = offset + found.start("velocity")
        velocity = Span(source, start, start + len(digits))
    gatetime = Span(source, end - len(found["gatetime"] or ""), end)
    return tree.NoteText(pitch, velocity, gatetime, calls)
