"""When the open document is saved, reloaded, recovered and closed, so that no edit is lost."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from mutui.lang.reading.registry import Notation
from mutui.session.files.document import ChangedOnDisk, Document, DoesNotFit, Misnamed
from mutui.session.files.formats import format_of
from mutui.session.files.kinds import other_format
from mutui.session.files.recovery import Recovery
from mutui.session.files.watching import Watcher
from mutui.session.host import Host
from mutui.session.signals import Signal
from mutui.session.workspace import Workspace


class Question(NamedTuple):
    title: str
    text: str
    # The label of each answer, the safest first.
    answers: Mapping[str, str]
    # Answers that cannot be undone, so one stray key must not give them.
    guarded: tuple[str, ...] = ()
    # It comes unasked, perhaps while the user types.
    interrupts: bool = False


class FileDialogs(Protocol):
    """What the front end does for a `FileKeeper`. None means that the user has cancelled."""

    async def choose(self, question: Question) -> str | None: ...

    async def ask_where_to_save(self) -> Path | None: ...

    async def convert(self, path: Path) -> None: ...


class FileKeeper:
    """The front end calls `begin` once, `poll` regularly, and `recovery.close` at the end."""

    def __init__(self, workspace: Workspace, host: Host, dialogs: FileDialogs) -> None:
        self.recovery = Recovery(lambda problem: host.tell(problem, "warning"))
        # The document's name, or whether it has unsaved edits, may have changed.
        self.changed: Signal[()] = Signal()
        self.saved: Signal[()] = Signal()
        self.notation_chosen: Signal[Notation] = Signal()
        self._workspace, self._host, self._dialogs = workspace, host, dialogs
        self._text, self._versions = workspace.document.text, workspace.versions
        self._watcher = Watcher()
        self._is_asking_about_disk = False
        workspace.opened.connect(lambda: self.notation_chosen.emit(self.document.notation))
        workspace.opened.connect(self.begin)
        workspace.edited.connect(self.follow_edit)
        self._versions.arrived.connect(lambda version: self._watch(version.piece.dependencies))

    @property
    def document(self) -> Document:
        return self._workspace.document.current()

    def begin(self) -> None:
        """Start on the document that has just been opened."""
        self._watch(())
        self.follow_edit()
        for notice in self.document.notices:
            self._host.tell(notice)

    def follow_edit(self) -> None:
        self.recovery.note(self.document)
        self.changed.emit()

    async def offer_recovery(self) -> None:
        if not (draft := self.recovery.offer(self.document)):
            return
        answers = {"restore": "Restore", "later": "Later", "discard": "Discard"}
        question = Question("Unsaved edits", draft.describe(), answers, guarded=("discard",))
        answer = await self._dialogs.choose(question)
        if answer == "discard":
            self.recovery.reject(draft)
        elif answer == "restore":
            document = self.document
            restored = self.recovery.restore(draft, document)
            if restored is document:
                self._text.replace_all(restored.text)
            else:
                self._workspace.open(restored)

    async def may_close(self) -> bool:
        """Whether the document has no unsaved edits, once the user has saved or discarded them."""
        await self._workspace.keyboards.finish()
        if not self.document.dirty:
            return True
        text = f"{self.document.name} has unsaved edits."
        answers = {"save": "Save", "discard": "Discard", "cancel": "Cancel"}
        answer = await self._dialogs.choose(Question("Unsaved edits", text, answers))
        return answer == "discard" or (answer == "save" and await self.save())

    # Saving

    async def save(self) -> bool:
        if self.document.path is None:
            return await self.save_as()
        return await self._save_with(self.document.save)

    async def save_as(self) -> bool:
        """Whether the text was saved. A converted copy does not count, as it has only the music."""
        document, notation = self.document, self.document.notation
        if not (path := await self._dialogs.ask_where_to_save()):
            return False
        try:
            is_saved = await self._save_with(partial(document.save_as, path))
        except Misnamed as mismatch:
            answer = await self._ask_about_name(path, str(mismatch))
            if answer == "back":
                return await self.save_as()
            if answer == "convert":
                await self._dialogs.convert(path)
            as_it_is = partial(document.save_as, path, as_it_is=True)
            is_saved = answer == "as it is" and await self._save_with(as_it_is)
        if document.notation is not notation:
            self.notation_chosen.emit(document.notation)
        if is_saved:
            self._versions.recompile()
        return is_saved

    async def _ask_about_name(self, path: Path, mismatch: str) -> str | None:
        answers = {"back": "Go back"}
        if format_of(path):
            answers["convert"] = "Convert"
            advice = f"Convert writes the music there, and you go on editing {self.document.name}."
        else:
            own = self.document.notation.extensions[0]
            advice = f"mutui cannot convert to that. End the name with {own} to keep the text."
        if not other_format(path):
            answers["as it is"] = "Save unconverted"
        question = Question("Not saved", f"{mismatch} {advice}", answers, guarded=("as it is",))
        return await self._dialogs.choose(question)

    async def _save_with(self, save: Callable[..., None], as_utf8: bool = False) -> bool:
        await self._workspace.keyboards.written()
        # This copies the editor's text into the document.
        self._workspace.document.current()
        try:
            save(as_utf8=as_utf8)
        except ChangedOnDisk:
            keeps_mine = await self._settle_disk_change(interrupts=False)
            return keeps_mine and await self._save_with(save, as_utf8)
        except DoesNotFit as error:
            answers = {"back": "Go back", "utf8": "Save as UTF-8"}
            answer = await self._dialogs.choose(Question("Not saved", str(error), answers))
            return answer == "utf8" and await self._save_with(save, as_utf8=True)
        self.follow_edit()
        self.saved.emit()
        return True

    # Changes on disk

    def poll(self) -> None:
        changed = self._watcher.poll()
        if any(path != self.document.path for path in changed):
            self._versions.recompile()
        if self.document.path in changed and not self._is_asking_about_disk:
            self._host.start(self._follow_disk())

    def _watch(self, dependencies: Iterable[Path]) -> None:
        self._watcher.watch(filter(None, (self.document.path, *dependencies)))

    async def _follow_disk(self) -> None:
        document = self.document
        if not document.changed_on_disk():
            self.follow_edit()
        elif not document.dirty:
            self._reload()
        else:
            await self._settle_disk_change(interrupts=True)

    async def _settle_disk_change(self, interrupts: bool) -> bool:
        """Whether the user has chosen the editor's text over the file's."""
        text = (
            f"{self.document.name} was changed by another program, and has edits here too. "
            "Reloading can be undone."
        )
        answers = {"keep": "Keep mine", "reload": "Reload"}
        self._is_asking_about_disk = True
        try:
            question = Question("Changed on disk", text, answers, interrupts=interrupts)
            answer = await self._dialogs.choose(question)
        finally:
            self._is_asking_about_disk = False
        if answer == "reload":
            self._reload()
        elif answer == "keep":
            self.document.keep_mine()
        return answer == "keep"

    def _reload(self) -> None:
        document = self.document
        document.reload()
        self._text.replace_all(document.text)
        self.follow_edit()
