"""The notations, and how a file's is told."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import PurePath
from typing import Any, NamedTuple

from mutui.lang.reading.cursor import plain_text
from mutui.lang.reading.reader import Reader

_SAMPLE = 16_384
_SURE_ENOUGH = 0.5


class Notation(NamedTuple):
    name: str
    title: str
    package: str
    # The first is the one for new files.
    extensions: tuple[str, ...]

    @property
    def reader(self) -> Reader:
        reader: Reader = import_module(f"mutui.lang.{self.package}.reader").READER
        return reader


NOTATIONS = {
    notation.name: notation
    for notation in (
        Notation("nas", "NAMIDI", "namidi", (".nas", ".namidi")),
        Notation("mux", "Musicinator", "musicinator", (".mux", ".aux")),
        Notation("ansi", "ANSI music", "ansi", (".play", ".ams", ".mus", ".ans", ".bas")),
        Notation("jrmi", "JRMI", "jrmi", (".jrmi",)),
        Notation("melody", "Melody", "melody", (".melody",)),
        Notation("abc", "ABC", "abc", (".abc",)),
        Notation("mml", "MML", "mml", (".mml",)),
    )
}
DEFAULT = NOTATIONS["nas"]
UNRECOGNISED = f"cannot tell which notation this is; name it with --lang ({', '.join(NOTATIONS)})"


def by_name(name: str) -> Notation:
    if name not in NOTATIONS:
        raise ValueError(f"no notation is called {name!r}; there are {', '.join(NOTATIONS)}")
    return NOTATIONS[name]


def own(lang: str, module: str, name: str) -> Any:
    """What a module of the notation's package has by that name. None if it has no such module."""
    if lang not in NOTATIONS:
        return None
    path = f"mutui.lang.{NOTATIONS[lang].package}.{module}"
    return getattr(import_module(path), name) if find_spec(path) else None


def by_extension(path: PurePath | None) -> Notation | None:
    extension = path.suffix.lower() if path else ""
    return next((found for found in NOTATIONS.values() if extension in found.extensions), None)


def by_content(text: str) -> Notation | None:
    """The notation that the text is most like, unless that is in doubt."""
    sample = plain_text(text[:_SAMPLE])
    likeness = {notation: notation.reader.likeness(sample) for notation in NOTATIONS.values()}
    best, second = sorted(likeness, key=likeness.__getitem__, reverse=True)[:2]
    return best if likeness[best] >= _SURE_ENOUGH and likeness[best] > likeness[second] else None
