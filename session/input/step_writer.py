"""Writing the chords of step entry into the text, each as an edit that the compiler verifies."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from mutui.lang.writing.draft import replaced
from mutui.lang.writing.edits import Enter, Refusal
from mutui.session.compiling.background import Changes, EditOrder, Request, Result
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument
from mutui.session.host import Host


@dataclass
class _Run:
    """Chords that were played one after another, and where the next of them goes."""

    offset: int
    revision: int
    chords: deque[tuple[tuple[int, ...], Fraction]] = field(default_factory=deque)


class StepWriter:
    """Chords wait for the compiler in order, and go where the cursor was when they were played."""

    def __init__(self, document: OpenDocument, versions: Versions, host: Host) -> None:
        self._document = document
        self._text = document.text
        self._versions = versions
        self._host = host
        self._waiting: deque[_Run] = deque()
        self._is_working = False

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def write(self, pitches: Sequence[int], beats: Fraction) -> None:
        """Write a chord, or with no pitches a rest, where the cursor is now."""
        place = self._text.cursor_offset, self._text.revision
        if not self._waiting or (self._waiting[-1].offset, self._waiting[-1].revision) != place:
            self._waiting.append(_Run(*place))
        self._waiting[-1].chords.append((tuple(pitches), beats))
        self._versions.keep_written(self, True)
        self._versions.follow_cursor()
        if not self._is_working:
            self._is_working = True
            self._host.start(self._work())

    async def written(self, patience: float) -> None:
        """Write the waiting chords now, without the compiler's process, which may be stuck."""
        from mutui.session.compiling.worker import compile_request

        await self._versions.compiled(patience)
        while self._waiting:
            document, order = self._document.current(), EditOrder(self._first(), ticket=0)
            options = replace(self._versions.options_for(self._first().offset), written=True)
            request = Request(0, document.source(), document.notation, options, order)
            self._take(compile_request(request))
        self._versions.follow_edit()

    async def _work(self) -> None:
        try:
            while self._waiting:
                await self._versions.compiled()
                result = await self._versions.propose(self._first()) if self._waiting else None
                if result and self._waiting and self._take(result):
                    self._versions.adopt(result)
        finally:
            self._is_working = False
            self._versions.keep_written(self, False)

    def _first(self) -> Enter:
        return Enter(self._place_now(self._waiting[0]), *self._waiting[0].chords[0])

    def _take(self, result: Result) -> bool:
        """Put the first chord into the text, or tell why that cannot be done."""
        text, run, changes = self._text, self._waiting[0], result.edited
        has_moved_on = text.cursor_offset != self._place_now(run)
        run.chords.popleft()
        if not run.chords:
            self._waiting.popleft()
        if not isinstance(changes, Changes):
            problem = changes if isinstance(changes, Refusal) else result.piece.errors[0]
            self._host.tell(problem.message, "warning")
            return False
        selected, revision = text.selected_offsets, text.revision
        start, end = changes.replacements[0].start, changes.replacements[-1].end
        text.replace_offsets(start, end, replaced(text.text[:end], changes.replacements)[start:])
        run.offset, run.revision = changes.cursor, text.revision
        if has_moved_on:
            text.go_to(*selected, revision)
        else:
            text.go_to(changes.cursor)
        return True

    def _place_now(self, run: _Run) -> int:
        """In front of anything that has been typed at the run's place since it was played."""
        if not run.offset:
            return 0
        previous = self._text.span_now(run.offset - 1, run.offset, run.revision)
        return previous[1] if previous else self._text.offset_now(run.offset, run.revision)
