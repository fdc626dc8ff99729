"""Making steps and gatetimes longer or shorter by a factor."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from mutui.lang.namidi import tree
from mutui.lang.namidi.note_text import NoteText, whole_ticks
from mutui.lang.namidi.rewriter.step_map import PlayedStep, StepMap, bodies
from mutui.lang.namidi.rewriter.steps import IN_A_MACRO
from mutui.lang.score.source import Span
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import with_rests_between
from mutui.lang.writing.song import Song, Target


class Scaling:
    def __init__(self, song: Song, step_map: StepMap, factor: Fraction) -> None:
        self._song, self._step_map, self._factor = song, step_map, factor

    def of_piece(self) -> Iterator[Replacement]:
        """What `GATETIME STEP` adds or takes stays, as it is a matter of touch."""
        for body in bodies(self._step_map.parsed):
            for one in body:
                if isinstance(one, tree.Step) and one.ticks and one.digits:
                    yield self._number(one.digits, one.ticks)
                elif isinstance(one, tree.Note) and one.gatetime and one.text:
                    yield self._number(one.text.gatetime, one.gatetime)
        song = self._song
        words = [(song.source.text[one.start : one.end], one) for one in song.tokens]
        for (word, _), (digits, (_, start, end, *_)) in pairwise(words):
            if word.lower() == "gatetime" and digits.isdigit():
                yield self._number(Span(song.source.name, start, end), int(digits))

    def of_passage(self, notes: Sequence[Target]) -> Iterator[Replacement]:
        chosen = {note.span for note in notes}

        def is_chosen(played: PlayedStep) -> bool:
            return any(note.text and note.text.pitch in chosen for note, _ in played.notes)

        scaled, kept = set(), set()
        for steps in self._step_map.steps.values():
            kept |= {one.step.digits for one in steps if one.notes and not is_chosen(one)}
            for played in with_rests_between(steps, is_chosen, lambda one: not one.notes):
                scaled.add(played.step)
                for note, touch in played.notes:
                    if note.text and note.gatetime:
                        yield self._number(note.text.gatetime, note.gatetime)
                    elif not touch.gatetime.plus_step:
                        own = NoteText.at(self._song.source.text, note.span)
                        yield own.with_gatetime(self._ticks(touch.gatetime.ticks)).replacement()
        for step in scaled:
            if step.digits in kept:
                raise Refusal(IN_A_MACRO)
            if step.digits and step.ticks:
                yield self._number(step.digits, step.ticks)

    def _ticks(self, ticks: int) -> int:
        return whole_ticks(ticks * self._factor, self._step_map.resolution)

    def _number(self, span: Span, ticks: int) -> Replacement:
        if span.source != self._song.source.name:
            raise Refusal("some of these lengths are written in an included file", span)
        return Replacement(span.start, span.end, str(self._ticks(ticks)))
