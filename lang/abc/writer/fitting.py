"""Changes a sheet from a score editor into one that sounds the same when ABC says it."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from mutui.lang.abc.writer.notes import grace_sign
from mutui.lang.score.words import UNCLEAR, sign_in
from mutui.lang.sheet.cutting import tied_pieces
from mutui.lang.sheet.model import Bar, Event, Losses, Sheet
from mutui.lang.sheet.order import with_bars
from mutui.lang.sheet.performing import opening_tempos
from mutui.lang.sheet.performing_parts import repetitions
from mutui.lang.sheet.performing_route import route
from mutui.lang.sheet.ties import with_ties_in_voices

_MOST_STROKES = 64


def fitted(sheet: Sheet, losses: Losses) -> Sheet:
    """A copy. The sheet that is given stays as it is."""
    sheet = with_ties_in_voices(sheet.with_events(lambda event: _fitted(event, losses)))
    return replace(sheet, bars=list(_in_their_own_metres(sheet.bars)))


def written_out(sheet: Sheet) -> Sheet:
    """The bars in the order of playing, with no repeats or jumps."""
    places = [place for place, _ in route(sheet.bars, lambda *_: None)]
    opening = opening_tempos(sheet.bars)
    bars = []
    for before, place in zip([-1, *places], places, strict=False):
        bar = sheet.bars[place]
        tempos = {Fraction(0): opening[place]} if opening[place] != opening[before + 1] else {}
        is_doubled = bar.is_doubled or bool(bar.closes_repeat)
        changes = tuple((tempos | dict(bar.tempos)).items())
        bars.append(Bar(bar.beats, bar.metre, bar.key, changes, bar.marker, is_doubled=is_doubled))
        bars[-1].tempo_words = bar.tempo_words
    return replace(with_bars(sheet, places), bars=bars)


def _fitted(event: Event, losses: Losses) -> Iterator[Event]:
    event = replace(event)
    if event.graces:
        # In ABC a grace note's sign says how long it plays.
        usual = grace_sign(len(event.graces))
        event.graces = tuple(replace(grace, beats=usual) for grace in event.graces)
    if event.words and sign_in(event.words) == UNCLEAR:
        losses.add("words that ABC would take for a jump")
        event.words = ""
    strokes = next((len(mark) for mark in event.marks if mark.startswith("/")), 0)
    if not strokes:
        yield event
        return
    # ABC does not play a tremolo's sign, so its notes are written out.
    count = min(_MOST_STROKES, repetitions(event, strokes)) if event.heads else 1
    heads = tuple(head._replace(tied=False) for head in event.heads)
    marks = tuple(mark for mark in event.marks if not mark.startswith("/"))
    signs = [(event.beats / count, event.tuplet)] * count
    for place, one in enumerate(tied_pieces(replace(event, marks=marks), signs), 1):
        one.heads, one.beamed = heads, place < count and bool(place * one.beats % 1)
        yield one


def _in_their_own_metres(bars: list[Bar]) -> Iterator[Bar]:
    """A bar that does not fit its metre gets one that does, unless it begins or ends a strain."""

    def is_divided(place: int) -> bool:
        if not 0 <= place < len(bars) - 1:
            return True
        one, other = bars[place : place + 2]
        has_sign = one.closes_repeat or one.is_doubled or other.opens_repeat
        return bool(has_sign or one.ending != other.ending or one.metre != other.metre)

    for place, bar in enumerate(bars):
        is_short = bar.beats < bar.full_beats
        if bar.beats == bar.full_beats or (is_short and any(map(is_divided, (place - 1, place)))):
            yield bar
        else:
            count, parts = (bar.beats * bar.metre[1] / 4).as_integer_ratio()
            yield replace(bar, metre=(count, parts * bar.metre[1]))
