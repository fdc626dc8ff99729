"""What the REPL's commands do in the IDE. They call from the pane's thread."""

from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Compilation
from mutui.lang.registry import Notation
from mutui.session.errors import UserError
from mutui.session.repl.replies import Reply, reply

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp


class InTheIde:
    def __init__(self, app: "MutuiApp") -> None:
        self._app = app

    def song(self) -> Compilation | None:
        good = self._app.song.good
        return good.piece if good else None

    def load(self, path: Path) -> list[Reply]:
        if not path.exists():
            raise UserError(f"{path}: there is no such file")
        self._app.call_from_thread(self._open, path)  # type: ignore[arg-type]
        return [reply("echo", f"opened {path}")]

    def editor_notation(self) -> Notation:
        return self._app.files.document.notation

    def text_before_insertion(self) -> str:
        editor = self._app.panes.editor
        self._app.call_from_thread(editor.leave_line)
        return editor.text[: editor.cursor_offset]

    def insert(self, lines: str) -> None:
        self._app.call_from_thread(self._app.panes.editor.insert_lines, lines)

    def quit(self) -> None:
        self._app.call_from_thread(self._app.run_command, "quit")

    async def _open(self, path: Path) -> None:
        if not await self._app.files.open(path):
            raise UserError(f"{path} was not opened")
        await self._app.song.compiled()
