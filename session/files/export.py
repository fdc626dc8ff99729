"""Writing a compiled piece in any of the formats."""

import os
import re
from collections.abc import Callable, Sequence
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
from mutui.session.files.formats import (
    ABC,
    BOOKS,
    MIDI,
    MUSICINATOR,
    PAGES,
    PDF,
    SOUNDS,
    UNKNOWN_FORMAT,
    WAV,
    Format,
    format_of,
)
from mutui.session.files.storage import replacing
from mutui.session.files.tunes import as_one

if TYPE_CHECKING:
    from mutui.lang.sheet.model import Losses
    from mutui.lang.sheet.quantising import Grid
    from mutui.lang.sheet.takes.following import Known
    from mutui.midi.engine.protocol import Playback

_LONGEST_NAME = 60
# The countries that print on Letter paper, as a locale names them.
_LETTER_LOCALE = "[a-z]+_(?:US|CA|MX|PH|CL|CO|CR|GT|NI|PA|PR|SV|VE)"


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
    # What the player knows of a take. Either has it quantised.
    metre: tuple[int, int] | None = None
    tempo: float | None = None
    paper: str | None = None
    # Whether the user named the tune, and so need not be told that the book has others.
    is_tune_named: bool = False


_USUAL = Choices()


def export(
    pieces: Compilation | Sequence[Compilation],
    target: Path,
    soundfont: str | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    choices: Choices = _USUAL,
) -> tuple[str, ...]:
    """Several pieces are the tunes of a set, or of a book.

    Returns warnings. Raises `UserError`, and then leaves any file at `target` as it was.
    """
    if not (format := choices.format or format_of(target)):
        raise UserError(f"cannot tell what kind of file {target} should be; {UNKNOWN_FORMAT}")
    job = _Export(pieces, format, choices, target.name)
    has_aux = format is format_of(target) is MUSICINATOR
    try:
        job.refuse_own_source(target)
        with replacing(target, can_be_remade=True) as file:
            aux = job.write(file, soundfont, progress, has_aux)
            if has_aux:
                job.put_aux(aux, target.with_suffix(".aux"))
    except OSError as error:
        raise UserError(f"cannot write {target}: {cause(error)}") from None
    return tuple(job.warnings)


def exported(
    pieces: Compilation | Sequence[Compilation],
    format: Format,
    soundfont: str | None,
    choices: Choices,
) -> tuple[bytes, tuple[str, ...]]:
    """What the file would hold, and warnings. It needs no other file beside it."""
    job, file = _Export(pieces, format, choices, "the output"), BytesIO()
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
    def __init__(
        self,
        pieces: Compilation | Sequence[Compilation],
        format: Format,
        choices: Choices,
        name: str,
    ) -> None:
        self.warnings: list[str] = []
        pieces = [pieces] if isinstance(pieces, Compilation) else pieces
        if any((choices.metre, choices.tempo)):
            from mutui.lang.sheet.takes.following import MOST_HOURS

            if sum(piece.score.duration for piece in pieces) > 3600 * MOST_HOURS:
                raise UserError(f"--metre and --tempo are for takes of up to {MOST_HOURS} hours")
            choices = choices._replace(grid=choices.grid or "auto")
        self._pieces = pieces if format in BOOKS else [as_one(pieces)]
        self._format, self._choices, self._name = format, choices, name
        first = pieces[0]
        if len(pieces) == 1 and first.tune and len(first.tunes) > 1 and not choices.is_tune_named:
            self.warnings.append(
                f"{name} has only X:{first.tune.number}, of the book's {len(first.tunes):,} tunes; "
                "mutui export takes others with --tune 1,2 or --all-tunes"
            )
        if len(pieces) > len(self._pieces) and format.writer:
            self.warnings.append(
                f"{name} has the tunes as one piece, played out and without chord symbols; "
                ".abc and .pdf keep them as they are written"
            )
        channels = sorted({channel for piece in pieces for channel in piece.score.channels})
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
            return self._write_sheets(file, *self._format.writer, has_aux)
        score = self._score()
        if self._format is MIDI:
            file.write(midi_file(score))
        elif self._format in SOUNDS:
            self._write_sound(score, file, soundfont, progress)
        else:
            self._write_namidi(score, file)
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
        self.refuse_own_source(path)
        if exists and not self._choices.replaces_aux:
            raise AuxExists(
                f"{self._name} needs its instruments in {path}, which exists already; "
                "remove that, or choose another name"
            )
        with replacing(path) as file:
            file.write(data)
        self.warnings.append(f"the instruments are in {path.name}; keep it beside {self._name}")

    def refuse_own_source(self, target: Path) -> None:
        paths = {source.path for piece in self._pieces for source in piece.sources.values()}
        if target.exists() and any(
            path and path.exists() and path.samefile(target) for path in paths
        ):
            raise UserError(f"{target} is what the piece is read from; choose another name")

    def _known(self) -> "Known":
        from mutui.lang.sheet.takes.following import Known

        return Known(self._choices.metre, self._choices.tempo)

    def _tell_choice(self, chosen: str) -> None:
        self.warnings.append(
            chosen + "; --metre and --tempo choose others" * (not any(self._known()))
        )

    def _score(self) -> Score:
        score, channel, grid = self._pieces[0].score, self._choices.channel, self._choices.grid
        if channel:
            score = _one_channel(score, channel)
        if not grid:
            return score
        from mutui.lang.sheet.quantising import quantise
        from mutui.lang.sheet.takes.following import (
            UNKEPT_TEMPO,
            what_was_chosen,
            with_its_own_beat,
        )

        if followed := with_its_own_beat(score, self._known()):
            self._tell_choice(what_was_chosen(followed))
            if not any(self._known()):
                self.warnings.append(f"{self._name} does not keep {UNKEPT_TEMPO}")
        return quantise(followed or score, grid)

    def _write_sound(
        self, score: Score, file: BinaryIO, soundfont: str | None, progress: Callable[[float], None]
    ) -> None:
        from mutui.midi.sound.compressed import write_compressed
        from mutui.midi.sound.wav import write_wav

        try:
            if self._format is WAV:
                write_wav(score, file, soundfont, progress)
            else:
                write_compressed(score, file, soundfont, progress, self._format.name)
        except PortError as error:
            raise UserError(f"cannot write {self._name}: {error}") from None
        if ignored := sum(not meaning(sysex.data) for sysex in score.sysex):
            messages = counted(ignored, "system exclusive message")
            self.warnings.append(f"the synth ignores {messages}")

    def _write_namidi(self, score: Score, file: BinaryIO) -> None:
        from mutui.lang.namidi.writer import write_namidi
        from mutui.lang.sheet.model import Losses
        from mutui.session.files.reading_back import read_back

        text, warnings = write_namidi(score)
        file.write(text.encode("utf-8", "replace"))
        self.warnings += warnings
        read_back(text, self._format, score, losses := Losses())
        self._tell_losses(losses)

    def _tell_losses(self, losses: "Losses") -> None:
        if losses:
            self.warnings.append(f"{self._name} does not keep {'; '.join(losses)}")

    def _write_sheets(self, file: BinaryIO, module: str, function: str, has_aux: bool) -> str:
        from mutui.lang.pages.engraving import CannotEngrave
        from mutui.lang.pages.layout import PAPERS
        from mutui.lang.sheet.engraving import FULL, sheet_of
        from mutui.lang.sheet.model import Losses
        from mutui.session.files.reading_back import read_back

        writer, losses, choices = import_module(f"mutui.lang.{module}"), Losses(), self._choices
        means = getattr(writer, "MEANS", FULL)
        write, channel, grid = getattr(writer, function), choices.channel, choices.grid
        known, tell = self._known(), self._tell_choice
        pieces = [one for one in self._pieces if not channel or channel in one.score.channels]
        sheets = [
            sheet_of(piece, losses, means, channel=channel, grid=grid, known=known, tell=tell)
            for piece in pieces
        ]
        if len(sheets) < len(self._pieces):
            losses.add(f"the tunes that have no notes on channel {channel}")
        aux = writer.write_aux(sheets[0]) if has_aux else ""
        options = {"has_aux": has_aux} if self._format is MUSICINATOR else {}
        if self._format in PAGES:
            usual = _local_paper() if self._format is PDF else "a4"
            try:
                data = write(sheets, losses, PAPERS[choices.paper or usual])
            except CannotEngrave as error:
                raise UserError(f"cannot write {self._name}: {error}") from None
        else:
            texts = [write(sheet, losses, **options) for sheet in sheets]
            data = _book(texts, pieces) if self._format is ABC else texts[0]
            for piece, sheet, text in zip(pieces, sheets, texts, strict=True):
                # A grid moves notes on purpose, and ABC's writer checks a performed sheet itself.
                if self._format.lang and not (grid or sheet.is_performed):
                    wanted = _one_channel(piece.score, channel) if channel else piece.score
                    read_back(text, self._format, wanted, losses, aux)
        file.write(data.encode("utf-8", "replace") if self._format.is_text else data)
        self._tell_losses(losses)
        return aux


def _one_channel(score: Score, channel: int) -> Score:
    return replace(
        score,
        notes=tuple(note for note in score.notes if note.channel == channel),
        controls=tuple(control for control in score.controls if control.channel == channel),
        synths=tuple(synth for synth in score.synths if synth[0] == channel),
    )


def _book(tunes: list[str], pieces: list[Compilation]) -> str:
    """Each of the tunes begins with X:1. Several keep the numbers that they had, if they can."""
    numbers = [piece.tune.number for piece in pieces if piece.tune]
    if len(tunes) == 1 or len(set(numbers)) < len(tunes):
        numbers = [*range(1, len(tunes) + 1)]
    numbered = zip(numbers, tunes, strict=True)
    return "\n".join(f"X:{number}{tune.removeprefix('X:1')}" for number, tune in numbered)


def _local_paper() -> str:
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_PAPER", "LANG"))), "")
    return "letter" if re.match(_LETTER_LOCALE, locale) else "a4"
