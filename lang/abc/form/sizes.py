"""How much there is to play, counted before any of it is played."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from mutui.lang.abc.playing.ornaments import note_count, ornament_in
from mutui.lang.abc.tree import QUARTER, Bar, Event
from mutui.lang.builder import ScoreBuilder, Ticks
from mutui.lang.limits import MAX_BEATS
from mutui.lang.source import Span


class Size(NamedTuple):
    notes: int
    ticks: Ticks
    # In the steps of `Job.spend`.
    steps: int


def size_of(bars: Iterable[Bar]) -> Size:
    notes = steps = 0
    ticks: Ticks = 0
    for bar, times in Counter(bars).items():
        heads = work = 0
        for layer in bar.layers:
            work += 1 + len(layer)
            for event in layer:
                heads += len(event.heads)
                if event.tied or event.marks or event.graces:
                    heads += _embellishing_notes(event) - len(event.tied)
                    work += len(event.tied) + len(event.marks) + len(event.graces)
        notes += times * heads
        ticks += times * bar.length
        steps += times * work
    return Size(notes, ticks, steps)


def expect_length(ticks: Ticks, span: Span, builder: ScoreBuilder) -> None:
    """Have the builder refuse what is longer than a whole piece may be."""
    if ticks > MAX_BEATS * QUARTER:
        builder.reach(ticks, span)


def _embellishing_notes(event: Event) -> int:
    count = sum(len(grace.heads) for grace in event.graces) if event.graces else 0
    if event.marks and event.heads and (ornament := ornament_in(event.decorations)):
        count += note_count(ornament, event.length) - 1
    return count
