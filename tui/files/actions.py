"""The IDE's file commands and their dialogs. `FileKeeper` decides when to save or ask."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Span
from mutui.lang.reading import registry
from mutui.session.errors import UserError
from mutui.session.files import set_names
from mutui.session.files.document import Document
from mutui.session.files.keeper import FileKeeper, Question
from mutui.session.files.loading import MIDI_EXTENSIONS, MUSICXML_EXTENSIONS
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
        self.keeper = keeper = FileKeeper(workspace, user, self)
        self._workspace, self._versions = workspace, workspace.versions
        self._panes, self._editor, self._user = panes, panes.editor, user
        self._is_quitting = False
        self._previous: tuple[Path, int] | None = None
        keeper.changed.connect(self._show_title)
        keeper.saved.connect(lambda: panes.status.show(f"Saved {self.document.path}", ""))
        keeper.notation_chosen.connect(self._editor.set_notation)
        workspace.versions.arrived.connect(lambda _: self._show_title())
        workspace.selection.left_for.connect(lambda span: user.start(self.open_at(span)))

    @property
    def document(self) -> Document:
        return self.keeper.document

    def _show_title(self) -> None:
        good = self._versions.good
        score = good.piece.score if good else None
        about = " — ".join(filter(None, (score.title, score.author))) if score else ""
        self._panes.title.show(self.document.name, self.document.dirty, about)

    # Opening

    async def browse(self) -> None:
        from mutui.tui.files.dialogs import OpenFile

        if path := await self._user.ask(OpenFile(self._folder(), _SONGS)):
            if set_names.is_set(path):
                self._panes.repl.open_set(path)
            else:
                await self.open(path)

    async def open(self, path: Path) -> bool:
        if not await self.keeper.may_close():
            return False
        document = Document.open(path)
        if self.document.path:
            self._previous = self.document.path, self._editor.cursor_offset
        self._workspace.open(document)
        await self.keeper.offer_recovery()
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
            self._workspace.open(Document.example(notation))

    async def new(self) -> None:
        if notation := await self._pick_notation("New song"):
            self._workspace.open(Document.untitled(notation, notation.reader.template))
            self._panes.go_to("editor")

    async def _pick_notation(self, title: str) -> registry.Notation | None:
        items = [Item(one, one.title, one.extensions[0]) for one in registry.NOTATIONS.values()]
        notation = await self._user.ask(Pick(title, items, current=self.document.notation))
        return notation if notation and await self.keeper.may_close() else None

    # What the keeper asks for

    async def choose(self, question: Question) -> str | None:
        title, text, answers, guarded, interrupts = question
        dialog = Choose(title, text, answers, guarded=guarded, interrupts=interrupts)
        return await self._user.ask(dialog)

    async def ask_where_to_save(self) -> Path | None:
        from mutui.tui.files.dialogs import SaveFile

        name, extensions = self.document.name, self.document.notation.extensions
        return await self._user.ask(SaveFile(self._folder(), name, extensions))

    async def convert(self, path: Path) -> None:
        await self._exporter.export(path)

    # Exporting and quitting

    async def export(self) -> None:
        await self._exporter.ask_and_export(self._folder(), self.document.name)

    @cached_property
    def _exporter(self) -> "Exporter":
        from mutui.tui.files.exporter import Exporter

        return Exporter(self._workspace, self._panes.status, self._user)

    async def quit(self) -> None:
        if self._is_quitting:
            return
        self._is_quitting = True
        try:
            if await self.keeper.may_close():
                self.keeper.recovery.discard()
                self._user.end()
        finally:
            self._is_quitting = False

    def _folder(self) -> Path:
        return self.document.path.parent if self.document.path else Path()
