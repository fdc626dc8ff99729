"""What the REPL's commands do in the IDE. They call from the pane's thread."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mutui.lang import Compilation
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source
from mutui.session.compiling.versions import Versions
from mutui.session.editing.open_document import OpenDocument, place_for_lines
from mutui.session.errors import UserError
from mutui.session.repl.replies import Reply, reply
from mutui.tui.editor.widget import Editor


@dataclass
class InTheIde:
    _document: OpenDocument
    _versions: Versions
    _editor: Editor
    _open_file: Callable[[Path], Awaitable[bool]]
    _leave: Callable[[], None]
    _on_ui_thread: Callable[..., Any]

    def song(self) -> Compilation | None:
        good = self._versions.good
        return good.piece if good else None

    def load(self, path: Path) -> list[Reply]:
        if not path.exists():
            raise UserError(f"{path}: there is no such file")
        self._on_ui_thread(self._open, path)
        return [reply("echo", f"opened {path}")]

    def place_for_lines(self) -> tuple[Source, Notation, int]:
        document = self._on_ui_thread(self._document.current)
        offset = place_for_lines(document.text, self._editor.cursor_offset)
        return document.source(), document.notation, offset

    def rewrite(self, old: str, new: str, cursor: int) -> None:
        self._on_ui_thread(self._rewrite, old, new, cursor)

    def quit(self) -> None:
        self._on_ui_thread(self._leave)

    def _rewrite(self, old: str, new: str, cursor: int) -> None:
        if self._editor.text != old:
            raise UserError("the text has changed meanwhile; enter :insert again")
        self._editor.replace_all(new)
        self._editor.go_to(cursor)

    async def _open(self, path: Path) -> None:
        if not await self._open_file(path):
            raise UserError(f"{path} was not opened")
        await self._versions.compiled()
