"""Lines of only steps and notes. Most of a long piece is such lines, so they skip the tokens.

A line is plain only if it can have no mistake. Any other is left to the parser.
"""

import re

from mutui.lang.job import Job
from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import NoteName, read_note
from mutui.lang.namidi.tokens import COMMENT_PATTERN, Token
from mutui.lang.source import Span

# For `Job.hold`.
BYTES_A_STEP = 220
BYTES_A_NOTE = 360

_NAME = r"[A-Ga-g](?:[#][#]?|bb?|n)?+(?:[0-8]|-[12])?+"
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
    )*+(?:{COMMENT_PATTERN})?+(?![^\n])"""
# The regex engine needs memory for each line of a match.
PLAIN_LINES = re.compile(rf"(?=.){_LINE}(?:\n{_LINE}){{,200}}", re.VERBOSE)

# Within plain lines: a step, a note with its velocity and gatetime, or both.
_PARTS = re.compile(
    rf"""\s*+(?:{COMMENT_PATTERN}\s*+)*+
        (?:([0-9]++):[ \t]*+)?+
        (?:([A-Ga-g]\S*+)
           (?:[ \t]++ (?:[Vv]=)?+ ([0-9]++)(?!:))?+
           (?:[ \t]++ (?:[Gg][Tt]=|-[ \t]++)?+ ([0-9]++)(?!:))?+
        )?+""",
    re.VERBOSE,
)
_STEP, _NOTE, _VELOCITY_PART, _GATETIME_PART = 1, 2, 3, 4
_new = tuple.__new__


class PlainLineReader:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._names: dict[str, NoteName | None] = {}

    def read(self, lines: Token, calls: tuple[Span, ...], body: list[tree.Statement]) -> None:
        """`calls` are the includes that brought the lines, for the written layer."""
        hold, is_written, names = self._job.hold, bool(self._job.builder.written), self._names
        source, offset, _ = lines.span
        for found in _PARTS.finditer(lines.text):
            ticks, word, velocity, gatetime = found.groups()
            if ticks:
                start = offset + found.start(_STEP)
                end = start + len(ticks)
                hold(BYTES_A_STEP, span := _new(Span, (source, start, end + 1)))
                digits = _new(Span, (source, start, end)) if is_written else None
                body.append(tree.Step(int(ticks), span, digits))
            if word:
                start = offset + found.start(_NOTE)
                hold(BYTES_A_NOTE, span := _new(Span, (source, start, start + len(word))))
                name = names.get(word) or names.setdefault(word, read_note(word))
                text = _note_text(found, offset, span, calls) if is_written else None
                assert name
                strength = int(velocity) if velocity else None
                length = int(gatetime) if gatetime else None
                body.append(tree.Note(name, strength, length, span, text))


def _note_text(
    found: re.Match[str], offset: int, pitch: Span, calls: tuple[Span, ...]
) -> tree.NoteText:
    source, velocity, end = pitch.source, None, offset + found.end()
    if digits := found[_VELOCITY_PART]:
        start = offset + found.start(_VELOCITY_PART)
        velocity = _new(Span, (source, start, start + len(digits)))
    gatetime = _new(Span, (source, end - len(found[_GATETIME_PART] or ""), end))
    return _new(tree.NoteText, (pitch, velocity, gatetime, calls))
