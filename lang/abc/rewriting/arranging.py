"""Removes, adds and moves notes, on the lines of a tune's voices."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.rewriting import overlays
from mutui.lang.abc.rewriting.printing import Printer, joined
from mutui.lang.abc.rewriting.scanning import ScannedTune
from mutui.lang.abc.rewriting.slots import Head, Slot
from mutui.lang.abc.rewriting.voice_line import VoiceLine
from mutui.lang.abc.rewriting.words import realigned
from mutui.lang.abc.tree import QUARTER, exact
from mutui.lang.reading.builder import Ticks
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote
from mutui.lang.writing.song import Target


def heads_of(tune: ScannedTune, note: Target) -> list[tuple[Head, Slot]]:
    """A note's head, and those that are tied on to it any time that it is played."""
    written = tune.song.written.notes
    spans = dict.fromkeys((note.span, *(tie for at in note.plays for tie in written[at].ties)))
    if any(span.start not in tune.heads for span in spans):
        raise Refusal("this note is written in the file's header, which all tunes share")
    return [tune.heads[span.start] for span in spans]


class Arrangement:
    def __init__(self, tune: ScannedTune) -> None:
        self._tune = tune
        self._voice_lines: dict[tuple[str, int], VoiceLine] = {}
        self._lines = {slot: name for name, line in tune.lines.items() for slot in line}
        self._overlays: list[Replacement] = []

    def changes(self) -> list[Replacement]:
        for voice_line in self._voice_lines.values():
            voice_line.tidy()
        tune, emptied = self._tune, overlays.drop_emptied(self._tune)
        return joined([*Printer(tune).changes(), *emptied, *self._overlays, *realigned(tune)])

    def take_out(self, notes: Iterable[Target]) -> None:
        """Grace notes go when their note does."""
        graced = []
        for head, slot in (found for note in notes for found in heads_of(self._tune, note)):
            if head in slot.graces:
                graced.append(slot)
            elif head in (heads := slot.parts[0].heads):
                heads.remove(head)
                slot.is_rewritten, slot.loses_marks = True, not heads
                self._voice_line(slot)
        if not all(slot.loses_marks for slot in graced):
            raise Refusal("a grace note takes its time from the next note, and goes with it")

    def put_back(self, head: Head, slot: Slot, shift: Fraction, beats: Fraction) -> None:
        """Put a note that was taken out of `slot` so many beats later, with its marks."""
        voice_line, start, end = self._destination(slot, shift, beats)
        if any(one.strain != slot.strain for one in voice_line.slots_between(start, end)):
            raise Refusal("a note cannot cross a repeat sign, or into another ending or part")
        head = replace(head, text=None, stray=None, is_changed=True)
        stays = not shift and voice_line is self._voice_line(slot)
        if stays and self._joins(voice_line, head, start, end, has_marks=False):
            slot.loses_marks = False
            voice_line.put(head, start, end)
            return
        marks = (self._tune.song.source.text[mark.start : mark.end] for mark in slot.marks)
        own = "".join(mark for mark in marks if slot.loses_marks or mark[0] != "{")
        self._put(voice_line, head, start, end, own, any(mark.is_heard for mark in slot.marks))

    def add(self, head: Head, anchor: Slot, offset: Ticks, beats: Fraction) -> None:
        voice_line = self._voice_line(anchor)
        start = voice_line.time_of(anchor) + offset
        self._put(voice_line, head, start, exact(start + beats * QUARTER), "", False)

    def find(self, new: NewNote) -> tuple[Slot, Ticks]:
        """A slot of the voice that is to have a note, and the ticks from there to the note."""
        found = list(self._anchors(new))
        for slot, offset in found:
            voice_line = self._voice_line(slot)
            there = voice_line.slot_at(voice_line.time_of(slot) + offset)
            if there and there.strain == slot.strain:
                return there, voice_line.time_of(slot) + offset - voice_line.time_of(there)
        if not found:
            raise Refusal(f"no voice has notes or rests on channel {new.channel}")
        return found[0]

    def _anchors(self, new: NewNote) -> Iterator[tuple[Slot, Ticks]]:
        """The voice's played notes on either side, since a repeat sign may lie between."""
        tune, song = self._tune, self._tune.song
        before, after, tick = None, None, song.ticks(new.start)
        for index, note in enumerate(song.score.notes):
            written = song.written.notes[index]
            if note.channel != new.channel or new.voice not in (None, written.voice):
                continue
            if song.is_literal(index) and written.pitch and written.pitch.start in tune.heads:
                head, slot = tune.heads[written.pitch.start]
                if head is (slot.graces or slot.heads)[0] and self._lines[slot][1] == 0:
                    if note.start > tick:
                        after = index, slot
                        break
                    before = index, slot
        for index, slot in filter(None, (before, after)):
            yield slot, exact((new.start - song.target(index).start) * QUARTER)
        for (_, layer), line in () if before or after else tune.lines.items():
            if not layer and song.in_force(line[0].start).channel == new.channel:
                yield line[0], exact(new.start * QUARTER)

    def _voice_line(self, slot: Slot) -> VoiceLine:
        name = self._lines[slot]
        if name not in self._voice_lines:
            self._voice_lines[name] = VoiceLine(self._tune, self._tune.lines[name])
        return self._voice_lines[name]

    def _destination(
        self, slot: Slot, shift: Fraction, beats: Fraction
    ) -> tuple[VoiceLine, Ticks, Ticks]:
        """The line for a note that is put back, and its start and end there.

        It leaves an overlay if it leaves the bar, or is alone and has room in the main line.
        """
        own, (voice, layer) = self._voice_line(slot), self._lines[slot]
        start = exact(own.time_of(slot) + shift * QUARTER)
        end = exact(start + beats * QUARTER)
        main_slots = self._tune.lines.get((voice, 0), ()) if layer > 0 else ()
        beside = next((one for one in main_slots if one.bar is slot.bar), None)
        if beside and not overlays.span_bars(self._tune):
            main, (first, last) = self._voice_line(beside), own.bar_around(slot)
            there = start - first + main.time_of(beside), end - first + main.time_of(beside)
            is_alone = sum(len(one.heads) for one in own.slots_between(first, last)) == 1
            if start < first or end > last or (is_alone and not main.notes_between(*there)):
                return main, *there
        return own, start, end

    def _joins(
        self, line: VoiceLine, head: Head, start: Ticks, end: Ticks, has_marks: bool
    ) -> bool:
        """Whether a note is written in the line itself, in chords where it meets other notes."""
        is_open = line.is_open(head, start, end, has_marks)
        return is_open and not overlays.reads_better(self._tune, line, start, end)

    def _put(
        self, line: VoiceLine, head: Head, start: Ticks, end: Ticks, marks: str, are_heard: bool
    ) -> None:
        if self._joins(line, head, start, end, are_heard):
            line.put(head, start, end, marks)
        else:
            self._overlays += overlays.written(self._tune, line, head, start, end, marks)
