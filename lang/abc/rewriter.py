"""ABC's edits. Each scans the tune into slots, changes them, and prints those that differ."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.abc.rewriting.arranging import Arrangement, heads_of
from mutui.lang.abc.rewriting.loudness import with_velocities
from mutui.lang.abc.rewriting.printing import Printer, joined
from mutui.lang.abc.rewriting.scaling import scaled_passage, scaled_tune
from mutui.lang.abc.rewriting.scanning import ScannedTune
from mutui.lang.abc.rewriting.slots import Head, Slot, natural_pitch
from mutui.lang.abc.rewriting.transposing import chord_text, tonic_in, transposed
from mutui.lang.abc.scale import LETTERS
from mutui.lang.editing.edits import Replacement
from mutui.lang.editing.rewriter import NewNote, Retiming, Rewriter, Tone
from mutui.lang.editing.song import Target
from mutui.lang.editing.spelling import Interval, height, spell_in_key
from mutui.lang.pitch import MIDDLE_C
from mutui.lang.score import DRUM_CHANNEL
from mutui.lang.written import ChordSymbol, Spelling


class AbcRewriter(Rewriter):
    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        tune = ScannedTune(self.song)
        for note, tone in tones:
            for head, slot in heads_of(tune, note):
                self._tune_head(tune, head, slot, tone.pitch, tone.spelling)
        return Printer(tune).changes()

    def tonic(self, offset: int, tick: int) -> int:
        song = self.song
        state = song.in_force(offset)
        keys = [
            key.span
            for key in song.written.statements
            if key.kind == "key" and key.value == state.sharps and key.span.start < offset
            if key.span.source == song.source.name
        ]
        tonic = tonic_in(self.text[slice(*max(keys)[1:])], state.sharps) if keys else None
        return super().tonic(offset, tick) if tonic is None else tonic

    def transpose_whole(self, interval: Interval) -> list[Replacement]:
        return joined(transposed(ScannedTune(self.song), interval))

    def transpose_chord(self, chord: ChordSymbol, interval: Interval) -> list[Replacement]:
        _, start, end = chord.span
        text = chord_text(self.text[start:end], interval, self.song.in_force(start).sharps)
        # A letter that `U:` has made a chord symbol stands for it elsewhere too.
        return [Replacement(start, end, text)] if self.text[start - 1] == '"' else []

    def set_velocities(self, velocities: Sequence[tuple[Target, int]]) -> list[Replacement]:
        tune = ScannedTune(self.song)
        wanted = {heads_of(tune, note)[0][1]: (note.note.velocity, new) for note, new in velocities}
        # A tied note is not struck, so it need not interrupt a run of notes that change alike.
        tied = {slot for note in self.song.literals for _, slot in heads_of(tune, note)[1:]}
        struck = {heads_of(tune, note)[0][1] for note in self.song.literals}
        return joined(with_velocities(tune, wanted, tied - struck))

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        arrangement = Arrangement(ScannedTune(self.song))
        arrangement.take_out(notes)
        return arrangement.changes()

    def insert(self, new: NewNote) -> list[Replacement]:
        tune = ScannedTune(self.song)
        arrangement, head = Arrangement(tune), Head(0, 0)
        slot, offset = arrangement.find(new)
        self._tune_head(tune, head, slot, new.pitch, new.spelling)
        arrangement.add(head, slot, offset, new.beats)
        return arrangement.changes()

    def retime(self, changes: Sequence[Retiming]) -> list[Replacement]:
        tune = ScannedTune(self.song)
        arrangement = Arrangement(tune)
        arrangement.take_out(change.note for change in changes)
        for note, start, beats, tone in changes:
            head, slot = heads_of(tune, note)[0]
            if tone:
                self._tune_head(tune, head, slot, tone.pitch, tone.spelling)
            if head not in slot.graces:
                arrangement.put_back(head, slot, start - note.start, beats)
        return arrangement.changes()

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        tune = ScannedTune(self.song)
        if whole:
            return joined(scaled_tune(tune, factor))
        chosen = {slot for note in notes for _, slot in heads_of(tune, note)}
        return list(scaled_passage(tune, chosen, factor))

    def _tune_head(
        self, tune: ScannedTune, head: Head, slot: Slot, pitch: int, spelling: Spelling | None
    ) -> None:
        """Make a head sound as `pitch`. A drum is written as the voice has it already."""
        state, head.is_changed = self.song.in_force(slot.start), True
        for note in self.song.literals if state.channel == DRUM_CHANNEL else ():
            if (note.note.pitch, note.written.voice) == (pitch, slot.place.voice):
                model = heads_of(tune, note)[0][0]
                if not model.is_changed:
                    head.step, head.alteration = model.step, model.alteration
                    return
        pitch -= state.transposition
        if not spelling or (pitch - height(spelling)) % 12:
            spelling = spell_in_key(pitch, state.sharps)
        octave = (pitch - height(spelling) - MIDDLE_C) // 12
        head.step = LETTERS.index(spelling.letter) + 7 * octave
        head.alteration = pitch - natural_pitch(head.step)


REWRITER = AbcRewriter
