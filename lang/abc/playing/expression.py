"""The marks that last for more than a note: dynamics, hairpins and long trills."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from mutui.lang.abc.playing.stress import Stressing, stress
from mutui.lang.abc.tree import Bar, Event, Mark, marks_of
from mutui.lang.reading.builder import Ticks
from mutui.lang.score.dynamics import ACCENTS, HAIRPINS, LEVEL_MARKS, LOUDEST, Levels, Shading
from mutui.lang.score.words import gradual_in


class Shaded(NamedTuple):
    """What a voice's marks leave in force after some events, for a REPL's next line."""

    end: Ticks = 0
    # The level that has been reached, and a hairpin that is still open.
    shadings: tuple[Shading, ...] = ()
    # A long trill that is still open.
    trill: Mark | None = None
    stressing: Stressing = Stressing()


def shade(
    events: list[Event], stressed_bars: Iterable[Bar] | None, before: Shaded, goes_on: bool
) -> Shaded:
    """Give a voice's events their velocities, and a trill to each under a long one.

    If the voice `goes_on`, as in a REPL, a later line may end a trill that is open.
    """
    if not stressed_bars and not any(map(marks_of, events)):
        return before
    end, shadings = _set_levels(events, before)
    stressing = stress(events, stressed_bars, before.stressing) if stressed_bars else Stressing()
    # The events since a long trill began.
    trilled: list[Event] = []
    trill = before.trill
    for event in events:
        accent = 0
        for mark in event.marks:
            if mark.kind == "decoration":
                accent = max(accent, ACCENTS.get(mark.text, 0))
                if mark.text == "trill(":
                    trilled, trill = [], mark._replace(text="trill")
        if accent:
            event.velocity = min(LOUDEST, event.velocity + accent)
        if trill:
            # One that never ends is for its own note alone.
            if goes_on or not trilled:
                event.marks += (trill,)
            if not goes_on:
                trilled.append(event)
            if "trill)" in event.decorations:
                for later in trilled[1:]:
                    later.marks += (trill,)
                trill = None
    return Shaded(end, shadings, trill, stressing)


def _set_levels(events: list[Event], before: Shaded) -> tuple[Ticks, tuple[Shading, ...]]:
    times = list(accumulate((event.length for event in events), initial=before.end))
    end = times[-1]
    if not (shadings := [*before.shadings, *_shadings(events, times)]):
        return end, ()
    levels = Levels(shadings, end)
    for event, time in zip(events, times, strict=False):
        event.velocity = levels.at(time)
    last = max(shadings, key=lambda one: (one.time, one.mark in HAIRPINS))
    reached = Shading(last.time, 0, "mf", level=levels.at(end))
    return end, (reached, last) if last.mark in HAIRPINS and not last.is_word else (reached,)


def _shadings(events: list[Event], times: list[Ticks]) -> Iterator[Shading]:
    for event, time in zip(events, times, strict=False):
        for kind, text, _ in event.marks:
            if kind == "decoration" and text in LEVEL_MARKS:
                yield Shading(time, event.length, text)
            elif kind == "quoted" and (words := gradual_in(text)) and words.swell:
                yield Shading(time, event.length, words.swell, is_word=True)
