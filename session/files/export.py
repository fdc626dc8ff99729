"""Writing a compiled piece as MIDI, WAV, NAMIDI or sheet music, by the new file's extension."""

from collections.abc import Callable
from pathlib import Path

from mutui.lang import Compilation
from mutui.lang.sysex import meaning
from mutui.lang.text import counted
from mutui.midi.files.writer import midi_file
from mutui.midi.output import PortError
from mutui.session.errors import UserError, cause
from mutui.session.files.storage import replacing

FORMATS = {
    ".mid": "midi",
    ".midi": "midi",
    ".wav": "wav",
    ".nas": "namidi",
    ".namidi": "namidi",
    ".musicxml": "musicxml",
    ".mxl": "mxl",
    ".svg": "svg",
}
UNKNOWN_FORMAT = "end its name with .mid, .wav, .nas, .musicxml, .mxl or .svg"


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
            elif kind == "namidi":
                from mutui.lang.namidi.writer import write_namidi

                text, warnings = write_namidi(piece.score)
                file.write(text.encode("utf-8", "replace"))
            else:
                data, warnings = _sheet_music(piece, kind, target)
                file.write(data)
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
    except PortError as error:
        raise UserError(f"cannot write {target}: {error}") from None
    return warnings


def _sheet_music(piece: Compilation, kind: str, target: Path) -> tuple[bytes, tuple[str, ...]]:
    from mutui.lang.musicxml.engraving import CannotEngrave, engrave
    from mutui.lang.musicxml.writer import write, write_compressed
    from mutui.lang.sheet.engraving import sheet_of
    from mutui.lang.sheet.model import Losses

    losses = Losses()
    sheet = sheet_of(piece, losses)
    try:
        if kind == "mxl":
            data = write_compressed(sheet, losses)
        else:
            data = (engrave if kind == "svg" else write)(sheet, losses).encode()
    except CannotEngrave as error:
        raise UserError(f"cannot write {target}: {error}") from None
    return data, (f"{target.name} does not keep {'; '.join(losses)}",) if losses else ()


def _refuse_own_source(piece: Compilation, target: Path) -> None:
    for source in piece.sources.values() if target.exists() else ():
        if source.path and source.path.exists() and source.path.samefile(target):
            raise UserError(f"{target} is what the piece is read from; choose another name")
