"""An order of parts, such as ABC's `P:AABA`, on a page that shows each part once.

In a sheet every playing of a part is laid out. On the page, repeat signs and a D.C. or D.S. give
the order if they can. Otherwise it is stated in words over the first bar.
"""

import re
from dataclasses import replace
from itertools import groupby
from typing import cast

from mutui.lang.sheet.model import Bar, Jump, Sheet, Staff
from mutui.lang.sheet.performing_route import route

_HEADING = "Order of parts: "
_STATEMENT = rf"{_HEADING}([A-Z](?: ?[A-Z]){{0,999}})\b"


def with_parts_once(sheet: Sheet) -> tuple[Sheet, str]:
    """The sheet to print, and the words that give its order if no signs can."""
    order = [bar.marker for bar in sheet.bars if bar.begins_part]
    if len(set(order)) == len(order):
        return sheet, ""
    spans = _spans(sheet.bars, [at for at, bar in enumerate(sheet.bars) if bar.begins_part])
    once = with_bars(sheet, [at for span in spans.values() for at in span])
    spans = _spans(once.bars, [at for at, bar in enumerate(once.bars) if bar.begins_part])
    for bar in once.bars:
        bar.begins_part = False
    playing = [at for name in ("", *order) for at in spans[name]]
    wanted = [playing[visit.place] for visit in route(sheet.bars, lambda *_: None)]
    signed = [replace(bar) for bar in once.bars]
    _add_signs(signed, spans, order)
    # The source's own jumps would be followed too, by whoever reads the page.
    is_clear = all(set(bar.idle_jumps) <= {"segno"} for bar in signed)
    if is_clear and [visit.place for visit in route(signed, lambda *_: None)] == wanted:
        return replace(once, bars=signed), ""
    return once, _HEADING + " ".join(order)


def with_parts_laid_out(sheet: Sheet) -> Sheet:
    """Follow the words of `with_parts_once`, if they stand over the first note."""
    first = sheet.parts[0].staves[0].bars[0][0][0]
    if not (found := re.match(rf"{_STATEMENT}\.? ?", first.words)):
        return sheet
    order = found[1].replace(" ", "")
    starts = [at for at, bar in enumerate(sheet.bars) if bar.marker and bar.marker in order]
    spans = _spans(sheet.bars, starts)
    if not set(order) <= spans.keys() or len(order) * len(sheet.bars) * len(sheet.parts) > 100_000:
        return sheet
    first.words = first.words[found.end() :]
    for place, bar in enumerate(sheet.bars):
        bar.begins_part, bar.idle_jumps, bar.jumps = place in starts, bar.jumps, ()
    return with_bars(sheet, [at for name in ("", *order) for at in spans[name]])


def _spans(bars: list[Bar], starts: list[int]) -> dict[str, range]:
    """The bars of each part's first playing. Those before any part have no name."""
    spans = {"": range(starts[0] if starts else 0)}
    for start, end in zip(starts, [*starts[1:], len(bars)], strict=False):
        spans.setdefault(bars[start].marker, range(start, end))
    return spans


def with_bars(sheet: Sheet, places: list[int]) -> Sheet:
    """Copies of these bars, which share their events with the old ones."""
    parts = [
        replace(
            part, staves=[Staff(one.clef, [one.bars[at] for at in places]) for one in part.staves]
        )
        for part in sheet.parts
    ]
    return replace(sheet, bars=[replace(sheet.bars[at]) for at in places], parts=parts)


def _add_signs(bars: list[Bar], spans: dict[str, range], order: list[str]) -> None:
    """A repeat for each part that is played in a row, and one jump for those that come again."""

    def sign(place: int, jump: Jump) -> None:
        bars[place].jumps += (jump,)
        bars[place].idle_jumps = tuple(
            idle for idle in bars[place].idle_jumps if idle[:2] != jump[:2]
        )

    runs = [(name, len(list(playings))) for name, playings in groupby(order)]
    again = []
    for count, (name, times) in enumerate(runs):
        first, last = bars[spans[name][0]], bars[spans[name][-1]]
        if name in dict(runs[:count]):
            again.append(count)
        elif times > 1:
            first.opens_repeat, last.closes_repeat = True, times * (last.closes_repeat or 1)
    if not again:
        return
    leaving, start, stop = (spans[runs[at][0]] for at in (again[0] - 1, again[0], again[-1]))
    goal = ""
    if stop != leaving and again[-1] + 1 < len(runs):
        goal = "alcoda"
        sign(stop[-1], "dacoda")
        sign(spans[runs[again[-1] + 1][0]][0], "coda")
    elif stop != leaving:
        goal = "alfine"
        sign(stop[-1], "fine")
    if start[0]:
        sign(start[0], "segno")
    sign(leaving[-1], cast(Jump, ("D.S." if start[0] else "D.C.") + goal))
