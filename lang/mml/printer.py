"""Prints notes as MML, in both dialects."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from mutui.lang.mml import game
from mutui.lang.mml.commands import FINEST_DIVISION, NUMBERED
from mutui.lang.mml.settings import MIDDLE_C_OCTAVE, MmlInForce
from mutui.lang.score.written import InForce
from mutui.lang.sheet.plain_text import dotted, is_binary
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.layout import by_pitch
from mutui.lang.writing.letter_printer import LetterPrinter, whole_notes_first
from mutui.lang.writing.printer import PEDAL_DOWN, PEDAL_UP, Head, Part

_PEDAL = {PEDAL_DOWN: "p", PEDAL_UP: "x"}
_STACCATO_GATE = 8


def printer_for(state: InForce) -> LetterPrinter:
    own = state.own
    return GamePrinter(state, own) if isinstance(own, game.GameInForce) else MmlPrinter(state)


def velocity_text(velocity: int) -> str:
    coarse, is_between = divmod(velocity - 7, 8)
    return f"@v{velocity}" if is_between else f"v{coarse}"


@dataclass(slots=True, eq=False)
class PlacedHead(Head):
    """One that keeps its name, and must be read in this octave again."""

    octave: int = MIDDLE_C_OCTAVE


class MmlPrinter(LetterPrinter):
    title, tie, chords = "MML", "&", "lengths"
    # What stands between the notes of a chord, and whether the highest comes first.
    chord_gap, is_falling = " ", False
    middle_c_octave = MIDDLE_C_OCTAVE
    octaves = range(NUMBERED["o"].low, NUMBERED["o"].high + 1)
    lengths = dotted(one for one in range(1, FINEST_DIVISION + 1) if not FINEST_DIVISION % one)

    def __init__(self, state: InForce) -> None:
        own = state.own if isinstance(state.own, MmlInForce) else MmlInForce()
        super().__init__(state, own.octave, (own.division, ""))
        self.up, self._timebase = own.octave_up, own.timebase
        # These are printed only once `follow` has told what they are. A velocity of 0 is unknown.
        self.velocity: int | None = None
        self._gate = self._usual_gate = 0
        self._first: tuple[tuple[int, str], int | None] = self.default, None

    def follow(self, velocity: int, gate: Fraction) -> None:
        """Print velocities and staccato too, from a place where notes are played like this."""
        self.velocity, self._first = velocity, (self.default, velocity)
        self._gate = self._usual_gate = round(16 * gate)

    def settings_for(self, parts: Sequence[Part]) -> str:
        """The commonest length becomes the default, and the first velocity is set."""
        divisions = Counter(
            self.lengths[one.beats][0] for one in parts if one.beats in self.lengths
        )
        usual = max(divisions, key=divisions.__getitem__, default=self.default[0] or 4)
        first = next((head.velocity for part in parts for head in part.heads), self.velocity)
        return " ".join(self._set((usual, ""), first))

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        """An odd length reads better in ticks than as many tied notes."""
        values = whole_notes_first(beats, self.lengths)
        is_plain = sum(values) == beats and (len(values) <= 2 or is_binary(beats))
        if is_rest and not is_plain and beats > 4:
            return [Fraction(4)] * (beats // 4) + self.values(beats % 4, is_rest)
        return values if is_plain else [beats]

    def length(self, beats: Fraction) -> str:
        if beats in self.lengths:
            return super().length(beats)
        if (ticks := beats * self._timebase).denominator > 1 and not self.may_round:
            raise Refusal(f"{beats} beats are not a whole number of this piece's ticks")
        return f"%{max(1, round(ticks))}"

    def name(self, head: Head) -> str:
        setting = ""
        if self.velocity is not None and head.velocity not in (None, self.velocity):
            setting, self.velocity = f"@v{head.velocity} ", head.velocity
        shifts = self._move_to(head.octave) if isinstance(head, PlacedHead) else ""
        return self.cased(setting) + shifts + super().name(head)

    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        """An edit's chord puts the octave back within its brackets. A rest delays later notes."""
        if len(heads) < 2 or not self.has_delays:
            return super().chord(heads, beats, length)
        words, now = [], Fraction(0)
        for head in by_pitch(heads, self.is_falling):
            if head.delay > now:
                words.append(self.cased(self.rest) + self.length(head.delay - now))
            words.append(self.name(head) + (self.length(head.beats) if head.beats else length))
            now = head.delay
        return f"[{self.chord_gap.join(words)}{super().closing()}]"

    def close_at(self, octave: int) -> None:
        """The text is to leave this octave in force, and not the one that it began with."""
        self._first_octave = octave

    def sound(self, part: Part, length: str | None = None) -> str:
        words = [_PEDAL[mark] for mark in part.marks if mark in _PEDAL]
        if part.heads and not part.heads[0].is_continued:
            words += self._gated(_STACCATO_GATE if "staccato" in part.marks else self._usual_gate)
        return " ".join([*words, super().sound(part, length)])

    def closing(self) -> str:
        words = [*self._set(*self._first), *self._gated(self._usual_gate)]
        return " ".join([super().closing(), *words])

    def _set(self, default: tuple[int, str], velocity: int | None) -> list[str]:
        words = [f"l{default[0]}"] * (default != self.default)
        words += [f"@v{velocity}"] * (velocity != self.velocity)
        self.default, self.velocity = default, velocity
        return words

    def _gated(self, gate: int) -> list[str]:
        old, self._gate = self._gate, gate
        return [f"q{gate}"] * (old != gate)


class GamePrinter(LetterPrinter):
    title, tie, gap = "MML@", "&", ""
    no_chords = "a voice of MML@ has no chords, so it plays one note at a time"
    middle_c_octave = game.MIDDLE_C_OCTAVE
    octaves = range(game.HIGHEST_OCTAVE + 1)
    lengths = dotted(range(1, game.SHORTEST_LENGTH + 1))

    def __init__(self, state: InForce, own: game.GameInForce) -> None:
        super().__init__(state, own.octave, (own.length, "." * own.dots))
