"""The formats that a piece can be exported in."""

from pathlib import PurePath
from typing import NamedTuple

from mutui.lang.reading.registry import by_extension


class Format(NamedTuple):
    # The first is the one for new files.
    extensions: tuple[str, ...]
    is_text: bool = True
    # The module and its function that print a sheet. The others are written from the score.
    writer: tuple[str, str] | None = None

    @property
    def name(self) -> str:
        return self.extensions[0][1:]

    @property
    def lang(self) -> str | None:
        """The notation's name, if it is one."""
        notation = by_extension(PurePath(f"song.{self.name}"))
        return notation and notation.name


MIDI = Format((".mid", ".midi"), is_text=False)
WAV = Format((".wav",), is_text=False)
SOUNDS = (WAV, *(Format((name,), is_text=False) for name in (".flac", ".ogg", ".mp3")))
NAMIDI = Format((".nas", ".namidi"))
MUSICINATOR = Format((".mux",), writer=("musicinator.writer", "write"))
ABC = Format((".abc",), writer=("abc.writer", "write"))
PDF = Format((".pdf",), is_text=False, writer=("pages.pdf", "engrave"))
# Their writers take any number of sheets, and the paper.
PAGES = (Format((".svg",), writer=("pages.engraving", "engrave")), PDF)
# Those in which a book's tunes stay apart.
BOOKS = (ABC, *PAGES)
_ALL = (
    MIDI,
    *SOUNDS,
    NAMIDI,
    ABC,
    Format((".mml",), writer=("mml.writer", "write")),
    MUSICINATOR,
    Format((".play",), writer=("ansi.writer", "write")),
    Format((".jrmi",), writer=("jrmi.writer", "write")),
    Format((".melody",), writer=("melody.writer", "write")),
    Format((".musicxml", ".xml"), writer=("musicxml.writer", "write")),
    Format((".mxl",), is_text=False, writer=("musicxml.writer", "write_compressed")),
    *PAGES,
)
FORMATS = {extension: one for one in _ALL for extension in one.extensions}
NAMES = tuple(one.name for one in _ALL)
UNKNOWN_FORMAT = f"end its name with .{', .'.join(NAMES[:-1])} or .{NAMES[-1]}"
_OTHER_NAMES = {".ansi": ".play", ".musicinator": ".mux"}


def format_of(path: PurePath) -> Format | None:
    return FORMATS.get(path.suffix.lower())


def format_named(name: str) -> Format | None:
    """By its extension, or by what `--lang` calls it."""
    extension = "." + name.lower().removeprefix(".")
    return FORMATS.get(_OTHER_NAMES.get(extension, extension))
