"""What the signs mean: which item starts when. Time is counted in cycles, as exact fractions."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import ceil, floor, lcm
from typing import NamedTuple

from mutui.lang.namidi.cycles.chance import SIDES, pick, throw

Time = int | Fraction
# A start, an end, and the item's place among those of its text.
Hit = tuple[Time, Time, int]


class Rhythm:
    """By itself it is a rest."""

    # About the most items that one cycle can have. It is known before any is worked out.
    size = 1
    depth = 0

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        """Those that start from `begin` up to `end`. If the two are equal, those that hold then."""
        return []

    def size_of(self, cycles: Time) -> int:
        return ceil(cycles) * self.size


class Number(NamedTuple):
    """One that may change with time, as in `*<2 3>` or `V="110 70"`."""

    values: Sequence[Time]
    # Its items are places among `values`. With none, there is one value.
    rhythm: Rhythm = Rhythm()

    def at(self, time: Time, luck: int) -> Time | None:
        if type(self.rhythm) is Rhythm:
            return self.values[0]
        holding = self.rhythm.hits(time, time, luck)
        return self.values[holding[0][2]] if holding else None


class Item(Rhythm):
    def __init__(self, place: int) -> None:
        self._place = place

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        cycles = _cycles(begin, end) if begin == end else range(ceil(begin), ceil(end))
        return [(cycle, cycle + 1, self._place) for cycle in cycles]


class Share(NamedTuple):
    rhythm: Rhythm
    weight: Time = 1
    copies: int = 1


class Row(Rhythm):
    """`a b@2 c!3`. In cycle n each shows its own cycle n, squeezed into its share."""

    def __init__(self, shares: Sequence[Share]) -> None:
        self.weight = sum(share.weight * share.copies for share in shares)
        self.size = sum(share.rhythm.size * share.copies for share in shares)
        self.depth = 1 + max(share.rhythm.depth for share in shares)
        # Widths are the weights made whole, since whole numbers are much quicker.
        unit = lcm(*(share.weight.denominator for share in shares))
        self._shares = [(rhythm, int(weight * unit), copies) for rhythm, weight, copies in shares]
        widths = (width * copies for _, width, copies in self._shares)
        *self._starts, self._width = accumulate(widths, initial=0)

    def size_of(self, cycles: Time) -> int:
        """A slowed row, such as `<a b c>`, shows only a few of its shares at a time."""
        narrowest = min(width for _, width, _ in self._shares)
        largest = max(rhythm.size for rhythm, _, _ in self._shares)
        shown = ceil(Fraction(cycles * self._width, narrowest))
        return min(super().size_of(cycles), shown * largest)

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        found: list[Hit] = []
        whole, (first_rhythm, first_width, _) = self._width, self._shares[0]
        if first_width == whole:
            return first_rhythm.hits(begin, end, luck)
        for cycle in _cycles(begin, end):
            low, high = max(begin - cycle, 0) * whole, min(end - cycle, 1) * whole
            for rhythm, at, width, copy in self._between(low, high):
                first = cycle + Fraction(low - at, width) if low > at else cycle
                last = cycle + Fraction(high - at, width) if high < at + width else cycle + 1
                shift = cycle * (whole - width) + at
                found += [
                    (Fraction(shift + on * width, whole), Fraction(shift + off * width, whole), it)
                    for on, off, it in rhythm.hits(first, last, throw(luck, copy) if copy else luck)
                ]
        return found

    def _between(self, low: Time, high: Time) -> Iterator[tuple[Rhythm, int, int, int]]:
        """Each share that is touched: its rhythm, its start, its width and which copy it is."""
        first = floor(low)
        last = max(first + 1, ceil(high))
        for place in range(bisect_right(self._starts, first) - 1, len(self._shares)):
            start, (rhythm, width, copies) = self._starts[place], self._shares[place]
            for copy in range(max(0, (first - start) // width), copies):
                if (at := start + copy * width) >= last:
                    return
                yield rhythm, at, width, copy


class Layers(Rhythm):
    """`a, b`"""

    def __init__(self, layers: Sequence[Rhythm]) -> None:
        self._layers = layers
        self.size = sum(layer.size for layer in layers)
        self.depth = 1 + max(layer.depth for layer in layers)

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        return [hit for layer in self._layers for hit in layer.hits(begin, end, luck)]


class Choice(Rhythm):
    """`a | b`. `serial` counts the text's signs of chance, so that each has its own luck."""

    def __init__(self, choices: Sequence[Rhythm], serial: int) -> None:
        self._choices, self._serial = choices, serial
        self.size = max(choice.size for choice in choices)
        self.depth = 1 + max(choice.depth for choice in choices)

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        found: list[Hit] = []
        for cycle in _cycles(begin, end):
            chosen = self._choices[pick(len(self._choices), luck, self._serial, cycle)]
            found += chosen.hits(max(begin, cycle), min(end, cycle + 1), luck)
        return found


class Thinned(Rhythm):
    """`a?0.2`"""

    def __init__(self, rhythm: Rhythm, dropped: Time, serial: int) -> None:
        self._rhythm, self._least, self._serial = rhythm, ceil(dropped * SIDES), serial
        self.size, self.depth = rhythm.size, rhythm.depth + 1

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        return [
            hit
            for hit in self._rhythm.hits(begin, end, luck)
            if throw(luck, self._serial, hit[0].numerator, hit[0].denominator) >= self._least
        ]


class Faster(Rhythm):
    """`a*2`. A speed below 1 is slower."""

    def __init__(self, rhythm: Rhythm, speed: Number) -> None:
        self._rhythm, self._speed = rhythm, speed
        self.size = max(rhythm.size_of(max(speed.values)), speed.rhythm.size)
        self.depth = 1 + max(rhythm.depth, speed.rhythm.depth)

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        found: list[Hit] = []
        for cycle in _cycles(begin, end):
            if speed := self._speed.at(cycle, luck):
                first, last = max(begin, cycle) * speed, min(end, cycle + 1) * speed
                found += [
                    (Fraction(on, speed), Fraction(off, speed), item)
                    for on, off, item in self._rhythm.hits(first, last, luck)
                ]
        return found


class Euclidean(Rhythm):
    """`a(3,8,2)`. Each beat takes what holds in `a` at its start."""

    def __init__(self, rhythm: Rhythm, beats: Number, steps: Number, turn: Number) -> None:
        self._rhythm, self._numbers = rhythm, (beats, steps, turn)
        self.size = max(int(max(beats.values)) * rhythm.size, int(max(steps.values)))
        self.depth = 1 + max(rhythm.depth, *(number.rhythm.depth for number in self._numbers))

    def hits(self, begin: Time, end: Time, luck: int) -> list[Hit]:
        found: list[Hit] = []
        for cycle in _cycles(begin, end):
            beats, steps, turn = (int(one.at(cycle, luck) or 0) for one in self._numbers)
            if not steps:
                continue
            spread = bjorklund(min(beats, steps), steps)
            first, last = max(begin, cycle) * steps, min(end, cycle + 1) * steps
            for step in _cycles(first, last) if begin == end else range(ceil(first), ceil(last)):
                if spread[(step - turn) % steps] == "x":
                    on, off = Fraction(step, steps), Fraction(step + 1, steps)
                    found += [(on, off, item) for _, _, item in self._rhythm.hits(on, on, luck)]
        return found


@lru_cache(maxsize=256)
def bjorklund(beats: int, steps: int) -> str:
    """3 and 8 give `x..x..x.`. The groups left over are dealt to the others, until one is left."""
    group, groups, spare, spares = "x", beats, ".", steps - beats
    while min(groups, spares) > 1:
        if groups > spares:
            group, groups, spare, spares = group + spare, spares, group, groups - spares
        else:
            group, spares = group + spare, spares - groups
    return group * groups + spare * spares


def _cycles(begin: Time, end: Time) -> range:
    """Those that a stretch of time, or an instant, touches."""
    first = floor(begin)
    return range(first, max(first + 1, ceil(end)))
