"""What a notation provides for editing, as `REWRITER` (the class) in its `rewriter` module.

A rewriter only proposes. `apply_edit` compiles each proposal and compares it with the score that
was wanted, so a proposal may be wrong in rare cases: the edit is then refused, and no song is
harmed. Where a proposal leaks into later notes (an accidental, an octave, a default length or a
velocity), a rewriter for the new text is asked to `respell`, `set_length` or `set_velocity` the
first note that went wrong, and so on until all is right. Each such round costs a compile.

A notation has no code for removing, moving or adding notes. It shows its text as lines of slots
(`line_at`), and prints the slots that `arranging.py` has changed (`reprint`).

Methods that give replacements give them in `self.text`, in any order but not overlapping, or raise
`Refusal` with a reason for the user. Equal replacements count once. Times are in quarter notes.
A notation whose text is one row of notes and rests can start from `RowRewriter`.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from mutui.lang.score.pitch import MODES
from mutui.lang.score.written import ChordSymbol, Spelling, Statement, WrittenNote
from mutui.lang.writing.edits import Edit, Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.line import Slot
from mutui.lang.writing.printer import Head, Part, Printer
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.spelling import Interval, height, spell_in_key

# How many notes on each side of a new one are asked whether there is room beside them.
_NEIGHBOURS = 24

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

    def plain(self) -> "Tone":
        """With no double accidental, E sharp or C flat, unless only the octave changes."""
        if not self.semitones % 12:
            return self
        spelling = spell_in_key(height(self.spelling), 0, self.spelling.alteration)
        carry = (height(self.spelling) - height(spelling)) // 12
        return self._replace(
            spelling=spelling, octave=self.octave + carry, octaves=self.octaves + carry
        )


class NewNote(NamedTuple):
    start: Fraction
    beats: Fraction
    pitch: int
    channel: int
    # None takes whatever is in force. If it comes out wrong, `set_velocity` is asked.
    velocity: int | None
    # For a note that is being moved: how it was written, and the offset at which it stood.
    written: WrittenNote | None = None
    near: int | None = None

    @property
    def spelling(self) -> Spelling | None:
        return self.written and self.written.spelling


class Retiming(NamedTuple):
    """A note's new start and written length. One that `gives_way` was not chosen itself."""

    note: Target
    start: Fraction
    beats: Fraction
    gives_way: bool = False

    def as_new(self) -> NewNote:
        """The note that is to be written, once the old one has been taken out."""
        (span, note, written, *_), start, beats, _ = self
        return NewNote(start, beats, note.pitch, note.channel, note.velocity, written, span.start)


class Anchor(NamedTuple):
    """A note or rest, by its offset, and how long after it a new note begins in the text's time."""

    offset: int
    distance: Fraction
    # How many times longer, and how many semitones higher, the text is played there.
    pace: Fraction = Fraction(1)
    shift: int = 0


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


def in_a_row(notes: Iterable[NewNote], now: Fraction, rewriter: "Rewriter") -> list[Part]:
    """Notes that follow one another from `now` on, with the rests before and between them."""
    parts = []
    for new in notes:
        if new.start < now:
            raise Refusal(rewriter.printer(0).no_chords)
        parts += [Part(new.start - now)] * (new.start > now)
        parts.append(Part(new.beats, [rewriter.new_head(new, 0)]))
        now = new.start + new.beats
    return parts


class Rewriter(ABC):
    # Whether channels and programs are given out as notes need them, and so change with an edit.
    allots_channels = False
    # What to tell the user if scaled notes do not play as they should.
    why_not_scaled = ""
    why_not_in_line = "this note is put together from parts, so it can only be edited as text"
    # Whether a second voice can play on a channel while the first one does.
    has_voices = False
    # Whether a voice's last bar is kept whole with rests.
    fills_bars = False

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

    def respell_piece(
        self, tones: Sequence[tuple[Target, Tone]], interval: Interval
    ) -> list[Replacement]:
        """The same, where they are all the notes of the piece."""
        return self.respell_all(tones)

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

    def heard_at(self, start: Fraction, channel: int, moved: Target | None) -> Fraction:
        """Where a note that is added or `moved` to `start` will be heard, if the music swings."""
        return start

    def time_taken(self, note: Target) -> Fraction:
        """How long after its start a passage that ends with this note is over."""
        return note.written.beats

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        """Scale the notes and the rests between them; for the `whole` piece, every rest."""
        raise Refusal("lengths cannot be scaled in this notation")

    # Lines

    @abstractmethod
    def printer(self, offset: int) -> Printer:
        """For notes that go in at the offset, in the manner of the text around it."""

    @abstractmethod
    def line_at(self, offset: int) -> Sequence[Slot]:
        """The slots of the line that has a note or rest at the offset, if there is one."""

    @abstractmethod
    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]: ...

    @abstractmethod
    def ends_voice(self, slot: Slot) -> bool:
        """Whether nothing in its voice is played after this last slot of a line."""

    @abstractmethod
    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """Add notes, given in order of time, for which there is no room in any line."""

    def retime_apart(
        self, changes: Sequence[Retiming], remove: Callable[[list[Target]], list[Replacement]]
    ) -> list[Replacement]:
        """The last resort: the notes go into a voice of their own, once for each of their plays."""
        notes = [
            Retiming(play, play.start + shift, play.written.beats + gain).as_new()
            for old, start, beats, _ in changes
            for shift, gain in [(start - old.start, beats - old.written.beats)]
            for play in map(self.song.target, old.plays)
        ]
        if not self.has_voices or any(note.beats <= 0 for note in notes):
            raise Refusal(Printer.no_chords)
        added = self.add_apart(sorted(notes, key=lambda note: note.start))
        return remove([change.note for change in changes]) + added

    def offsets(self, note: Target) -> Iterable[int]:
        """Where the note stands in lines: its own name, and those that are tied on to it."""
        ties = [tie for index in note.plays for tie in self.song.written.notes[index].ties]
        if elsewhere := [tie for tie in ties if tie.source != note.span.source]:
            raise Refusal("this note is tied to one in an included file", elsewhere[0])
        return dict.fromkeys(span.start for span in (note.span, *ties))

    def new_head(self, new: NewNote, shift: int) -> Head:
        return Head(new.pitch - shift, new.spelling, new.velocity)

    def take_out(self, offset: int, note: Target) -> list[Replacement]:
        """Remove a note from one of its `offsets`, which is in no line."""
        raise Refusal(self.why_not_in_line)

    def carried(self, head: Head) -> Head:
        """The head as it is printed away from its own slot, where its name may not hold."""
        return head

    def growth(self, slots: Sequence[Slot], beats: Fraction) -> Fraction:
        """How much longer a line becomes, if a note goes on for so many beats after its end."""
        return beats

    def prefers_apart(self, note: Target) -> bool:
        """Whether the note, if it is held under many others, reads better in a voice of its own."""
        return self.has_voices

    def is_overlay(self, slot: Slot) -> bool:
        """Whether its line is only there for notes that have no room in the voice's own."""
        return False

    def pace(self, note: Target) -> Fraction:
        """How many times longer the note is played than its text says."""
        return Fraction(1)

    def shift(self, note: Target) -> int:
        """How many semitones higher the note is played this time than its text is read."""
        return note.note.pitch - self.song.target_pitch(note.plays[0])

    def anchors(self, new: NewNote) -> Iterator[Anchor]:
        """The notes around a new one: the nearest first, and its own voice's before the others."""
        song, voice = self.song, new.written and new.written.voice
        notes = song.score.notes
        if self.allots_channels and voice:
            heard = [i for i, note in enumerate(song.written.notes) if note.voice == voice]
        else:
            heard = [i for i, note in enumerate(notes) if note.channel == new.channel]
        middle = bisect_right(heard, song.ticks(new.start), key=lambda index: notes[index].start)
        heard = heard[max(0, middle - _NEIGHBOURS) : middle + _NEIGHBOURS]
        near = map(song.target, filter(song.is_literal, heard))
        for note in sorted(
            near, key=lambda n: (n.written.voice != voice, abs(n.start - new.start))
        ):
            pace = self.pace(note)
            yield Anchor(note.span.start, (new.start - note.start) / pace, pace, self.shift(note))

    # Step entry

    def entry_places(self, offset: int) -> list[tuple[int, str]]:
        """Where music that is entered at the offset may go, and the text that must lead it."""
        tokens, place = self.song.tokens, self.song.token_at(offset - 1)
        if place < 0 or tokens[place].end < offset:
            return [(offset, "")]
        ends = [tokens[place].end]
        if tokens[place].kind != "comment":
            return [(ends[0], "")]
        # The comment may go on over the next lines.
        while place + 1 < len(tokens) and tokens[place + 1].kind == "comment":
            place += 1
        ends.append(tokens[place].end)
        return [(end, "\n" * (self.text[end : end + 1] in "\n")) for end in dict.fromkeys(ends)]

    def framed(self, music: str, offset: int, lead: str) -> str:
        """Music with what must stand around it at the offset, such as blanks."""
        before, after = lead or self.text[offset - 1 : offset], self.text[offset : offset + 1]
        return lead + " " * bool(before.strip('["\n ')) + music + " " * bool(after.strip(']";\n '))

    def step_text(self, parts: Sequence[Part], offset: int, puts_back: bool) -> str:
        """If it `puts_back` what is in force, it suits text that is played in several octaves."""
        printer = self.printer(offset)
        printer.is_relative, printer.may_round = puts_back, True
        return printer.text(parts) + printer.closing() * puts_back
