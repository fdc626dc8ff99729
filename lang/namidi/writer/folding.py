"""Bars that come again, written once as a pattern."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple


class Bar(NamedTuple):
    """The lines of bar `first`, or of a rest that lasts until bar `last`."""

    first: int
    last: int
    lines: tuple[str, ...]


def unfolded(bars: Sequence[Bar]) -> list[str]:
    return [line for bar in bars for line in (f"// {_numbers([bar])}", *bar.lines)]


def folded(bars: Sequence[Bar], prefix: str) -> list[str]:
    """The patterns, each named after the bars where it first plays, and then the music."""
    phrases = _phrases(bars)
    times = Counter(phrase[0].lines for phrase in phrases)
    names: dict[Hashable, str] = {}
    definitions: list[str] = []
    music: list[str] = []
    for phrase in phrases:
        opening = phrase[0].lines
        if times[opening] == 1 or (len(phrase) == 1 and len(opening) == 1):
            music += unfolded(phrase)
            continue
        if opening not in names:
            names[opening] = f"{prefix}-{_numbers(phrase).replace(' ', '-')}"
            body = opening if len(phrase) == 1 else unfolded(phrase)
            definitions += [f"PATTERN {names[opening]}", *(f"  {line}" for line in body), "END", ""]
        music.append(f"EXPAND {names[opening]}  // {_numbers(phrase)}")
    return definitions + music


def _phrases(bars: Sequence[Bar]) -> list[list[Bar]]:
    """Two bars are in one phrase if neither ever comes without the other."""
    followers: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    leaders: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    for leader, follower in pairwise([None, *(bar.lines for bar in bars), None]):
        followers[leader].add(follower)
        leaders[follower].add(leader)
    phrases: list[list[Bar]] = []
    for bar in bars:
        if phrases and len(leaders[bar.lines]) == len(followers[phrases[-1][-1].lines]) == 1:
            phrases[-1].append(bar)
        else:
            phrases.append([bar])
    return phrases


def _numbers(bars: Sequence[Bar]) -> str:
    first, last = bars[0].first, bars[-1].last
    return f"bar {first}" if first == last else f"bars {first}-{last}"
