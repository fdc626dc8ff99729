"""What a notation provides to turn notes into text. Lengths are in quarter notes.

Roll edits, step entry, takes, `:insert` and export all print through the notation's `Printer`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Literal, NamedTuple

from mutui.lang.score.pitch import letter_name
from mutui.lang.score.written import InForce, Spelling, spelling_of
from mutui.lang.sheet import model as sheet
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.spelling import height, spell_in_key

if TYPE_CHECKING:
    from mutui.lang.sheet.playing_out import Stroke

# A take's marks for the sustain pedal.
PEDAL_DOWN, PEDAL_UP = "ped", "ped-up"


@dataclass(slots=True, eq=False)
class Head:
    """One note of a chord. `pitch` is as it sounds."""

    pitch: int = 0
    spelling: Spelling | None = None
    # None takes whatever is in force.
    velocity: int | None = None
    # Its own length, if that is not the chord's.
    beats: Fraction | None = None
    is_tied: bool = False
    # Whether an earlier head is tied to this one.
    is_continued: bool = False
    # For a note that is in the text already: its name there, which is printed as it is, and the
    # offset of that name for as long as the note stays in its place.
    name: str = ""
    offset: int | None = None
    # How long after the start of its chord it begins, as the e of MML's `[c r e]` does.
    delay: Fraction = Fraction(0)

    @classmethod
    def of(cls, head: sheet.Head, transposition: int = 0) -> "Head":
        pitch, spelling = head.pitch.midi + transposition, spelling_of(*head.pitch[:2])
        return cls(pitch, spelling, head.velocity, is_tied=head.tied)


class Part(NamedTuple):
    """A note or a chord, or with no heads a rest. `marks` are named as on a `Sheet`."""

    beats: Fraction
    heads: Sequence[Head] = ()
    marks: Sequence[str] = ()

    @classmethod
    def of(cls, stroke: "Stroke") -> "Part":
        """A stroke has its ties joined up already."""
        return cls(stroke.beats, [Head.of(head._replace(tied=False)) for head in stroke.heads])


class Printer(ABC):
    """Prints from what is in force at some place, and follows what its own text changes.

    Whatever the notation cannot say raises `Refusal`.
    """

    gap = " "
    # Empty if the notation has no ties.
    tie = ""
    # The notes of a "block" end together. With "lengths" they may end sooner than their chord,
    # and if they are "held" they may also sound on under later ones.
    chords: Literal["none", "block", "lengths", "held"] = "none"
    # Whether the notes of a chord may begin one after another, as in MML's `[c r8 e]`.
    has_delays = False
    # Whether only signs that hold in every octave may be used, as repeated text needs.
    is_relative = False
    # Whether a length may be rounded to the notation's ticks. An edit must be exact.
    may_round = False
    no_chords = "another note is in the way, and a voice plays one at a time"
    no_ties = "a note cannot be held there, as this notation has no ties"

    def __init__(self, state: InForce) -> None:
        self.state = state

    @abstractmethod
    def length(self, beats: Fraction) -> str: ...

    @abstractmethod
    def name(self, head: Head) -> str: ...

    @abstractmethod
    def chord(self, heads: Sequence[Head], beats: Fraction, length: str) -> str:
        """One or more notes, or with none a rest, without the tie that may follow."""

    def values(self, beats: Fraction, is_rest: bool) -> list[Fraction]:
        """The lengths of the tied notes, or of the rests in a row, that make up the beats."""
        return [beats]

    def rounded(self, time: Fraction) -> Fraction:
        """The nearest time that the notation can count."""
        return time

    def closing(self) -> str:
        """Text that puts back what the printed notes have changed, such as the octave."""
        return ""

    def sound(self, part: Part, length: str | None = None) -> str:
        """A part whose beats are one length. `length` is the text that it has for that already."""
        beats, heads, _ = part
        is_tied = any(head.is_tied for head in heads)
        if len(heads) > 1 and self.chords == "none":
            raise Refusal(self.no_chords)
        if is_tied and not self.tie:
            raise Refusal(self.no_ties)
        length = self.length(beats) if length is None else length
        return self.chord(heads, beats, length) + self.tie * is_tied

    def split(self, part: Part) -> list[Part]:
        """As tied notes, or rests in a row, if one length cannot say it."""
        if any(head.beats for head in part.heads):
            return [part]
        parts = []
        for beats in self.values(part.beats, is_rest=not part.heads)[:-1]:
            first, part = divided(part, beats)
            parts.append(first)
        return [*parts, part]

    def words(self, parts: Iterable[Part]) -> list[str]:
        """Notes that are tied together are one word."""
        words: list[str] = []
        for part in chain.from_iterable(map(self.split, parts)):
            is_tied_on = self.tie and words and words[-1].endswith(self.tie)
            words.append((words.pop() if is_tied_on else "") + self.sound(part))
        return words

    def text(self, parts: Iterable[Part]) -> str:
        return self.gap.join(self.words(parts))

    def parts(
        self, notes: Iterable[tuple[Fraction, Fraction, Head]], cuts: Iterable[Fraction]
    ) -> Iterator[tuple[Fraction, Part]]:
        """Notes, with their starts and ends, as chords and rests. One begins at each cut that can.

        A head's own beats count only where notes are "held".
        """
        holds, chords = self.chords == "held", dict[Fraction, list[tuple[Fraction, Head]]]()
        for start, end, head in notes:
            chords.setdefault(self.rounded(start), []).append((self.rounded(end), head))
        ends = [sorted(end for end, _ in chord)[-holds:] for chord in chords.values()]
        start, *times = sorted({*map(self.rounded, cuts), *chords, *chain(*ends)})
        sounding: list[tuple[Fraction, Head]] = []
        for time in times:
            struck = chords.get(start, [])
            if not (self.tie or holds or all(end <= time for end, _ in struck)):
                continue
            sounding = [(e, replace(h, is_continued=True)) for e, h in sounding if e > start]
            sounding += struck
            heads = [replace(head, is_tied=end > time, beats=None) for end, head in sounding]
            yield start, Part(time - start, [head for _, head in struck] if holds else heads)
            start = time

    def cut_short(self, part: Part) -> list[Part]:
        """Where there are no ties, the longest note that can be said, and then rests."""
        if self.tie or not part.heads or self.chords == "held":
            return [part]
        first, *rests = self.values(part.beats, is_rest=True)
        return [part._replace(beats=first), *map(Part, rests)]

    def plain_name(self, head: Head) -> tuple[Spelling, int]:
        """A name with at most one sign and no E sharp or C flat, and its octave, from C4."""
        pitch = head.pitch - self.state.transposition
        spelling = spell_in_key(pitch, 0, (head.spelling and head.spelling.alteration) or 1)
        return spelling, (pitch - height(spelling)) // 12 - 1

    def signed_name(self, head: Head) -> tuple[str, int]:
        """The `plain_name` as `F#` or `Bb`."""
        spelling, octave = self.plain_name(head)
        return letter_name(*spelling), octave


def divided(part: Part, beats: Fraction) -> tuple[Part, Part]:
    """The first so many beats of a part, tied to the rest of it."""
    first = [replace(head, is_tied=True) for head in part.heads]
    later = [replace(head, is_continued=True) for head in part.heads]
    return Part(beats, first, part.marks), Part(part.beats - beats, later)
