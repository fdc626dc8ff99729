"""Edits of the music, one after another: the compiler works each out, and the text takes it."""

from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import NamedTuple

from mutui.lang import Note, Span
from mutui.lang.writing.draft import replaced, shifted
from mutui.lang.writing.edits import Add, Edit, Paste, Refusal, Remove, Replacement
from mutui.session.compiling.background import Changes, Result
from mutui.session.compiling.versions import Version, Versions
from mutui.session.editing.open_document import OpenDocument
from mutui.session.editing.reach import told_with_reach
from mutui.session.editing.selection import Selection
from mutui.session.host import Host
from mutui.session.signals import Signal

# Makes the edit when its turn comes, since those before it renumber the notes. It may refuse.
Plan = Callable[[Version], Edit]
# What to tell the user. A function is called once the edit has been made, and may do more.
Remark = str | Callable[[], str]

_REMEMBERED_CHOICES = 200
_LARGEST_CHORD = 16


class Outcome(NamedTuple):
    # For the status line, in place of the chosen note's description.
    remark: str = ""
    is_refusal: bool = False
    # The ranges of the text that are new.
    changed: Sequence[tuple[int, int]] = ()


class EditQueue:
    def __init__(
        self, document: OpenDocument, versions: Versions, selection: Selection, host: Host
    ) -> None:
        self.finished: Signal[Outcome] = Signal()
        # Notes that start together, for the user to hear.
        self.sounded: Signal[Sequence[Note]] = Signal()
        # An edit was refused because its note is written in another file.
        self.found_elsewhere: Signal[Span] = Signal()
        self._text = document.text
        self._versions = versions
        self._selection = selection
        self._host = host
        self._waiting: deque[Callable[[], Awaitable[None] | None]] = deque()
        self._is_working = False
        # The last outcome, and the state of the text and cursor that it holds for.
        self._outcome: tuple[Outcome, object] = Outcome(), None
        # By the text's hash, so that undoing an edit chooses its notes again.
        self._choices: dict[int, tuple[list[Note], Note | None]] = {}

    @property
    def is_idle(self) -> bool:
        return not self._is_working

    @property
    def outcome(self) -> Outcome:
        """What came of the last edit. It is empty once the user types or moves the cursor."""
        outcome, state = self._outcome
        return outcome if state == self._selection.text_state else Outcome()

    def forget(self) -> None:
        """Another document is being opened."""
        self._waiting.clear()
        self._choices.clear()

    def in_turn(self, step: Callable[[], None]) -> None:
        """Do something after the edits that have been asked for; at once if there are none."""
        if self._is_working:
            self._waiting.append(step)
        else:
            step()

    def submit(self, plan: Plan, remark: Remark = "", lead: Note | None = None) -> None:
        """Of the changed notes, the one nearest to `lead` is heard, and the cursor goes to it."""
        self._add(partial(self._edit, plan, remark, lead))

    def undo(self) -> None:
        self._add(partial(self._retrace, self._text.undo))

    def redo(self) -> None:
        self._add(partial(self._retrace, self._text.redo))

    def choose(self, notes: Sequence[Note]) -> None:
        """Choose notes of the version that plays, and put the cursor on the first one's text."""
        if notes:
            self._selection.go_to_played(notes[0].span)
        else:
            self._text.go_to(self._text.cursor_offset)
        self._selection.choose(notes, next(iter(notes), None))
        self._outcome = Outcome(), None
        self._selection.changed.emit()

    def say(self, remark: str) -> None:
        """In the status line, until the text or its cursor changes."""
        self._finish(Outcome(remark))

    def _add(self, step: Callable[[], Awaitable[None]]) -> None:
        self._waiting.append(step)
        if not self._is_working:
            self._is_working = True
            self._host.start(self._work())

    async def _work(self) -> None:
        try:
            while self._waiting:
                if work := self._waiting.popleft()():
                    await work
        finally:
            self._is_working = False

    async def _edit(self, plan: Plan, remark: Remark, lead: Note | None) -> None:
        try:
            version, edit, result = await self._worked_out(plan)
            if isinstance(result.edited, Refusal):
                raise result.edited
            if not result.edited:
                raise Refusal(result.piece.errors[0].message)
            if not result.edited.replacements:
                raise Refusal("that changes nothing")
        except Refusal as refusal:
            self._finish(Outcome(f"Not changed: {refusal.message}", is_refusal=True))
            if refusal.elsewhere:
                self._waiting.clear()
                self.found_elsewhere.emit(refusal.elsewhere)
        else:
            self._apply(version, edit, result, result.edited, lead or self._selection.lead)
            remark = remark if isinstance(remark, str) else remark()
            told = told_with_reach(remark, edit, version.piece.score, result.piece.score)
            if told and not remark and (note := self._selection.lead):
                # The number alone would hide what the note has become.
                told += f" · {self._selection.explain([note])}"
            self._finish(Outcome(told, changed=_new_ranges(result.edited.replacements)))

    async def _worked_out(self, plan: Plan) -> tuple[Version, Edit, Result]:
        state = self._selection.text_state
        while state == self._selection.text_state:
            if not self._versions.is_current:
                await self._versions.compiled()
                continue
            version = self._versions.latest
            # An empty ABC file is an error, but a first part can be added to it.
            if not (version and (version.piece.ok or not self._text.text.strip())):
                raise Refusal("mend the errors in the text first")
            edit = plan(version)
            # There is no result if the same text has been compiled again meanwhile.
            if result := await self._versions.propose(edit):
                return version, edit, result
        self._waiting.clear()
        raise Refusal("the text or its cursor changed meanwhile")

    def _apply(
        self, old: Version, edit: Edit, result: Result, changes: Changes, lead: Note | None
    ) -> None:
        text, selection, index = self._text, self._selection, result.score_index
        named: Sequence[int] = getattr(edit, "notes", ()) or ()
        were_chosen = [old.piece.score.notes[at] for at in named]
        changed = [index.score.notes[at] for at in changes.notes]
        # An edit of the whole piece, or of a pattern's text, chooses nothing.
        adds = isinstance(edit, Add | Paste)
        chooses = bool(named) or adds
        self._remember(selection.notes() if adds else were_chosen, lead)
        start, end = (shifted(at, changes.replacements) for at in text.selected_offsets)
        text.replace_all(replaced(text.text, changes.replacements))
        text.go_to(start, end)
        heard = _nearest(changed, lead)
        if isinstance(edit, Remove):
            heard = None
            selection.choose((), lead)
        elif chooses:
            if heard and heard.span.source == old.source and (start == end or not named):
                text.go_to(heard.span.start)
            # Notes that the edit had no need to change, such as drums, stay chosen too.
            are_spared = len(changed) < len(old.notes.plays_of(named))
            spared = index.places_of(were_chosen) if are_spared else []
            chosen = [index.score.notes[at] for at in sorted({*changes.notes, *spared})]
            selection.choose(chosen, heard or lead)
            self._remember(chosen, heard or lead)
        self._versions.adopt(result)
        if heard:
            chord = [note for note in changed if note.start == heard.start]
            self.sounded.emit(chord[:_LARGEST_CHORD])

    async def _retrace(self, step: Callable[[], None]) -> None:
        step()
        state = self._selection.text_state
        await self._versions.compiled()
        notes, lead = self._choices.get(hash(self._text.text), ([], None))
        if notes and state == self._selection.text_state:
            self._selection.choose(notes, lead)
        self._finish(Outcome())

    def _remember(self, notes: list[Note], lead: Note | None) -> None:
        self._choices[hash(self._text.text)] = notes, lead
        if len(self._choices) > _REMEMBERED_CHOICES:
            del self._choices[next(iter(self._choices))]

    def _finish(self, outcome: Outcome) -> None:
        self._outcome = outcome, self._selection.text_state
        self.finished.emit(outcome)


def _nearest(notes: Sequence[Note], lead: Note | None) -> Note | None:
    if not (notes and lead):
        return next(iter(notes), None)
    return min(notes, key=lambda note: (abs(note.start - lead.start), abs(note.pitch - lead.pitch)))


def _new_ranges(replacements: Sequence[Replacement]) -> list[tuple[int, int]]:
    ranges, shift = [], 0
    for start, end, new in replacements:
        ranges.append((start + shift, start + shift + len(new)))
        shift += len(new) - (end - start)
    return ranges
