"""Runs a song's statements."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, cast

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.configuration import Configuration
from mutui.lang.musicinator.evaluator import Evaluator, NoValue
from mutui.lang.musicinator.origins import Origins
from mutui.lang.musicinator.schedule import Schedule
from mutui.lang.musicinator.tree import Expression, Statement
from mutui.lang.musicinator.values import (
    TICKS_A_BEAT,
    Number,
    Phrase,
    Value,
    number_text,
    simplest,
)
from mutui.lang.reading.builder import quarter_microseconds
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job

# What work costs, in the steps of `Job.spend`.
_STATEMENT_STEPS = 2
_PLAY_STEPS = 8
_TEMPO_STEPS = 20
_MISTAKE_STEPS = 10


class Interpreter:
    def __init__(self, job: Job, configuration: Configuration, origins: Origins | None) -> None:
        self._job = job
        self._values = Evaluator(job, configuration)
        self._schedule = Schedule(job, origins)

    def perform(self, song: list[Statement]) -> None:
        """Empties `song`."""
        self._run(tree.drained(song))
        self._schedule.finish()

    def keep_unplayed_tempos(self, song: list[Statement]) -> None:
        """Only a plain number has a value without being run. The builder drops those played."""
        if not (written := self._job.builder.written):
            return
        for statement in tree.timed(song):
            match statement:
                case tree.Tempo(bpm=tree.Constant(int() | Fraction() as bpm) as written_bpm):
                    if microseconds := quarter_microseconds(bpm):
                        written.statement("tempo", microseconds, written_bpm.span, None)

    def _run(self, statements: Iterable[Statement]) -> None:
        values = self._values
        for statement in statements:
            values.steps += _STATEMENT_STEPS
            try:
                _RUNNERS[type(statement)](self, statement)
            except Mistake as mistake:
                values.steps += _MISTAKE_STEPS
                self._job.report(mistake)
            except NoValue:
                values.steps += _MISTAKE_STEPS
            values.settle()

    def _if(self, statement: tree.If) -> None:
        for condition, body in statement.branches:
            if condition is None or self._values.value(condition):
                self._block(body, {})
                break

    def _tempo(self, tempo: tree.Tempo) -> None:
        self._values.steps += _TEMPO_STEPS
        (tick,) = self._ticks(tempo.at)
        self._job.builder.tempo(tick, self._values.number(tempo.bpm), tempo.bpm.span)

    def _block(self, body: list[Statement], scope: dict[str, Value | None]) -> None:
        self._values.scopes.insert(0, scope)
        self._run(body)
        del self._values.scopes[0]

    def _assign(self, assignment: tree.Assignment) -> None:
        values, name = self._values, assignment.name.text
        scope = values.scopes[0] if assignment.declared else values.scope_of(name)
        value = None
        try:
            value = values.value(assignment.value)
        finally:
            scope[name] = value

    def _for(self, loop: tree.For) -> None:
        values = self._values
        elements = values.elements(loop.array)
        values.settle()
        outer, values.loop = values.loop, values.loop or loop.span
        values.steps += len(elements)
        values.settle()
        for element in elements:
            self._block(loop.body, {loop.name.text: element})
        values.loop = outer

    def _play(self, play: tree.Play) -> None:
        values = self._values
        values.steps += _PLAY_STEPS
        starts = self._ticks(play.at)
        phrases = cast("list[Phrase]", values.elements(play.music))
        times = values.count(play.times, "the count before 'times'") if play.times else 1
        values.steps += len(phrases)
        self._schedule.add(play, phrases, starts, times)

    def _ticks(self, at: Expression | None) -> list[Number]:
        if at is None:
            return [0]
        value = self._values.value(at)
        beats = cast("list[Number]", value if isinstance(value, list) else [value])
        self._job.spend(len(beats), self._values.loop or at.span)
        if beats and (first := min(beats)) < 0:
            message = f"beat {number_text(first)} is before the start; write 0 or later"
            raise Mistake(at.span, message)
        return [simplest(beat * TICKS_A_BEAT) for beat in beats]


_RUNNERS: dict[type[Statement], Callable[[Interpreter, Any], None]] = {
    tree.Assignment: Interpreter._assign,
    tree.Play: Interpreter._play,
    tree.For: Interpreter._for,
    tree.If: Interpreter._if,
    tree.Tempo: Interpreter._tempo,
}
