"""ABC's edits. Each scans the tune into slots, changes them, and prints those that differ."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from mutui.lang.abc.place import Place
from mutui.lang.abc.rewriting.arranging import Arrangement, heads_of
from mutui.lang.abc.rewriting.chord_symbols import chord_text
from mutui.lang.abc.rewriting.loudness import with_velocities
from mutui.lang.abc.rewriting.printing import Printer, joined
from mutui.lang.abc.rewriting.scaling import scaled_passage, scaled_tune
from mutui.lang.abc.rewriting.scanning import ScannedTune, bar_ticks
from mutui.lang.abc.rewriting.slots import Head, Slot, natural_pitch
from mutui.lang.abc.rewriting.transposing import tonic_in, transposed
from mutui.lang.abc.scale import LETTERS
from mutui.lang.abc.steps import step
from mutui.lang.abc.tree import QUARTER
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.written import ChordSymbol, Spelling
from mutui.lang.writing.edits import Edit, Refusal, Replacement, ScaleLengths
from mutui.lang.writing.rewriter import NewNote, Retiming, Rewriter, Tone
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval, height, spell_in_key


class AbcRewriter(Rewriter):
    has_marks = True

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
        struck = {heads_of(tune, note)[0] for note in self.song.literals}
        wanted: dict[Slot, tuple[int, int]] = {}
        left = set(struck)
        for note, new in velocities:
            head, slot = heads_of(tune, note)[0]
            wanted[slot] = note.note.velocity, new
            left.discard((head, slot))
        if any(slot in wanted and head in slot.heads for head, slot in left):
            raise Refusal("the notes of a chord, and its grace notes, share one velocity")
        return joined(with_velocities(tune, wanted, {slot for _, slot in struck}))

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        arrangement = Arrangement(ScannedTune(self.song))
        arrangement.take_out(notes)
        return arrangement.changes()

    def insert(self, new: NewNote) -> list[Replacement]:
        tune = ScannedTune(self.song)
        if not tune.lines:
            return self._first_note(new)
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
        if whole:
            return joined(scaled_tune(ScannedTune(self.song), factor))
        return self._scaled(notes, factor, rebars=False)

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """New bar lines may upset an overlay or the words, and then the old ones will do."""
        if isinstance(edit, ScaleLengths) and edit.notes:
            yield self._scaled(self.song.targets(edit.notes), edit.factor, rebars=True)

    def _scaled(self, notes: Sequence[Target], factor: Fraction, rebars: bool) -> list[Replacement]:
        tune = ScannedTune(self.song)
        chosen = {slot for note in notes for _, slot in heads_of(tune, note)}
        return scaled_passage(tune, chosen, factor, rebars)

    def _first_note(self, new: NewNote) -> list[Replacement]:
        """Write it as step entry would, with rests around it."""
        tune = self.song.piece.tune
        end = len(self.text[: tune.span.end if tune else 0].rstrip())
        state, text = self.song.in_force(end + 1), "\n"
        bar = Fraction(bar_ticks(state.own), QUARTER) if isinstance(state.own, Place) else 0
        after = -(new.start + new.beats) % bar if bar else Fraction(0)
        try:
            for pitches, beats in ((), new.start), ((new.pitch,), new.beats), ((), after):
                if beats:
                    more, state = step(pitches, beats, state, text)
                    text += more
        except ValueError as error:
            raise Refusal(str(error)) from None
        return [Replacement(end, end, text.rstrip())]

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
