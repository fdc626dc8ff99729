"""Exporting the song from the IDE."""

import asyncio
from pathlib import Path

from mutui.lang import Compilation
from mutui.session.errors import UserError
from mutui.session.files.export import AuxExists, Choices, export, left_out, suggested_stem
from mutui.session.files.formats import FORMATS, NAMES, format_of
from mutui.session.workspace import Workspace
from mutui.tui.dialogs.choose import Choose
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.files.dialogs import SaveFile
from mutui.tui.layout.pane_edges import StatusLine


class Exporter:
    def __init__(self, workspace: Workspace, status: StatusLine, user: Conversation) -> None:
        self._versions, self._selection = workspace.versions, workspace.selection
        self._transport = workspace.transport
        self._status = status
        self._user = user
        # The next export suggests the same format as the last.
        self._extension = ".mid"

    async def ask_and_export(self, folder: Path, song_name: str) -> None:
        stem = suggested_stem(await self._faultless_piece(), Path(song_name).stem)
        hint = "Formats: " + " ".join(f".{name}" for name in NAMES)
        name = stem + self._extension
        dialog = SaveFile(folder, name, (self._extension, *FORMATS), "Export", hint)
        if path := await self._user.ask(dialog):
            await self.export(path)
            self._extension = path.suffix

    async def export(self, path: Path) -> None:
        # The written layer has the source's spelling and chord symbols.
        self._versions.keep_written(self, bool((format := format_of(path)) and format.writer))
        try:
            piece = await self._faultless_piece()
        finally:
            self._versions.keep_written(self, False)
        try:
            await self._write(path, piece, Choices())
        except AuxExists:
            aux = path.with_suffix(".aux").name
            question = f"{path.name} needs its instruments in {aux}, which exists. Replace it?"
            answers = {"cancel": "Cancel", "replace": "Replace"}
            if await self._user.ask(Choose("Replace the file?", question, answers)) == "replace":
                await self._write(path, piece, Choices(replaces_aux=True))

    async def _faultless_piece(self) -> Compilation:
        song = self._versions
        await song.compiled()
        if not song.good or song.latest is not song.good:
            raise UserError("Nothing is exported until the errors are mended")
        return song.good.piece

    async def _write(self, path: Path, piece: Compilation, choices: Choices) -> None:
        def progress(done: float) -> None:
            if self._user.is_over:
                raise UserError("the export was given up")
            self._status.call_later(self._status.show, f"Writing {path.name}", f"{done:.0%}")

        try:
            soundfont = self._transport.wiring.soundfont
            warnings = await asyncio.to_thread(export, piece, path, soundfont, progress, choices)
            for warning in (*warnings, *left_out(self._transport.playback)):
                self._user.tell(warning, "warning")
        finally:
            # Brings back what the status line showed before the progress.
            self._status.call_later(self._selection.changed.emit)
        self._user.tell(f"Wrote {path}")
