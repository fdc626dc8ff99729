"""Opening whatever file a command is given."""

from pathlib import Path
from typing import TYPE_CHECKING

from mutui.lang import Compilation, Options
from mutui.lang.compiler import compile_bytes
from mutui.lang.decoding import UnreadableFile, read_bytes
from mutui.lang.source import Source
from mutui.midi.files.riff import is_riff_midi
from mutui.session.errors import UserError

if TYPE_CHECKING:
    from mutui.lang.namidi.writer import Written

MIDI_EXTENSIONS = (".mid", ".midi", ".kar", ".rmi")


def load(path: Path, lang: str | None, options: Options) -> Compilation:
    """A source file or a MIDI file. It is read only once, because it may be a pipe."""
    try:
        data = read_bytes(path)
        if not is_midi(path, data):
            return compile_bytes(data, path, lang, options)
        from mutui.midi.files.reader import read_midi

        return read_midi(data, path, options.encoding)
    except UnreadableFile as error:
        return Compilation.failure(Source(str(path), "", path), str(error))


def is_midi(path: Path, data: bytes) -> bool:
    return is_riff_midi(data) or data.startswith(b"MThd") or path.suffix.lower() in MIDI_EXTENSIONS


def midi_as_namidi(data: bytes, path: Path, encoding: str | None) -> "Written":
    """A MIDI file as text, with all that reading and writing it have lost. Raises `UserError`."""
    from mutui.lang.namidi.writer import Written, write_namidi
    from mutui.midi.files.reader import read_midi

    try:
        piece = read_midi(data, path, encoding)
    except UnreadableFile as error:
        raise UserError(f"{path}: {error}") from None
    written = write_namidi(piece.score)
    warnings = (warning.message for warning in piece.diagnostics)
    return Written(written.text, (*warnings, *written.losses))
