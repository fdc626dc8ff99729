"""The song that is open: its text, and the file that it came from and goes back to."""

import os
from pathlib import Path
from typing import Self

from mutui import examples
from mutui.lang.reading import registry
from mutui.lang.reading.compiler import decode_song
from mutui.lang.reading.decoding import Decoded, UnreadableFile, read_bytes, with_line_feeds
from mutui.lang.reading.registry import Notation
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source
from mutui.session.errors import UserError, cause
from mutui.session.files import loading
from mutui.session.files.kinds import is_rather, other_format
from mutui.session.files.line_ends import with_line_ends_of
from mutui.session.files.storage import replacing


class ChangedOnDisk(UserError):
    """Saving would overwrite another program's change. `keep_mine` or `reload` settles it."""


class DoesNotFit(UserError):
    """The file's encoding lacks a character of the text. Saving `as_utf8` settles it."""


class Misnamed(UserError):
    """The file's extension promises something other than this text."""


class Document:
    """Set `text` after each edit. A method that raises `UserError` has changed nothing."""

    def __init__(self, notation: Notation, name: str, path: Path | None = None) -> None:
        self.notation = notation
        self.name = name
        self.path = path
        self.text = ""
        # What to tell the user on opening.
        self.notices: list[str] = []
        # The MIDI or MusicXML file that this untitled text was made from.
        self.imported_from: Path | None = None
        # What `--lang` and `--encoding` said.
        self._lang: str | None = None
        self._encoding: str | None = None
        # The version that was last read or written. Its bytes are None if it never was.
        self._base = Decoded("")
        self._base_text = ""
        self._base_bytes: bytes | None = None
        # Saving replaces the file only if it holds these bytes: `_base_bytes`, or what was there
        # when the user chose `keep_mine`.
        self._replaceable: bytes | None = None
        self._removed = False
        # Where an untitled copy came from, and so where the files that it names are.
        self._original: Path | None = None

    @classmethod
    def example(cls, notation: Notation) -> Self:
        """An untitled copy, so that saving asks where, and the example stays as it is."""
        songs = (path for path in sorted(examples.FOLDER.iterdir()) if path.suffix != ".aux")
        own = (path for path in songs if registry.by_extension(path) is notation)
        path = max(own, key=lambda path: path.stem == "welcome")
        document = cls.untitled(notation, cls.open(path).text, path.name)
        document._original = path
        return document

    @classmethod
    def untitled(cls, notation: Notation, text: str = "", name: str | None = None) -> Self:
        document = cls(notation, name or f"untitled{notation.extensions[0]}")
        document.text = document._base_text = with_line_feeds(text)
        return document

    @classmethod
    def open(cls, path: Path, lang: str | None = None, encoding: str | None = None) -> Self:
        """A file's song, or an empty one if there is no such file yet."""
        data = _read(path)
        if loading.is_midi(path, data or b"") or loading.is_musicxml(path, data or b"", lang):
            if data is None:
                raise UserError(f"{path}: there is no such file")
            return cls._imported(data, path, encoding)
        named = registry.by_name(lang) if lang else registry.by_extension(path)
        document = cls(named or registry.DEFAULT, path.name, path)
        document._lang, document._encoding = lang, encoding
        decoded, notation = document._decode(data or b"", path)
        if notation is None and decoded.raw.strip():
            raise UserError(f"{path}: {registry.UNRECOGNISED}")
        document.notation = notation or document.notation
        document._rebase(decoded, data)
        document.notices = _notices(path, decoded, data)
        return document

    @classmethod
    def _imported(cls, data: bytes, path: Path, encoding: str | None) -> Self:
        lang, text, warnings = loading.imported(data, path, encoding)
        notation = registry.by_name(lang)
        document = cls.untitled(notation, text, path.stem + notation.extensions[0])
        document.imported_from = path
        document.notices = [
            f"{path.name} was turned into {notation.title} text; it stays as it is",
            *warnings,
        ]
        return document

    @property
    def dirty(self) -> bool:
        """Whether closing now would lose anything."""
        differs_on_disk = self._removed or self._replaceable != self._base_bytes
        return differs_on_disk or self.text != self._base_text

    @property
    def encoding(self) -> str:
        return self._base.encoding

    @property
    def stored_bytes(self) -> bytes | None:
        """The version of the file that the text is an edit of, if that is known."""
        return None if self._replaceable is None else self._base_bytes

    def source(self) -> Source:
        guess = self._base.encoding if self._base.guessed else None
        return Source(str(self.path or self.name), self.text, self.path or self._original, guess)

    def save(self, *, as_utf8: bool = False) -> None:
        """Raises `ChangedOnDisk`, `DoesNotFit`, or another `UserError`."""
        if self.path is None:
            raise UserError(f"{self.name} has no file yet; use Save as")
        on_disk = _read(self.path)
        decoded, data = self._encode(as_utf8)
        if on_disk != data:
            if on_disk not in (None, self._replaceable):
                raise ChangedOnDisk(f"{self.path} was changed by another program")
            _write(self.path, data)
        self._rebase(decoded, data)

    def save_as(self, path: Path, *, as_utf8: bool = False, as_it_is: bool = False) -> None:
        """Write to `path`, replacing what is there, and go on editing that file.

        Raises `Misnamed` too. With `as_it_is`, the text is taken to be in the name's notation.
        """
        if self.path and os.path.realpath(path) == os.path.realpath(self.path):
            self.save(as_utf8=as_utf8)
            return
        notation = self._notation_under(path, as_it_is)
        decoded, data = self._encode(as_utf8)
        _write(path, data)
        self.path, self.name, self.imported_from = path, path.name, None
        if notation is not self.notation:
            self.notation, self._lang = notation, None
        self._rebase(decoded, data)

    def changed_on_disk(self) -> bool:
        """Whether there is a new version to `reload`. A removed file only makes this `dirty`."""
        try:
            on_disk = _read(self.path) if self.path else None
        except UserError:
            return True  # Reloading or saving will tell why it cannot be read.
        self._removed = on_disk is None and self._base_bytes is not None
        return on_disk not in (None, self._replaceable)

    def reload(self) -> None:
        """Take the text on disk in place of this one."""
        data = _read(self.path) if self.path else None
        if self.path is None or data is None:
            raise UserError(f"{self.path or self.name}: there is no such file")
        self._rebase(self._decode(data, self.path)[0], data)

    def keep_mine(self) -> None:
        """Let the next save replace what is on disk now."""
        if self.path:
            self._replaceable = _read(self.path)

    def doubt_disk(self) -> None:
        """The text is an edit of another version than the one on disk, so saving must ask."""
        self._replaceable = None

    def _decode(self, data: bytes, path: Path) -> tuple[Decoded, Notation | None]:
        try:
            return decode_song(data, path, self._lang, self._encoding)
        except UnreadableFile as error:
            raise UserError(f"{path}: {error}") from None

    def _notation_under(self, path: Path, as_it_is: bool) -> Notation:
        if kind := other_format(path):
            raise Misnamed(f"{path.name} would be {kind}, and saving writes text.")
        named = registry.by_extension(path)
        # With `--lang`, the user has already said what this extension holds.
        if not named or (self.path and self.path.suffix == path.suffix):
            return self.notation
        if named is self.notation or as_it_is or is_rather(self.source(), named, self.notation):
            return named
        raise Misnamed(
            f"{path.name} would be {named.title}, and this text is {self.notation.title}."
        )

    def _encode(self, as_utf8: bool) -> tuple[Decoded, bytes]:
        base = self._base
        if self.text == self._base_text and self._base_bytes is not None and not as_utf8:
            # Some encodings have two spellings of a character, so these cannot be made afresh.
            return base, self._base_bytes
        raw = with_line_ends_of(base.raw, self.text)
        decoded = Decoded(raw) if as_utf8 else base._replace(raw=raw)
        try:
            return decoded, decoded.byte_order_mark + raw.encode(decoded.encoding)
        except UnicodeEncodeError as error:
            line = with_line_feeds(raw[: error.start]).count("\n") + 1
            raise DoesNotFit(
                f"{self.name} is in {decoded.encoding}, which has no {quote(raw[error.start])} "
                f"(line {line}); remove it, or save as UTF-8"
            ) from None

    def _rebase(self, decoded: Decoded, data: bytes | None) -> None:
        if self._encoding:
            self._encoding = decoded.encoding
        self._base = decoded
        self.text = self._base_text = decoded.text
        self._base_bytes = self._replaceable = data
        self._removed = False


def _read(path: Path) -> bytes | None:
    """A file's bytes, or None if there is no such file."""
    try:
        # A pipe or a device could keep the reader waiting for ever.
        if not (path.is_file() or path.is_dir()):
            path.stat()
            raise UnreadableFile("this is not an ordinary file")
        return read_bytes(path)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {cause(error)}") from None
    except (UnreadableFile, ValueError) as error:
        raise UserError(f"{path}: {error}") from None


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(data)
    except OSError as error:
        raise UserError(
            f"cannot save {path}: {cause(error)}; nothing is lost, and Save as can put it elsewhere"
        ) from None


def _notices(path: Path, decoded: Decoded, data: bytes | None) -> list[str]:
    if data is None:
        return [f"{path.name} is a new file"]
    notices = []
    if not data:
        notices.append(f"{path.name} is empty")
    if decoded.guessed:
        notices.append(
            f"{path.name} {decoded.doubt}; if its letters look wrong, open it with --encoding"
        )
    if not os.access(path, os.W_OK):
        notices.append(f"{path.name} is read-only; Save as keeps edits elsewhere")
    return notices
