"""Opening whatever file a command is given."""

import re
from pathlib import Path
from typing import NamedTuple

from mutui.lang import Compilation, Options
from mutui.lang.reading.compiler import compile_bytes
from mutui.lang.reading.decoding import UnreadableFile, read_bytes
from mutui.lang.score.source import Source
from mutui.midi.files.riff import is_riff_midi
from mutui.session.errors import UserError
from mutui.session.files.set_names import NOT_A_SONG, is_set

MIDI_EXTENSIONS = (".mid", ".midi", ".kar", ".rmi")
MUSICXML_EXTENSIONS = (".musicxml", ".mxl", ".xml")
_XML_START = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<(?:\?xml|!DOCTYPE|!--|score-)")
_SCORE_ELEMENT = re.compile(rb"(?:<|DOCTYPE )score-(?:part|time)wise")


class Imported(NamedTuple):
    """`warnings` name all that reading the file and writing the text have lost."""

    lang: str
    text: str
    warnings: tuple[str, ...]


def load(path: Path, lang: str | None, options: Options) -> Compilation:
    """A source, MIDI or MusicXML file. It is read only once, because it may be a pipe."""
    try:
        data = read_bytes(path)
        if is_set(path) and not lang:
            raise UnreadableFile(NOT_A_SONG)
        if is_midi(path, data) or is_musicxml(path, data, lang):
            return read_music(data, path, options.encoding)
        return compile_bytes(data, path, lang, options)
    except UnreadableFile as error:
        return Compilation.failure(Source(str(path), "", path), str(error))


def is_midi(path: Path, data: bytes) -> bool:
    return is_riff_midi(data) or data.startswith(b"MThd") or path.suffix.lower() in MIDI_EXTENSIONS


def is_musicxml(path: Path, data: bytes, lang: str | None = None) -> bool:
    """By its content, or else by its name, unless `lang` says what it holds."""
    if data.startswith(b"PK\x03\x04") and b"META-INF/container.xml" in data:
        return True
    # Without its zeros, UTF-16 reads like the rest.
    start = data[:4096].replace(b"\0", b"")
    if _XML_START.match(start) and _SCORE_ELEMENT.search(start):
        return True
    return path.suffix.lower() in MUSICXML_EXTENSIONS and not lang and not is_midi(path, data)


def imported(data: bytes, path: Path, encoding: str | None) -> Imported:
    """A MIDI file as NAMIDI text, or MusicXML as ABC. Raises `UserError`."""
    try:
        piece = read_music(data, path, encoding)
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    warnings = tuple(warning.message for warning in piece.diagnostics)
    if piece.sheet:
        from mutui.lang.abc.writer import write
        from mutui.lang.sheet.model import Losses

        lost = Losses()
        text = write(piece.sheet, lost)
        if lost:
            warnings += (f"the text does not keep {'; '.join(lost)}",)
        return Imported("abc", text, warnings)
    from mutui.lang.namidi.writer import write_namidi

    text, losses = write_namidi(piece.score)
    return Imported("nas", text, (*warnings, *losses))


def read_music(data: bytes, path: Path, encoding: str | None) -> Compilation:
    """A MIDI or MusicXML file. Raises `UnreadableFile`."""
    if is_musicxml(path, data):
        from mutui.lang.musicxml.reader import read_musicxml

        return read_musicxml(data, path, encoding)
    from mutui.midi.files.reader import read_midi

    return read_midi(data, path, encoding)
