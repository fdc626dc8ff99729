"""Where ABC's lines of music break, and the bar lines within them."""

from collections.abc import Iterator, Sequence

from mutui.lang.sheet.model import Bar

_BARS_A_LINE = 4
_LONGEST_LINE = 110


def lines_of(bars: Sequence[Bar], places: list[int], widths: dict[int, int]) -> Iterator[list[int]]:
    """Each strain begins a line. Pickups and second endings do not count towards its four bars."""
    line: list[int] = []
    counted = width = 0
    for place in places:
        bar = bars[place]
        if line:
            before = bars[line[-1]]
            is_later_ending = bool(bar.ending and before.ending)
            ends_strain = before.closes_repeat or before.is_doubled or bar.opens_repeat
            is_full = counted >= _BARS_A_LINE or (ends_strain and counted > 1)
            # Two lines of two bars read better than three bars and one.
            coming = widths[place] + (widths.get(place + 1, 0) if counted == 2 else 0)
            is_too_long = width + coming > _LONGEST_LINE
            if bar.marker or is_too_long or (is_full and not is_later_ending):
                yield line
                line, counted, width = [], 0, 0
        is_pickup = not line and 2 * bar.beats <= bar.full_beats
        line.append(place)
        counted += not is_pickup
        width += widths[place]
    yield line


def bar_lines_around(
    bars: Sequence[Bar], place: int, line: list[int], last: int
) -> tuple[Iterator[str], str]:
    return _opening(bars, place, place == line[0]), _closing(bars, place, place == line[-1], last)


def add_rest(words: list[str], sign: str) -> None:
    """One more bar of `Z` or `X`. After `Z3 |` that makes `Z4`."""
    if words[-1:] == ["|"] and words[-2][0] == sign:
        words[-2:] = [f"{sign}{int(words[-2][1:] or 1) + 1}"]
    else:
        words.append(sign)


def _opening(bars: Sequence[Bar], place: int, begins_line: bool) -> Iterator[str]:
    bar, before = bars[place], bars[place - 1] if place else None
    if bar.opens_repeat and begins_line:
        yield "|" + _dots(bars, place)
    if bar.ending and not (before and before.ending == bar.ending and not before.closes_repeat):
        yield "[" + ",".join(map(str, bar.ending))


def _closing(bars: Sequence[Bar], place: int, ends_line: bool, last: int) -> str:
    bar, after = bars[place], bars[place + 1] if place < last else None
    closes = ":" * (1 if bar.ending else bar.closes_repeat - 1) if bar.closes_repeat else ""
    opens = _dots(bars, place + 1) if after and after.opens_repeat and not ends_line else ""
    if closes or opens:
        return (
            "::" if closes == opens == ":" else closes + "|" * (1 + bool(closes and opens)) + opens
        )
    if not after:
        return "|]"
    return "||" if bar.is_doubled or (bar.ending and not after.ending) else "|"


def _dots(bars: Sequence[Bar], start: int) -> str:
    """As many as the sign that closes this repeat has."""
    for place in range(start, len(bars)):
        bar = bars[place]
        if bar.ending or (bar.opens_repeat and place > start):
            break
        if bar.closes_repeat:
            return ":" * max(1, bar.closes_repeat - 1)
    return ":"
