"""A note's text, with the velocity and gatetime that follow it, read where it stands."""

import re
from typing import NamedTuple

from mutui.lang.namidi.annotator import NamidiInForce
from mutui.lang.namidi.interpreter import Touch
from mutui.lang.namidi.notes import LONGEST_GATETIME
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, Ticks
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.text_lines import line_start

_NUMBER = r"[0-9]++(?![ \t]*+:)"
_AMOUNTS = re.compile(
    rf"(?:[ \t]++(?P<velocity>{_NUMBER}|-(?=[ \t]*+[0-9]))(?:[ \t]*+(?P<gatetime>{_NUMBER}))?)?"
    r"(?:[ \t]*+(?:V[ \t]*+=[ \t]*+(?P<v>\w++)|GT[ \t]*+=[ \t]*+(?P<gt>\w++)))*",
    re.IGNORECASE,
)
_GATETIME = re.compile(r"[ \t]*GT[ \t]*=[ \t]*\w+", re.IGNORECASE)
_DEFINE = re.compile(r"[ \t]*#define[ \t]+\w[\w#-]*[ \t]+", re.IGNORECASE)
_LINE_END = re.compile(r"[ \t]*(?://|--|==|/\*|\n|\Z)")


class NoteText(NamedTuple):
    """`name` is the pitch, or a macro that stands for a note. `amounts` is what follows it."""

    start: int
    end: int
    name: str
    amounts: str

    @classmethod
    def at(cls, text: str, name: Span) -> "NoteText":
        end = _amounts(text, name.end).end()
        return cls(name.start, end, text[name.start : name.end], text[name.end : end])

    @property
    def text(self) -> str:
        return self.name + self.amounts

    @property
    def has_velocity(self) -> bool:
        found = _amounts(self.amounts)
        return bool(found["v"]) or found["velocity"] not in (None, "-")

    @property
    def has_gatetime(self) -> bool:
        found = _amounts(self.amounts)
        return bool(found["gt"] or found["gatetime"])

    def with_velocity(self, velocity: int | None) -> "NoteText":
        """None leaves it to what is in force."""
        found, amounts = _amounts(self.amounts), self.amounts
        if velocity is None:
            amounts = re.sub(r"(?i)[ \t]*V[ \t]*=[ \t]*\w+", "", amounts)
            found = _amounts(amounts)
            if found["velocity"]:
                amounts = _put(found, "velocity", "-" if found["gatetime"] else "").rstrip()
        elif found["v"] or found["velocity"]:
            amounts = _put(found, "v" if found["v"] else "velocity", str(velocity))
        else:
            amounts = f" V={velocity}{amounts}"
        return self._replace(amounts=amounts)

    def with_gatetime(self, ticks: int | None) -> "NoteText":
        """None leaves it to the step."""
        found, amounts = _amounts(self.amounts), self.amounts
        if ticks is None:
            if found["gatetime"]:
                kept = amounts[: found.end("velocity")] if found["velocity"] != "-" else ""
                amounts = kept + amounts[found.end("gatetime") :]
            amounts = _GATETIME.sub("", amounts)
        elif ticks > LONGEST_GATETIME:
            raise Refusal(f"a gatetime is at most {LONGEST_GATETIME:,} ticks")
        elif ticks <= 0:
            raise Refusal("the note cannot be that short")
        elif found["gt"] or found["gatetime"]:
            amounts = _put(found, "gt" if found["gt"] else "gatetime", str(ticks))
        else:
            amounts += f" {ticks}" if found["velocity"] and not found["v"] else f" GT={ticks}"
        return self._replace(amounts=amounts)

    def lasting(self, length: int, step: int, touch: Touch) -> "NoteText":
        """With a gatetime only if this step would give it another length."""
        return self.with_gatetime(None if length == usual_length(step, touch) else length)

    def replacement(self) -> Replacement:
        return Replacement(self.start, self.end, self.text)

    def removal(self, text: str) -> Replacement:
        start = self.start
        while start and text[start - 1] in " \t":
            start -= 1
        return Replacement(start if text[start - 1 : start] != "\n" else self.start, self.end, "")


def usual_length(step: int, touch: Touch) -> int:
    ticks, plus_step = touch.gatetime
    return ticks + step if plus_step else ticks


def own_part(state: InForce) -> NamidiInForce:
    return state.own if isinstance(state.own, NamidiInForce) else NamidiInForce()


def whole_ticks(ticks: Ticks, resolution: int) -> int:
    if ticks.denominator != 1:
        raise Refusal(f"that is not a whole number of ticks at RESOLUTION {resolution}")
    return ticks.numerator


def is_named(text: str, pitch: Span) -> bool:
    """Whether the note is all that a macro holds, as in `#define KICK C1 V=120`."""
    is_first = _DEFINE.fullmatch(text, line_start(text, pitch.start), pitch.start)
    return bool(is_first and _LINE_END.match(text, NoteText.at(text, pitch).end))


def uses(song: Song, note: Target) -> list[Span]:
    """Where the note stands in steps: its own text, or else each use of the name that it has."""
    if not is_named(song.source.text, note.span):
        return [note.span]
    found = list(dict.fromkeys(song.written.notes[index].calls[-1] for index in note.plays))
    if elsewhere := next((use for use in found if use.source != song.source.name), None):
        raise Refusal("this note is used in an included file", elsewhere)
    return found


def _amounts(text: str, offset: int = 0) -> re.Match[str]:
    found = _AMOUNTS.match(text, offset)
    assert found
    return found


def _put(found: re.Match[str], group: str, value: str) -> str:
    return found.string[: found.start(group)] + value + found.string[found.end(group) :]
