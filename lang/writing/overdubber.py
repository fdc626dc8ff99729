"""What a notation provides for takes, as `OVERDUBBER` (the class) in its `overdub` module.

It only proposes places and text, which `add_take` verifies. A notation with no such module gets
this class, which suits one line of music: it fills rests, and types the rest as step entry would.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from mutui.lang.reading import registry
from mutui.lang.score.model import Control, Score
from mutui.lang.score.pitch import MIDDLE_C, split_pitch
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.sheet.model import Losses, Pitch
from mutui.lang.sheet.quantising import quantise
from mutui.lang.sheet.voices import ONLY_THE_TOP
from mutui.lang.writing import passage
from mutui.lang.writing.apply import apply_edit, rewriter_for
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Add, Refusal, Replacement
from mutui.lang.writing.passage import Passage, Played
from mutui.lang.writing.rewriter import NewNote
from mutui.lang.writing.song import Song

# The lengths to fall back on where a notation has no ties, longest first.
_PLAIN_LENGTHS = sorted(
    (Fraction(n, 2**halved) for n in (4, 3) for halved in range(7)), reverse=True
)
# Filling rests compiles the song for each note. This bounds the take's notes times the song's.
_MOST_WEAVING = 60_000


class Place(NamedTuple):
    """Where music can go in, and the text that must stand around it."""

    offset: int
    opening: str = ""
    closing: str = ""
    # Whether it is a new voice that should be as long as the piece.
    is_padded: bool = False
    # The rests that the music is to take the place of: their characters, and their beats.
    rests: tuple[int, Fraction] = (0, Fraction(0))
    # Text that must be added further up.
    above: tuple[Replacement, ...] = ()

    @property
    def music_start(self) -> int:
        """Its offset in the new text."""
        return self.offset + sum(len(one.text) for one in self.above) + len(self.opening)

    def filled(self, music: str) -> list[Replacement]:
        text = self.opening + music + self.closing
        return [*self.above, Replacement(self.offset, self.offset + self.rests[0], text)]


class Spot(NamedTuple):
    """A place, and how a note that is written there plays."""

    place: Place
    time: Fraction
    channel: int
    state: InForce
    velocity: int = 0
    # The share of its length for which it sounds.
    gate: Fraction = Fraction(1)
    # The text up to it.
    before: str = ""

    @classmethod
    def of(cls, place: Place, song: Song, index: int) -> "Spot":
        note, start = song.score.notes[index], place.music_start
        gate = song.beats(note.length) / song.written.notes[index].beats
        state, before = song.in_force(start), song.source.text[:start]
        return cls(place, song.beats(note.start), note.channel, state, note.velocity, gate, before)


class Overdubber:
    # Whether `text` can hold a note while others move, and whether it writes the pedal's marks.
    holds_notes = False
    marks_pedal = False
    allots_channels = False
    in_the_way = "There is music in those bars already"

    def __init__(self, draft: Draft, cursor: int, take: Score) -> None:
        self.draft, self.song, self.cursor, self.take = draft, draft.song, cursor, take
        self.channel = (take.notes or take.controls)[0].channel
        self.reader = registry.by_name(self.song.piece.lang).reader
        self.losses = Losses()

    # What can be said

    @cached_property
    def means(self) -> Means:
        has_chords = self._can_step((MIDDLE_C, MIDDLE_C + 4), Fraction(1))
        return replace(ONE_VOICE, chords=has_chords, drums=True)

    def control_text(self, control: Control) -> str | None:
        return None

    def sayable(self, take: Score) -> Score:
        """What is left out is added to `losses`."""
        if not self.marks_pedal:
            take = passage.sustained(take)
        for control in take.controls:
            if not self.control_text(control):
                self.losses.add(passage.name_of(control))
        take = replace(take, controls=tuple(filter(self.control_text, take.controls)))
        has_triplets = any(8 * at % take.resolution for one in take.notes for at in one[:2])
        if has_triplets and not self._can_step((MIDDLE_C,), Fraction(1, 3)):
            self.losses.add("the triplets' timing")
            take = quantise(take, Fraction(1, 4), triplets=False)
        return take

    def _can_step(self, pitches: Sequence[int], beats: Fraction) -> bool:
        with suppress(ValueError):
            return bool(self.reader.step(pitches, beats, self.plain_state(), "").text)
        return False

    def plain_state(self) -> InForce:
        """Enough of a state for `Reader.step` to tell the dialect."""
        return InForce()

    def notes_to_compare(self, song: Song) -> Iterable[Played]:
        """Of the song before the take, or of one that is proposed."""
        return passage.played_in(song.score)

    # Places

    def timeless_spot(self) -> Spot | None:
        """The cursor, if it is in text that has no place in time."""
        return None

    def own_places(self) -> Iterator[Place]:
        """Where the music that the cursor is in may end."""
        song, kind = self.song, rewriter_for(self.song.piece.lang)
        after = NewNote(song.beats(song.score.length), Fraction(1), MIDDLE_C, self.channel, None)
        with suppress(Refusal):
            yield from (Place(one.end) for one in (kind(song).insert(after)[-1:] if kind else ()))
        yield Place(len(song.source.text))

    def places_in_rests(self) -> Iterator[Place]:
        """Where that music has whole bars of rest."""
        return iter(())

    def places_apart(self) -> Iterator[Place]:
        """Where a new voice can begin."""
        return iter(())

    def places_for_controls(self) -> Iterator[Place]:
        return self.places_apart()

    def trial_note(self, song: Song, place: Place) -> str:
        before = song.source.text[: place.offset]
        return self.reader.step((MIDDLE_C,), Fraction(1), song.in_force(place.offset), before).text

    # Text

    def woven(self, notes: Sequence[Played]) -> Draft:
        """With the notes among the channel's own. Here they can only take the place of rests."""
        song, draft = self.song, self.draft
        own = [one for one in passage.played_in(song.score) if one.channel == self.channel]
        if len(notes) * (len(song.score.notes) + len(notes)) > _MOST_WEAVING or any(
            old.start < new.start + new.beats and new.start < old.start + old.beats
            for new in notes
            for old in own
        ):
            raise Refusal(self.in_the_way)
        tops = [list(chord)[-1] for _, chord in groupby(notes, lambda note: note.start)]
        if len(tops) < len(notes) and not self.means.chords:
            raise Refusal(ONLY_THE_TOP)
        for start, beats, pitch, _, channel in notes:
            edited = apply_edit(draft.song.piece, draft.options, Add(start, beats, pitch, channel))
            draft = draft._replace(song=Song(edited.piece, song.encoding))
        return draft

    def text(self, bars: Passage, spot: Spot) -> str:
        return self.stepped(bars, spot)

    def stepped(self, bars: Passage, spot: Spot) -> str:
        """A line for each bar, unless the place is in the middle of a line."""
        typist, now = _Typist(self, spot), spot.time
        rest_of_line = self.song.source.text[spot.place.offset :].partition("\n")[0]
        lines = [] if rest_of_line.strip() else [bar.start for bar in bars.bars]
        chords = [list(chord) for _, chord in groupby(bars.notes(), lambda note: note.start)]
        for chord in chords:
            start, beats = chord[0][:2]
            for line in (line for line in lines if now <= line <= start):
                typist.rest(line - now)
                typist.break_line()
                now = line
            typist.rest(start - now)
            now = start + typist.play([note.pitch for note in chord], beats)
        return typist.text.rstrip(" ")

    def controls_text(self, spot: Spot) -> str:
        """The take's controls with rests between them, and a line for each bar."""
        typist, now, take = _Typist(self, spot), spot.time, self.take
        for bar, controls in groupby(take.controls, lambda one: take.bars.bar_at(one.tick)):
            line, end = (Fraction(take.bars.start_of(n), take.resolution) for n in (bar, bar + 1))
            typist.rest(line - now)
            typist.break_line()
            now = max(now, line)
            for control in controls:
                typist.rest((time := Fraction(control.tick, take.resolution)) - now)
                typist.text += (
                    " " * bool(typist.text[-1:].strip()) + f"{self.control_text(control)}"
                )
                now = time
            typist.rest(end - now)
            now = end
        if spot.place.is_padded:
            typist.rest(self.song.beats(self.song.score.length) - now)
        return typist.text.rstrip()


class _Typist:
    def __init__(self, writer: Overdubber, spot: Spot) -> None:
        self.text = ""
        self._reader, self._state, self._before = writer.reader, spot.state, spot.before

    def play(self, chord: Sequence[Pitch], beats: Fraction) -> Fraction:
        """Returns its length, which is shorter if the notation cannot say this one."""
        pitches = [pitch.midi + self._state.transposition for pitch in chord]
        complaint = ValueError("this is too short to be written")
        for length in (beats, *(plain for plain in _PLAIN_LENGTHS if plain < beats)):
            try:
                step = self._reader.step(pitches, length, self._state, self._before + self.text)
            except ValueError as error:
                complaint = error
            else:
                self.text, self._state = self.text + self._flattened(step.text, chord), step.after
                return length
        raise complaint

    def rest(self, beats: Fraction) -> None:
        while beats > 0:
            plain = (one for one in _PLAIN_LENGTHS if one <= beats and not 16 * beats % 1)
            beats -= self.play((), next(plain, beats))

    def _flattened(self, text: str, chord: Sequence[Pitch]) -> str:
        """Where the text has no key, step entry writes only sharps."""
        for pitch in chord:
            if pitch.alteration == -1 and (sharp := split_pitch(pitch.midi)[0])[1:]:
                text = text.replace(sharp, pitch.letter + self._reader.flat_sign)
                text = text.replace(f"{sharp[0].lower()}+", f"{pitch.letter.lower()}-")
        return text

    def break_line(self) -> None:
        if (self._before + self.text).rpartition("\n")[2].strip():
            self.text = self.text.rstrip(" ") + "\n"
