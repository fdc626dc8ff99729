"""NAMIDI's rewrites. Only those that move notes in time need to go through the piece again."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal

from mutui.lang.namidi.rewriter.calls import call_expanded, pattern_made
from mutui.lang.namidi.rewriter.note_text import (
    NoteText,
    is_named,
    line_start,
    own_part,
    uses,
    whole_ticks,
)
from mutui.lang.namidi.rewriter.pitches import (
    keys_followed,
    new_name,
    opening_key,
    respelled,
    restated_key,
    transposed_alone,
    transposing_statements,
    unplayed_transposed,
)
from mutui.lang.namidi.rewriter.scaling import Scaling
from mutui.lang.namidi.rewriter.step_map import StepMap, reading
from mutui.lang.namidi.rewriter.steps import IN_A_MACRO, Arrival, StepEditor, length_of
from mutui.lang.score.source import Span
from mutui.lang.score.written import Statement
from mutui.lang.writing.edits import Edit, ExpandCall, MakePattern, Refusal, Replacement
from mutui.lang.writing.rewriter import NewNote, Retiming, Rewriter, Tone
from mutui.lang.writing.song import Target
from mutui.lang.writing.spelling import Interval

_LAST_STEP = re.compile(r".*\b([0-9]+)[ \t]*:")


class NamidiRewriter(Rewriter):
    def shortcuts(self, edit: Edit) -> Iterable[list[Replacement]]:
        if isinstance(edit, MakePattern):
            yield pattern_made(self.song, edit)
        elif isinstance(edit, ExpandCall):
            yield call_expanded(self.song, edit.offset)

    def respell_all(self, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
        changes = respelled(self.song, tones)
        if "release" in self._words or "pressure" in self._words:
            changes += keys_followed(self.song, tones)
        return changes

    def is_drum(self, note: Target) -> bool:
        touch = own_part(self.song.in_force(note.span.start)).touch
        may_differ = len(note.plays) > 1 and "percussion" in self._words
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
            return transposed_alone(self.song, note, semitones)
        return transposing_statements(self.song, semitones)

    def set_velocity(self, note: Target, velocity: int) -> list[Replacement]:
        """A velocity that is the one in force is left out."""
        text = self._text_of(note)
        if (use := self._use_of(note)) and use.has_velocity:
            text = use
        usual = own_part(self.song.in_force(note.span.start)).touch.velocity
        is_usual = velocity == usual and not use and self._is_steady(note, "velocity")
        return [text.with_velocity(None if is_usual else velocity).replacement()]

    def set_length(self, note: Target, beats: Fraction) -> list[Replacement]:
        """By a gatetime, so that nothing moves."""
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

    def remove(self, notes: Sequence[Target]) -> list[Replacement]:
        places = (use for note in notes for use in uses(self.song, note))
        return [NoteText.at(self.text, use).removal(self.text) for use in places]

    def insert(self, new: NewNote) -> list[Replacement]:
        editor, tick = StepEditor(self.song, self._step_map), self._ticks(new.start)
        if played := self._step_map.step_at(new.channel, tick):
            touch, sharps, transposition = played.touch, played.sharps, played.transposition
        else:
            state = self._step_map.final.copy()
            state.channel = new.channel
            touch, sharps, transposition = reading(state)
        name = self._name_for(new) if new.velocity is None else None
        text = NoteText(0, 0, name or new_name(new.pitch - transposition, sharps), "")
        text = text.with_velocity(None if new.velocity == touch.velocity else new.velocity)
        editor.put(new.channel, tick, Arrival(text, self._ticks(new.beats)))
        return editor.replacements()

    def retime(self, changes: Sequence[Retiming]) -> list[Replacement]:
        if all(change.start == change.note.start for change in changes):
            return [one for change in changes for one in self._resized(change)]
        editor = StepEditor(self.song, self._step_map)
        tones = [(change.note, change.tone) for change in changes if change.tone]
        names = {one.start: one for one in respelled(self.song, tones)}
        for change in changes:
            for use in uses(self.song, change.note):
                text = NoteText.at(self.text, use)
                if name := names.pop(use.start, None):
                    text = text._replace(name=name.text)
                self._move(editor, change, use, text)
        # Octaves that later notes need are left to mending, as their steps may be rewritten.
        named = (names[note.span.start] for note, _ in tones if note.span.start in names)
        return [*editor.replacements(), *named]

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
        scaling = Scaling(self.song, StepMap(self.song, written=True), factor)
        return list(scaling.of_piece() if whole else scaling.of_passage(notes))

    @cached_property
    def _step_map(self) -> StepMap:
        return StepMap(self.song, written="#define" in self._words)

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
            if is_same and written.calls and written.pitch and song.is_drum(note):
                source, start, end = written.calls[-1]
                if is_named(song.piece.sources[written.pitch.source].text, written.pitch):
                    return song.piece.sources[source].text[start:end]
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

    def _move(self, editor: StepEditor, change: Retiming, use: Span, text: NoteText) -> None:
        if use not in self._step_map.places:
            raise Refusal(IN_A_MACRO if change.note.written.calls else "this note has no step")
        channel, place = self._step_map.places[use][0]
        played = self._step_map.steps[channel][place]
        note, touch = next(found for found in played.notes if found[0].span == use)
        tick = played.start + self._ticks(change.start - change.note.start)
        length = length_of(note, touch, played.step)
        length += self._ticks(change.beats - change.note.written.beats)
        editor.take(channel, place, use)
        arriving = self._step_map.step_at(channel, tick)
        if editor.plays[played.step.span] != (editor.plays[arriving.step.span] if arriving else 1):
            raise Refusal("the note would cross the edge of a pattern or macro; expand it first")
        editor.put(channel, tick, Arrival(text, length))


REWRITER = NamidiRewriter
