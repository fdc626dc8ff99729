"""The open document: opening, saving, exporting, and never losing an edit."""

import asyncio
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Compilation, Span, registry
from mutui.session.errors import UserError
from mutui.session.files.document import ChangedOnDisk, Document, DoesNotFit, Misnamed
from mutui.session.files.export import FORMATS, export
from mutui.session.files.kinds import other_format
from mutui.session.files.loading import MIDI_EXTENSIONS
from mutui.session.files.recovery import Recovery
from mutui.session.files.watching import Watcher
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.files.dialogs import OpenFile, SaveFile

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

_SONGS = (*(e for found in registry.NOTATIONS.values() for e in found.extensions), *MIDI_EXTENSIONS)


class Files:
    def __init__(self, app: "MutuiApp", document: Document) -> None:
        self.document = document
        self.recovery = Recovery(lambda problem: app.tell(problem, "warning"))
        self._app = app
        self._editor = app.panes.editor
        self._watcher = Watcher()
        self._is_asking_about_disk = False
        self._is_quitting = False
        self._previous: tuple[Path, int] | None = None

    def current(self) -> Document:
        """The document, with every key that the editor has taken."""
        self.document.text = self._editor.text
        return self.document

    def follow_edit(self) -> None:
        self.recovery.note(self.current())
        self.show_title()

    def show_title(self) -> None:
        good = self._app.song.good
        score = good.piece.score if good else None
        about = " — ".join(filter(None, (score.title, score.author))) if score else ""
        self._app.panes.title.show(self.document.name, self.document.dirty, about)

    def show(self, document: Document) -> None:
        self.document = document
        self._use_notation()
        self._editor.load(document.text)
        self.begin(is_first=False)

    def _use_notation(self) -> None:
        self._editor.set_notation(self.document.notation)
        self._app.repl.take.notation = self.document.notation
        self._app.panes.repl.input.follow_repl()

    def begin(self, is_first: bool) -> None:
        """Start on the document, whose text is in the editor."""
        self._app.song.begin(is_first)
        self.watch(())
        self.follow_edit()
        for notice in self.document.notices:
            self._app.tell(notice)

    async def offer_recovery(self) -> None:
        if not (draft := self.recovery.offer(self.document)):
            return
        answers = {"restore": "Restore", "later": "Later", "discard": "Discard"}
        answer = await self._app.ask(
            Choose("Unsaved edits", draft.describe(), answers, guarded=["discard"])
        )
        if answer == "discard":
            self.recovery.reject(draft)
        elif answer == "restore":
            restored = self.recovery.restore(draft, self.current())
            if restored is self.document:
                self._editor.replace_all(restored.text)
            else:
                self.show(restored)

    # Opening

    async def browse(self) -> None:
        if path := await self._app.ask(OpenFile(self._folder(), _SONGS)):
            await self.open(path)

    async def open(self, path: Path) -> bool:
        if not await self._may_close():
            return False
        document = Document.open(path)
        if self.document.path:
            self._previous = self.document.path, self._editor.cursor_offset
        self.show(document)
        await self.offer_recovery()
        return True

    async def open_at(self, span: Span) -> None:
        """Open the other file that a span is in."""
        if await self.open(Path(span.source)):
            self._editor.go_to(min(span.start, len(self.document.text)))
            self._app.panes.go_to("editor")

    async def go_back(self) -> None:
        if not self._previous:
            raise UserError("No other file has been open")
        path, offset = self._previous
        await self.open_at(Span(str(path), offset, offset))

    async def open_related(self) -> None:
        latest = self._app.song.latest
        paths = [path for path in latest.piece.dependencies if path.exists()] if latest else []
        items = [Item(path, path.name, str(path.parent)) for path in paths]
        picker = Pick("Files that the song reads", items, empty="It reads no other file")
        if path := await self._app.ask(picker):
            await self.open(path)

    async def open_example(self) -> None:
        if notation := await self._pick_notation("Examples"):
            self.show(Document.example(notation))

    async def new(self) -> None:
        if notation := await self._pick_notation("New song"):
            self.show(Document.untitled(notation, notation.reader.template))

    async def _pick_notation(self, title: str) -> registry.Notation | None:
        items = [Item(one, one.title, one.extensions[0]) for one in registry.NOTATIONS.values()]
        notation = await self._app.ask(Pick(title, items, current=self.document.notation))
        return notation if notation and await self._may_close() else None

    # Saving

    async def save(self) -> bool:
        if self.document.path is None:
            return await self.save_as()
        return await self._save_with(self.document.save)

    async def save_as(self) -> bool:
        """Whether the text was saved. A converted copy does not count, as it has only the music."""
        document, notation = self.document, self.document.notation
        dialog = SaveFile(self._folder(), document.name, notation.extensions)
        if not (path := await self._app.ask(dialog)):
            return False
        try:
            is_saved = await self._save_with(partial(document.save_as, path))
        except Misnamed as mismatch:
            answer = await self._ask_about_name(path, str(mismatch))
            if answer == "back":
                return await self.save_as()
            if answer == "convert":
                await self._export_to(path, await self._faultless_piece())
            as_it_is = partial(document.save_as, path, as_it_is=True)
            is_saved = answer == "as it is" and await self._save_with(as_it_is)
        if document.notation is not notation:
            self._use_notation()
        if is_saved:
            self._app.song.recompile()
        return is_saved

    async def _ask_about_name(self, path: Path, mismatch: str) -> str | None:
        answers = {"back": "Go back"}
        if path.suffix.lower() in FORMATS:
            answers["convert"] = "Convert"
            advice = f"Convert writes the music there, and you go on editing {self.document.name}."
        else:
            own = self.document.notation.extensions[0]
            advice = f"mutui cannot convert to that. End the name with {own} to keep the text."
        if not other_format(path):
            answers["as it is"] = "Save unconverted"
        dialog = Choose("Not saved", f"{mismatch} {advice}", answers, guarded=["as it is"])
        return await self._app.ask(dialog)

    async def export(self) -> None:
        piece, name = await self._faultless_piece(), f"{Path(self.document.name).stem}.mid"
        if path := await self._app.ask(SaveFile(self._folder(), name, FORMATS, "Export")):
            await self._export_to(path, piece)

    async def _faultless_piece(self) -> Compilation:
        song = self._app.song
        await song.compiled()
        if not song.good or song.latest is not song.good:
            raise UserError("Nothing is exported until the errors are mended")
        return song.good.piece

    async def _export_to(self, path: Path, piece: Compilation) -> None:
        def progress(done: float) -> None:
            if not self._app.is_running:
                raise UserError("the export was given up")
            self._app.call_later(self._app.panes.status.show, f"Writing {path.name}", f"{done:.0%}")

        try:
            soundfont = self._app.transport.wiring.soundfont
            for warning in await asyncio.to_thread(export, piece, path, soundfont, progress):
                self._app.tell(warning, "warning")
        finally:
            self._app.call_later(self._app.song.follow_cursor)
        self._app.tell(f"Wrote {path}")

    async def quit(self) -> None:
        if self._is_quitting:
            return
        self._is_quitting = True
        try:
            if await self._may_close():
                self.recovery.discard()
                self._app.exit()
        finally:
            self._is_quitting = False

    # Changes on disk

    def watch(self, dependencies: Iterable[Path]) -> None:
        self._watcher.watch(filter(None, (self.document.path, *dependencies)))

    def poll(self) -> None:
        changed = self._watcher.poll()
        if any(path != self.document.path for path in changed):
            self._app.song.recompile()
        if self.document.path in changed and not self._is_asking_about_disk:
            self._app.start(self._follow_disk())

    async def _follow_disk(self) -> None:
        document = self.current()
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
            answer = await self._app.ask(dialog)
        finally:
            self._is_asking_about_disk = False
        if answer == "reload":
            self._reload()
        elif answer == "keep":
            self.document.keep_mine()
        return answer == "keep"

    def _reload(self) -> None:
        self.document.reload()
        self._editor.replace_all(self.document.text)
        self.follow_edit()

    async def _save_with(self, save: Callable[..., None], as_utf8: bool = False) -> bool:
        self.current()
        try:
            save(as_utf8=as_utf8)
        except ChangedOnDisk:
            keeps_mine = await self._settle_disk_change(interrupts=False)
            return keeps_mine and await self._save_with(save, as_utf8)
        except DoesNotFit as error:
            answers = {"back": "Go back", "utf8": "Save as UTF-8"}
            answer = await self._app.ask(Choose("Not saved", str(error), answers))
            return answer == "utf8" and await self._save_with(save, as_utf8=True)
        self.follow_edit()
        self._app.panes.status.show(f"Saved {self.document.path}", "")
        return True

    async def _may_close(self) -> bool:
        self._app.keys.finish_take()
        if not self.current().dirty:
            return True
        question = f"{self.document.name} has unsaved edits."
        answers = {"save": "Save", "discard": "Discard", "cancel": "Cancel"}
        answer = await self._app.ask(Choose("Unsaved edits", question, answers))
        return answer == "discard" or (answer == "save" and await self.save())

    def _folder(self) -> Path:
        return self.document.path.parent if self.document.path else Path()
