"""Writes a sheet as ANSI music: one line of notes, as BASIC's PLAY takes it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from mutui.lang.ansi.commands import HIGHEST_OCTAVE, SHORTEST_LENGTH
from mutui.lang.sheet.engraving import ONE_VOICE
from mutui.lang.sheet.model import Losses, Pitch, Sheet
from mutui.lang.sheet.plain_text import dotted, lines_of, summands
from mutui.lang.sheet.playing_out import PlayedOut, Row, name_losses, within_range
from mutui.lang.sheet.tones import ROUNDED, TOO_SHORT

MEANS = replace(ONE_VOICE, staccato=False)
_LENGTHS = dotted(range(1, SHORTEST_LENGTH + 1))
# O2 C is middle C, which is C4.
_FIRST_OCTAVE = 2
_OCTAVES = range(_FIRST_OCTAVE, _FIRST_OCTAVE + HIGHEST_OCTAVE + 1)
_SIGNS = {-1: "-", 0: "", 1: "#"}


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    played.fit_tempos(32, 255, step=Fraction(1))
    voice = within_range(played.only_voice(with_chords=False), _OCTAVES, losses)
    (_, first), *later = played.tempos.items()
    if any(chord.start < time < chord.end for time, _ in later for chord in voice):
        losses.add("changes of tempo within a note, which wait for its end")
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
        self._usual = usual
        self._losses = losses
        self._octave = 0
        # Time that was too short to write, which the next note or rest makes up.
        self._owed = Fraction(0)

    def words(self, row: Row) -> Iterator[str]:
        for beats, heads, signs in row:
            if signs:
                yield signs
            lengths = _summands(wanted := beats + self._owed)
            self._owed = wanted - sum(lengths)
            if self._owed:
                self._losses.add(ROUNDED if lengths else TOO_SHORT)
            if heads and lengths:
                yield self._note(heads[0].pitch, lengths[0])
                if lengths := lengths[1:]:
                    self._losses.add("ties, in place of which there are rests")
            yield from ("P{}{}".format(*_LENGTHS[length]) for length in lengths)

    def _note(self, pitch: Pitch, length: Fraction) -> str:
        steps = {pitch.octave: "", pitch.octave - 1: ">", pitch.octave + 1: "<"}
        move = steps.get(self._octave, f"O{pitch.octave - _FIRST_OCTAVE} ")
        self._octave = pitch.octave
        division, dots = _LENGTHS[length]
        number = "" if division == self._usual else division
        return f"{move}{pitch.letter}{_SIGNS[pitch.alteration]}{number}{dots}"


@lru_cache(maxsize=256)
def _summands(length: Fraction) -> list[Fraction]:
    return summands(length, _LENGTHS)
