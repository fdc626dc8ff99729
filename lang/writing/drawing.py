"""Draws a controller: takes out its old values in a stretch of time, and verifies the new ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from operator import itemgetter

from mutui.lang.reading import registry
from mutui.lang.score.model import CHANNELS
from mutui.lang.score.source import NOWHERE, Span
from mutui.lang.writing.bars.splicing import splicer_of
from mutui.lang.writing.draft import Draft
from mutui.lang.writing.drawer import Drawer, Run
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.once import WrittenOut, set_apart
from mutui.lang.writing.song import Song
from mutui.lang.writing.strokes import Draw, Point
from mutui.lang.writing.verifying import verified
from mutui.lang.writing.wanted import NEAR, Difference

# A bend's ramp that is cut short is sent in other steps than it was.
_NEAR_BEND = 64


def drawn(original: Draft, edit: Draw) -> Draft:
    """Raises `Refusal`."""
    _check(edit)
    run = Run(() if edit.erases else edit.points, is_joined=not edit.erases)
    refusals = []
    for draft in _texts(original, edit):
        cleared, kept = _cleared(draft, edit)
        ways = _drawer(cleared, edit).ways(run, kept) if run.points or kept else iter([([], [])])
        for changes, sent in ways:
            try:
                compare = partial(_compare, original.song, edit, sent)
                return verified(cleared.rewritten(changes), compare)[0]
            except Refusal as found:
                refusals.append(found.message)
    raise Refusal(refusals[-1] if refusals else "there is no place in the text for those values")


def _texts(draft: Draft, edit: Draw) -> Iterator[Draft]:
    """As it is, and then more written out. An ABC tune with an order of parts needs that."""
    yield draft
    song, cuts = draft.song, (edit.points[0][0], edit.points[-1][0])
    start, end = map(song.ticks, cuts)
    notes = enumerate(song.score.notes)
    under = [at for at, one in notes if one.channel == edit.channel and start <= one.start <= end]
    with suppress(Refusal):
        yield set_apart(draft, under)[0]
    with suppress(Refusal):
        prepared, finished = splicer_of(song).prepared(draft, cuts)
        yield finished(prepared)


def _check(edit: Draw) -> None:
    times = [time for time, _ in edit.points]
    if not times or times[0] < 0 or times != sorted(set(times)):
        raise Refusal("a drawing needs points in order of time, from the piece's start on")
    values = range(-8192, 8192) if edit.kind == "bend" else range(128)
    is_midi = edit.channel in CHANNELS and edit.controller in range(128)
    if not (is_midi and all(value in values for _, value in edit.points)):
        raise Refusal("that is beyond the range of MIDI")


def _drawer(draft: Draft, edit: Draw) -> Drawer:
    kind: type[Drawer] = registry.own(draft.song.piece.lang, "drawing", "DRAWER") or Drawer
    return kind(draft, edit)


def _cleared(draft: Draft, edit: Draw) -> tuple[Draft, list[Run]]:
    """Without the text that sends in the drawing's time, and what else that text has sent."""
    song, drawer = draft.song, _drawer(draft, edit)
    start, end = edit.points[0][0], edit.points[-1][0]
    unit_of = cache(lambda span: drawer.unit(span) if span.source == song.source.name else span)
    sent: dict[Span, list[Point]] = {}
    for one in filter(edit.concerns, song.score.controls):
        sent.setdefault(unit_of(one.span), []).append((song.beats(one.tick), one.value))
    changes, kept = [], []
    for unit, points in sent.items():
        inside = {point for point in points if start <= point[0] <= end}
        runs = [[p for p in points if p[0] < start], [p for p in points if p[0] > end]]
        # A ramp that only meets the drawing, at the same value, can stay whole.
        meets = any(runs) and not edit.erases and inside <= {edit.points[0], edit.points[-1]}
        is_voice = unit.source == song.source.name and unit[1:] == drawer.voice_around(unit.start)
        if (meets or not inside) and not (is_voice and not edit.erases):
            continue
        if unit == NOWHERE:
            raise Refusal("the values there are computed, so there is no text to rewrite")
        if unit.source != song.source.name:
            raise Refusal("the values there are written in an included file", unit)
        changes.append(drawer.erasure(unit))
        kept += drawer.kept(unit, [run for run in runs if run]) if any(runs) else []
    return draft.rewritten(changes), kept


def _compare(old: Song, edit: Draw, sent: Sequence[Point], new: Song) -> Difference:
    """All else is as it was, and so is the controller before and after the drawing."""
    difference = WrittenOut(_without(old, edit)).compare(_without(new, edit))
    start, end = edit.points[0][0], edit.points[-1][0]
    found = _points(new, edit)
    outside = [point for point in _points(old, edit) if not start <= point[0] <= end]
    slack, values = _NEAR_BEND * (edit.kind == "bend"), [value for _, value in sent]

    def is_among(points: Sequence[Point], time: Fraction, value: int) -> bool:
        first = bisect_left(points, time - NEAR, key=itemgetter(0))
        last = bisect_right(points, time + NEAR, key=itemgetter(0))
        return any(abs(other - value) <= slack for _, other in points[first:last])

    def is_drawn(time: Fraction, value: int) -> bool:
        is_inside = bool(values) and start - NEAR <= time <= end + NEAR
        return is_inside and min(values) - slack <= value <= max(values) + slack

    is_whole = all(is_among(found, *point) for point in (*sent, *outside))
    if not (is_whole and all(is_drawn(*one) or is_among(outside, *one) for one in found)):
        return Difference([], [], "that cannot be written here; it would not be sent as drawn")
    if new.beats(new.score.length) != old.beats(old.score.length):
        return Difference([], [], "that would change the length of the piece")
    return difference._replace(mends=[])


def _points(song: Song, edit: Draw) -> list[Point]:
    return [(song.beats(one.tick), one.value) for one in filter(edit.concerns, song.score.controls)]


def _without(song: Song, edit: Draw) -> Song:
    others = tuple(one for one in song.score.controls if not edit.concerns(one))
    return Song(replace(song.piece, score=replace(song.score, controls=others)), song.options)
