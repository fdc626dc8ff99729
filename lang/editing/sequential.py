"""Edits of time for notations in which each note, chord or rest follows the one before."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.editing.edits import Refusal, Replacement
from mutui.lang.editing.rewriter import NewNote, Retiming, Rewriter
from mutui.lang.editing.song import Target


class Rest(NamedTuple):
    """The characters `start:end` of the main text."""

    start: int
    end: int
    beats: Fraction


class SequentialRewriter(Rewriter, ABC):
    """A note trades time with the rests beside it, or goes into a chord.

    The text that `rest_text` and `note_text` give should leave the state as it finds it.
    """

    # What stands between two notes.
    separator = " "

    @abstractmethod
    def extent(self, note: Target) -> tuple[int, int]:
        """All the text of the note, with its ties and ornaments; in a chord, the whole chord's."""

    @abstractmethod
    def rests_after(self, offset: int) -> list[Rest]:
        """The rests from here to the voice's next note, in order."""

    @abstractmethod
    def rests_before(self, offset: int) -> list[Rest]:
        """The rests from the voice's last note, or from its beginning, to here, in order."""

    @abstractmethod
    def rest_text(self, beats: Fraction, offset: int) -> str: ...

    @abstractmethod
    def note_text(self, new: NewNote, offset: int) -> str: ...

    def join_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        """Add a note that starts with `note`."""
        raise Refusal("another note is in the way, and this notation has no chords")

    def leave_chord(self, notes: Sequence[Target]) -> list[Replacement]:
        """Remove some of one chord's notes, but not all."""
        raise Refusal("a note cannot be taken out of this chord")

    def silence(self, note: Target) -> list[Replacement]:
        """A rest in place of the note, or of its whole chord."""
        start, end = self.extent(note)
        return [Replacement(start, end, self.rest_text(self.time_taken(note), start))]

    def chord_of(self, note: Target) -> list[Target]:
        """The notes, this one among them, that share its extent."""
        song, extent = self.song, self.extent(note)
        notes, start = song.score.notes, note.note.start
        first, last = (
            find(notes, start, key=itemgetter(0)) for find in (bisect_left, bisect_right)
        )
        together = filter(song.is_literal, range(first, last))
        return [other for other in song.targets(together) if self.extent(other) == extent]

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        chords: dict[tuple[int, int], list[Target]] = {}
        for note in notes:
            chords.setdefault(self.extent(note), []).append(note)
        changes = []
        for chord in chords.values():
            is_whole = len(chord) >= len(self.chord_of(chord[0]))
            changes += self.silence(chord[0]) if is_whole else self.leave_chord(chord)
        return changes

    def retime(self, changes: Sequence[Retiming]) -> list[Replacement] | None:
        """A note that only changes its length stays where it is, with all its marks."""
        if any(change.start != change.note.start or change.tone for change in changes):
            return None
        found = []
        for note, _, beats, _ in changes:
            end, gain = self.extent(note)[1], beats - note.written.beats
            rests = self.rests_after(end)
            found += self.set_length(note, beats)
            if gain > 0:
                found += self._take(rests, gain)
            elif rests and not self.text[end : rests[0].start].strip():
                start, end, length = rests[0]
                found.append(Replacement(start, end, self.rest_text(length - gain, start)))
            else:
                found.append(Replacement(end, end, self.separator + self.rest_text(-gain, end)))
        return found

    def insert(self, new: NewNote) -> list[Replacement]:
        song = self.song
        voices: dict[str, list[int]] = {}
        for index, note in enumerate(song.score.notes):
            written = song.written.notes[index]
            is_near = note.channel == new.channel and new.voice in (None, written.voice)
            if is_near and written.role == "note" and song.is_literal(index):
                voices.setdefault(written.voice, []).append(index)
        refusal = Refusal(f"channel {new.channel} has no written note to put this one beside")
        if not voices and new.near is not None:
            rests = self.rests_before(new.near) + self.rests_after(new.near)
            return self._fill(rests, Fraction(0), new, new.near)
        for voice in voices.values():
            try:
                return self._insert_in(voice, new)
            except Refusal as found:
                refusal = found
        raise refusal

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        changes = [c for note in notes for c in self.set_length(note, note.written.beats * factor)]
        chosen = {note.span for note in notes}
        rests: list[Rest] = []
        for note in notes if whole else ():
            start, end = self.extent(note)
            rests += self.rests_before(start) + self.rests_after(end)
        for voice in () if whole else {note.written.voice for note in notes}:
            line = (note for note in self.song.literals if note.written.voice == voice)
            for note, following in pairwise(line):
                if {note.span, following.span} <= chosen:
                    rests += self.rests_after(self.extent(note)[1])
        scaled = (Replacement(a, b, self.rest_text(beats * factor, a)) for a, b, beats in rests)
        return [*changes, *scaled]

    def _insert_in(self, voice: list[int], new: NewNote) -> list[Replacement]:
        song, tick = self.song, self.song.ticks(new.start)
        earlier = [index for index in voice if song.score.notes[index].start <= tick]
        if not earlier:
            first = song.target(voice[0])
            rests = self.rests_before(self.extent(first)[0])
            return self._fill(rests, first.start - sum(rest.beats for rest in rests), new, None)
        last = song.target(earlier[-1])
        if last.start == new.start:
            return self.join_chord(last, new)
        end = self.extent(last)[1]
        rests, time = self.rests_after(end), last.start + self.time_taken(last)
        return self._fill(rests, time, new, end if len(earlier) == len(voice) else None)

    def _fill(
        self, rests: list[Rest], time: Fraction, new: NewNote, voice_end: int | None
    ) -> list[Replacement]:
        """Put the note among rests that begin at `time`. If the voice ends there, it may grow."""
        if new.start < time:
            raise Refusal("another note is in the way")
        for place, (start, end, beats) in enumerate(rests):
            if new.start < time + beats:
                over = new.start + new.beats - time - beats
                text = self._padded(new.start - time, new, -over, start)
                taken = self._take(rests[place + 1 :], over, may_run_out=voice_end is not None)
                return [Replacement(start, end, text), *taken]
            time += beats
        if voice_end is None:
            raise Refusal("there is no rest here for the note to take the place of")
        end = rests[-1].end if rests else voice_end
        text = self._padded(new.start - time, new, Fraction(0), end)
        return [Replacement(end, end, self.separator + text)]

    def _padded(self, before: Fraction, new: NewNote, after: Fraction, offset: int) -> str:
        first, last = (self.rest_text(rest, offset) if rest > 0 else "" for rest in (before, after))
        return self.separator.join(filter(None, (first, self.note_text(new, offset), last)))

    def _take(
        self, rests: Sequence[Rest], beats: Fraction, may_run_out: bool = True
    ) -> list[Replacement]:
        """Shorten the rests from the front by so much."""
        changes = []
        for start, end, length in rests:
            if beats >= length:
                has_space = self.text[start - 1 : start] == " "
                changes.append(Replacement(start - has_space, end, ""))
            elif beats > 0:
                changes.append(Replacement(start, end, self.rest_text(length - beats, start)))
            beats -= length
        if beats > 0 and not may_run_out:
            raise Refusal("another note is in the way")
        return changes
