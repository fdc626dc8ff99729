"""Writes a sheet as ANSI music: one line of notes, as BASIC's PLAY takes it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from mutui.lang.ansi.annotator import AnsiInForce
from mutui.lang.ansi.commands import HIGHEST_OCTAVE
from mutui.lang.ansi.printer import AnsiPrinter
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE
from mutui.lang.sheet.model import Change, Losses, Sheet
from mutui.lang.sheet.plain_text import lines_of, summands
from mutui.lang.sheet.playing_out import PlayedOut, Row, name_losses, within_range
from mutui.lang.sheet.tones import ROUNDED, TOO_SHORT
from mutui.lang.writing.printer import Part

MEANS = replace(ONE_VOICE, staccato=False)
_LENGTHS = AnsiPrinter.usual_lengths
# O2 C is middle C, which is C4.
_FIRST_OCTAVE = 2
_OCTAVES = range(_FIRST_OCTAVE, _FIRST_OCTAVE + HIGHEST_OCTAVE + 1)


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    played.fit_tempos(32, 255, step=Fraction(1))
    voice = within_range(played.only_voice(with_chords=False), _OCTAVES, losses)
    (_, first), *later = played.tempos.items()
    if any(chord.start < time < chord.end for time, _ in later for chord in voice):
        losses.add("changes of tempo within a note, which wait for its end", Change.TIMES)
    rows = played.rows(voice, {time: f"T{rate}" for time, rate in later})
    notes = (stroke.beats for row in rows for stroke in row if stroke.heads)
    divisions = Counter(_LENGTHS[beats][0] for beats in notes if beats in _LENGTHS)
    usual = max(divisions, key=divisions.__getitem__, default=4)
    writer = _Writer(usual, losses)
    lines = lines_of([list(writer.words(row)) for row in rows])
    name_losses(sheet, losses, kept=())
    return "\n".join([f"T{first} ML L{usual}", *lines, ""])


class _Writer:
    def __init__(self, usual: int, losses: Losses) -> None:
        self._printer = AnsiPrinter(InForce(own=AnsiInForce(length=usual)))
        self._printer.octave = None
        self._losses = losses
        # Time that was too short to write, which the next note or rest makes up.
        self._owed = Fraction(0)

    def words(self, row: Row) -> Iterator[str]:
        for stroke in row:
            yield from filter(None, [stroke.signs])
            lengths = _summands(wanted := stroke.beats + self._owed)
            self._owed = wanted - sum(lengths)
            if self._owed:
                self._losses.add(*(ROUNDED, Change.TIMES) if lengths else (TOO_SHORT, Change.NOTES))
            if stroke.heads and lengths[1:]:
                self._losses.add("ties, in place of which there are rests", Change.LENGTHS)
            first = [Part.of(stroke._replace(beats=beats)) for beats in lengths[:1]]
            yield from self._printer.words([*first, *map(Part, lengths[1:])])


@lru_cache(maxsize=256)
def _summands(length: Fraction) -> list[Fraction]:
    return summands(length, _LENGTHS)
