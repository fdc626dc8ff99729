"""Writing a compiled piece as a file of another kind."""

from pathlib import Path

from mutui.lang import Compilation
from mutui.midi.file_writer import midi_file
from mutui.session.errors import UserError, cause
from mutui.session.storage import replacing


def export(piece: Compilation, target: Path) -> None:
    """Raises `UserError`, and then leaves any file at `target` as it was."""
    try:
        with replacing(target) as file:
            file.write(midi_file(piece.score))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
