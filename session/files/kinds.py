"""Whether a file's name is true to the text that would be saved under it."""

from pathlib import Path

from mutui.lang import Options
from mutui.lang.reading import registry
from mutui.lang.reading.compiler import compile_source
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source

_OTHER_FORMATS = {
    "a MIDI file": (".mid", ".midi", ".kar", ".rmi", ".smf"),
    "a sound file": (".wav", ".mp3", ".ogg", ".flac", ".aif", ".aiff", ".m4a", ".opus"),
    "sheet music": (".musicxml", ".mxl", ".xml", ".mscz", ".ly", ".pdf", ".svg"),
}


def other_format(path: Path) -> str | None:
    """What the name promises, if that is no notation's text."""
    suffix = path.suffix.lower()
    return next((kind for kind, known in _OTHER_FORMATS.items() if suffix in known), None)


def is_rather(source: Source, other: Notation, own: Notation) -> bool:
    """Whether text that was taken for `own` may be called `other`, as when it was pasted in."""

    def plays_as(notation: Notation) -> bool:
        piece = compile_source(source, notation, Options())
        return piece.ok and bool(piece.score.notes)

    if not source.text.strip():
        return True
    if looks_like := registry.by_content(source.text):
        return looks_like is other and (plays_as(other) or not plays_as(own))
    return plays_as(other) and not plays_as(own)
