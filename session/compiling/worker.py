"""The process that compiles while the user types, so that the screen never waits for it."""

import _thread
import gc
import os
import signal
import time
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from types import FrameType
from typing import Any

from mutui.lang import Compilation, Span
from mutui.lang.reading.compiler import compile_source
from mutui.lang.writing.edits import Edited, Refusal
from mutui.midi.engine.timeline import Timeline
from mutui.midi.pipes import connect_to_parent, in_background
from mutui.session.compiling.background import Changes, EditOrder, Request, Result
from mutui.session.compiling.packed_notes import PackedNotes
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.faults import fault_message


class _Superseded(BaseException):
    """A newer text has arrived."""


class _Worker:
    def __init__(self) -> None:
        self._parent = connect_to_parent()
        self._requests: SimpleQueue[Request] = SimpleQueue()
        self._is_compiling = False
        self._kept: dict[int, Compilation] = {}
        self._trail: dict[int, Any] = {}

    def run(self) -> None:
        signal.signal(signal.SIGINT, self._interrupted)
        with suppress(OSError, AttributeError):
            os.nice(10)
        in_background(self._read_requests)
        # Garbage is collected between requests, when nobody is waiting.
        gc.disable()
        gc.freeze()
        while True:
            request = self._requests.get()
            if self._requests.empty():
                self._answer(request)
                gc.collect()

    def _answer(self, request: Request) -> None:
        # Freeing the last piece takes time too, so it is held until the result has gone out.
        _last = list(self._kept.values())
        with suppress(_Superseded):
            self._is_compiling = True
            if self._requests.empty():
                result = compile_request(request, self._kept, self._trail)
                self._is_compiling = False
                self._parent.send(result)
            self._is_compiling = False
        # Let the result go out first: collecting garbage would hold up the thread that sends it.
        while self._parent.backlog:
            time.sleep(0.001)

    def _read_requests(self) -> None:
        for request in self._parent.received():
            self._requests.put(request)
            _thread.interrupt_main()
        os._exit(0)

    def _interrupted(self, number: int, frame: FrameType | None) -> None:
        if self._is_compiling and not self._requests.empty():
            self._is_compiling = False
            raise _Superseded


def compile_request(
    request: Request,
    kept: dict[int, Compilation] | None = None,
    trail: dict[int, Any] | None = None,
) -> Result:
    """`kept` holds the last piece by its ticket, so that an edit need not compile it again.

    `trail` holds the texts that edits have passed through, as `apply_edit` keeps them.
    """
    kept, changes = {} if kept is None else kept, None
    try:
        if request.order:
            replacements, piece, changed, cursor = _edit(request, request.order, kept, trail)
            changes = Changes(replacements, changed, cursor)
        else:
            piece = compile_source(request.source, request.notation, request.options)
        kept.clear()
        if piece.written:
            kept[request.ticket] = piece
        if piece.ok:
            score, timeline = piece.score, Timeline(piece.score)
            packed = replace(score, notes=PackedNotes(score.notes))
            index = ScoreIndex(packed, _written_spans(piece))
            piece = replace(piece, score=packed)
            return Result(request.ticket, piece, index, timeline, changes)
    except Refusal as refusal:
        return Result.failed(request.ticket, Compilation())._replace(edited=refusal)
    except Exception as error:
        # A fault of ours must not end the editing.
        piece = Compilation.failure(request.source, fault_message("compiling", error))
        changes = None
    return Result.failed(request.ticket, piece)._replace(edited=changes)


def _written_spans(piece: Compilation) -> list[Span] | None:
    """Where each note's pitch is written, if that is known and says more than the notes do."""
    if not piece.written:
        return None
    own = [note.span for note in piece.score.notes]
    spans = [one.pitch or span for one, span in zip(piece.written.notes, own, strict=True)]
    return None if spans == own else spans


def _edit(
    request: Request, order: EditOrder, kept: dict[int, Compilation], trail: dict[int, Any] | None
) -> Edited:
    # Importing this at the start would delay the first compile.
    from mutui.lang.writing.apply import apply_edit

    if order.ticket not in kept:
        kept[order.ticket] = compile_source(request.source, request.notation, request.options)
    return apply_edit(kept[order.ticket], request.options, order.edit, trail)


if __name__ == "__main__":
    _Worker().run()
