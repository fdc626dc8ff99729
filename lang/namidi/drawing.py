"""A drawn controller as `RAMP`s and `CURVE`s. They take no time, so they go in before a step."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mutui.lang.namidi import tree
from mutui.lang.namidi.rewriter.step_map import Walk
from mutui.lang.namidi.swing import Groove
from mutui.lang.namidi.writer.controls import target_text, value_text
from mutui.lang.namidi.writer.curves import continued
from mutui.lang.score.source import Span
from mutui.lang.writing.drawer import PLAYS_ELSEWHERE, SAMPLE, Drawer, Run
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.strokes import Point
from mutui.lang.writing.text_lines import indent_at, line_start

# A drawing with more straight lines than this is easier to read as a curve.
_MOST_RAMPS = 4
_LEADING_SEMICOLON = re.compile(r"[ \t]*;[ \t]*\Z")
_TRAILING_SEMICOLON = re.compile(r"[ \t]*;[ \t]*")


class _Place(NamedTuple):
    """The start of a line outside all blocks, and the tick that the drawn channel has there."""

    tick: int
    offset: int
    # The channel and the swing that are in force.
    channel: int
    groove: Groove | None


class _Survey(NamedTuple):
    places: list[_Place]
    plays: Counter[Span]
    resolution: int


class NamidiDrawer(Drawer):
    def unit(self, span: Span) -> Span:
        return span

    def kept(self, unit: Span, runs: list[list[Point]]) -> list[Run]:
        word = self.text[unit.start : unit.end].lower()
        if self._survey.plays[unit] != 1 or not word.startswith(("ramp", "curve")):
            raise Refusal(PLAYS_ELSEWHERE)
        if word.startswith("curve") or "swing" in self.text.lower():
            return list(map(Run, runs))
        return [Run(sorted({run[0], run[-1]}), is_joined=True) for run in runs]

    def erasure(self, unit: Span) -> Replacement:
        """With the `;` that parts it from the next statement or the last."""
        text, (_, start, end) = self.text, unit
        if after := _TRAILING_SEMICOLON.match(text, end):
            return Replacement(start, after.end(), "")
        if before := _LEADING_SEMICOLON.search(text, line_start(text, start), start):
            return Replacement(before.start(), end, "")
        return super().erasure(unit)

    def ways(self, drawn: Run, kept: list[Run]) -> Iterator[tuple[list[Replacement], list[Point]]]:
        if len(drawn.points) > _MOST_RAMPS + 1:
            drawn = Run(drawn.sampled(SAMPLE / 2))
        runs = sorted((run for run in (drawn, *kept) if run.points), key=lambda run: run.points[0])
        moving = (end for a, b in pairwise(drawn.points) if a[1] != b[1] for end in (a, b))
        yield [line for run in runs for line in self._lines(run)], [*drawn.points[:1], *moving]

    def _lines(self, run: Run) -> Iterator[Replacement]:
        if not run.is_joined:
            bar_at, ticks = self.song.score.bars.bar_at, self.song.ticks
            bars: dict[int, list[Point]] = {}
            for point in run.points:
                bars.setdefault(bar_at(int(ticks(point[0]))), []).append(point)
            yield from (self._statement(points, is_ramp=False) for points in bars.values())
            return
        pairs = list(pairwise(run.points))
        if not pairs or pairs[0][0][1] == pairs[0][1][1]:
            yield self._statement(list(run.points[:1]), is_ramp=False)
        yield from (self._statement([a, b], is_ramp=True) for a, b in pairs if a[1] != b[1])

    def _statement(self, points: list[Point], is_ramp: bool) -> Replacement:
        place, channel = self._place(points[0][0]), self.edit.channel
        ticks = [self._tick(time, place.groove) - place.tick for time, _ in points]
        values = [value_text(self.control(value)) for _, value in points]
        target = target_text(self.control(0))
        if is_ramp:
            words = f"RAMP {target} {values[0]} TO {values[1]} OVER {ticks[1] - ticks[0]}"
            words += f" FROM {ticks[0]}" * bool(ticks[0])
        elif ticks == [0]:
            words = f"{target} {values[0]}"
        else:
            words = " ".join([f"CURVE {target}", *map("{}@{}".format, values, ticks)])
        lines = continued(words).split("\n")
        if place.channel != channel:
            lines = [f"CHANNEL {channel}", *lines, f"CHANNEL {place.channel}"]
        indent, at = indent_at(self.text, place.offset), line_start(self.text, place.offset)
        return Replacement(at, at, "".join(f"{indent}{line}\n" for line in lines))

    def _tick(self, time: Fraction, groove: Groove | None) -> int:
        """The tick that is heard at that time."""
        tick = round(time * self._survey.resolution)
        return bisect_left(range(tick + groove.pair), tick, key=groove.swung) if groove else tick

    def _place(self, time: Fraction) -> _Place:
        """The channel's own line that plays at that time; else the last where it can be said."""
        places = [one for one in self._survey.places if one.tick <= self._tick(time, one.groove)]
        own = [one for one in places if one.channel == self.edit.channel]
        return (own or places or [_Place(0, 0, 1, None)])[-1]

    @cached_property
    def _survey(self) -> _Survey:
        places: dict[int, _Place] = {}
        plays = Counter[Span]()
        text, channel = self.text, self.edit.channel

        def watch(statement: tree.Statement) -> None:
            if isinstance(statement, tree.Series):
                plays[statement.span] += 1
            elif walk.depth == 1 and isinstance(statement, tree.Step | tree.Expand):
                source, at, _ = statement.span
                if source == self.song.source.name and not text[line_start(text, at) : at].strip():
                    state = walk.state
                    place = _Place(walk.positions[channel], at, state.channel, state.groove)
                    places.setdefault(at, place)

        walk = Walk(self.song, watch)
        walk.run()
        return _Survey(list(places.values()), plays, walk.resolution)


DRAWER = NamidiDrawer
