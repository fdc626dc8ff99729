"""Writing a compiled piece in any of the formats."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from mutui.lang import Compilation, Score
from mutui.lang.reading.text import counted
from mutui.lang.score.sysex import meaning
from mutui.midi.files.writer import midi_file
from mutui.midi.output import PortError
from mutui.session.errors import UserError, cause
from mutui.session.files.formats import MIDI, MUSICINATOR, UNKNOWN_FORMAT, WAV, Format, format_of
from mutui.session.files.storage import replacing

if TYPE_CHECKING:
    from mutui.lang.sheet.quantising import Grid
    from mutui.midi.engine.protocol import Playback

_LONGEST_NAME = 60


class AuxExists(UserError):
    """Exporting would replace a .aux file. `Choices.replaces_aux` settles it."""


class NoSuchChannel(UserError):
    pass


class Choices(NamedTuple):
    # By default, the file's extension tells it.
    format: Format | None = None
    channel: int | None = None
    grid: "Grid | None" = None
    replaces_aux: bool = False


_USUAL = Choices()


def export(
    piece: Compilation,
    target: Path,
    soundfont: str | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    choices: Choices = _USUAL,
) -> tuple[str, ...]:
    """Returns warnings. Raises `UserError`, and then leaves any file at `target` as it was."""
    if not (format := choices.format or format_of(target)):
        raise UserError(f"cannot tell what kind of file {target} should be; {UNKNOWN_FORMAT}")
    job = _Export(piece, format, choices, target.name)
    has_aux = format is format_of(target) is MUSICINATOR
    try:
        _refuse_own_source(piece, target)
        with replacing(target, can_be_remade=True) as file:
            aux = job.write(file, soundfont, progress, has_aux)
            if has_aux:
                job.put_aux(aux, target.with_suffix(".aux"))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
    return tuple(job.warnings)


def exported(
    piece: Compilation, format: Format, soundfont: str | None, choices: Choices
) -> tuple[bytes, tuple[str, ...]]:
    """What the file would hold, and warnings. It needs no other file beside it."""
    job, file = _Export(piece, format, choices, "the output"), BytesIO()
    job.write(file, soundfont, lambda fraction: None, has_aux=False)
    return file.getvalue(), tuple(job.warnings)


def suggested_stem(piece: Compilation, otherwise: str) -> str:
    """One tune of a book goes by its title, without what some systems forbid in a name."""
    title = piece.tune.title if piece.tune and len(piece.tunes) > 1 else ""
    words = re.sub(r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|.~]', " ", title).split()
    return " ".join(words)[:_LONGEST_NAME].strip() or otherwise


def left_out(playback: "Playback") -> tuple[str, ...]:
    """A warning, if what is heard is not the song as it is written."""
    changes = {
        f"transposition ({playback.transpose:+})": playback.transpose,
        f"speed ({playback.speed:.0%})": playback.speed != 1,
        "swing": not playback.swing.is_straight,
    }
    names = " and ".join(name for name, is_made in changes.items() if is_made)
    return (f"the export is as written, without the playback's {names}",) if names else ()


class _Export:
    def __init__(self, piece: Compilation, format: Format, choices: Choices, name: str) -> None:
        self.warnings: list[str] = []
        self._piece, self._format, self._choices, self._name = piece, format, choices, name
        channels = piece.score.channels
        if choices.channel and choices.channel not in channels:
            others = f"; it has them on {', '.join(map(str, channels))}" if channels else ""
            raise NoSuchChannel(f"the piece has no notes on channel {choices.channel}{others}")

    def write(
        self,
        file: BinaryIO,
        soundfont: str | None,
        progress: Callable[[float], None],
        has_aux: bool,
    ) -> str:
        """Returns the text of the .aux file, if one is needed."""
        if self._format.writer:
            return self._write_sheet(file, *self._format.writer, has_aux)
        score = self._score()
        if self._format is MIDI:
            file.write(midi_file(score))
        elif self._format is WAV:
            self._write_sound(score, file, soundfont, progress)
        else:
            from mutui.lang.namidi.writer import write_namidi

            text, warnings = write_namidi(score)
            file.write(text.encode("utf-8", "replace"))
            self.warnings += warnings
        return ""

    def put_aux(self, text: str, path: Path) -> None:
        exists = os.path.lexists(path)
        if not text:
            if exists:
                self.warnings.append(f"{path.name} is not needed, but is read with {self._name}")
            return
        data = text.encode()
        if path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data:
            return
        _refuse_own_source(self._piece, path)
        if exists and not self._choices.replaces_aux:
            raise AuxExists(
                f"{self._name} needs its instruments in {path}, which exists already; "
                "remove that, or choose another name"
            )
        with replacing(path) as file:
            file.write(data)
        self.warnings.append(f"the instruments are in {path.name}; keep it beside {self._name}")

    def _score(self) -> Score:
        score, channel, grid = self._piece.score, self._choices.channel, self._choices.grid
        if channel:
            score = _one_channel(score, channel)
        if grid:
            from mutui.lang.sheet.following import with_its_own_beat
            from mutui.lang.sheet.quantising import quantise

            if followed := with_its_own_beat(score):
                self.warnings.append(
                    f"{self._name} does not keep the stated tempo, which the notes do not keep to"
                )
            score = quantise(followed or score, grid)
        return score

    def _write_sound(
        self, score: Score, file: BinaryIO, soundfont: str | None, progress: Callable[[float], None]
    ) -> None:
        from mutui.midi.sound.wav import write_wav

        try:
            write_wav(score, file, soundfont, progress)
        except PortError as error:
            raise UserError(f"cannot write {self._name}: {error}") from None
        if ignored := sum(not meaning(sysex.data) for sysex in score.sysex):
            messages = counted(ignored, "system exclusive message")
            self.warnings.append(f"the synth ignores {messages}")

    def _write_sheet(self, file: BinaryIO, module: str, function: str, has_aux: bool) -> str:
        from mutui.lang.musicxml.engraving import CannotEngrave
        from mutui.lang.sheet.engraving import FULL, sheet_of
        from mutui.lang.sheet.model import Losses

        writer, losses, choices = import_module(f"mutui.lang.{module}"), Losses(), self._choices
        means = getattr(writer, "MEANS", FULL)
        sheet = sheet_of(self._piece, losses, means, channel=choices.channel, grid=choices.grid)
        options = {"has_aux": has_aux} if self._format is MUSICINATOR else {}
        try:
            data = getattr(writer, function)(sheet, losses, **options)
        except CannotEngrave as error:
            raise UserError(f"cannot write {self._name}: {error}") from None
        file.write(data.encode("utf-8", "replace") if self._format.is_text else data)
        if losses:
            self.warnings.append(f"{self._name} does not keep {'; '.join(losses)}")
        return writer.write_aux(sheet) if has_aux else ""


def _one_channel(score: Score, channel: int) -> Score:
    return replace(
        score,
        notes=tuple(note for note in score.notes if note.channel == channel),
        controls=tuple(control for control in score.controls if control.channel == channel),
        synths=tuple(synth for synth in score.synths if synth[0] == channel),
    )


def _refuse_own_source(piece: Compilation, target: Path) -> None:
    for source in piece.sources.values() if target.exists() else ():
        if source.path and source.path.exists() and source.path.samefile(target):
            raise UserError(f"{target} is what the piece is read from; choose another name")
