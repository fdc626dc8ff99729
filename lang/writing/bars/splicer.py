"""What a notation provides for edits of bars, as `SPLICER` (the class) in its `splicer` module.

It shows each voice as chunks of text in time, and takes apart a chunk that a bar line runs through.
Like a rewriter it only proposes. Times are in quarter notes.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.line import Line
from mutui.lang.writing.printer import Part
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_of

NO_CUT = "the music cannot be cut at that bar line"


@dataclass(eq=False, slots=True)
class Chunk:
    """Text that is played just once where it stands: a note, a bar, a call or a whole repeat.

    One with no beats may be a "setting", which at the song's start stays there; a "mark", such as
    a marker, which always goes with its bar; or a "shift" of the octave.
    """

    start: int
    end: int
    time: Fraction
    beats: Fraction = Fraction(0)
    kind: Literal["setting", "mark", "shift", "plain", "call"] = "setting"
    # What it sets before any note, by the names that `settings_between` uses, with blanks between.
    sets: str = ""
    # For a call or repeat that has a count, how many equal passes it plays.
    times: int = 0
    # What must change in it if other music comes after it: its ties go.
    untied: Sequence[Replacement] = ()
    # Whatever else the notation needs to take it apart.
    meaning: Any = None

    @property
    def until(self) -> Fraction:
        return self.time + self.beats


@dataclass(eq=False, slots=True)
class Voice:
    """Its chunks are in the order of both text and time. Text between them stays where it is."""

    channel: int
    chunks: list[Chunk] = field(default_factory=list)

    @property
    def until(self) -> Fraction:
        return self.chunks[-1].until if self.chunks else Fraction(0)


class Splicer(ABC):
    # What to tell the user if the new text does not play as it should.
    why_not = ""
    checks_velocities = True

    def __init__(self, song: Song) -> None:
        self.song, self.text = song, song.source.text
        self.rewriter = rewriter_of(song)

    @abstractmethod
    def read_voices(self) -> list[Voice]: ...

    @cached_property
    def voices(self) -> list[Voice]:
        return self.read_voices()

    def prepared(
        self, draft: Draft, cuts: Sequence[Fraction]
    ) -> tuple[Draft, Callable[[Draft], Draft]]:
        """The text in a form that is easier to cut, and what turns it back afterwards."""
        return draft, lambda draft: draft

    def gap(self, offset: int) -> str:
        """What stands between two chunks."""
        return " "

    def settings_between(self, left: int, right: int) -> dict[str, str]:
        """By name, the statements that turn what is in force at one offset into that at another."""
        return {}

    def octave_text(self, offset: int) -> str:
        """The statement of the octave that is in force. It is asked only after a "shift"."""
        return ""

    def metre_text(self, numerator: int, denominator: int) -> str:
        """It is asked only if a chunk `sets` "metre"."""
        return ""

    def silence(self, voice: Voice, bars: Sequence[Fraction], offset: int) -> str:
        """Rests of these lengths, for the offset."""
        return self.rewriter.printer(offset).text(map(Part, bars))

    def padded(self, voice: Voice, bars: Sequence[Fraction]) -> list[Replacement] | None:
        """The voice with rests after its end, if there is more to that than adding `silence`."""
        return None

    def end_of(self, index: int) -> Fraction:
        """When a note of the score is over. One that a cut divides is struck again after it."""
        return self.song.beats(self.song.score.notes[index].start) + (
            self.song.written.notes[index].beats
        )

    def repeated(self, chunk: Chunk, times: int) -> str:
        """The text of a chunk that has a count, with another count."""
        raise Refusal(NO_CUT)

    def written_out(self, chunk: Chunk) -> list[Replacement]:
        """A call or a repeat as what it plays, or as a step towards that."""
        raise Refusal(NO_CUT)

    def overhanging(self, voice: Voice, cut: Fraction) -> list[Replacement]:
        """Divide whatever takes no time and yet goes on over the cut, as a ramp does."""
        return []

    def divided(self, chunk: Chunk, cut: Fraction) -> list[Replacement]:
        """The same music in more chunks, as a step towards having one begin at the cut."""
        if chunk.times > 1:
            before, inside = divmod((cut - chunk.time) * chunk.times, chunk.beats)
            counts = before, bool(inside), chunk.times - before - bool(inside)
            texts = (self.repeated(chunk, int(count)) for count in counts if count)
            return [Replacement(chunk.start, chunk.end, self.gap(chunk.start).join(texts))]
        if chunk.kind == "call":
            return self.written_out(chunk)
        return self.slot_divided(chunk.start, cut - chunk.time)

    def slot_divided(self, offset: int, beats: Fraction) -> list[Replacement]:
        """The note, chord or rest at the offset is tied or held on after so many beats."""
        rewriter, slots = self.rewriter, self.rewriter.line_at(offset)
        slot = next((slot for slot in slots if slot.start <= offset < slot.end), None)
        printer = rewriter.printer(offset)
        holds = printer.chords == "held"
        if not slot or beats >= slot.beats or (not holds and any(h.beats for h in slot.heads)):
            raise Refusal(NO_CUT)
        # Reading the line gives the heads their pitches.
        Line(slots, self.song)
        heads = [replace(head, is_tied=not holds) for head in slot.heads]
        later = [
            replace(rewriter.carried(head), offset=None, is_continued=True, is_tied=head.is_tied)
            for head in ([] if holds else slot.heads)
        ]
        first, *others = printer.split(Part(beats, heads))
        after = [*others, Part(slot.beats - beats, later)]
        return rewriter.reprint({slot: Filling([], first, after)})
