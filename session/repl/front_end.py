"""What differs between the IDE and `mutui repl`."""

from pathlib import Path
from typing import Protocol

from mutui.lang import Compilation
from mutui.lang.reading.registry import Notation
from mutui.session.repl.replies import Reply


class FrontEnd(Protocol):
    """Any of these may raise `UserError`. In the IDE they are called on the pane's thread."""

    def song(self) -> Compilation | None:
        """The version of the song that the transport has."""

    def load(self, path: Path) -> list[Reply]:
        """Make this file the song."""

    def editor_notation(self) -> Notation:
        """The notation of the text in the editor."""

    def text_before_insertion(self) -> str:
        """The editor's text, up to where `insert` would put lines."""

    def insert(self, lines: str) -> None:
        """Put whole lines into the editor at the cursor, as one undo step."""

    def quit(self) -> None: ...
