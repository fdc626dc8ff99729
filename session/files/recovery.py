"""Copies of unsaved edits, which outlive a crash. docs/reference/files.md gives their format."""

import hashlib
import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.errors import UserError
from mutui.session.files.copies import Copies
from mutui.session.files.document import Document
from mutui.session.settings.folders import state_folder

_VERSION = 1


@dataclass(frozen=True)
class Draft:
    """Unsaved text. `base` is the SHA-256 of the file that it was an edit of."""

    text: str
    lang: str
    name: str
    path: Path | None
    encoding: str
    base: str | None
    time: float = field(compare=False)
    # The MIDI file that an untitled text was made from.
    origin: Path | None = None

    @classmethod
    def of(cls, document: Document, base: str | None) -> "Draft":
        lang, path = document.notation.name, _real(document.path)
        name, origin = document.name, _real(document.imported_from)
        return cls(document.text, lang, name, path, document.encoding, base, time.time(), origin)

    def is_for(self, document: Document) -> bool:
        if document.path:
            return self.path == _real(document.path)
        if not document.imported_from:
            return True
        if self.origin:
            return self.origin == _real(document.imported_from)
        # The first release kept only the name.
        return self.path is None and self.name == document.name

    def describe(self) -> str:
        """A sentence or two for the question whether to restore it."""
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(self.time))
        found = f"{self.name} has edits from {when} that were never saved."
        with suppress(OSError):
            if self.path and self.path.is_file() and _digest(self.path.read_bytes()) != self.base:
                return f"{found} The file has changed since, and saving them would undo that."
        return found


class Recovery(Copies[Draft]):
    """One running mutui's copy of its unsaved edits, and its way to those that others left."""

    def __init__(self, on_error: Callable[[str], object] | None = None) -> None:
        super().__init__(state_folder() / "recovery", ".json", "unsaved edits", on_error)
        self._offered: dict[Draft, Path] = {}
        self._base: tuple[bytes | None, str | None] = (None, None)
        self._wanted: Draft | None = None

    def note(self, document: Document) -> None:
        """Call after each edit, save, reload and opening. It does not wait for the disk."""
        if not document.dirty:
            self.discard()
            return
        if document.stored_bytes is not self._base[0]:
            self._base = document.stored_bytes, _digest(document.stored_bytes)
        self._wanted = Draft.of(document, self._base[1])
        self._wake.set()

    def discard(self) -> None:
        """The user has chosen to lose the edits."""
        self._wanted = None
        self._wake.set()

    def offer(self, document: Document) -> Draft | None:
        """The newest edits left behind for this file; if none was opened, for any file.

        Answer with `restore` or `reject`. With neither, they are offered again another time.
        """
        path = _real(document.path)
        left = [
            (draft, file)
            for file in self._folder.glob("*.json")
            if file != self._file and (draft := _load(file)) and draft.is_for(document)
        ]
        for draft, file in sorted(left, key=lambda found: found[0].time, reverse=True):
            with suppress(OSError):
                self._lock(file)
                if path and draft.text == document.text:
                    self._remove(file)
                elif _load(file) == draft:  # Its owner may have written again before it ended.
                    self._offered[draft] = file
                    return draft
        return None

    def restore(self, draft: Draft, current: Document) -> Document:
        """The document with the draft's text: `current`, if that is the draft's file."""
        same_file = draft.path is not None and draft.path == _real(current.path)
        document = current if same_file else _reopen(draft)
        document.text, document.imported_from = draft.text, draft.origin
        if _digest(document.stored_bytes) != draft.base:
            document.doubt_disk()
        self.note(document)
        if self.flush():
            self.reject(draft)
        return document

    def reject(self, draft: Draft) -> None:
        with suppress(OSError):
            self._remove(self._offered.pop(draft))

    def _latest(self) -> Draft | None:
        return self._wanted

    def _encoded(self, wanted: Draft) -> bytes:
        return json.dumps({"version": _VERSION, **vars(wanted)}, default=str).encode()


def _load(file: Path) -> Draft | None:
    """None for a file that is damaged or from a later release. Those are left alone."""
    try:
        record = json.loads(file.read_bytes())
        text, lang, name, encoding = (record[key] for key in ("text", "lang", "name", "encoding"))
        path, when = record["path"] and Path(record["path"]), float(record["time"])
        time.localtime(when)
        texts = all(isinstance(value, str) for value in (text, name, encoding))
        if record["version"] == _VERSION and texts and lang in NOTATIONS:
            origin = Path(record["origin"]) if record.get("origin") else None
            return Draft(text, lang, name, path or None, encoding, record["base"], when, origin)
    except (OSError, ValueError, KeyError, TypeError, OverflowError):
        pass
    return None


def _reopen(draft: Draft) -> Document:
    if draft.path:
        with suppress(UserError):
            document = Document.open(draft.path, draft.lang, draft.encoding)
            if document.path:
                return document
    return Document.untitled(NOTATIONS[draft.lang], "", draft.name)


def _real(path: Path | None) -> Path | None:
    return path and Path(os.path.realpath(path))


def _digest(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()
