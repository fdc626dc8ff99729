"""The marks that last for more than a note: dynamics, hairpins and long trills."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from mutui.lang.abc.playing.stress import stress
from mutui.lang.abc.tree import Bar, Event, Mark, marks_of
from mutui.lang.reading.builder import Ticks
from mutui.lang.score.dynamics import ACCENTS, LEVEL_MARKS, LOUDEST, Levels, Shading
from mutui.lang.score.words import gradual_in


def shade(events: list[Event], stressed_bars: Iterable[Bar] | None) -> None:
    """Give a voice's events their velocities, and a trill to each under a long one."""
    if not stressed_bars and not any(map(marks_of, events)):
        return
    _set_levels(events)
    if stressed_bars:
        stress(events, stressed_bars)
    # The events since a long trill began.
    trilled: list[Event] = []
    trill: Mark | None = None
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
            if not trilled:
                event.marks += (trill,)
            trilled.append(event)
            if "trill)" in event.decorations:
                for later in trilled[1:]:
                    later.marks += (trill,)
                trill = None


def _set_levels(events: list[Event]) -> None:
    times: list[Ticks] = [0, *accumulate(event.length for event in events)]
    if shadings := list(_shadings(events, times)):
        levels = Levels(shadings, times[-1])
        for event, time in zip(events, times, strict=False):
            event.velocity = levels.at(time)


def _shadings(events: list[Event], times: list[Ticks]) -> Iterator[Shading]:
    for event, time in zip(events, times, strict=False):
        for kind, text, _ in event.marks:
            if kind == "decoration" and text in LEVEL_MARKS:
                yield Shading(time, event.length, text)
            elif kind == "quoted" and (words := gradual_in(text)) and words.swell:
                yield Shading(time, event.length, words.swell, is_word=True)
