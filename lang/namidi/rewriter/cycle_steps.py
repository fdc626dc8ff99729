"""Writing a cycle out as plain steps."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from mutui.lang.namidi import tree
from mutui.lang.namidi.cycles.playing import Struck
from mutui.lang.namidi.interpreter import State
from mutui.lang.namidi.note_text import NoteText, usual_length
from mutui.lang.namidi.notes import LONGEST_GATETIME, note_text, step_text
from mutui.lang.namidi.printer import name_text, octave_of
from mutui.lang.namidi.rewriter.calls import end_of, on_own_lines, settings_from
from mutui.lang.namidi.rewriter.step_map import Walk, bodies
from mutui.lang.score.source import Span
from mutui.lang.score.written import Ticks
from mutui.lang.writing.draft import in_order, replaced
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import indent_at, line_end, line_start

# What a statement moves: all before its quotes, or before its wave.
_TARGET = re.compile(r"(?i:lfo\s+)?(.*?)\s*(?:['\"‘“]|\s(?i:sine|triangle|saw|square|random)\s)")


@dataclass
class _Play:
    """One time that a step with cycles is played. Times count from its start."""

    step: tree.Step
    state: State
    cycles: list[tree.Cycle] = field(default_factory=list)
    plain: list[tree.Note] = field(default_factory=list)
    # A note's name and velocity with its length, or a whole statement with None.
    events: list[tuple[Ticks, str, Ticks | None]] = field(default_factory=list)


class _Recorder(Walk):
    def __init__(self, song: Song) -> None:
        super().__init__(song, self._see)
        self._text = song.source.text
        self.steps: list[_Play] = []
        # For each REPEAT, the state before it, and for each of its rounds the steps and the state.
        self.before: dict[tree.Expand, State] = {}
        self.rounds: dict[tree.Expand, list[tuple[list[_Play], State]]] = {}
        self._last_state = self.state

    def _see(self, statement: tree.Statement) -> None:
        self._last_state = self.state
        if type(statement) is tree.Step:
            self.steps.append(_Play(statement, self.state.copy()))
        elif type(statement) is tree.Note and self.is_in_step:
            self.steps[-1].plain.append(statement)

    def _expand(self, expand: tree.Expand, active: frozenset[str]) -> None:
        first, self.before[expand] = len(self.steps), self.state.copy()
        super()._expand(expand, active)
        self.rounds.setdefault(expand, []).append((self.steps[first:], self._last_state.copy()))

    def _cycle(self, cycle: tree.Cycle) -> None:
        self.steps[-1].cycles.append(cycle)
        super()._cycle(cycle)

    def _strike(
        self, cycle: tree.NoteCycle, note: Struck, velocity: int | None, held: Ticks
    ) -> None:
        state, (pitch, _), spelling = self.state, note.tone, note.tone.spelling
        sharps = 0 if state.touch.percussion else state.key[0]
        pitch -= state.transpose * (note.is_drum and not state.touch.percussion)
        name = name_text(spelling, octave_of(pitch, spelling), sharps) if spelling else ""
        name = (name or note_text(pitch, sharps)) + ("" if velocity is None else f" V={velocity}")
        if held > 0:
            self.steps[-1].events.append((note.start, name, held))

    def _move(self, target: tree.Target, unswung: Ticks, value: int, span: Span) -> None:
        play = self.steps[-1] if self.steps else None
        for cycle in play.cycles[-1:] if play else ():
            is_own = cycle.span.start <= span.start < cycle.span.end
            if play and is_own and (found := _TARGET.match(self._text, cycle.span.start)):
                play.events.append((unswung - self._step_start, f"{found[1]} {value}", None))


def cycle_expanded(song: Song, offset: int) -> list[Replacement] | None:
    """None unless the offset is on the line of a cycle that is not a macro's."""
    text = song.source.text
    first, last = line_start(text, offset), line_end(text, offset)
    here = [
        one
        for body in bodies(song.written.tree)
        for one in body
        if isinstance(one, tree.Cycle) and one.span == one.origin.span
        if one.span.source == song.source.name and first <= one.span.start < last
    ]
    if not here:
        return None
    cycle = min(here, key=lambda one: max(0, one.span.start - offset, offset - one.span.end))
    recorder = _Recorder(song)
    recorder.run()
    plays = [play for play in recorder.steps if cycle in play.cycles]
    ways = {tuple(_as_steps(song, play, recorder.resolution)) for play in plays}
    if not ways:
        raise Refusal("this cycle is never played")
    return list(ways.pop()) if len(ways) == 1 else [_repeat_written_out(song, recorder, cycle)]


def _repeat_written_out(song: Song, recorder: _Recorder, cycle: tree.Cycle) -> Replacement:
    """The others that change are written out too, as each copy would count from 0 again."""
    repeats = (one for one in recorder.rounds if one.pattern and not one.path)
    repeat = next((one for one in repeats if one.pattern and cycle in one.pattern.body), None)
    if not (repeat and repeat.pattern and len(recorder.rounds[repeat]) == repeat.times):
        raise Refusal("this cycle differs from call to call, so no one row of steps would do")
    text, start, end = song.source.text, repeat.span.end, end_of(repeat.pattern.body)
    lines = []
    for plays, state in recorder.rounds[repeat]:
        changes = in_order(
            Replacement(change.start - start, change.end - start, change.text)
            for play in plays
            if any(one is cycle or one.varies for one in play.cycles)
            if start <= play.step.span.start < end
            for change in _as_steps(song, play, recorder.resolution)
        )
        head, _, rest = replaced(text[start:end], changes).partition("\n")
        lines += [*filter(None, [head.strip()]), *textwrap.dedent(rest).rstrip().splitlines()]
        lines += settings_from(state, recorder.before[repeat])
    return on_own_lines(text, repeat.span._replace(end=end + len("END")), lines)


def _as_steps(song: Song, play: _Play, resolution: int) -> Iterator[Replacement]:
    """The step's own line keeps whatever else it has, and the further steps follow it."""
    text, step, touch = song.source.text, play.step, play.state.touch
    written = [step.digits, *(cycle.origin.span for cycle in play.cycles)]
    if not step.digits or any(span and span.start < step.span.start for span in written):
        raise Refusal("a macro writes a part of this step; expand its call first")
    events: dict[Ticks, list[tuple[str, Ticks | None]]] = {0: []}
    for tick, words, held in play.events:
        events.setdefault(tick, []).append((words, held))

    def line(start: Ticks, end: Ticks) -> str:
        usual = touch.gatetime.ticks + (end - start) * touch.gatetime.plus_step
        notes = (
            words if held == usual else f"{words} GT={_gatetime(held)}"
            for words, held in events[start]
            if held
        )
        settings = (words for words, held in events[start] if not held)
        return "; ".join(filter(None, (" ".join(notes), *settings)))

    (_, second), *later = pairwise([*sorted(t for t in events if t < step.ticks), step.ticks])
    yield Replacement(*step.digits[1:], step_text(second, resolution))
    for cycle in play.cycles:
        new = line(0, second) if cycle is play.cycles[0] else ""
        start = cycle.span.start if new else len(text[: cycle.span.start].rstrip(" \t;"))
        yield Replacement(start, cycle.span.end, new)
    for note in play.plain if later and touch.gatetime.plus_step else ():
        if note.gatetime is None:
            own = NoteText.at(text, note.span)
            yield own.with_gatetime(_gatetime(usual_length(step.ticks, touch))).replacement()
    end, gap = play.cycles[-1].span.end, "\n" + indent_at(text, step.span.start)
    steps = (f"{step_text(stop - at, resolution)}: {line(at, stop)}" for at, stop in later)
    goes_on = re.compile(r"[ \t;]*(?:(?i:end)\b|[0-9/]+[ \t]*:)").match(text, end)
    end = end if goes_on else line_end(text, end)
    yield Replacement(end, end, "".join(gap + one for one in steps))


def _gatetime(held: Ticks) -> int:
    if held.denominator > 1 or held > LONGEST_GATETIME:
        ticks = f"{float(Fraction(held)):.6g} ticks"
        raise Refusal(f"a note here lasts {ticks}, which no plain note can")
    return int(held)
