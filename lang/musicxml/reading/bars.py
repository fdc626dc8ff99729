"""What the parts share in each bar, gathered from all of them."""

from fractions import Fraction
from itertools import compress

from mutui.lang.musicxml.reading.draft import FASTEST, SLOWEST, Measure
from mutui.lang.sheet.model import Bar, Jump, Key


def bars_of(parts: list[list[Measure]], keyed: list[Measure], quarter: int) -> list[Bar]:
    """The keys are those of `keyed`, which is one of the parts."""
    bars: list[Bar] = []
    metre, key = (4, 4), Key()
    rate = Fraction(120)
    for own, *measures in zip(keyed, *parts, strict=True):
        metre = next((measure.metre for measure in measures if measure.metre), metre)
        key = own.key or key
        length = _length(measures, 4 * quarter * metre[0] // metre[1])
        tempos = {time: tempo for one in reversed(measures) for time, tempo in one.tempos.items()}
        # A tempo at the very end of a bar is the next bar's.
        if bars and bars[-1].tempos and bars[-1].tempos[-1][0] >= bars[-1].beats:
            tempos.setdefault(0, bars[-1].tempos[-1][1])
        ratios = {time: ratio for one in measures for time, ratio in one.tempo_ratios.items()}
        for time in sorted({*tempos, *ratios}):
            rate = tempos.get(time) or rate * ratios[time]
            rate = tempos[time] = Fraction(max(SLOWEST, min(FASTEST, rate)))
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
            tempo_words=max(measure.tempo_words for measure in measures),
        )
        bars.append(bar)
    for bar in bars:
        bar.tempos = tuple(change for change in bar.tempos if change[0] < bar.beats)
    headings = [{text for one in bar for text in one.headings} for bar in zip(*parts, strict=True)]
    _end_before_trio(bars, headings)
    _settle_codas(bars, ["coda" in texts for texts in headings])
    return bars


def _length(measures: list[Measure], by_metre: int) -> int:
    """A bar is as long as what is in it, so that a pickup is short."""
    end = max(measure.end for measure in measures)
    if not end:
        return max(measure.reach for measure in measures) or by_metre
    return max(end, min(by_metre, max(measure.reach for measure in measures if measure.end)))


def _end_before_trio(bars: list[Bar], headings: list[set[str]]) -> None:
    """A minuet that is played again ends where its trio begins, whether or not it says Fine."""
    trio = next((place for place, texts in enumerate(headings) if "trio" in texts), 0)
    goes_back = any(jump.startswith("D.C.") for bar in bars[trio:] for jump in bar.jumps)
    if goes_back and not any({"fine", "dacoda", "coda"} & {*bar.jumps} for bar in bars[:trio]):
        # The heading may stand after the trio's pickup.
        near = bars[max(0, trio - 2) : trio]
        ends = [bar for bar in near if bar.closes_repeat or bar.is_doubled or bar.ending] or near
        if ends and not any("fine" in bar.jumps for bar in bars):
            ends[-1].jumps += ("fine",)


def _settle_codas(bars: list[Bar], says_coda: list[bool]) -> None:
    """The same sign or word is printed where the music leaves for the coda and where it begins."""

    def signed(sign: str) -> list[Bar]:
        return [bar for bar in bars if any(jump.startswith(sign) for jump in bar.jumps)]

    def rename(bar: Bar, old: Jump) -> None:
        bar.jumps = tuple("dacoda" if jump == old else jump for jump in bar.jumps)

    if jumps := signed("D."):
        for bar in compress(bars, says_coda):
            if not {"coda", "dacoda"} & set(bar.jumps):
                bar.jumps += ("coda",)
    if (codas := signed("coda")) and not signed("dacoda"):
        if len(codas) > 1:
            rename(codas[0], "coda")
        elif jumps and "fine" not in "".join(jumps[-1].jumps) and (fines := signed("fine")):
            # "Da capo e poi la Coda": the coda comes after the Fine.
            rename(fines[-1], "fine")
