"""The document that is being edited, and the text and cursor that an editor keeps for it."""

from typing import Protocol

from mutui.lang.reading.registry import Notation
from mutui.lang.writing.text_lines import line_end, line_start
from mutui.session.files.document import Document


class EditedText(Protocol):
    """`revision` counts edits. Where a method takes one, offsets are of the text as it was then."""

    @property
    def text(self) -> str: ...

    @property
    def revision(self) -> int: ...

    @property
    def cursor_offset(self) -> int: ...

    @property
    def selected_offsets(self) -> tuple[int, int]: ...

    def offset_now(self, offset: int, revision: int | None) -> int: ...

    def offset_then(self, offset: int, revision: int | None) -> int: ...

    def span_now(self, start: int, end: int, revision: int | None) -> tuple[int, int] | None: ...

    def go_to(self, offset: int, end: int | None = None, revision: int | None = None) -> None: ...

    def replace_offsets(self, start: int, end: int, text: str) -> None:
        """One undo step, which leaves the cursor after the new text."""

    def replace_all(self, text: str) -> None:
        """Change the whole text as one undo step."""

    def undo(self) -> None: ...

    def redo(self) -> None: ...

    def load(self, text: str) -> None:
        """Start on another text, with nothing to undo."""


class OpenDocument:
    def __init__(self, document: Document, text: EditedText) -> None:
        self.text = text
        self._document = document

    @property
    def notation(self) -> Notation:
        return self._document.notation

    def current(self) -> Document:
        """The document, with every edit that has been made to the text."""
        self._document.text = self.text.text
        return self._document

    def replace(self, document: Document) -> None:
        self._document = document
        self.text.load(document.text)


def line_around(text: str, offset: int) -> tuple[int, int]:
    """The offsets of a line's start and end."""
    return line_start(text, offset), line_end(text, offset)


def place_for_lines(text: str, offset: int) -> int:
    """Where whole lines can go in: at `offset` if it starts a line, and else at that line's end."""
    start, end = line_around(text, offset)
    return start if offset == start else end
