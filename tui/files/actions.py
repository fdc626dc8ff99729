"""The open document: opening, saving, and never losing an edit."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Span
from mutui.lang.reading import registry
from mutui.session.compiling.versions import Version
from mutui.session.errors import UserError
from mutui.session.files import set_names
from mutui.session.files.document import ChangedOnDisk, Document, DoesNotFit, Misnamed
from mutui.session.files.formats import format_of
from mutui.session.files.kinds import other_format
from mutui.session.files.loading import MIDI_EXTENSIONS, MUSICXML_EXTENSIONS
from mutui.session.files.recovery import Recovery
from mutui.session.files.watching import Watcher
from mutui.session.signals import Signal
from mutui.session.workspace import Workspace
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.layout.panes import Panes

if TYPE_CHECKING:
    from mutui.tui.files.exporter import Exporter

_SONGS = (
    *(e for found in registry.NOTATIONS.values() for e in found.extensions),
    *MIDI_EXTENSIONS,
    *MUSICXML_EXTENSIONS,
    set_names.EXTENSION,
)


class Files:
    def __init__(self, workspace: Workspace, panes: Panes, user: Conversation) -> None:
        self.recovery = Recovery(lambda problem: user.tell(problem, "warning"))
        self.notation_chosen: Signal[registry.Notation] = Signal()
        self._open_document, self._versions = workspace.document, workspace.versions
        self._selection, self._keyboards = workspace.selection, workspace.keyboards
        self._workspace, self._show = workspace, workspace.open
        self._editor, self._title, self._status = panes.editor, panes.title, panes.status
        self._panes = panes
        self._user = user
        self._watcher = Watcher()
        self._is_asking_about_disk = False
        self._is_quitting = False
        self._previous: tuple[Path, int] | None = None
        workspace.opened.connect(self._use_notation)
        workspace.opened.connect(self.begin)
        workspace.edited.connect(self.follow_edit)
        self._versions.arrived.connect(self._follow_version)
        self._selection.left_for.connect(lambda span: user.start(self.open_at(span)))

    @property
    def document(self) -> Document:
        return self._open_document.current()

    def begin(self) -> None:
        """Start on the document that has just been opened."""
        self._watch(())
        self.follow_edit()
        for notice in self.document.notices:
            self._user.tell(notice)

    def follow_edit(self) -> None:
        self.recovery.note(self.document)
        self._show_title()

    def _follow_version(self, version: Version) -> None:
        self._watch(version.piece.dependencies)
        self._show_title()

    def _show_title(self) -> None:
        good = self._versions.good
        score = good.piece.score if good else None
        about = " — ".join(filter(None, (score.title, score.author))) if score else ""
        self._title.show(self.document.name, self.document.dirty, about)

    def _use_notation(self) -> None:
        self._editor.set_notation(self.document.notation)
        self.notation_chosen.emit(self.document.notation)

    async def offer_recovery(self) -> None:
        if not (draft := self.recovery.offer(self.document)):
            return
        answers = {"restore": "Restore", "later": "Later", "discard": "Discard"}
        answer = await self._user.ask(
            Choose("Unsaved edits", draft.describe(), answers, guarded=["discard"])
        )
        if answer == "discard":
            self.recovery.reject(draft)
        elif answer == "restore":
            document = self.document
            restored = self.recovery.restore(draft, document)
            if restored is document:
                self._editor.replace_all(restored.text)
            else:
                self._show(restored)

    # Opening

    async def browse(self) -> None:
        from mutui.tui.files.dialogs import OpenFile

        if path := await self._user.ask(OpenFile(self._folder(), _SONGS)):
            if set_names.is_set(path):
                self._panes.repl.open_set(path)
            else:
                await self.open(path)

    async def open(self, path: Path) -> bool:
        if not await self._may_close():
            return False
        document = Document.open(path)
        if self.document.path:
            self._previous = self.document.path, self._editor.cursor_offset
        self._show(document)
        await self.offer_recovery()
        return True

    async def open_at(self, span: Span) -> None:
        """Open the other file that a span is in."""
        if await self.open(Path(span.source)):
            self._editor.go_to(min(span.start, len(self.document.text)))
            self._panes.go_to("editor")

    async def go_back(self) -> None:
        if not self._previous:
            raise UserError("No other file has been open")
        path, offset = self._previous
        await self.open_at(Span(str(path), offset, offset))

    async def open_related(self) -> None:
        latest = self._versions.latest
        paths = [path for path in latest.piece.dependencies if path.exists()] if latest else []
        items = [Item(path, path.name, str(path.parent)) for path in paths]
        picker = Pick("Files that the song reads", items, empty="It reads no other file")
        if path := await self._user.ask(picker):
            await self.open(path)

    async def open_example(self) -> None:
        if notation := await self._pick_notation("Examples"):
            self._show(Document.example(notation))

    async def new(self) -> None:
        if notation := await self._pick_notation("New song"):
            self._show(Document.untitled(notation, notation.reader.template))

    async def _pick_notation(self, title: str) -> registry.Notation | None:
        items = [Item(one, one.title, one.extensions[0]) for one in registry.NOTATIONS.values()]
        notation = await self._user.ask(Pick(title, items, current=self.document.notation))
        return notation if notation and await self._may_close() else None

    # Saving

    async def save(self) -> bool:
        if self.document.path is None:
            return await self.save_as()
        return await self._save_with(self.document.save)

    async def save_as(self) -> bool:
        """Whether the text was saved. A converted copy does not count, as it has only the music."""
        from mutui.tui.files.dialogs import SaveFile

        document, notation = self.document, self.document.notation
        dialog = SaveFile(self._folder(), document.name, notation.extensions)
        if not (path := await self._user.ask(dialog)):
            return False
        try:
            is_saved = await self._save_with(partial(document.save_as, path))
        except Misnamed as mismatch:
            answer = await self._ask_about_name(path, str(mismatch))
            if answer == "back":
                return await self.save_as()
            if answer == "convert":
                await self._exporter.export(path)
            as_it_is = partial(document.save_as, path, as_it_is=True)
            is_saved = answer == "as it is" and await self._save_with(as_it_is)
        if document.notation is not notation:
            self._use_notation()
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
        dialog = Choose("Not saved", f"{mismatch} {advice}", answers, guarded=["as it is"])
        return await self._user.ask(dialog)

    async def export(self) -> None:
        await self._exporter.ask_and_export(self._folder(), self.document.name)

    @cached_property
    def _exporter(self) -> "Exporter":
        from mutui.tui.files.exporter import Exporter

        return Exporter(self._workspace, self._status, self._user)

    async def quit(self) -> None:
        if self._is_quitting:
            return
        self._is_quitting = True
        try:
            if await self._may_close():
                self.recovery.discard()
                self._user.end()
        finally:
            self._is_quitting = False

    # Changes on disk

    def _watch(self, dependencies: Iterable[Path]) -> None:
        self._watcher.watch(filter(None, (self.document.path, *dependencies)))

    def poll(self) -> None:
        changed = self._watcher.poll()
        if any(path != self.document.path for path in changed):
            self._versions.recompile()
        if self.document.path in changed and not self._is_asking_about_disk:
            self._user.start(self._follow_disk())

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
        question = (
            f"{self.document.name} was changed by another program, and has edits here too. "
            "Reloading can be undone."
        )
        answers = {"keep": "Keep mine", "reload": "Reload"}
        self._is_asking_about_disk = True
        try:
            dialog = Choose("Changed on disk", question, answers, interrupts=interrupts)
            answer = await self._user.ask(dialog)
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
        self._editor.replace_all(document.text)
        self.follow_edit()

    async def _save_with(self, save: Callable[..., None], as_utf8: bool = False) -> bool:
        await self._keyboards.written()
        self._open_document.current()
        try:
            save(as_utf8=as_utf8)
        except ChangedOnDisk:
            keeps_mine = await self._settle_disk_change(interrupts=False)
            return keeps_mine and await self._save_with(save, as_utf8)
        except DoesNotFit as error:
            answers = {"back": "Go back", "utf8": "Save as UTF-8"}
            answer = await self._user.ask(Choose("Not saved", str(error), answers))
            return answer == "utf8" and await self._save_with(save, as_utf8=True)
        self.follow_edit()
        self._status.show(f"Saved {self.document.path}", "")
        return True

    async def _may_close(self) -> bool:
        await self._keyboards.finish()
        if not self.document.dirty:
            return True
        question = f"{self.document.name} has unsaved edits."
        answers = {"save": "Save", "discard": "Discard", "cancel": "Cancel"}
        answer = await self._user.ask(Choose("Unsaved edits", question, answers))
        return answer == "discard" or (answer == "save" and await self.save())

    def _folder(self) -> Path:
        return self.document.path.parent if self.document.path else Path()
