"""Finds a pickup that a score does not state, and shortens the last bar to match."""

from bisect import bisect_right
from collections.abc import Sequence

from mutui.lang.sheet.model import Change, Losses
from mutui.lang.sheet.time import BEAT, Measure
from mutui.lang.sheet.tones import Tone

_LEAST_BARS = 4
_LONGEST_BAR = 12 * BEAT


def with_pickup(measures: list[Measure], tones: Sequence[Tone], losses: Losses) -> list[Measure]:
    if not tones:
        return measures
    start, end = min(tone.start for tone in tones), max(tone.end for tone in tones)
    first, last = measures[0], measures[-1]
    is_regular = all(one.metre == first.metre and not one.start % first.full for one in measures)
    if len(measures) >= _LEAST_BARS and not first.missing:
        if first.full <= 2 * start < 2 * first.end and 0 < end - last.start <= start:
            # The last bar leaves room for the first one's notes, as it does after a pickup.
            start -= start % (BEAT // 2)
            losses.add("the silence before the pickup", Change.TIMES)
            measures = [first._replace(start=start, missing=start), *measures[1:]]
        elif is_regular and not start and (pickup := _hidden_pickup(first.full, tones)):
            lines = range(pickup, end, first.full)
            measures = [Measure(0, pickup, first.metre, first.full - pickup)]
            measures += [Measure(line, line + first.full, first.metre) for line in lines]
    missing, last = measures[0].missing, measures[-1]
    if missing and last.start < end <= last.start + missing < last.end:
        measures = [*measures[:-1], last._replace(end=last.start + missing)]
    return measures


def _hidden_pickup(bar: int, tones: Sequence[Tone]) -> int:
    """Its length, if later bar lines would cut far fewer notes, and stress the long ones."""
    if bar > _LONGEST_BAR:
        return 0
    places = range(0, bar // 2 + 1, BEAT // 2)
    cut, weight = [0] * len(places), [0] * len(places)
    for tone in tones:
        offset, length = tone.start % bar, tone.end - tone.start
        for index, place in enumerate(places):
            cut[index] += 0 < (place - offset) % bar < length
        if offset in places:
            weight[bisect_right(places, offset) - 1] += length
    best = min(range(len(places)), key=lambda index: (cut[index], -weight[index]))
    is_clear = cut[0] >= 2 and 8 * cut[best] < cut[0] and weight[best] > 1.5 * weight[0]
    return places[best] if is_clear else 0
