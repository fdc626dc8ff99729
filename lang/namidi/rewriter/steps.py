"""Putting notes at other times, by dividing steps and joining them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import Touch
from mutui.lang.namidi.rewriter.note_text import (
    NoteText,
    indent_at,
    line_end,
    line_start,
    usual_length,
)
from mutui.lang.namidi.rewriter.step_map import PlayedStep, StepMap
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song

IN_A_MACRO = "a macro writes these steps; expand its call first"
_STEP = re.compile(r"([0-9]+)[ \t]*:")
# What ends a step before its line ends, once strings and closed comments have been passed.
_STEP_END = re.compile(
    r"""(?:'[^'\n]*'|"[^"\n]*"|/\*.*?\*/|(?:#|\w)\w*+(?![ \t]*:)|.)*?"""
    r"(?=(?P<comment>//|--|==|$)|[ \t]*(?:/\*(?!.*\*/)|\\|\w+[ \t]*:"
    r"|\b(?:end|expand|channel|context|pattern|define|repeat)\b))",
    re.IGNORECASE | re.MULTILINE,
)


class Arrival(NamedTuple):
    text: NoteText
    length: int


@dataclass
class _Plan:
    """What becomes of one written step. `arrivals` are by their ticks after its start."""

    played: PlayedStep
    ticks: int
    arrivals: dict[int, list[Arrival]] = field(default_factory=dict)
    leaving: set[Span] = field(default_factory=set)

    @property
    def staying(self) -> list[tuple[tree.Note, Touch]]:
        return [(note, touch) for note, touch in self.played.notes if note.span not in self.leaving]


def length_of(note: tree.Note, touch: Touch, step: tree.Step) -> int:
    return usual_length(step.ticks, touch) if note.gatetime is None else note.gatetime


class StepEditor:
    """Takes notes out of steps and puts them in, and then gives the text for all of it."""

    def __init__(self, song: Song, step_map: StepMap) -> None:
        self._song, self._step_map, self._text = song, step_map, song.source.text
        self._plans: dict[Span, _Plan] = {}
        self._before: dict[Span, tuple[int, int]] = {}
        # By channel: the notes that come after its last step.
        self._tails: dict[int, dict[int, list[Arrival]]] = {}
        self._changes: list[Replacement] = []
        self.plays = Counter(one.step.span for steps in step_map.steps.values() for one in steps)

    def take(self, channel: int, place: int, use: Span) -> None:
        played = self._step_map.steps[channel][place]
        self._plan(played).leaving.add(use)
        self._before[played.step.span] = channel, place

    def put(self, channel: int, tick: int, arrival: Arrival) -> None:
        if not (played := self._step_map.step_at(channel, tick)):
            tail = self._tails.setdefault(channel, {})
            tail.setdefault(tick - self._step_map.ends[channel], []).append(arrival)
        elif self._begins_macro(channel, played, tick):
            # A step of no length in front of the call leaves the macro as it is.
            at, note = played.step.span.start, arrival.text.with_gatetime(arrival.length)
            self._changes.append(
                Replacement(at, at, f"0: {note.text}\n{indent_at(self._text, at)}")
            )
        else:
            self._plan(played).arrivals.setdefault(tick - played.start, []).append(arrival)

    def replacements(self) -> list[Replacement]:
        for span in sorted(self._before, reverse=True):
            self._join_to_previous(span)
        for plan in self._plans.values():
            self._write(plan)
        for channel, arrivals in self._tails.items():
            self._write_tail(channel, arrivals)
        return self._changes

    def _begins_macro(self, channel: int, played: PlayedStep, tick: int) -> bool:
        span = played.step.span
        if span.source != self._song.source.name or self._digits(played.step):
            return False
        before = self._step_map.step_at(channel, tick - 1) if tick else None
        return tick == played.start and not (before and before.step.span == span)

    def _digits(self, step: tree.Step) -> tuple[int, int] | None:
        """Its number, or the name that stands for it. None if a macro writes the whole step."""
        if found := _STEP.fullmatch(self._text, step.span.start, step.span.end):
            return found.span(1)
        return step.span[1:] if self._text.startswith(":", step.span.end) else None

    def _plan(self, played: PlayedStep) -> _Plan:
        span = played.step.span
        if span.source != self._song.source.name:
            raise Refusal("the steps at that time are written in an included file", span)
        if not self._digits(played.step):
            raise Refusal(IN_A_MACRO)
        return self._plans.setdefault(span, _Plan(played, played.step.ticks))

    def _join_to_previous(self, span: Span) -> None:
        """An emptied step goes back into a rest, or into a step whose note sounds on through it."""
        plan, (channel, place), text = self._plans[span], self._before[span], self._text
        if plan.staying or 0 in plan.arrivals or not place:
            return
        previous = self._step_map.steps[channel][place - 1]
        start, end = line_start(text, span.start), line_end(text, span.start)
        is_next = previous.step.span.source == span.source and self._digits(previous.step)
        if not is_next or line_end(text, previous.step.span.start) + 1 != start:
            return
        is_alone = not text[start : span.start].strip() and not text[self._end(plan) : end].strip()
        notes = self._plans.get(previous.step.span, _Plan(previous, 0)).staying
        lengths = [length_of(note, touch, previous.step) for note, touch in notes]
        runs_on = previous.step.ticks and all(length > previous.step.ticks for length in lengths)
        if is_alone and runs_on and self.plays[span] == self.plays[previous.step.span]:
            first = self._plan(previous)
            first.arrivals |= {first.ticks + at: notes for at, notes in plan.arrivals.items()}
            first.ticks += plan.ticks
            del self._plans[span]
            self._changes.append(Replacement(start - 1, end, ""))

    def _end(self, plan: _Plan) -> int:
        """Where the step's last note ends, or else its colon."""
        step = plan.played.step
        ends = [self._text.index(":", step.span.start) + 1]
        for note, _ in plan.played.notes:
            calls = note.text.calls if note.text else ()
            ends.append(NoteText.at(self._text, calls[0] if calls else note.span).end)
        return max(ends)

    def _write(self, plan: _Plan) -> None:
        step, text, changes = plan.played.step, self._text, self._changes
        staying, end = plan.staying, self._end(plan)
        parts = _parts(plan.arrivals, plan.ticks, plan.played.touch, bool(staying))
        ticks, joining = parts[0]
        changes += (NoteText.at(text, use).removal(text) for use in plan.leaving)
        if ticks != step.ticks and (digits := self._digits(step)):
            changes.append(Replacement(*digits, str(ticks)))
            for note, touch in staying:
                old, length = NoteText.at(text, note.span), length_of(note, touch, step)
                is_own = note.gatetime is None or old.has_gatetime
                if is_own and length > 0 and touch.gatetime.plus_step:
                    changes.append(old.lasting(length, ticks, touch).replacement())
        changes.append(Replacement(end, end, joining))
        self._add_steps(end, step.span.start, [f"{ticks}:{notes}" for ticks, notes in parts[1:]])

    def _add_steps(self, after: int, like: int, steps: list[str]) -> None:
        """On lines of their own, indented `like` that offset's, unless the line goes on."""
        found = _STEP_END.match(self._text, after)
        assert found
        if found["comment"] is None:
            at, separator = found.end(), " "
        else:
            at, separator = line_end(self._text, after), "\n" + indent_at(self._text, like)
        self._changes.append(Replacement(at, at, "".join(separator + step for step in steps)))

    def _write_tail(self, channel: int, arrivals: dict[int, list[Arrival]]) -> None:
        step_map, text = self._step_map, self._text
        touch, start = step_map.final.touches[channel], max(arrivals)
        ticks = start + max(_step_for(one.length, touch) for one in arrivals[start])
        steps = [f"{ticks}:{notes}" for ticks, notes in _parts(arrivals, ticks, touch, False)]
        last = step_map.last.get(channel)
        if last and last.source == self._song.source.name:
            played = step_map.steps[channel][-1]
            is_step = last == played.step.span and self._digits(played.step)
            self._add_steps(self._end(_Plan(played, 0)) if is_step else last.end, last.start, steps)
        else:
            switch = [f"CHANNEL {channel}"] if channel != step_map.final.channel else []
            opening = "" if text.endswith("\n") or not text else "\n"
            lines = "".join(line + "\n" for line in (*switch, *steps))
            self._changes.append(Replacement(len(text), len(text), opening + lines))


def _step_for(length: int, touch: Touch) -> int:
    """The step in which a note of this length needs no gatetime, if there is one."""
    ticks, plus_step = touch.gatetime
    return length - ticks if plus_step and length > ticks else length


def _parts(
    arrivals: dict[int, list[Arrival]], ticks: int, touch: Touch, has_notes: bool
) -> list[tuple[int, str]]:
    """The steps that a step becomes: the ticks of each, and the text of the notes that it gains."""
    starts = sorted({0, *arrivals})
    parts = []
    for start, end in zip(starts, [*starts[1:], ticks], strict=True):
        notes, step = arrivals.get(start, []), end - start
        # What the notes leave of a rest stays a rest.
        if notes and not has_notes and touch.gatetime.plus_step:
            step = min(step, max(_step_for(note.length, touch) for note in notes))
        texts = (note.text.lasting(note.length, step, touch).text for note in notes)
        parts.append((step, "".join(" " + text for text in texts)))
        if step < end - start:
            parts.append((end - start - step, ""))
    return parts
