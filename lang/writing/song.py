"""A compiled piece, seen as the notes that stand in its text. Times are in quarter notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Compilation, Options
from mutui.lang.reading.job import Job
from mutui.lang.score.model import Note, Score
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, Ticks, Token, WrittenNote, beats_of
from mutui.lang.writing.edits import Refusal

COMPUTED = "this note is computed, so there is no pitch to rewrite"


class Target(NamedTuple):
    """One written note. `note`, `written` and `start` are those of one time that it is played.

    With an ornament, `note` is the plain note that it decorates.
    """

    # Where its pitch is written.
    span: Span
    note: Note
    written: WrittenNote
    start: Fraction
    # The places in the score of all that is played from this text, its ornament's notes too.
    plays: tuple[int, ...]


class HeldKeys:
    """Finds the note that a message about one key is meant for."""

    def __init__(self, score: Score) -> None:
        self._notes = score.notes

    def note_at(self, channel: int, pitch: int, tick: Ticks, is_end: bool = False) -> int | None:
        """Its place in the score. With `is_end`, not a note that only starts at the tick."""
        notes, places = self._notes, self._places.get((channel, pitch), [])
        find = bisect_left if is_end else bisect_right
        count = find(places, tick, key=lambda index: notes[index].start)
        return places[count - 1] if count and notes[places[count - 1]].end >= tick else None

    @cached_property
    def _places(self) -> dict[tuple[int, int], list[int]]:
        places: dict[tuple[int, int], list[int]] = {}
        for index, note in enumerate(self._notes):
            places.setdefault((note.channel, note.pitch), []).append(index)
        return places


class Song:
    def __init__(self, piece: Compilation, options: Options | None = None) -> None:
        assert piece.written, "editing needs the written layer"
        self.piece = piece
        # What it was compiled with.
        self.options = options or Options()
        self.score = piece.score
        self.written = piece.written
        self.source = next(iter(piece.sources.values()))

    def job(self) -> Job:
        """For reading the text again, where an edit needs more than the piece has kept."""
        reader = registry.by_name(self.piece.lang).reader
        return Job(self.source, reader, replace(self.options, written=True, ask=None))

    def beats(self, ticks: int) -> Fraction:
        return beats_of(ticks, self.score.resolution)

    def ticks(self, beats: Fraction) -> int | Fraction:
        ticks = beats * self.score.resolution
        return ticks.numerator if ticks.denominator == 1 else ticks

    def in_force(self, offset: int) -> InForce:
        return self.written.in_force(self.source.name, offset) or InForce()

    def is_drum(self, note: Note) -> bool:
        return note.channel in self.score.drums_at(note.start)

    def target(self, index: int) -> Target:
        """Raises `Refusal` unless the note's pitch is written in the main text."""
        written = self.written.notes[index]
        if written.role == "backing":
            raise Refusal("this note is accompaniment, and is not written out")
        if written.pitch is None:
            raise Refusal(COMPUTED)
        if written.pitch.source != self.source.name:
            raise Refusal("this note is written in an included file", written.pitch)
        plays = self.plays[written.pitch]
        note = self.score.notes[index]
        if written.role == "ornament":
            group = next(group for group in self.ornaments(plays) if index in group)
            note, written = self.undecorated(group), self.written.notes[group[-1]]
        assert written.pitch
        return Target(written.pitch, note, written, self.beats(note.start), plays)

    def ornaments(self, plays: Iterable[int]) -> list[list[int]]:
        """The notes of one written note's ornament, for each time that it is played."""
        groups: list[list[int]] = []
        end: int | Fraction = 0
        for index in plays:
            start, written = self.score.notes[index].start, self.written.notes[index]
            if written.role == "ornament":
                if start >= end:
                    groups.append([])
                    end = start + self.ticks(written.beats)
                groups[-1].append(index)
        return groups

    def undecorated(self, ornament: list[int]) -> Note:
        """An ornament as one plain note. It ends on the pitch that is written."""
        first, last = self.score.notes[ornament[0]], self.score.notes[ornament[-1]]
        return first._replace(length=last.end - first.start, pitch=last.pitch)

    def targets(self, indices: Iterable[int]) -> list[Target]:
        """Each written note once, in the order of the text."""
        found: dict[Span | None, Target] = {}
        for index in indices:
            if (span := self.written.notes[index].pitch) not in found:
                found[span] = self.target(index)
        return sorted(found.values(), key=lambda target: target.span)

    def is_literal(self, index: int) -> bool:
        """Whether `target` can give this note."""
        written = self.written.notes[index]
        is_here = written.pitch is not None and written.pitch.source == self.source.name
        return is_here and written.role != "backing"

    def target_pitch(self, index: int) -> int:
        """The pitch that is written, also where an ornament begins on another."""
        is_plain = self.written.notes[index].role != "ornament"
        return (self.score.notes[index] if is_plain else self.target(index).note).pitch

    @property
    def extent(self) -> tuple[int, int]:
        """The start and the end of the main text, or in a book of the tune."""
        return self.piece.tune.span[1:] if self.piece.tune else (0, len(self.source.text))

    @cached_property
    def tokens(self) -> list[Token]:
        """Those within the `extent`, without the spaces."""
        return self.written.tokens(self.source, *self.extent, with_spaces=False)

    def token_at(self, offset: int) -> int:
        """The place of the last token that starts at or before the offset, or else -1."""
        return bisect_right(self.tokens, offset, key=attrgetter("start")) - 1

    def tokens_in(self, start: int, end: int) -> list[Token]:
        """Those that begin from `start` up to `end`."""
        return self.tokens[self.token_at(start - 1) + 1 : self.token_at(end - 1) + 1]

    @cached_property
    def first_plays(self) -> dict[int, int]:
        """By where in the main text a pitch is written, its first place in the score."""
        name = self.source.name
        return {at.start: plays[0] for at, plays in self.plays.items() if at and at.source == name}

    @cached_property
    def literals(self) -> list[Target]:
        """Every note of the main text that is played, as it is played first."""
        return self.targets(filter(self.is_literal, range(len(self.score.notes))))

    @cached_property
    def played_offsets(self) -> set[int]:
        """Where the pitches of the `literals` begin, and those of the notes tied on to them."""
        return {at.start for note in self.literals for at in (note.span, *note.written.ties)}

    @cached_property
    def plays(self) -> dict[Span | None, tuple[int, ...]]:
        """By where a pitch is written, the places in the score of what is played from it."""
        plays: dict[Span | None, list[int]] = {}
        for index, written in enumerate(self.written.notes):
            plays.setdefault(written.pitch, []).append(index)
        return {span: tuple(indices) for span, indices in plays.items()}
