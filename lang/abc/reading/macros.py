"""The macros of `m:` fields."""

import re
from collections.abc import MutableMapping
from typing import NamedTuple

from mutui.lang.abc.scale import STEPS, octave_steps
from mutui.lang.abc.text.lines import Field
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

_LONGEST_TARGET = 31
_DEFINITION = r"(.+?)\s*=(?![A-Ga-g][,'0-9/]*\s+=)"
_TRANSPOSING = r"([^n]*)n([0-9/]*)"
_NOTE = re.compile(r"([A-Ga-g])([,']*+)([0-9/]*+)")
_NOTE_GOES_ON = re.compile(r"(?<=[A-Ga-g,'0-9/])[,'0-9/]")


class Call(NamedTuple):
    span: Span
    body: list[Cursor]
    # The step that `n` stands for, in a transposing macro.
    step: int | None


class Macros:
    def __init__(self, job: Job) -> None:
        self._static: MutableMapping[str, list[Cursor]] = job.names("macros")
        # By what comes before and after the `n`.
        self._transposing: MutableMapping[tuple[str, str], list[Cursor]] = job.names("n macros")
        self._openings: set[str] = set()
        self._lengths: list[int] = []
        job.carry("macros", self, "_openings", "_lengths")

    def __bool__(self) -> bool:
        return bool(self._lengths)

    def define(self, field: Field, job: Job) -> None:
        first, *others = field.parts
        found = re.match(_DEFINITION, field.value[: 4 * _LONGEST_TARGET])
        if not found or len(found[1]) > _LONGEST_TARGET or first.position + found.end() > first.end:
            job.warning(field.span, "this macro is skipped; write one like m: ~G3 = G{A}G{F}G")
            return
        target = known = found[1]
        job.define(target, "macro", first.span(first.position, first.position + len(target)))
        body = [first.trimmed(first.position + found.end(), first.end), *others]
        if transposing := re.fullmatch(_TRANSPOSING, target):
            known = transposing[1]
            self._transposing[known, transposing[2]] = body
        else:
            self._static[target] = body
        self._openings.update(known[:1] or STEPS)
        self._lengths = sorted({*self._lengths, len(known)}, reverse=True)

    def call_at(self, cursor: Cursor, start: int) -> Call | None:
        """The use of a macro that begins at an offset. The longest target wins."""
        text, end = cursor.text, cursor.end
        if text[start : start + 1] not in self._openings:
            return None
        for length in self._lengths:
            if (stop := start + length) > end:
                continue
            written = text[start:stop]
            if written in self._static and not _NOTE_GOES_ON.match(text, stop, end):
                return Call(cursor.span(start, stop), self._static[written], None)
            note = _NOTE.match(text, stop, end)
            if note and (body := self._transposing.get((written, note[3]))):
                step = STEPS[note[1]] + octave_steps(note[2])
                return Call(cursor.span(start, note.end()), body, step)
        return None
