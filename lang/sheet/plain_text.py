"""What the writers of notations with no staves share: repeats, lengths and lines of text."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.text import printable

WIDTH = 78
_BARS_A_LINE = (4, 2, 1)
_LONGEST_REPEAT = 64


class Passage(NamedTuple):
    """Bars by their places. `between` is played after each pass of `body` but the last."""

    body: range
    times: int = 1
    between: range = range(0)


def passages(bars: Sequence[Hashable]) -> Iterator[Passage]:
    """Unlike a page's repeats, these are one voice's own, and can have any number of passes."""
    known: dict[Hashable, int] = {}
    looks = [known.setdefault(bar, len(known)) for bar in bars]
    plain = place = 0
    while place < len(looks):
        period, saved = _repeat_at(looks, place) if bars[place] else (0, 0)
        if not saved:
            place += 1
            continue
        if plain < place:
            yield Passage(range(plain, place))
        passes, begun = divmod(saved, period)
        turn = place + (begun or period)
        yield Passage(range(place, turn), passes + 1 + bool(begun), range(turn, place + period))
        plain = place = place + period + saved
    if plain < place:
        yield Passage(range(plain, place))


def _repeat_at(looks: list[int], start: int) -> tuple[int, int]:
    """After how many bars the music comes again, and for how many."""
    best = 0, 0
    for period in range(1, _LONGEST_REPEAT + 1):
        again = end = start + period
        while end < len(looks) and looks[end] == looks[end - period]:
            end += 1
        if end - again > max(best[1], 1) and 2 * (end - again) >= period:
            best = period, end - again
    return best


def summands(length: Fraction, values: Collection[Fraction]) -> list[Fraction]:
    """Few of the values, the longest first, that make up the length or fall just short of it."""
    if length in values:
        return [length]
    plain = sorted(filter(is_binary, values), reverse=True)

    def filled(left: Fraction) -> list[Fraction]:
        found: list[Fraction] = []
        for value in plain:
            count, left = divmod(left, value)
            found += [value] * count
        return found

    choices = [filled(length)]
    if not is_binary(length):
        odd = (value for value in values if value < length and is_binary(length - value))
        choices += (sorted([value, *filled(length - value)], reverse=True) for value in odd)
    return min(choices, key=lambda found: (-sum(found), len(found), [-one for one in found]))


def is_binary(length: Fraction) -> bool:
    """Whether it needs no tuplet."""
    return length.denominator.bit_count() == 1


def dotted(divisions: Iterable[int], most_dots: int = 2) -> dict[Fraction, tuple[int, str]]:
    """By its length in quarter notes, the simplest division of a whole note, and its dots."""
    signs = [(division, dots) for division in divisions for dots in range(most_dots + 1)]
    signs.sort(key=lambda sign: (sign[0].bit_count() > 1, sign[1]), reverse=True)
    return {Fraction(8 - Fraction(4, 2**dots), one): (one, "." * dots) for one, dots in signs}


def lines_of(
    bars: Iterable[Sequence[str]], width: int = WIDTH, gap: str = " ", bar_gap: str = "  "
) -> list[str]:
    """Four bars to the line, or as many as fit. Only a bar that is too long alone is broken."""
    bars = [bar for bar in bars if bar]
    texts = [gap.join(bar) for bar in bars]
    lines: list[str] = []
    place = 0
    while place < len(bars):
        for count in _BARS_A_LINE:
            line = bar_gap.join(texts[place : place + count])
            if len(line) <= width and not place % count:
                lines.append(line)
                break
        else:
            lines.append(bars[place][0])
            for word in bars[place][1:]:
                if len(lines[-1] + gap + word) <= width:
                    lines[-1] += gap + word
                else:
                    lines.append(word)
        place += count
    return lines


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def comments(*texts: str) -> list[str]:
    return [f"// {one_line(line)}" for text in texts for line in text.splitlines() if line.strip()]
