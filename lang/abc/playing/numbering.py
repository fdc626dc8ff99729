"""Which bar of the page each played bar is, and which time through."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from mutui.lang.abc.tree import Bar, Event, Section
from mutui.lang.reading.builder import Ticks


def printed_bars(
    sections: Sequence[Section], played: Sequence[tuple[Ticks, Bar]]
) -> Iterator[tuple[Ticks, int, int]]:
    """The fields of each `PrintedBar`. A bar is known by its first note or rest."""
    numbers = _numbers(sections)
    plays = Counter(_first(bar) for _, bar in played)
    times: Counter[Event | None] = Counter()
    following, time, is_in_ending = 1, 0, False
    for start, bar in played:
        times[first := _first(bar)] += 1
        is_in_ending = bool(bar.ending) or (is_in_ending and not bar.opens)
        if first and not is_in_ending:
            time = times[first] * (plays[first] > 1)
        # A long rest that another voice's repeat has divided is in no bar of the text.
        number, count = numbers.get(first, following), _bars_in(bar)
        for later in range(count):
            yield start + later * bar.length // count, number + later, time
        following = number + count
        is_in_ending &= not (bar.closes or bar.is_doubled)


def _numbers(sections: Sequence[Section]) -> dict[Event | None, int]:
    """A pickup is not counted, nor the rest of a bar that a repeat sign divides."""
    numbers: dict[Event | None, int] = {}
    last: dict[str, tuple[int, Bar]] = {}
    for section in sorted(dict.fromkeys(sections), key=lambda section: section.span.start):
        for voice, bars in section.staves.items():
            for bar in (bar for bar in bars if bar.length):
                number, before = last.get(voice, (0, None))
                whole = bar.metre.bar_ticks if bar.metre else 0
                is_uncounted = before.length + bar.length == whole if before else bar.length < whole
                number += not is_uncounted
                # A jump may begin within the bar.
                numbers.update(dict.fromkeys(chain(*bar.layers), number))
                last[voice] = number + _bars_in(bar) - 1, bar
    return numbers


def _first(bar: Bar) -> Event | None:
    return next(chain(*bar.layers), None)


def _bars_in(bar: Bar) -> int:
    """`Z4` is four."""
    if not bar.metre or bar.length <= bar.metre.bar_ticks or any(e.heads for e in bar.layers[0]):
        return 1
    return int(bar.length // bar.metre.bar_ticks)
