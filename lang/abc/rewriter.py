"""ABC's edits. Each changes some of the tune's slots, and their bars are printed again."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from mutui.lang.abc.fields.keys import key_note
from mutui.lang.abc.printer import AbcHead, AbcPrinter, bar_beats, place_in, tuplet_ratio
from mutui.lang.abc.rewriting import overlays
from mutui.lang.abc.rewriting.loudness import with_velocities
from mutui.lang.abc.rewriting.printing import Fillings, joined, reprinted
from mutui.lang.abc.rewriting.scaling import scaled_passage, scaled_tune
from mutui.lang.abc.rewriting.slots import Head, Slot
from mutui.lang.abc.rewriting.transposing import is_unpitched, transposed
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.rewriting.words import realigned
from mutui.lang.abc.tree import QUARTER
from mutui.lang.score.chords import transposed_symbol
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.written import ChordSymbol
from mutui.lang.writing import line
from mutui.lang.writing.arranging import Arrangement
from mutui.lang.writing.edits import Edit, Refusal, Replacement, ScaleLengths
from mutui.lang.writing.printer import Head as AnyHead
from mutui.lang.writing.printer import Part
from mutui.lang.writing.rewriter import Anchor, NewNote, Retiming, Rewriter, Tone, in_a_row
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval
from mutui.lang.writing.text_lines import line_end


class AbcRewriter(Rewriter):
    fills_bars = True
    why_not_in_line = "this note is written in the file's header, which all tunes share"

    @cached_property
    def _tune(self) -> Tune:
        """Edits of pitch change its heads, so each of those makes a tune of its own."""
        return Tune(self.song)

    def _heads(self, tune: Tune, note: Target) -> list[tuple[Head, Slot]]:
        if any(offset not in tune.heads for offset in self.offsets(note)):
            raise Refusal(self.why_not_in_line)
        return [tune.heads[offset] for offset in self.offsets(note)]

    # Pitch

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        tune = Tune(self.song)
        for note, tone in tones:
            for head, slot in self._heads(tune, note):
                own, model = (
                    tune.printer(slot.start),
                    self._drum(tune, note.note.channel, tone.pitch),
                )
                new = model or own.on_staff(AnyHead(tone.pitch, tone.spelling))
                head.retune(new.step, new.alteration)
        return list(reprinted(tune, {}))

    def _drum(self, tune: Tune, channel: int, pitch: int) -> Head | None:
        """A drum is written as the tune has it already, since `drummap` may have moved it."""
        for note in self.song.literals if channel == DRUM_CHANNEL else ():
            is_alike = (note.note.pitch, note.note.channel) == (pitch, channel)
            if is_alike and not (model := self._heads(tune, note)[0][0]).is_changed:
                return model
        return None

    def is_drum(self, note: Target) -> bool:
        return is_unpitched(self._tune, note.span.start)

    def tonic(self, offset: int, tick: int) -> int:
        song = self.song
        state = song.in_force(offset)
        keys = [
            key.span
            for key in song.written.statements
            if key.kind == "key" and key.value == state.sharps and key.span.start < offset
            if key.span.source == song.source.name
        ]
        tonic = key_note(self.text[slice(*max(keys)[1:])]) if keys else None
        return tonic.fifths if tonic else super().tonic(offset, tick)

    def transpose_whole(self, interval: Interval) -> list[Replacement]:
        return joined(transposed(Tune(self.song), interval))

    def transpose_chord(self, chord: ChordSymbol, interval: Interval) -> list[Replacement]:
        _, start, end = chord.span
        text = transposed_symbol(
            self.text[start:end], interval.fifths, self.song.in_force(start).sharps
        )
        # A letter that `U:` has made a chord symbol stands for it elsewhere too.
        return [Replacement(start, end, text)] if self.text[start - 1] == '"' else []

    # Velocity

    def set_velocities(self, velocities: Sequence[tuple[Target, int]]) -> list[Replacement]:
        tune = self._tune
        struck = {self._heads(tune, note)[0] for note in self.song.literals}
        wanted: dict[Slot, tuple[int, int]] = {}
        left = set(struck)
        for note, new in velocities:
            head, slot = self._heads(tune, note)[0]
            wanted[slot] = note.note.velocity, new
            left.discard((head, slot))
        if any(slot in wanted and head in slot.notes for head, slot in left):
            raise Refusal("the notes of a chord, and its grace notes, share one velocity")
        return joined(with_velocities(tune, wanted, {slot for _, slot in struck}))

    # Time

    def printer(self, offset: int) -> AbcPrinter:
        return self._tune.printer(offset)

    @cached_property
    def _lines(self) -> dict[int, list[Slot]]:
        """By the offsets of their slots and heads. An overlay is a line within its bar."""
        lines: dict[int, list[Slot]] = {}
        for layer in self._tune.layers.values():
            for _, run in groupby(layer, lambda slot: (slot.strain, slot.layer > 0 and slot.bar)):
                slots = [slot for slot in run if slot.beats]
                for slot in slots:
                    lines |= dict.fromkeys((slot.start, *(h.text.start for h in slot.notes)), slots)
        return lines

    def line_at(self, offset: int) -> Sequence[Slot]:
        return self._lines.get(offset, ())

    def prefers_apart(self, note: Target) -> bool:
        """An overlay's notes take no words, and they take any dynamic in their bar."""
        bar = self._heads(self._tune, note)[0][1].bar
        has_dynamic = any(
            one.has_dynamic and one.bar is bar for one in self.line_at(note.span.start)
        )
        return not (has_dynamic or self.song.score.lyrics)

    def new_head(self, new: NewNote, shift: int) -> AnyHead:
        if model := self._drum(self._tune, new.channel, new.pitch):
            return AbcHead(new.pitch, step=model.step, alteration=model.alteration)
        return AnyHead(new.pitch - shift, new.spelling)

    def is_overlay(self, slot: line.Slot) -> bool:
        return isinstance(slot, Slot) and slot.layer > 0

    def ends_voice(self, slot: line.Slot) -> bool:
        assert isinstance(slot, Slot)
        sign = self.text[slice(*slot.bar.line)] if slot.bar.line else ""
        return slot is self._tune.layers.get((slot.place.voice, 0), [None])[-1] and ":" not in sign

    def growth(self, slots: Sequence[line.Slot], beats: Fraction) -> Fraction:
        """Up to a bar line."""
        last = slots[-1]
        if not (isinstance(last, Slot) and self.ends_voice(last)):
            return Fraction(0)
        bar, filled = bar_beats(last.place), Fraction(last.place.filled, QUARTER) + last.beats
        return beats + -(filled + beats) % bar if bar else beats

    def carried(self, head: AnyHead) -> AnyHead:
        """Its marks go with it, and its grace notes too unless it leaves a chord."""
        if not (isinstance(head, Head) and (slot := head.home)):
            return head
        marks = (self.text[start:end] for start, end in slot.marks)
        own = "".join(mark for mark in marks if mark[0] != "{" or len(slot.heads) == 1)
        return replace(head, marks=own, offset=None)

    def anchors(self, new: NewNote) -> Iterator[Anchor]:
        """A grace note delays its note. Among rests, the bar that plays then is counted from."""
        heads = self._tune.heads
        for anchor in super().anchors(new):
            if anchor.offset in heads and not heads[anchor.offset][1].graces:
                yield anchor
        for start, bar in self.song.written.tree.at(new.start):
            timed = (event for event in bar.layers[0] if event.length)
            source, offset, _ = next(timed, bar.layers[0][0]).span
            is_here = source == self.song.source.name
            if is_here and self.song.in_force(offset).channel == new.channel:
                yield Anchor(offset, new.start - start)

    def reprint(self, fillings: Fillings) -> list[Replacement]:
        tune, gone = self._tune, overlays.emptied(self._tune, fillings)
        kept = {
            slot: one for slot, one in fillings.items() if not any(slot in s for s in gone.values())
        }
        changes = [*reprinted(tune, kept), *(Replacement(*extent, "") for extent in gone)]
        return joined([*changes, *realigned(tune, kept)])

    def retime_apart(
        self, changes: Sequence[Retiming], remove: Callable[[list[Target]], list[Replacement]]
    ) -> list[Replacement]:
        heads = (self.carried(self._heads(self._tune, one.note)[0][0]) for one in changes)
        added = self._overlays(zip((one.as_new() for one in changes), heads, strict=True))
        return joined([*remove([change.note for change in changes]), *added])

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """In overlays, or after the tune's last bar."""
        song, tune = self.song, self.song.piece.tune
        now = song.beats(song.score.length)
        if notes[0].start < now:
            return joined(self._overlays((new, self.new_head(new, 0)) for new in notes))
        end = song.tokens[song.token_at(tune.span.end - 1)].end if tune else 0
        if song.score.notes and song.in_force(end).channel != notes[0].channel:
            raise Refusal(f"no voice has notes or rests there on channel {notes[0].channel}")
        parts, own = in_a_row(notes, now, self), self.printer(end + 1)
        own.bar = bar_beats(self._tune.place(end + 1))
        text = own.text(parts)
        text += own.text([Part(own.bar - own.filled)], parts[-1].beats) + " |" if own.bar else ""
        return [Replacement(end, end, f"\n{text}")]

    def _overlays(self, notes: Iterable[tuple[NewNote, AnyHead]]) -> Iterator[Replacement]:
        survey, lines = Arrangement(self), dict[int, list[overlays.Timed]]()
        for new, head in notes:
            spots = (one for one in survey.spots(new) if not self.is_overlay(one.line.slots[0]))
            if not (spot := next(spots, None)):
                raise Refusal(f"no voice has notes or rests there on channel {new.channel}")
            lines.setdefault(spot.line.slots[0].start, []).append(
                (spot.start, spot.start + new.beats, head)
            )
        for offset, timed in lines.items():
            yield from overlays.written(self._tune, self.line_at(offset), timed)

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        if whole:
            return joined(scaled_tune(self._tune, factor))
        return self._scaled(notes, factor, rebars=False)

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        """New bar lines may upset an overlay or the words, and then the old ones will do."""
        if isinstance(edit, ScaleLengths) and edit.notes:
            yield self._scaled(self.song.targets(edit.notes), edit.factor, rebars=True)

    def _scaled(self, notes: Sequence[Target], factor: Fraction, rebars: bool) -> list[Replacement]:
        tune = self._tune
        chosen = {slot for note in notes for _, slot in self._heads(tune, note)}
        return scaled_passage(tune, chosen, factor, rebars)

    # Step entry

    def entry_places(self, offset: int) -> list[tuple[int, str]]:
        """A field has its line to itself."""
        song = self.song
        if not place_in(song.in_force(offset)).is_in_tune:
            raise Refusal("the blank line above ends the tune; move the cursor into the tune")
        last = line_end(self.text, offset)
        for kind, start, *_ in song.tokens[: song.token_at(last) + 1][-2:]:
            is_here = "\n" not in self.text[min(start, offset) : max(start, offset)]
            if kind == "field" and is_here and start < last:
                return [(last, "\n")]
        return super().entry_places(offset)

    def step_text(self, parts: Sequence[Part], offset: int, puts_back: bool) -> str:
        """With a bar line wherever a bar is full."""
        own, place = self.printer(offset), self._tune.place(offset)
        own.ratio, bar = Fraction(1), bar_beats(place)
        text, own.reach = "", "both"
        earlier = (one for one in self._tune.layers.get((place.voice, 0), ()) if one.end <= offset)
        for last in list(earlier)[-1:]:
            own.tied = {(head.step, head.alteration) for head in last.notes if head.is_tied}
        if place.tuplets or place.next_share:
            # These count notes, so the note that they wait for is never divided.
            (first, *parts), share = parts, Fraction(*place.next_share or (1, 1))
            text = own.sound(first)
            own.filled += first.beats * (tuplet_ratio(place) * share - 1)
        own.bar = bar
        text = (text + own.text(parts)).lstrip()
        is_closed = self.text[offset:].lstrip(" ")[:1] in ("|", ":")
        return text + " |" * (0 < bar <= own.filled and not is_closed)

    def framed(self, music: str, offset: int, lead: str) -> str:
        text = super().framed(music, offset, lead)
        return text + " " * (self.text[offset : offset + 1] in "\n")


REWRITER = AbcRewriter
