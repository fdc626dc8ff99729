"""Writing a compiled piece as MIDI, WAV or NAMIDI, by the new file's extension."""

from collections.abc import Callable
from pathlib import Path

from mutui.lang import Compilation
from mutui.lang.sysex import meaning
from mutui.lang.text import counted
from mutui.midi.files.writer import midi_file
from mutui.midi.output import PortError
from mutui.session.errors import UserError, cause
from mutui.session.files.storage import replacing

FORMATS = {".mid": "midi", ".midi": "midi", ".wav": "wav", ".nas": "namidi", ".namidi": "namidi"}
UNKNOWN_FORMAT = "end its name with .mid, .wav or .nas"


def export(
    piece: Compilation,
    target: Path,
    soundfont: str | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> tuple[str, ...]:
    """Returns warnings. Raises `UserError`, and then leaves any file at `target` as it was."""
    kind = FORMATS.get(target.suffix.lower())
    if kind is None:
        raise UserError(f"cannot tell what kind of file {target} should be; {UNKNOWN_FORMAT}")
    warnings: tuple[str, ...] = ()
    try:
        _refuse_own_source(piece, target)
        with replacing(target) as file:
            if kind == "midi":
                file.write(midi_file(piece.score))
            elif kind == "wav":
                from mutui.midi.sound.wav import write_wav

                write_wav(piece.score, file, soundfont, progress)
                if ignored := sum(not meaning(sysex.data) for sysex in piece.score.sysex):
                    warnings = (
                        f"the synth ignores {counted(ignored, 'system exclusive message')}",
                    )
            else:
                from mutui.lang.namidi.writer import write_namidi

                text, warnings = write_namidi(piece.score)
                file.write(text.encode("utf-8", "replace"))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
    except PortError as error:
        raise UserError(f"cannot write {target}: {error}") from None
    return warnings


def _refuse_own_source(piece: Compilation, target: Path) -> None:
    for source in piece.sources.values() if target.exists() else ():
        if source.path and source.path.exists() and source.path.samefile(target):
            raise UserError(f"{target} is what the piece is read from; choose another name")
