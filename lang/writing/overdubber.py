"""What a notation provides for takes, as `OVERDUBBER` (the class) in its `overdub` module.

It only proposes places and text, which `add_take` verifies. A notation with no such module gets
this class, which suits one line of music: it fills rests, and writes the rest after the end.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from mutui.lang.score.model import Control, Score
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE, Means
from mutui.lang.sheet.model import Losses
from mutui.lang.sheet.quantising import quantise
from mutui.lang.writing import passage
from mutui.lang.writing.arranging import added
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.passage import Passage, Played
from mutui.lang.writing.printer import Head, Part, Printer
from mutui.lang.writing.rewriter import NewNote
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_of


class Place(NamedTuple):
    """Where music can go in, and the text that must stand around it."""

    offset: int
    opening: str = ""
    closing: str = ""
    # Whether it is a new voice that should be as long as the piece.
    is_padded: bool = False
    # Text that must be added further up.
    above: tuple[Replacement, ...] = ()

    @property
    def music_start(self) -> int:
        """Its offset in the new text."""
        return self.offset + sum(len(one.text) for one in self.above) + len(self.opening)

    def filled(self, music: str) -> list[Replacement]:
        text = self.opening + music + self.closing
        return [*self.above, Replacement(self.offset, self.offset, text)]


class Spot(NamedTuple):
    """A place, and how a note that is written there plays."""

    place: Place
    time: Fraction
    channel: int
    state: InForce
    # The song with that note, and how the note is played: its velocity, and the share of its
    # length for which it sounds.
    song: Song
    velocity: int = 0
    gate: Fraction = Fraction(1)

    @classmethod
    def of(cls, place: Place, song: Song, index: int) -> "Spot":
        note, start = song.score.notes[index], place.music_start
        gate = song.beats(note.length) / song.written.notes[index].beats
        time, state = song.beats(note.start), song.in_force(start)
        return cls(place, time, note.channel, state, song, note.velocity, gate)


class Overdubber:
    # Whether `text` can hold a note while others move, and whether it writes the pedal's marks.
    holds_notes = False
    marks_pedal = False
    allots_channels = False
    in_the_way = "There is music in those bars already"

    def __init__(self, draft: Draft, cursor: int, take: Score) -> None:
        self.draft, self.song, self.cursor, self.take = draft, draft.song, cursor, take
        self.channel = (take.notes or take.controls)[0].channel
        self.rewriter = rewriter_of(self.song)
        self.losses = Losses()

    # What can be said

    @cached_property
    def means(self) -> Means:
        has_chords = self._plain_printer.chords != "none"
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
        if has_triplets and not self._has_triplets():
            self.losses.add("the triplets' timing")
            take = quantise(take, Fraction(1, 4), triplets=False)
        return take

    def _has_triplets(self) -> bool:
        with suppress(Refusal):
            return bool(self._plain_printer.values(Fraction(1, 3), is_rest=False))
        return False

    @cached_property
    def _plain_printer(self) -> Printer:
        notes = (token.start for token in self.song.tokens if token.kind in ("note", "rest", "end"))
        return self.rewriter.printer(next(notes, 0))

    # Places

    def timeless_spot(self) -> Spot | None:
        """The cursor, if it is in text that has no place in time."""
        return None

    def own_places(self) -> Iterator[Place]:
        """Where the music that the cursor is in may end."""
        song = self.song
        after = NewNote(song.beats(song.score.length), Fraction(1), MIDDLE_C, self.channel, None)
        with suppress(Refusal):
            yield Place(self.rewriter.add_apart([after])[-1].end)
        yield Place(len(song.source.text))

    def places_apart(self) -> Iterator[Place]:
        """Where a new voice can begin."""
        return iter(())

    def places_for_controls(self) -> Iterator[Place]:
        return self.places_apart()

    def trial_note(self, place: Place) -> str:
        note = self.rewriter.step_text([Part(Fraction(1), [Head(MIDDLE_C)])], place.offset, True)
        return self.rewriter.framed(note, place.offset, "")

    # Text

    def woven(self, notes: Sequence[Played]) -> list[Replacement]:
        """The notes go among the channel's own. Here they can only take the place of rests."""
        own = [one for one in passage.played_in(self.song.score) if one.channel == self.channel]
        for new in notes:
            if any(o.start < new.start + new.beats and new.start < o.start + o.beats for o in own):
                raise Refusal(self.in_the_way)
        return added(self.rewriter, [NewNote(*new[:3], new.channel, None) for new in notes])

    def printer(self, spot: Spot) -> Printer:
        printer = rewriter_of(spot.song).printer(spot.place.music_start)
        printer.gap, printer.is_relative, printer.may_round = type(printer).gap, False, True
        return printer

    def text(self, bars: Passage, spot: Spot) -> str:
        """A line for each bar, unless the place is in the middle of a line."""
        printer, place = self.printer(spot), spot.place
        rows = bars.rows(printer)
        while not any(part.heads for part in rows[-1]):
            rows.pop()
        while not rows[-1][-1].heads:
            rows[-1].pop()
        is_inside = self.song.source.text[place.offset :].partition("\n")[0].strip()
        gap = printer.gap if is_inside else "\n" + printer.gap.lstrip()
        music = gap.join(printer.text(row) for row in rows if row)
        return music if place.opening else self.rewriter.framed(music, place.offset, "")

    def controls_text(self, spot: Spot) -> str:
        """The take's controls with rests between them, and a line for each bar."""
        printer, now, take = self.printer(spot), spot.time, self.take

        def rest_until(time: Fraction) -> str:
            nonlocal now
            beats, now = time - now, max(now, time)
            return printer.text([Part(beats)]).strip() if beats > 0 else ""

        lines = []
        for bar, controls in groupby(take.controls, lambda one: take.bars.bar_at(one.tick)):
            start, end = (Fraction(take.bars.start_of(n), take.resolution) for n in (bar, bar + 1))
            lines.append(rest_until(start))
            if self.song.ticks(end) > self.song.score.length > take.controls[-1].tick:
                end = self.song.beats(self.song.score.length)
            words: list[str | None] = []
            for one in controls:
                words += rest_until(Fraction(one.tick, take.resolution)), self.control_text(one)
            lines.append(" ".join(filter(None, [*words, rest_until(end)])))
        if spot.place.is_padded:
            lines.append(rest_until(self.song.beats(self.song.score.length)))
        return "\n".join(filter(None, lines))
