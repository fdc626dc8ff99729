"""How much there is to play, counted before any of it is played."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from mutui.lang.abc.tree import QUARTER, Bar, Event
from mutui.lang.reading.builder import ScoreBuilder, Ticks
from mutui.lang.reading.limits import MAX_BEATS
from mutui.lang.score.ornaments import note_count, ornament_in
from mutui.lang.score.source import Span

# What each thing that is written takes, for `Job.hold`.
BYTES_AN_EVENT = 300
BYTES_A_SOUND = 110
BYTES_A_CHORD_HEAD = 200
BYTES_A_GRACE = 1_050
BYTES_AN_ACCIDENTAL = 330
BYTES_A_FRACTION = 150
BYTES_A_MARK = 270
BYTES_A_BAR = 580
BYTES_A_FIELD = 1_200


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
                if event.tied:
                    heads -= len(event.tied)
                    work += len(event.tied)
                if event.marks or event.graces:
                    heads += _embellishing_notes(event)
                    work += len(event.marks) + len(event.graces)
        notes += times * heads
        ticks += times * bar.length
        steps += times * work
    return Size(notes, ticks, steps)


def expect_length(ticks: Ticks, span: Span, builder: ScoreBuilder) -> None:
    """Have the builder refuse what is longer than a whole piece may be."""
    above, below = ticks.as_integer_ratio()
    if above > MAX_BEATS * QUARTER * below:
        builder.reach(ticks, span)


def _embellishing_notes(event: Event) -> int:
    count = sum(len(grace.heads) for grace in event.graces) if event.graces else 0
    if event.marks and event.heads and (ornament := ornament_in(event.decorations)):
        count += note_count(ornament, event.length) - 1
    return count
