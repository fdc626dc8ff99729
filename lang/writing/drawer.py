"""What a notation provides for drawing a controller, as `DRAWER` in its `drawing` module.

It only proposes text, which `drawing.py` verifies. This class suits notations with no ramps: the
values stand before the notes, or else in a voice that has only them. Times are in quarter notes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from mutui.lang.reading import registry
from mutui.lang.score.model import Control
from mutui.lang.score.source import Span
from mutui.lang.writing.draft import Draft, difference
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.passage import name_of
from mutui.lang.writing.strokes import Draw, Point, value_along
from mutui.lang.writing.takes import add_take, overdubber_for
from mutui.lang.writing.text_lines import whole_lines
from mutui.lang.writing.verifying import rewriter_of

PLAYS_ELSEWHERE = "a value here is written once and also plays elsewhere; change it in the text"
# How often a slope is sent where it must be written value by value.
SAMPLE = Fraction(1, 4)
# Between notes that are further apart, a slope would be heard as steps.
_WIDEST_GAP = 1


class Run(NamedTuple):
    """Values in order of time. If they are `joined`, straight lines lead from each to the next."""

    points: Sequence[Point]
    is_joined: bool = False

    def sampled(self, step: Fraction = SAMPLE) -> list[Point]:
        if not self.is_joined:
            return list(self.points)
        corners = [time for time, _ in self.points]
        between = (step * n for n in range(corners[0] // step + 1, corners[-1] // step + 1))
        return _changes([(at, value_along(self.points, at)) for at in sorted({*corners, *between})])


def _changes(points: list[Point]) -> list[Point]:
    return [next(same) for _, same in groupby(points, itemgetter(1))]


class Drawer:
    def __init__(self, draft: Draft, edit: Draw) -> None:
        self.draft, self.song, self.edit = draft, draft.song, edit
        self.text = draft.song.source.text
        self.rewriter = rewriter_of(self.song)

    def control(self, value: int, tick: int = 0) -> Control:
        return Control(tick, self.edit.channel, self.edit.kind, value, self.edit.controller)

    # Taking the old values out

    def voice_edges(self) -> list[int]:
        """Where each voice or track that could be taken out begins, and where the last one ends."""
        return []

    def voice_around(self, offset: int) -> tuple[int, int] | None:
        """All the text of the one that the offset is in, unless a comment would be lost with it."""
        for start, end in pairwise(self.voice_edges()):
            if start <= offset < end:
                has_comment = any(one.kind == "comment" for one in self.song.tokens_in(start, end))
                return None if has_comment else (start, end)
        return None

    def unit(self, span: Span) -> Span:
        """The text that goes when a value does: its command, or a voice that is only for values."""
        song, name = self.song, span.source
        if voice := self.voice_around(span.start):
            others = [one.span for one in song.score.controls if not self.edit.concerns(one)]
            others += [one.span for one in song.score.notes] + [c.span for c in song.score.cues]
            if not any(voice[0] <= other.start < voice[1] for other in others):
                return Span(name, *voice)
        first, last = (song.tokens[song.token_at(at)] for at in (span.start, span.end - 1))
        return Span(name, min(first.start, span.start), max(last.end, span.end))

    def kept(self, unit: Span, runs: list[list[Point]]) -> list[Run]:
        """How to write again what the text sends before and after the drawing."""
        if unit[1:] != self.voice_around(unit.start):
            raise Refusal(PLAYS_ELSEWHERE)
        return list(map(Run, runs))

    def erasure(self, unit: Span) -> Replacement:
        """With its line, if that has nothing else."""
        text, (_, start, end) = self.text, unit
        before, after = text[:start].rpartition("\n")[2], text[end:].partition("\n")[0]
        if (lines := whole_lines(text, start, end)) and not text[start:end].endswith("\n"):
            return lines
        if after.startswith(" ") and not before[-1:].strip():
            return Replacement(start, end + 1, "")
        return Replacement(start - (before.endswith(" ") and not after), end, "")

    # Writing the new ones

    def ways(self, drawn: Run, kept: list[Run]) -> Iterator[tuple[list[Replacement], list[Point]]]:
        """Proposals, each with the drawing as it would then be sent."""
        score = self.song.score
        line = replace(score, notes=(), controls=(self.control(0),))
        writer = overdubber_for(self.draft, 0, line)
        if not writer.control_text(self.control(0)):
            raise Refusal(f"this notation has no way to write {name_of(self.control(0))} here")
        if not kept and (places := self._before_notes(drawn)):
            texts = {at: writer.control_text(self.control(value)) for at, (_, value) in places}
            gap = {at: " " * (self.text[at - 1 : at] in " \n") for at in texts}
            changes = [Replacement(at, at, f"{text}{gap[at]}") for at, text in texts.items()]
            yield changes, [point for _, point in places]
        points, end = drawn.sampled(), self.song.beats(score.length)
        if points and points[-1][0] >= end:
            # A value at the very end would need another bar to stand in.
            last = max(end - SAMPLE, points[0][0])
            points = [*(one for one in points if one[0] < last), (last, points[-1][1])]
        yield [self._apart(sorted(points + [one for run in kept for one in run.points]))], points

    def _before_notes(self, drawn: Run) -> list[tuple[int, Point]]:
        """Where each value can stand, if there are enough notes and each is played only once."""
        song = self.song
        if not drawn.points:
            return []
        start, end = drawn.points[0][0], drawn.points[-1][0]
        offsets: dict[Fraction, int] = {}
        for index, note in enumerate(song.score.notes):
            time = song.beats(note.start)
            if note.channel == self.edit.channel and start <= time <= end and time not in offsets:
                if not song.is_literal(index) or len((own := song.target(index)).plays) > 1:
                    return []
                slots = self.rewriter.line_at(at := own.span.start)
                offsets[time] = next((one.start for one in slots if one.start <= at < one.end), at)
        if start not in offsets or any(b - a > _WIDEST_GAP for a, b in pairwise([*offsets, end])):
            return []
        points = [(time, value_along(drawn.points, time)) for time in offsets]
        # The last note has the value that was drawn last.
        points[-1] = points[-1][0], drawn.points[-1][1]
        if points[0][1] != drawn.points[0][1]:
            return []
        return [(offsets[point[0]], point) for point in _changes(points)]

    def _apart(self, points: list[Point]) -> Replacement:
        """As a take would be written that has only these values."""
        song, notation = self.song, registry.by_name(self.song.piece.lang)
        controls = tuple(self.control(value, round(song.ticks(time))) for time, value in points)
        take = replace(song.score, notes=(), controls=controls)
        new = add_take(song.source, notation, song.options, 0, take).text
        return difference(self.text, new)
