"""The compiled versions of the text that is being edited."""

import asyncio
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Protocol

from mutui.lang import Compilation, Options
from mutui.lang.reading.compilation import Tune
from mutui.lang.reading.registry import Notation
from mutui.lang.score.parameters import Names
from mutui.lang.score.source import Source
from mutui.lang.score.written import InForce
from mutui.lang.writing.edits import Edit
from mutui.midi.engine.timeline import Timeline
from mutui.session.compiling.background import EditOrder, Result
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing.open_document import OpenDocument, line_around
from mutui.session.host import Host
from mutui.session.signals import Signal

CANNOT_PLAY = "Nothing can play until the errors are mended"


class Compiler(Protocol):
    def compile(
        self, source: Source, notation: Notation, options: Options, order: EditOrder | None = None
    ) -> int:
        """Returns the ticket that its `Result` will carry."""


class Version(NamedTuple):
    """A compiled text. Spans that name `source` are offsets in the text at `revision`."""

    piece: Compilation
    notes: ScoreIndex
    timeline: Timeline
    revision: int
    source: str

    def is_same_tune(self, other: "Version") -> bool:
        return _tune_place(self.piece) == _tune_place(other.piece)


class Versions:
    """`latest` may have errors. `good` is the last version without any: the one that plays."""

    def __init__(
        self, document: OpenDocument, compiler: Compiler, options: Options, host: Host
    ) -> None:
        self.latest: Version | None = None
        self.good: Version | None = None
        # A new `good`, and the one before it.
        self.accepted: Signal[Version, Version | None] = Signal()
        # A new `latest`.
        self.arrived: Signal[Version] = Signal()
        # While this holds, the cursor does not choose another tune.
        self.keeps_tune: Callable[[], bool] = lambda: False
        self._document = document
        self._text = document.text
        self._compiler = compiler
        self._options = replace(options, ask=None)
        self._host = host
        # The text's revision for each compile that has not come back.
        self._asked: dict[int, int] = {}
        self._latest_ticket = 0
        # The edit that the compiler is working out, by its ticket.
        self._proposals: dict[int, asyncio.Future[Result | None]] = {}
        self._proposing = asyncio.Lock()
        self._is_current = asyncio.Event()
        self._requested_revision: int | None = None
        self._written_users: set[object] = set()
        self._questions_are_due = True

    def forget(self) -> None:
        """Another document has been opened."""
        self._options = Options(accompany=self._options.accompany, names=self._options.names)
        self.latest = self.good = None
        self._asked.clear()
        self._questions_are_due = True

    def follow_edit(self) -> None:
        if self._requested_revision != self._text.revision:
            self.recompile()

    def follow_cursor(self) -> None:
        """In a tune book, the tune that is compiled is the one that the cursor is in."""
        latest = self.latest
        if latest and self.is_current and self._tune_at_cursor() not in (None, latest.piece.tune):
            self.recompile()

    def go_to_cursors_tune(self) -> None:
        """The user has asked for that tune, so `keeps_tune` does not count."""
        keeps_tune, self.keeps_tune = self.keeps_tune, lambda: False
        if self.latest and self._tune_at_cursor() not in (None, self.latest.piece.tune):
            self.recompile()
        self.keeps_tune = keeps_tune

    def recompile(self) -> None:
        document, written = self._document.current(), bool(self._written_users)
        options = replace(self._options, tune_at=self._tune_offset(), written=written)
        ticket = self._compiler.compile(document.source(), document.notation, options)
        self._asked[ticket] = self._requested_revision = self._text.revision
        self._is_current.clear()
        # The compiler drops whatever it was doing.
        for proposal in list(self._proposals):
            self._answer(proposal, None)

    @property
    def is_current(self) -> bool:
        return not self._asked and self._requested_revision == self._text.revision

    @property
    def can_play(self) -> bool:
        """Whether there is a good version of the tune that the cursor is in."""
        good, latest = self.good, self.latest
        if good and latest and latest.piece.tune:
            return good.is_same_tune(latest)
        return good is not None

    @property
    def middle_c_octave(self) -> int:
        if version := self.good or self.latest:
            return version.piece.middle_c_octave
        return self._document.notation.reader.middle_c_octave

    async def compiled(self, patience: float | None = None) -> None:
        """Wait until `latest` is of the text as it stands, or for at most `patience` seconds."""
        self.follow_edit()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_current.wait(), patience)

    def take(self, result: Result) -> None:
        self._answer(result.ticket, result)
        if result.ticket not in self._asked:
            return
        self._latest_ticket = result.ticket
        revision, piece = self._asked[result.ticket], result.piece
        self._asked = {ticket: at for ticket, at in self._asked.items() if ticket > result.ticket}
        source = next(iter(piece.sources))
        self.latest = Version(piece, result.score_index, result.timeline, revision, source)
        if piece.ok:
            before, self.good = self.good, self.latest
            self.accepted.emit(self.good, before)
        if self._options.tune is not None:
            # `--tune` only says where to begin. From here on, the cursor chooses the tune.
            self._options = replace(self._options, tune=None)
            if piece.tune:
                self._text.go_to(piece.tune.span.start, revision=revision)
            elif piece.tunes:
                self._host.tell(piece.errors[0].message, "warning")
        self.follow_cursor()
        self.arrived.emit(self.latest)
        if not self._asked:
            self._is_current.set()
            if self._questions_are_due:
                self._questions_are_due = False
                self._host.start(self.ask_questions())

    # Edits of the music

    async def propose(self, edit: Edit) -> Result | None:
        """Work out an edit of `latest`. None if that is not current, or has changed since."""
        latest = self.latest
        # The compiler would drop one proposal for the next.
        async with self._proposing:
            is_fresh = self.latest is latest and self.is_current
            return await self._proposed(latest, edit) if latest and is_fresh else None

    async def _proposed(self, latest: Version, edit: Edit) -> Result | None:
        document = self._document.current()
        tune_at = latest.piece.tune.span.start if latest.piece.tune else None
        options = replace(self._options, tune_at=tune_at, written=True)
        order = EditOrder(edit, self._latest_ticket)
        ticket = self._compiler.compile(document.source(), document.notation, options, order)
        answer = self._proposals[ticket] = asyncio.get_running_loop().create_future()
        result = await answer
        return result if self.latest is latest and self.is_current else None

    def adopt(self, result: Result) -> None:
        """The text has just been changed as `propose` said, so it needs no compiling."""
        self._asked[result.ticket] = self._requested_revision = self._text.revision
        self.take(result)

    def _answer(self, ticket: int, result: Result | None) -> None:
        if (answer := self._proposals.pop(ticket, None)) and not answer.done():
            answer.set_result(result)

    # The written layer

    def keep_written(self, user: object, is_needed: bool) -> None:
        """The written layer slows each compile, so it is kept only while some `user` needs it."""
        was_kept = bool(self._written_users)
        if not is_needed:
            self._written_users.discard(user)
            return
        self._written_users.add(user)
        if not (was_kept or (self.is_current and self.latest and self.latest.piece.written)):
            self.recompile()

    def in_force(self, offset: int) -> InForce | None:
        """What `latest` has in force at an offset of today's text, if it can tell."""
        latest = self.latest
        if not (latest and latest.piece.written):
            return None
        offset = self._text.offset_then(offset, latest.revision)
        if _tune_from(latest.piece, offset) != latest.piece.tune:
            return None
        return latest.piece.written.in_force(latest.source, offset)

    # The compiler's options

    def options_for(self, tune_at: int) -> Options:
        return replace(self._options, tune=None, tune_at=tune_at)

    def use_names(self, names: Names) -> None:
        if names != self._options.names:
            self._options = replace(self._options, names=names)
            self.recompile()

    def toggle_accompaniment(self) -> None:
        self._options = replace(self._options, accompany=not self._options.accompany)
        self._host.tell(f"Chord symbols are {'played' if self._options.accompany else 'silent'}")
        self.recompile()

    async def ask_again(self) -> None:
        await self._answer_with(())
        await self.ask_questions()

    async def ask_questions(self) -> None:
        """Get the answers that the piece lacks. They are kept while its text is edited."""
        await self.compiled()
        complaint = ""
        while self.latest and (prompt := self.latest.piece.question) is not None:
            asking = [
                error.span for error in self.latest.piece.errors if error.kind == "unanswered"
            ]
            question = f"{complaint}{prompt or 'A value:'}"
            if (answer := await self._host.ask_line("The piece asks", question)) is None:
                return
            known = self._options.inputs
            await self._answer_with((*known, answer))
            piece = self.latest.piece
            wrong = [e for e in piece.errors if e.span in asking and e.kind != "unanswered"]
            complaint = f"{wrong[0].message}\n" if wrong else ""
            if wrong:
                await self._answer_with(known)

    async def _answer_with(self, inputs: tuple[str, ...]) -> None:
        self._options = replace(self._options, inputs=inputs)
        self.recompile()
        await self.compiled()

    def _tune_at_cursor(self) -> Tune | None:
        if not (self.latest and self.latest.piece.tunes) or self.keeps_tune():
            return None
        text, cursor = self._text.text, self._text.cursor_offset
        offset = self._text.offset_then(cursor, self.latest.revision)
        tune = _tune_from(self.latest.piece, offset)
        is_on_text = text[slice(*line_around(text, cursor))].strip()
        return tune if tune and is_on_text and tune.span.start <= offset <= tune.span.end else None

    def _tune_offset(self) -> int:
        """An offset in the tune to compile. A cursor between two tunes keeps the last choice."""
        latest = self.latest
        if latest and latest.piece.tune and not self._tune_at_cursor():
            return self._text.offset_now(latest.piece.tune.span.start, latest.revision)
        return self._text.cursor_offset


def _tune_from(piece: Compilation, offset: int) -> Tune | None:
    """The last tune that starts at or before an offset, or else the first."""
    place = bisect_right(piece.tunes, offset, key=lambda tune: tune.span.start)
    return piece.tunes[max(0, place - 1)] if piece.tunes else None


def _tune_place(piece: Compilation) -> int:
    return piece.tunes.index(piece.tune) if piece.tune in piece.tunes else 0
