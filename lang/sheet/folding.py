"""Writes music that is played twice in a row once, with repeat signs and endings."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.sheet.model import Event, Sheet

_LONGEST = 64
_LONGEST_ENDING = 4
_STRAIN = range(8, 19)
# Signs are not worth reading for fewer bars than this.
_LEAST_SAVED = 2


class _Look(NamedTuple):
    """Bars that sound alike have the same `music`, and the same `signs` if they look alike too."""

    music: int
    signs: Hashable
    is_tied_on: bool
    is_silent: bool


class _Repeat(NamedTuple):
    body: int
    ending: int


def fold(sheet: Sheet) -> None:
    looks = list(_looks(sheet))
    bars = sheet.bars
    kept: list[int] = []
    place = 0
    while place < len(bars):
        repeat = _repeat_at(looks, place)
        if not repeat:
            kept.append(place)
            place += 1
            continue
        again = place + repeat.body + repeat.ending
        after = again + repeat.body
        stop = min(after + repeat.ending, len(bars))
        bars[place].opens_repeat = True
        bars[again - 1].closes_repeat = 2
        if repeat.ending:
            for bar in bars[place + repeat.body : again]:
                bar.ending = (1,)
            for bar in bars[after:stop]:
                bar.ending = (2,)
            bars[stop - 1].is_doubled = True
        kept += (*range(place, again), *range(after, stop))
        place = stop
    sheet.bars = [bars[place] for place in kept]
    for part in sheet.parts:
        for staff in part.staves:
            staff.bars = [staff.bars[place] for place in kept]


def _repeat_at(looks: list[_Look], start: int) -> _Repeat | None:
    if (start and looks[start - 1].is_tied_on) or looks[start].is_silent:
        return None
    found = []
    for again in range(start + _LEAST_SAVED, min(start + _LONGEST + 1, len(looks))):
        if looks[again].music != looks[start].music or looks[again - 1].is_tied_on:
            continue
        # What the first bar sets need not be set again, if nothing has changed it.
        if looks[again].signs not in (looks[start].signs, ()):
            continue
        length, body = again - start, 1
        while body < length and again + body < len(looks):
            if looks[start + body] != looks[again + body]:
                break
            body += 1
        # A tie could not be drawn into both endings.
        while body and looks[start + body - 1].is_tied_on:
            body -= 1
        ending = length - body
        has_second = not ending or again + body < len(looks)
        is_worth_it = body >= _LEAST_SAVED + bool(ending) and body >= 2 * ending
        if is_worth_it and has_second and ending <= _LONGEST_ENDING:
            found.append(_Repeat(body, ending))
    # A tune that is played twice reads better with a repeat for each of its strains.
    strains = [repeat for repeat in found if sum(repeat) in _STRAIN]
    return max(strains or found, default=None)


def _looks(sheet: Sheet) -> Iterator[_Look]:
    known: dict[Hashable, int] = {}
    staves = [staff for part in sheet.parts for staff in part.staves]
    tempo = Fraction(0)
    programs = 0
    for place, bar in enumerate(sheet.bars):
        voices = [voice for staff in staves for voice in staff.bars[place]]
        events = [event for voice in voices for event in voice]
        programs += sum(event.program is not None for event in events)
        music = (
            (bar.beats, bar.metre, bar.key, programs),
            tuple(dict([(Fraction(0), tempo), *bar.tempos]).items()),
            tuple(len(staff.bars[place]) for staff in staves),
            tuple(map(_sound, events)),
        )
        tempo = bar.tempos[-1][1] if bar.tempos else tempo
        dynamics = (mark for event in events for mark in event.marks if mark in DYNAMICS)
        yield _Look(
            known.setdefault(music, len(known)),
            (*bar.tempos, *dynamics, *([bar.marker] if bar.marker else [])),
            any(head.tied for voice in voices for head in voice[-1].heads),
            not any(event.heads for event in events),
        )


def _sound(event: Event) -> Hashable:
    is_staccato = "staccato" in event.marks
    beats = event.beats.as_integer_ratio()
    return beats, event.heads, is_staccato, event.lyrics, event.chord_symbol, event.program
