"""Compiling in another process. A newer request cancels the one that is running."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from mutui.lang import Compilation, Options, Score
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.midi.engine.timeline import Timeline
from mutui.midi.pipes import Child, in_background
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.faults import log_fault


class EditOrder(NamedTuple):
    """`ticket` is that of the result whose notes the edit names."""

    edit: Edit
    ticket: int


class Changes(NamedTuple):
    """What an edit does to the text, and the places of the new score's changed notes."""

    replacements: tuple[Replacement, ...]
    notes: tuple[int, ...]
    # For a step, where the next one goes.
    cursor: int = 0


class Request(NamedTuple):
    ticket: int
    source: Source
    notation: Notation
    options: Options
    order: EditOrder | None = None


class Result(NamedTuple):
    """`score_index` and `timeline` are of an empty score if the piece has errors."""

    ticket: int
    piece: Compilation
    score_index: ScoreIndex
    timeline: Timeline
    # With `Changes`, the piece is that of the changed text.
    edited: Changes | Refusal | None = None

    @classmethod
    def failed(cls, ticket: int, piece: Compilation) -> "Result":
        empty = Score()
        return cls(ticket, replace(piece, score=empty), ScoreIndex(empty), Timeline(empty))


class BackgroundCompiler:
    """`on_result` is called on a background thread."""

    def __init__(self) -> None:
        self.on_result: Callable[[Result], object] = lambda result: None
        self._lock = threading.Lock()
        self._waiting: Request | None = None
        self._tickets = 0
        self._child: Child | None = self._launch()

    def compile(
        self, source: Source, notation: Notation, options: Options, order: EditOrder | None = None
    ) -> int:
        """Returns the ticket that its result will carry, unless a newer request cancels it."""
        with self._lock:
            self._tickets += 1
            self._waiting = Request(self._tickets, source, notation, options, order)
            self._child = self._child or self._launch()
            self._child.send(self._waiting)
            return self._tickets

    def close(self) -> None:
        with self._lock:
            child, self._child, self._waiting = self._child, None, None
        if child:
            child.end()

    def _launch(self) -> Child:
        child = Child("mutui.session.compiling.worker")
        in_background(lambda: self._read_results(child))
        return child

    def _read_results(self, child: Child) -> None:
        for result in child.received():
            with self._lock:
                if self._waiting and self._waiting.ticket == result.ticket:
                    self._waiting = None
            self.on_result(result)
        child.end()
        with self._lock:
            lost, self._waiting, self._child = self._waiting, None, None
        if lost:
            message = "the compiler stopped, perhaps for lack of memory; edit to try again"
            message += log_fault("the compiler stopped", child.last_words())
            self.on_result(Result.failed(lost.ticket, Compilation.failure(lost.source, message)))
