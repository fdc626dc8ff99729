"""What the parts share in each bar, gathered from all of them."""

from fractions import Fraction

from mutui.lang.musicxml.reading.draft import Measure
from mutui.lang.sheet.model import Bar, Key


def bars_of(parts: list[list[Measure]], keyed: list[Measure], quarter: int) -> list[Bar]:
    """The keys are those of `keyed`, which is one of the parts."""
    bars: list[Bar] = []
    metre, key = (4, 4), Key()
    for own, *measures in zip(keyed, *parts, strict=True):
        metre = next((measure.metre for measure in measures if measure.metre), metre)
        key = own.key or key
        length = _length(measures, 4 * quarter * metre[0] // metre[1])
        tempos = {time: tempo for one in reversed(measures) for time, tempo in one.tempos.items()}
        # A tempo at the very end of a bar is the next bar's.
        if bars and bars[-1].tempos and bars[-1].tempos[-1][0] >= bars[-1].beats:
            tempos.setdefault(0, bars[-1].tempos[-1][1])
        bar = Bar(
            Fraction(length, quarter),
            metre,
            key,
            tuple((Fraction(time, quarter), tempo) for time, tempo in sorted(tempos.items())),
            next((measure.marker for measure in measures if measure.marker), ""),
            any(measure.opens_repeat for measure in measures),
            max(measure.closes_repeat for measure in measures),
            max(measure.ending for measure in measures),
            any(measure.is_doubled for measure in measures),
            tuple({jump: None for measure in measures for _, jump in measure.jumps}),
        )
        bars.append(bar)
    for bar in bars:
        bar.tempos = tuple(change for change in bar.tempos if change[0] < bar.beats)
    _settle_codas(bars)
    return bars


def _length(measures: list[Measure], by_metre: int) -> int:
    """A bar is as long as what is in it, so that a pickup is short."""
    end = max(measure.end for measure in measures)
    if not end:
        return max(measure.reach for measure in measures) or by_metre
    return max(end, min(by_metre, max(measure.reach for measure in measures if measure.end)))


def _settle_codas(bars: list[Bar]) -> None:
    """The same sign is printed where the music leaves for the coda and where that begins."""
    signed = [bar for bar in bars if "coda" in bar.jumps]
    if len(signed) > 1 and not any("dacoda" in bar.jumps for bar in bars):
        first = signed[0]
        first.jumps = tuple("dacoda" if jump == "coda" else jump for jump in first.jumps)
