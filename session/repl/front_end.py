"""What differs between the IDE and `mutui repl`."""

from pathlib import Path
from typing import Protocol

from mutui.lang import Compilation
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source
from mutui.session.repl.replies import Reply


class FrontEnd(Protocol):
    """Any of these may raise `UserError`. In the IDE they are called on the pane's thread."""

    def song(self) -> Compilation | None:
        """The version of the song that the transport has."""

    def load(self, path: Path) -> list[Reply]:
        """Make this file the song."""

    def place_for_lines(self) -> tuple[Source, Notation, int]:
        """The editor's text, its notation, and the offset at which whole lines can go."""

    def rewrite(self, old: str, new: str, cursor: int) -> None:
        """Change the editor's text as one undo step, unless it is no longer `old`."""

    def quit(self) -> None: ...
