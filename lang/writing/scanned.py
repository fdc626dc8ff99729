"""Edits for notations whose text can be scanned as one row of notes, rests and other tokens.

A note stays where it is written, and trades time with the rests on either side of it.
"""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Retiming, Tone, with_rests_between
from mutui.lang.writing.row import Extent, Gap, Row
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import height, spell_in_key

IN_THE_WAY = "another note is in the way, and a voice plays one at a time"
_NO_ROOM = "the rests there are part of a repeat or a call, which cannot take the note"
# How many notes on each side of a new one are asked whether they have room beside them.
_NEIGHBOURS = 24


def plain(tone: Tone) -> Tone:
    """With no double accidental, E sharp or C flat, unless only the octave changes."""
    if not tone.semitones % 12:
        return tone
    spelling = spell_in_key(height(tone.spelling), 0, tone.spelling.alteration)
    carry = (height(tone.spelling) - height(spelling)) // 12
    return tone._replace(
        spelling=spelling, octave=tone.octave + carry, octaves=tone.octaves + carry
    )


def plain_name(tone: Tone) -> tuple[str, int]:
    """A name such as `F#` or `Bb`, and its octave."""
    (letter, alteration), octave = plain(tone)[2:4]
    return letter + "#" * alteration + "b" * -alteration, octave


class ScannedRewriter(Row):
    # Whether a second voice can play on a channel while the first one does.
    has_voices = False

    @abstractmethod
    def beats(self, place: int) -> Fraction:
        """The length that a note or a rest says."""

    @abstractmethod
    def resize(self, place: int, beats: Fraction) -> list[Replacement]:
        """Give one note token another length."""

    @abstractmethod
    def rest_text(self, beats: Fraction, offset: int) -> str: ...

    @abstractmethod
    def note_text(self, new: NewNote, offset: int, beside: Target | None) -> str:
        """It leaves the state as it finds it."""

    @abstractmethod
    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """Add notes, given in order of time, for which there is no room beside any other."""

    def join_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        raise Refusal("another note starts there, and this notation has no chords")

    def leave_chord(self, notes: Sequence[Target]) -> list[Replacement]:
        """Remove some of one chord's notes, but not all."""
        raise Refusal("a note cannot be taken out of this chord")

    def silence(self, note: Target) -> list[Replacement]:
        """A rest in place of the note, or of its whole chord."""
        first, last = extent = self.extent(note)
        start, end = self.tokens[first].start, self.tokens[last].end
        return [Replacement(start, end, self.rest_text(self.taken(extent), start))]

    def separator(self, offset: int) -> str:
        """A blank, unless the notes around here are written without."""
        if not self.tokens:
            return " "
        place = self.token_at(offset)
        _, start, end, _ = self.tokens[max(place - (self.kind(place) == "wall"), 0)]
        sides = self.text[start - 1 : start], self.text[end : end + 1]
        return " " if " " in sides or not "".join(sides).strip() else ""

    def erase(self, place: int) -> list[Replacement]:
        _, start, end, _ = self.tokens[place]
        if self.text[start - 1 : start] in ("[", "{", '"') and self.text[end : end + 1] == " ":
            return [Replacement(start, end + 1, "")]
        # The blank in front goes too, unless it is indentation or the only one between two things.
        is_spare = self.text[start - 1 : start] == " " and self.text[start - 2 : start - 1].strip()
        is_last = not self.text[end : end + 1].strip(' ]"\n')
        return [Replacement(start - bool(is_spare and is_last), end, "")]

    @staticmethod
    def parted(spans: Sequence[tuple[int, int]], are_gone: Sequence[bool]) -> list[Replacement]:
        """Take some items out of a list, each with one of the signs that stand between them."""
        kept = are_gone.index(False)
        later = (at for at in range(kept, len(spans)) if are_gone[at])
        changes = [Replacement(spans[at - 1][1], spans[at][1], "") for at in later]
        return [Replacement(spans[0][0], spans[kept][0], ""), *changes]

    def rewrite_rest(self, place: int, text: str) -> list[Replacement]:
        _, start, end, _ = self.tokens[place]
        return [Replacement(start, end, text)] if text else self.erase(place)

    def resize_rest(self, place: int, beats: Fraction) -> list[Replacement]:
        text = self.rest_text(beats, self.tokens[place].start) if beats else ""
        return self.rewrite_rest(place, text)

    def resize_all(self, lengths: Mapping[int, Fraction]) -> list[Replacement]:
        return [
            change
            for place, beats in lengths.items()
            for resize in [self.resize_rest if self.kind(place) == "rest" else self.resize]
            for change in resize(place, beats)
        ]

    def time_taken(self, note: Target) -> Fraction:
        return self.taken(self.extent(note)) * self.pace(note)

    def set_length(self, note: Target, beats: Fraction) -> list[Replacement]:
        return self._set_lengths([(note, beats)])

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        changes = []
        for extent, chord in self._by_extent(notes).items():
            if len(chord) >= len(self.members(extent)):
                changes += self.silence(chord[0])
                continue
            left = self.taken(extent, {note.span.start: None for note in chord})
            changes += self.leave_chord(chord)
            changes += self._grow(self.gap(extent[1], 1), self.taken(extent) - left)
        return changes

    def retime(self, changes: Sequence[Retiming]) -> list[Replacement] | None:
        try:
            return self._retimed({change.note.span.start: change for change in changes})
        except Refusal:
            return None

    def retime_apart(self, changes: Sequence[Retiming]) -> list[Replacement] | None:
        """A note that is played several times is written out for each of them."""
        if not self.has_voices:
            return None
        notes = [
            Retiming(play, play.start + shift, play.written.beats + gain, tone).as_new()
            for old, start, beats, tone in changes
            for shift, gain in [(start - old.start, beats - old.written.beats)]
            for play in map(self.song.target, old.plays)
        ]
        if any(note.beats <= 0 for note in notes):
            return None
        try:
            added = self.add_apart(sorted(notes, key=lambda note: note.start))
            return self.remove([change.note for change in changes]) + added
        except Refusal:
            return None

    def insert(self, new: NewNote) -> list[Replacement]:
        refusal = None
        near = self._neighbours(new)
        for find_room in (self._among_rests, self._in_chord):
            for note in near:
                try:
                    if changes := find_room(note, new):
                        return changes
                except Refusal as found:
                    refusal = refusal or found
        try:
            return self.add_apart([new])
        except Refusal as found:
            raise refusal or found from None

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        chosen = {place for note in notes for place in self.pieces(note)}
        places = with_rests_between(
            (at for at, token in enumerate(self.tokens) if token.kind in ("note", "rest", "end")),
            lambda at: at in chosen or (whole and self.kind(at) != "end"),
            lambda at: self.kind(at) == "rest",
        )
        return self.scale_tokens(list(places), factor)

    def scale_tokens(self, places: Sequence[int], factor: Fraction) -> list[Replacement]:
        return self.resize_all({place: self.beats(place) * factor for place in places})

    def fill(
        self, gap: Gap, before: Fraction, new: NewNote, beside: Target | None
    ) -> list[Replacement]:
        """Put a note so far into a gap, which grows if it is too short."""
        for number, place in enumerate(gap.rests):
            if before < (length := self.beats(place)):
                over = before + new.beats - length
                text = self.padded(before, new, -over, self.tokens[place].start, beside)
                return self.rewrite_rest(place, text) + self._take(gap.rests[number + 1 :], over)
            before -= length
        end = self.tokens[[gap.left, *gap.rests][-1]].end
        text = self.padded(before, new, Fraction(0), end, beside)
        return [Replacement(end, end, self.separator(end) + text)]

    def padded(
        self, before: Fraction, new: NewNote, after: Fraction, offset: int, beside: Target | None
    ) -> str:
        first, last = (self.rest_text(rest, offset) if rest > 0 else "" for rest in (before, after))
        texts = first, self.note_text(new, offset, beside), last
        return self.separator(offset).join(filter(None, texts))

    def after_the_end(self, notes: Sequence[NewNote], offset: int) -> str:
        """The text at the end of a piece of one voice that adds its one note there or later."""
        [new] = notes
        if new.channel != 1:
            raise Refusal("this music plays only on channel 1")
        if (before := new.start - self.song.beats(self.song.score.length)) < 0:
            raise Refusal(IN_THE_WAY if self._overlaps(new) else _NO_ROOM)
        return self.padded(before, new, Fraction(0), offset, None)

    def _overlaps(self, new: NewNote) -> bool:
        start, end = self.song.ticks(new.start), self.song.ticks(new.start + new.beats)
        return any(note.start < end and start < note.end for note in self.song.score.notes)

    def _by_extent(self, notes: Iterable[Target]) -> dict[Extent, list[Target]]:
        chords: dict[Extent, list[Target]] = {}
        for note in notes:
            chords.setdefault(self.extent(note), []).append(note)
        return chords

    def _set_lengths(self, lengths: Iterable[tuple[Target, Fraction]]) -> list[Replacement]:
        """Of tied notes, the last one that is still needed takes the change."""
        sizes, changes = {}, []
        for note, beats in lengths:
            pieces, left = self.pieces(note), beats / self.pace(note)
            for place in pieces:
                own = left if place == pieces[-1] else min(left, self.beats(place))
                if not own:
                    changes += self.untie(place) + self.erase(place)
                elif own != self.beats(place):
                    sizes[place] = own
                left -= own
        return self.resize_all(sizes) + changes

    def untie(self, place: int) -> list[Replacement]:
        """Take away any tie that leads to this note."""
        between = range(self.gap(place, -1).left + 1, place)
        return [change for at in between if self.kind(at) == "tie" for change in self.erase(at)]

    def _retimed(self, changes: Mapping[int, Retiming]) -> list[Replacement] | None:
        # By the solid token on its left: what each gap gains, and whether that is at its front.
        growth: dict[int, tuple[Fraction, bool]] = {}
        for extent, chord in self._by_extent(one.note for one in changes.values()).items():
            own = [changes[note.span.start] for note in chord]
            pace = self.pace(chord[0])
            shift, *others = {(one.start - one.note.start) / pace for one in own}
            if others or (shift and len(chord) < len(self.members(extent))):
                return None
            gains = {o.note.span.start: (o.beats - o.note.written.beats) / pace for o in own}
            left = self.gap(extent[0], -1).left
            gain, is_front = growth.get(left, (Fraction(0), False))
            growth[left] = gain + shift, is_front
            late = shift + self.taken(extent, gains) - self.taken(extent)
            growth[extent[1]] = -late, bool(late)
        resized = (one for one in changes.values() if one.beats != one.note.written.beats)
        found = self._set_lengths((one.note, one.beats) for one in resized)
        if tones := [(one.note, one.tone) for one in changes.values() if one.tone]:
            found += self.respell_all(tones)
        for left, (gain, is_front) in growth.items():
            found += self._grow(self.gap(left, 1), gain, is_front)
        return found

    def _grow(self, gap: Gap, gain: Fraction, is_front: bool = True) -> list[Replacement]:
        rests = gap.rests if is_front else gap.rests[::-1]
        if gain <= 0:
            if self.kind(gap.right) == "note" and self._room(gap) < -gain:
                raise Refusal(IN_THE_WAY)
            return self._take(rests, -gain)
        if rests and rests[0] == (gap.left + 1 if is_front else gap.right - 1):
            return self.resize_rest(rests[0], self.beats(rests[0]) + gain)
        at = self.tokens[gap.left].end if is_front else self.tokens[gap.right].start
        rest, blank = self.rest_text(gain, at), self.separator(at)
        return [Replacement(at, at, blank + rest if is_front else rest + blank)]

    def _take(self, rests: Iterable[int], beats: Fraction) -> list[Replacement]:
        changes = []
        for place in rests:
            if beats > 0:
                changes += self.resize_rest(place, max(self.beats(place) - beats, Fraction(0)))
                beats -= self.beats(place)
        return changes

    def _room(self, gap: Gap) -> Fraction:
        return sum(map(self.beats, gap.rests), Fraction(0))

    def _neighbours(self, new: NewNote) -> list[Target]:
        """The nearest first, and those of the note's own voice before the others."""
        song = self.song
        notes = song.score.notes
        if self.allots_channels and new.voice:
            heard = [i for i, note in enumerate(song.written.notes) if note.voice == new.voice]
        else:
            heard = [i for i, note in enumerate(notes) if note.channel == new.channel]
        heard = list(filter(song.is_literal, heard))
        middle = bisect_right(heard, song.ticks(new.start), key=lambda index: notes[index].start)
        near = map(song.target, heard[max(0, middle - _NEIGHBOURS) : middle + _NEIGHBOURS])
        return sorted(near, key=lambda n: (n.written.voice != new.voice, abs(n.start - new.start)))

    def _gaps_beside(self, note: Target) -> Iterator[tuple[Gap, Fraction]]:
        """Each with its start, counted from the note's."""
        first, last = extent = self.extent(note)
        before = self.gap(first, -1)
        yield before, -self._room(before)
        yield self.gap(last, 1), self.taken(extent)

    def _among_rests(self, note: Target, new: NewNote) -> list[Replacement]:
        pace = self.pace(note)
        new = new._replace(beats=new.beats / pace)
        for gap, start in self._gaps_beside(note):
            before = (new.start - note.start) / pace - start
            is_open = start > 0 and self.kind(gap.right) == "end"
            if before >= 0 and (is_open or before + new.beats <= self._room(gap)):
                return self.fill(gap, before, new, note)
        return []

    def _in_chord(self, note: Target, new: NewNote) -> list[Replacement]:
        if note.start != new.start:
            return []
        extent, new = self.extent(note), new._replace(beats=new.beats / self.pace(note))
        over = max(new.beats - self.taken(extent), Fraction(0))
        return self.join_chord(note, new) + self._grow(self.gap(extent[1], 1), -over)
