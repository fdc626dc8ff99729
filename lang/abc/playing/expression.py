"""The marks that last for more than a note: dynamics, hairpins and long trills."""

from collections.abc import Iterable

from mutui.lang.abc.playing.stress import stress
from mutui.lang.abc.tree import Bar, Event, Mark, marks_of
from mutui.lang.score.dynamics import (
    ACCENTS,
    DYNAMICS,
    HAIRPIN_ENDS,
    HAIRPINS,
    LOUDEST,
    hairpin_goal,
)
from mutui.lang.score.model import DEFAULT_VELOCITY


def shade(events: list[Event], stressed_bars: Iterable[Bar] | None) -> None:
    """Give a voice's events their velocities, and a trill to each under a long one."""
    if not stressed_bars and not any(map(marks_of, events)):
        return
    _set_levels(events)
    if stressed_bars:
        stress(events, stressed_bars)
    trill: Mark | None = None
    for event in events:
        accent = 0
        for mark in event.marks:
            if mark.kind == "decoration":
                accent = max(accent, ACCENTS.get(mark.text, 0))
                if mark.text == "trill(":
                    trill = mark._replace(text="trill")
        if accent:
            event.velocity = min(LOUDEST, event.velocity + accent)
        if trill:
            event.marks += (trill,)
            if "trill)" in event.decorations:
                trill = None


def _set_levels(events: list[Event]) -> None:
    level = DEFAULT_VELOCITY
    start = change = 0
    for place, event in enumerate(events):
        for name in event.decorations if event.marks else ():
            if change and start < place and _ends_hairpin(name):
                level = _ramp(events[start : place + 1], change, events[place : place + 2])
                change = 0
            level = DYNAMICS.get(name, level)
            if name in HAIRPINS:
                start, change = place, HAIRPINS[name]
        event.velocity = level


def _ends_hairpin(name: str) -> bool:
    return name in HAIRPIN_ENDS or name in DYNAMICS or name in HAIRPINS


def _ramp(events: list[Event], change: int, around_end: list[Event]) -> int:
    """Move evenly towards the dynamic at the hairpin's end, and return the level reached."""
    first = events[0].velocity
    marked = (DYNAMICS[name] for end in around_end for name in end.decorations if name in DYNAMICS)
    goal = hairpin_goal(first, change, next(marked, first))
    whole = float(sum(event.length for event in events[:-1])) or 1
    elapsed = 0.0
    for event in events[:-1]:
        event.velocity = round(first + (goal - first) * elapsed / whole)
        elapsed += event.length
    return goal
