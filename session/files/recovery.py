"""Copies of unsaved edits, which outlive a crash. docs/files.md gives their format."""

import hashlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from mutui.lang.registry import NOTATIONS
from mutui.session.errors import UserError, cause
from mutui.session.files.document import Document
from mutui.session.files.storage import replacing
from mutui.session.settings.folders import state_folder

_VERSION = 1
_SECONDS_BETWEEN_WRITES = 0.3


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


class Recovery:
    """One running mutui's copy of its unsaved edits, and its way to those that others left.

    Each copy has a lock file that its owner holds. The system releases that however the owner
    ends, so a copy whose lock can be taken has been left behind.
    """

    def __init__(self, on_error: Callable[[str], object] | None = None) -> None:
        """`on_error` is told, from another thread, when copies begin to fail."""
        self._folder = state_folder() / "recovery"
        self._file = self._folder / f"{os.urandom(8).hex()}.json"
        self._on_error = on_error
        self._failing = False
        self._locks: dict[Path, BinaryIO] = {}
        self._offered: dict[Draft, Path] = {}
        self._base: tuple[bytes | None, str | None] = (None, None)
        self._wanted: Draft | None = None
        self._written: Draft | None = None
        self._writing = threading.Lock()
        self._wake = threading.Event()
        self._closed = threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="recovery", daemon=True)
        self._writer.start()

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

    def flush(self) -> bool:
        """Bring the copy up to date now, and say whether that worked."""
        with self._writing:
            wanted = self._wanted
            try:
                if wanted != self._written:
                    self._write(wanted)
            except OSError as error:
                if self._on_error and not self._failing:
                    self._on_error(
                        f"cannot keep a copy of unsaved edits in {self._folder}: {cause(error)}"
                    )
                self._failing = True
                return False
            self._written, self._failing = wanted, False
            return True

    def close(self) -> None:
        """Edits that are still unsaved stay, for the next opening."""
        self._closed.set()
        self._wake.set()
        self._writer.join()
        self.flush()
        for file in list(self._locks):
            self._release(file)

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

    def _keep_writing(self) -> None:
        while self._wake.wait() and not self._closed.is_set():
            self._wake.clear()
            self.flush()
            if self._closed.wait(_SECONDS_BETWEEN_WRITES):
                return

    def _write(self, draft: Draft | None) -> None:
        if draft is None:
            self._remove(self._file)
            return
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock(self._file)
        record = {"version": _VERSION, **vars(draft)}
        with replacing(self._file) as file:
            file.write(json.dumps(record, default=str).encode())

    def _lock(self, file: Path) -> None:
        """Raises `OSError` if another mutui has the lock."""
        if file in self._locks:
            return
        lock = file.with_suffix(".lock").open("ab")
        try:
            _take(lock)
        except OSError:
            lock.close()
            raise
        self._locks[file] = lock

    def _remove(self, file: Path) -> None:
        file.unlink(missing_ok=True)
        self._release(file)

    def _release(self, file: Path) -> None:
        if lock := self._locks.pop(file, None):
            lock.close()
            with suppress(OSError):
                if not file.exists():
                    file.with_suffix(".lock").unlink()


def _take(lock: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        # A file system without locks is no reason to go without a copy.
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            return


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
