"""What a notation provides for editing, as `REWRITER` (the class) in its `rewriter` module.

A rewriter only proposes. `apply_edit` compiles each proposal and compares it with the score that
was wanted, so a proposal may be wrong in rare cases: the edit is then refused, and no song is
harmed. Where a proposal leaks into later notes (an accidental, an octave, a default length or a
velocity), a rewriter for the new text is asked to `respell`, `set_length` or `set_velocity` the
first note that went wrong, and so on until all is right. Each such round costs a compile.

Every method returns replacements in `self.text`, in any order but not overlapping, or raises
`Refusal` with a reason for the user. Equal replacements count once. Times are in quarter notes.
A notation whose text is one row of notes and rests can start from `ScannedRewriter`.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from mutui.lang.score.pitch import MODES
from mutui.lang.score.written import ChordSymbol, Spelling, Statement
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.spelling import Interval

_Item = TypeVar("_Item")


class Tone(NamedTuple):
    """A new pitch for a written note, said in each way that a notation may need."""

    # As it sounds, and how far that is from what the note plays now.
    pitch: int
    semitones: int
    # As it is to be written, before any transposition. Middle C is in octave 4.
    spelling: Spelling
    octave: int
    # How far that octave is from the one in which the note is read now.
    octaves: int
    # The key at the note once the edit is made.
    sharps: int
    # The note is misread because of an edit before it, so it must state its accidental or octave.
    is_mend: bool = False


class NewNote(NamedTuple):
    start: Fraction
    beats: Fraction
    pitch: int
    channel: int
    # None takes whatever is in force. If it comes out wrong, `set_velocity` is asked.
    velocity: int | None
    # For a note that is being moved: its voice, its name, and the offset at which it stood.
    voice: str | None = None
    spelling: Spelling | None = None
    near: int | None = None


class Retiming(NamedTuple):
    """A note's new start and written length, and its new pitch if that changes too."""

    note: Target
    start: Fraction
    beats: Fraction
    tone: Tone | None = None

    def as_new(self) -> NewNote:
        """The note that is to be written, once the old one has been taken out."""
        (span, note, written, *_), start, beats, tone = self
        pitch = note.pitch + (tone.semitones if tone else 0)
        spelling = tone.spelling if tone else written.spelling
        return NewNote(
            start, beats, pitch, note.channel, note.velocity, written.voice, spelling, span.start
        )


def with_rests_between(
    row: Iterable[_Item], is_chosen: Callable[[_Item], bool], is_rest: Callable[[_Item], bool]
) -> Iterator[_Item]:
    """What is scaled as a passage: the chosen items, and the rests from one of them to the next."""
    rests: list[_Item] | None = None
    for item in row:
        if is_chosen(item):
            yield from (*(rests or ()), item)
            rests = []
        elif not is_rest(item):
            rests = None
        elif rests is not None:
            rests.append(item)


class Rewriter:
    # Whether a note can have marks, which would be lost if it were removed and then inserted.
    has_marks = False
    # Whether channels and programs are given out as notes need them, and so change with an edit.
    allots_channels = False
    # What to tell the user if scaled notes do not play as they should.
    why_not_scaled = ""

    def __init__(self, song: Song) -> None:
        self.song = song
        self.text = song.source.text

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """Whole proposals to try before the small rewrites, and edits of this notation's own."""
        return ()

    # Pitch

    def respell(self, note: Target, tone: Tone) -> list[Replacement]:
        """Give a note, and those that are tied on to it, another pitch."""
        raise Refusal("pitches cannot be changed in this notation")

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        """They come in the text's order. Following the state along them here saves mending."""
        return [change for note, tone in tones for change in self.respell(note, tone)]

    def leak_group(self, note: Target) -> Hashable:
        """Each round mends the first wrong note of each group, as that may mend the others."""
        return note.written.voice

    def is_drum(self, note: Target) -> bool:
        """Asked for each time that the note is played."""
        return self.song.is_drum(note.note)

    def tonic(self, offset: int, tick: int) -> int:
        """The key note at a note, on the line of fifths. This knows only major and minor."""
        is_minor = [False, *(key.minor for key in self.song.score.keys if key.tick <= tick)][-1]
        return self.song.in_force(offset).sharps - MODES["minor" if is_minor else "major"]

    def has_key_at(self, note: Target) -> bool:
        """Whether the note's key will move with the whole piece, since a statement gives it."""
        return self._first_key is not None and self._first_key < note.span.start

    @cached_property
    def _first_key(self) -> int | None:
        keys = (one for one in self.song.written.statements if one.kind == "key")
        return min((key.span.start for key in keys), default=None)

    def transpose_whole(self, interval: Interval) -> list[Replacement] | None:
        """The whole piece in one go. With None, its notes, keys and chords are asked for apart."""
        return None

    def restate_key(self, key: Statement, interval: Interval) -> list[Replacement]:
        """Move a key statement with the whole piece, to `key.value + interval.fifths` sharps."""
        raise Refusal("keys cannot be changed in this notation")

    def transpose_chord(self, chord: ChordSymbol, interval: Interval) -> list[Replacement]:
        """`interval.spell` names the new root and bass."""
        return []

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        """Whatever else moves with the whole piece, such as notes that are never played."""
        return []

    def transpose_by_statement(self, semitones: int, note: Target | None) -> list[Replacement]:
        """The last resort for a note that cannot be respelled, or with None the whole piece."""
        raise Refusal("this notation has no statement that transposes")

    # Velocity

    def nearest_velocity(self, note: Target, velocity: int) -> int:
        """What the notation can say. If its steps are coarse, go at least one step that way."""
        return velocity

    def set_velocity(self, note: Target, velocity: int) -> list[Replacement]:
        raise Refusal("this notation cannot give a note a velocity")

    def set_velocities(self, velocities: Sequence[tuple[Target, int]]) -> list[Replacement]:
        """They come in the text's order."""
        return [change for note, new in velocities for change in self.set_velocity(note, new)]

    # Time

    def set_length(self, note: Target, beats: Fraction) -> list[Replacement]:
        """Write another length, ties included. What follows the note may move."""
        raise Refusal("lengths cannot be changed in this notation")

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        """Take out the notes, with their ties and ornaments. All others keep their times."""
        raise Refusal("notes cannot be removed in this notation")

    def insert(self, new: NewNote) -> list[Replacement]:
        """Add a note, while all others keep their times. In repeated text it plays each time."""
        raise Refusal("notes cannot be added in this notation")

    def retime(self, changes: Sequence[Retiming]) -> list[Replacement] | None:
        """Move or resize notes in one go, while all others keep their starts.

        With None, or if the proposal fails, they are removed and then inserted, unless the
        notation `has_marks`.
        """
        return None

    def retime_apart(self, changes: Sequence[Retiming]) -> list[Replacement] | None:
        """The last resort: take the notes out, and write them in a voice of their own."""
        return None

    def heard_at(self, start: Fraction, channel: int, moved: Target | None) -> Fraction:
        """Where a note that is added or `moved` to `start` will be heard, if the music swings."""
        return start

    def time_taken(self, note: Target) -> Fraction:
        """How long after its start a passage that ends with this note is over."""
        return note.written.beats

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        """Scale the notes and the rests between them; for the `whole` piece, every rest."""
        raise Refusal("lengths cannot be scaled in this notation")
