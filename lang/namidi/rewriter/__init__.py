"""NAMIDI's edits."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal

from mutui.lang.namidi.note_text import NoteText, is_named, own_part, uses, whole_ticks
from mutui.lang.namidi.notes import is_writable
from mutui.lang.namidi.printer import NamidiPrinter, WrittenHead
from mutui.lang.namidi.rewriter.calls import NO_CALL, call_expanded, pattern_made, places_to_expand
from mutui.lang.namidi.rewriter.cycle_pitches import EXPAND_FIRST, Cycles
from mutui.lang.namidi.rewriter.cycle_steps import cycle_expanded
from mutui.lang.namidi.rewriter.pitches import (
    keys_followed,
    opening_key,
    respelled,
    restated_key,
    transposed_alone,
    transposing_statements,
    unplayed_transposed,
)
from mutui.lang.namidi.rewriter.scaling import Scaling
from mutui.lang.namidi.rewriter.step_map import StepMap
from mutui.lang.namidi.rewriter.steps import IN_A_MACRO, Steps
from mutui.lang.score.written import Statement
from mutui.lang.writing.arranging import Arrangement
from mutui.lang.writing.edits import Edit, ExpandCall, MakePattern, Refusal, Replacement
from mutui.lang.writing.layout import Filling
from mutui.lang.writing.line import Slot
from mutui.lang.writing.printer import Head, Part
from mutui.lang.writing.rewriter import Anchor, NewNote, Retiming, Rewriter, Tone, in_a_row
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.spelling import Interval
from mutui.lang.writing.text_lines import indent_at, line_end, line_start

_LAST_STEP = re.compile(r".*\b([0-9]+)[ \t]*:")


class NamidiRewriter(Rewriter):
    why_not_in_line = IN_A_MACRO

    def __init__(self, song: Song) -> None:
        super().__init__(song)
        # Where the main text defines the names that new notes have been given.
        self._defined_at: dict[str, int] = {}

    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        if isinstance(edit, MakePattern):
            yield pattern_made(self.song, edit)
        elif isinstance(edit, ExpandCall):
            yield self._expanded(edit)

    def _expanded(self, edit: ExpandCall) -> list[Replacement]:
        for offset in places_to_expand(self.song, edit):
            try:
                return cycle_expanded(self.song, offset) or call_expanded(self.song, offset)
            except Refusal as refusal:
                if refusal.message != NO_CALL:
                    raise
        raise Refusal(NO_CALL)

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        items = [one for one in tones if _is_an_item(one[0])]
        changes = self._plain_respelled(tones)
        return [*changes, *self._cycles.respelled(items)] if items else changes

    def respell_piece(
        self, tones: Sequence[tuple[Target, Tone]], interval: Interval
    ) -> list[Replacement]:
        cycles = self._cycles.transposed(interval, self._first_key is not None)
        return [*self._plain_respelled(tones), *cycles]

    def _plain_respelled(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        changes = respelled(self.song, [one for one in tones if not _is_an_item(one[0])])
        if "release" in self._words or "pressure" in self._words:
            changes += keys_followed(self.song, tones)
        return changes

    def is_drum(self, note: Target) -> bool:
        touch = own_part(self.song.in_force(note.span.start)).touch
        may_differ = len(note.plays) > 1 and "percussion" in self._words
        if _is_an_item(note) and self._cycles.is_drum(note.span):
            return True
        if may_differ and (played := self._step_map.step_of(note)):
            touch = next(own for one, own in played.notes if one.span == note.note.span)
        return touch.percussion or super().is_drum(note)

    def has_key_at(self, note: Target) -> bool:
        """A piece that has a KEY anywhere is given one at its start, if it needs that."""
        return self._first_key is not None

    def restate_key(self, key: Statement, interval: Interval) -> list[Replacement]:
        return restated_key(self.text, key, interval)

    def transpose_unplayed(self, interval: Interval) -> list[Replacement]:
        has_keys = self._first_key is not None
        changes = opening_key(self.song, interval) if has_keys and interval.fifths else []
        if self.song.piece.symbols:
            changes += unplayed_transposed(self.song, interval, has_keys)
        return changes

    def transpose_by_statement(self, semitones: int, note: Target | None) -> list[Replacement]:
        if note:
            _require_plain(note)
            return transposed_alone(self.song, note, semitones)
        return transposing_statements(self.song, semitones)

    def set_velocity(self, note: Target, velocity: int) -> list[Replacement]:
        """A velocity that is the one in force, or that of the note's macro, is left out."""
        _require_plain(note)
        song, text = self.song, self._text_of(note)
        use, is_one_use = self._use_of(note), note.plays != song.plays[note.span]
        starts = (
            {song.score.notes[at].span.start for at in note.plays} if use else {note.span.start}
        )
        usual = {own_part(song.in_force(start)).touch.velocity for start in starts}
        is_usual = usual == {velocity} and self._is_steady(note, "velocity")
        if use and (use.has_velocity or is_one_use):
            is_usual = text.with_velocity(velocity) == text if text.has_velocity else is_usual
            text = use
        return [text.with_velocity(None if is_usual else velocity).replacement()]

    def set_length(self, note: Target, beats: Fraction) -> list[Replacement]:
        """By a gatetime, so that nothing moves."""
        _require_plain(note)
        gap = (
            0 if "swing" in self._words else note.written.beats - self.song.beats(note.note.length)
        )
        length = self._ticks(beats - gap)
        text = self._use_of(note) or self._text_of(note)
        step = _LAST_STEP.match(self.text, line_start(self.text, text.start), text.start)
        touch = own_part(self.song.in_force(note.span.start)).touch
        if step and text.has_gatetime and self._is_steady(note, "gatetime"):
            return [text.lasting(length, int(step[1]), touch).replacement()]
        return [text.with_gatetime(length).replacement()]

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.song)

    def printer(self, offset: int) -> NamidiPrinter:
        return NamidiPrinter(self.song.in_force(offset))

    def line_at(self, offset: int) -> Sequence[Slot]:
        return self._steps.line_at(offset)

    def offsets(self, note: Target) -> list[int]:
        _require_plain(note)
        return [use.start for use in uses(self.song, note)]

    def ends_voice(self, slot: Slot) -> bool:
        return self._steps.ends_channel(slot)

    def growth(self, slots: Sequence[Slot], beats: Fraction) -> Fraction:
        return beats if self.ends_voice(slots[-1]) else Fraction(0)

    def carried(self, head: Head) -> Head:
        if head.offset is None:
            return head
        own, note = self._steps.text_of(head.offset), self._steps.notes[head.offset]
        is_hidden = note.gatetime is not None and not own.has_gatetime
        return WrittenHead(
            head.pitch, name=own.name, amounts=own.amounts, has_hidden_gatetime=is_hidden
        )

    def new_head(self, new: NewNote, shift: int) -> Head:
        name = self._name_for(new) if new.velocity is None else None
        return Head(new.pitch, new.spelling, new.velocity, name=name or "")

    def take_out(self, offset: int, note: Target) -> list[Replacement]:
        use = next(use for use in uses(self.song, note) if use.start == offset)
        return [NoteText.at(self.text, use).removal(self.text)]

    def reprint(self, fillings: Mapping[Slot, Filling]) -> list[Replacement]:
        for slot, filling in fillings.items():
            for head in (head for part in filling.parts for head in part.heads):
                # A drum's name is not known above its definition.
                if self._defined_at.get(head.name, 0) > slot.start:
                    head.name = ""
        return [
            change
            for slot, filling in fillings.items()
            for change in self._steps.reprinted(slot, filling, self.printer(slot.start))
        ]

    def anchors(self, new: NewNote) -> Iterator[Anchor]:
        """The step that plays at that time, or else the channel's last."""
        step_map = self._step_map
        played = step_map.step_at(new.channel, self._ticks(new.start))
        if played and played.start != self._ticks(new.start) and self._cycles.fill(played.step):
            raise Refusal(f"a cycle fills the step at that time; {EXPAND_FIRST}")
        for own in [played] if played else step_map.steps.get(new.channel, [])[-1:]:
            if own.step.span.source == self.song.source.name:
                distance = new.start - Fraction(own.start, step_map.resolution)
                yield Anchor(own.step.span.start, distance)

    def retime_apart(
        self, changes: Sequence[Retiming], remove: Callable[[list[Target]], list[Replacement]]
    ) -> list[Replacement]:
        """For a note whose step cannot change, or has no length."""
        for change in changes:
            _require_plain(change.note)
        if all(change.start == change.note.start for change in changes):
            return [one for change in changes for one in self._resized(change)]
        arrangement = Arrangement(self)
        for change in changes:
            note, new = change.note, change.as_new()
            if not (spots := arrangement.spots(new)):
                raise Refusal(IN_A_MACRO)
            own = self._use_of(note) or self._text_of(note)
            arrangement.take_out(note)
            arrangement.put(spots[0], WrittenHead(name=own.name, amounts=own.amounts))
        return arrangement.changes()

    def add_apart(self, notes: Sequence[NewNote]) -> list[Replacement]:
        """In front of a macro that writes the steps there, or else after the channel's end."""
        step_map, text, channel = self._step_map, self.text, notes[0].channel
        if played := step_map.step_at(channel, self._ticks(notes[0].start)):
            source, at, _ = span = played.step.span
            if source != self.song.source.name:
                raise Refusal("the steps at that time are written in an included file", span)
            if played.start != self._ticks(notes[0].start) or notes[1:]:
                raise Refusal(IN_A_MACRO)
            note = self.printer(at).note(self.new_head(notes[0], 0), self._ticks(notes[0].beats), 0)
            return [Replacement(at, at, f"0: {note}\n{indent_at(text, at)}")]
        parts = in_a_row(notes, Fraction(step_map.ends[channel], step_map.resolution), self)
        if (last := step_map.last.get(channel)) and last.source == self.song.source.name:
            steps = self.printer(last.start).words(parts)
            return [self._steps.steps_after(last.end, last.start, steps)]
        switch = [f"CHANNEL {channel}"] if channel != step_map.final.channel else []
        printer = self.printer(len(text))
        printer.touch = step_map.final.touches[channel]
        lines = "".join(line + "\n" for line in (*switch, *printer.words(parts)))
        return [Replacement(len(text), len(text), "\n" * bool(text.rpartition("\n")[2]) + lines)]

    def entry_places(self, offset: int) -> list[tuple[int, str]]:
        """A step has a line to itself."""
        is_at_start = not self.text[line_start(self.text, offset) : offset].strip()
        end = offset if is_at_start else line_end(self.text, offset)
        return list(dict.fromkeys((at, "") for at, _ in [(end, ""), *super().entry_places(end)]))

    def step_text(self, parts: Sequence[Part], offset: int, puts_back: bool) -> str:
        """A note that is out of the transposition's reach is written without it."""
        printer, shift = self.printer(offset), self.song.in_force(offset).transposition
        printer.may_round = len(parts) > 1
        if all(is_writable(head.pitch - shift) for part in parts for head in part.heads):
            return printer.text(parts)
        printer.state = printer.state._replace(transposition=0)
        return f"TRANSPOSE 0\n{printer.text(parts)}\nTRANSPOSE {shift:+}"

    def framed(self, music: str, offset: int, lead: str) -> str:
        """The cursor is left at the start of a line, unless that would be a new blank one."""
        text, gap = self.text, "\n" + indent_at(self.text, offset)
        is_at_end = bool(text[line_start(text, offset) : offset].strip())
        goes_on = is_at_end and text[offset:].strip()
        return gap * is_at_end + music.replace("\n", gap) + gap * (not goes_on)

    def heard_at(self, start: Fraction, channel: int, moved: Target | None) -> Fraction:
        if "swing" not in self._words:
            return start
        step_map = self._step_map
        if moved and (own := step_map.step_of(moved)):
            start += Fraction(own.start, step_map.resolution) - moved.start
        tick = self._ticks(start)
        played = step_map.step_at(channel, tick)
        groove = played.groove if played else step_map.final.groove
        return Fraction(groove.swung(tick), step_map.resolution) if groove else start

    def time_taken(self, note: Target) -> Fraction:
        played = self._step_map.step_of(note)
        return Fraction(played.step.ticks if played else 0, self._step_map.resolution)

    def scale(self, notes: Sequence[Target], factor: Fraction, whole: bool) -> list[Replacement]:
        for note in () if whole else notes:
            _require_plain(note)
        scaling = Scaling(self.song, self._step_map, factor)
        return list(scaling.of_piece() if whole else scaling.of_passage(notes))

    @cached_property
    def _cycles(self) -> Cycles:
        return Cycles(self.song)

    @cached_property
    def _step_map(self) -> StepMap:
        return StepMap(self.song)

    @cached_property
    def _words(self) -> str:
        """For seeing that a statement is absent, which saves going through the piece."""
        return "".join(source.text for source in self.song.piece.sources.values()).lower()

    def _ticks(self, beats: Fraction) -> int:
        resolution = own_part(self.song.in_force(len(self.text))).resolution
        return whole_ticks(beats * resolution, resolution)

    def _is_steady(self, note: Target, setting: Literal["velocity", "gatetime"]) -> bool:
        """Whether the setting is the same each time that the note is played."""
        if len(note.plays) == 1 or setting not in self._words:
            return True
        step_map, span = self._step_map, note.note.span
        played = (step_map.steps[channel][at] for channel, at in step_map.places.get(span, ()))
        touches = (touch for step in played for one, touch in step.notes if one.span == span)
        return len({getattr(touch, setting) for touch in touches}) == 1

    def _text_of(self, note: Target) -> NoteText:
        return NoteText.at(self.text, note.span)

    def _use_of(self, note: Target) -> NoteText | None:
        """Where its name is used this time, if a macro names the note."""
        if is_named(self.text, note.span) and note.written.calls[-1][0] == note.span.source:
            return NoteText.at(self.text, note.written.calls[-1])
        return None

    def _name_for(self, new: NewNote) -> str | None:
        """The macro with which the channel plays this drum elsewhere."""
        song = self.song
        for note, written in zip(song.score.notes, song.written.notes, strict=True):
            is_same = (note.pitch, note.channel) == (new.pitch, new.channel)
            if (
                is_same
                and written.calls
                and written.length
                and written.pitch
                and song.is_drum(note)
            ):
                source, start, end = written.calls[-1]
                if is_named(song.piece.sources[written.pitch.source].text, written.pitch):
                    name = song.piece.sources[source].text[start:end]
                    if written.pitch.source == song.source.name:
                        self._defined_at[name] = written.pitch.start
                    return name
        return None

    def _resized(self, change: Retiming) -> Iterable[Replacement]:
        song, gain = self.song, change.beats - change.note.written.beats
        found: dict[int, Replacement] = {}
        for index in change.note.plays:
            play = song.target(index)
            for one in self.set_length(play, play.written.beats + gain):
                if found.setdefault(one.start, one) != one:
                    raise Refusal("this note plays with several lengths; expand a call first")
        return found.values()


def _is_an_item(note: Target) -> bool:
    """Only a cycle's notes have no length of their own in the text."""
    return note.written.length is None


def _require_plain(note: Target) -> None:
    if _is_an_item(note):
        raise Refusal(f"this note is in a cycle; {EXPAND_FIRST}")


REWRITER = NamidiRewriter
