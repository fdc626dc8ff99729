"""Keeps voices together when only some of them have the repeat signs or the endings."""

from dataclasses import replace

from mutui.lang.abc.tree import Bar, in_time
from mutui.lang.reading.builder import Ticks


def with_shared_form(staves: dict[str, list[Bar]]) -> dict[str, list[Bar]]:
    """New bars for each voice that lacks signs which the others have at the same places."""
    timed = {name: _by_start(bars) for name, bars in staves.items()}
    leader = max(timed.values(), key=lambda bars: len(_repeats(bars)))
    # A voice that has its repeats written out, or has others, goes its own way.
    alike = {
        name: bars
        for name, bars in timed.items()
        if bars and _ends_with(bars, leader) and _repeats(bars) <= _repeats(leader)
    }
    beginnings: dict[Ticks, list[Bar]] = {}
    ends: dict[Ticks, list[Bar]] = {}
    for bars in alike.values():
        for start, bar in bars.items():
            if bar.opens or bar.ending:
                beginnings.setdefault(start, []).append(bar)
            if bar.closes or bar.is_doubled:
                ends.setdefault(start + bar.length, []).append(bar)
    if not alike:
        return {}
    last_start = max(leader)
    places = {time for time in (*beginnings, *ends) if time <= last_start}
    shared = {}
    for name in alike:
        parts = [part for at, bar in in_time(staves[name]) for part in _divided(bar, at, places)]
        if places <= _by_start(parts).keys():
            shared[name] = [
                _signed(bar, beginnings.get(start, []), ends.get(start + bar.length, []))
                for start, bar in in_time(parts)
            ]
    return shared


def form_of(bars: list[Bar]) -> set[tuple[Ticks, int, tuple[range, ...]]]:
    return {(at, bar.closes, bar.ending) for at, bar in in_time(bars) if bar.closes or bar.ending}


def _by_start(bars: list[Bar]) -> dict[Ticks, Bar]:
    return {start: bar for start, bar in in_time(bars) if bar.length}


def _repeats(bars: dict[Ticks, Bar]) -> set[Ticks]:
    return {start + bar.length for start, bar in bars.items() if bar.closes}


def _ends_with(bars: dict[Ticks, Bar], others: dict[Ticks, Bar]) -> bool:
    last, other = max(bars), max(others, default=-1)
    return last == other or (
        other >= 0 and last + bars[last].length == other + others[other].length
    )


def _divided(bar: Bar, start: Ticks, places: set[Ticks]) -> list[Bar]:
    """A rest of many bars, cut wherever another voice has a sign."""
    is_long = bar.metre and bar.length > bar.metre.bar_ticks
    if not is_long or any(event.heads for layer in bar.layers for event in layer):
        return [bar]
    cuts = sorted(place - start for place in places if start < place < start + bar.length)
    parts = [
        Bar(length=end - begin, metre=bar.metre)
        for begin, end in zip([0, *cuts], [*cuts, bar.length], strict=True)
    ]
    parts[0].layers = bar.layers
    return parts


def _signed(bar: Bar, beginning: list[Bar], ending_here: list[Bar]) -> Bar:
    if not bar.length:
        return bar
    bar = replace(bar)
    for other in beginning:
        bar.opens, bar.ending = max(bar.opens, other.opens), bar.ending or other.ending
        bar.opening_span = other.opening_span
    for other in ending_here:
        bar.closes, bar.closing_span = max(bar.closes, other.closes), other.closing_span
        bar.is_doubled |= other.is_doubled
    return bar
