"""The order in which a sheet's bars are played: repeats, endings and jumps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.limits import MAX_NOTES
from mutui.lang.score.source import NOWHERE
from mutui.lang.sheet.model import Bar

_MOST_BARS = MAX_NOTES // 4


class Visit(NamedTuple):
    """A bar's place, and which time through its repeat this is, from 1."""

    place: int
    time: int


class _Strain(NamedTuple):
    body: range
    endings: list[list[int]]
    times: int
    # Where it goes back to, if that is before other repeats, which it then holds.
    outer: int | None = None


def route(bars: list[Bar], warn: Callable[[int, str], None]) -> list[Visit]:
    """Each jump is taken once, and repeats are left out on the way through again."""
    strains = list(_strains(bars, warn))
    visits = _with_repeats(bars, strains)
    for sign in ("segno", "dacoda"):
        if len(signed := _signed(bars, sign, range(len(bars)))) > 1:
            name = "segno" if sign == "segno" else "To Coda"
            warn(signed[1], f"this is a second {name}, and jumps do not tell them apart")
    last_visits = {visit.place: count for count, visit in enumerate(visits)}
    played: list[Visit] = []
    done = work = 0
    for place, bar in enumerate(bars):
        jump = next((jump for jump in reversed(bar.jumps) if jump.startswith("D.")), None)
        if not jump or last_visits.get(place, -1) < done:
            continue
        _check_size(work := work + len(bars))
        played += visits[done : last_visits[place] + 1]
        done = last_visits[place] + 1
        start = 0
        if jump.startswith("D.S."):
            if not (segnos := _signed(bars, "segno", range(place + 1))):
                warn(place, "no segno comes before this D.S., so it goes to the start")
            start = max([at for at in segnos if at < place] or segnos or [0])
        # A jump in a first ending is not met again, since the way on is through the last.
        own = [one.endings for one in strains if any(place in ending for ending in one.endings)]
        end = own[0][-1][-1] if own else place
        again = range(start, end + 1)
        fines, leavings = _signed(bars, "fine", again), _signed(bars, "dacoda", again)
        codas = _signed(bars, "coda", range(place + 1, len(bars)))
        if codas and leavings and not (fines and jump.endswith("fine")):
            played += _once_through(bars, strains, start, leavings[0])
            while done < len(visits) and visits[done].place < codas[0]:
                done += 1
        elif fines:
            return played + _once_through(bars, strains, start, fines[0])
        else:
            if jump.endswith(("fine", "coda")):
                warn(place, f"this jump finds no {jump[6:].title()}, so all is played again")
            played += _once_through(bars, strains, start, end)
            while end > place and done < len(visits) and visits[done].place <= end:
                done += 1
    return played + visits[done:]


def with_plain_repeats(bars: list[Bar]) -> list[Bar] | None:
    """The bars with signs that leave nothing to guess, for a format that has only flat repeats.

    None if repeats nest, or if endings are not simply taken in turn.
    """
    strains = list(_strains(bars, lambda *_: None))
    if not all(_is_plain(bars, strain) for strain in strains):
        return None
    starts = {strain.body.start for strain in strains if strain.times > 1}
    endings = {
        at: bars[one[0]].ending for strain in strains for one in strain.endings for at in one
    }
    return [
        replace(
            bar,
            opens_repeat=place in starts and (place > 0 or bar.opens_repeat),
            ending=endings.get(place, ()),
        )
        for place, bar in enumerate(bars)
    ]


def _is_plain(bars: list[Bar], strain: _Strain) -> bool:
    numbers = sorted(number for one in strain.endings for number in bars[one[0]].ending)
    count = strain.times - (len(strain.endings) == 1)
    is_in_turn = len(numbers) == count and numbers == list(range(1, count + 1))
    goes_back = all(bars[one[-1]].closes_repeat for one in strain.endings[:-1] or strain.endings)
    return strain.outer is None and (not numbers or (is_in_turn and goes_back))


def _with_repeats(bars: list[Bar], strains: list[_Strain]) -> list[Visit]:
    visits: list[Visit] = []
    first_visits: dict[int, int] = {}
    for body, endings, times, outer in strains:
        first_visits[body.start] = len(visits)
        inner = [] if outer is None or times < 2 else visits[first_visits[outer] :]
        counts = dict(inner)
        _check_size(len(visits) + times * (len(body) + len(endings)) + (times - 1) * len(inner))
        for time in range(1, times + 1):
            if time > 1:
                visits += (Visit(at, own + (time - 1) * counts[at]) for at, own in inner)
            ending = next((one for one in endings if time in bars[one[0]].ending), [])
            visits += (Visit(place, time) for place in (*body, *ending))
            _check_size(len(visits))
    return visits


def _strains(bars: list[Bar], warn: Callable[[int, str], None]) -> Iterator[_Strain]:
    """Signs pair off like brackets, and the start of the piece may stand for an opening one."""
    has_jump = any(jump.startswith("D.") for bar in bars for jump in bar.jumps)
    unclosed: list[int] = []

    def outer_start(start: int, place: int) -> int | None:
        if bars[start].opens_repeat or not unclosed:
            return None
        if not bars[unclosed[-1]].opens_repeat:
            warn(place, "this repeat has no opening sign, so it goes back to the start")
        return unclosed.pop()

    start = place = bracketed_until = 0
    while place < len(bars):
        bar = bars[place]
        if bar.opens_repeat and place > start:
            yield _Strain(range(start, place), [], 1)
            is_pickup = place == 1 and bars[0].beats < bars[0].full_beats
            if bars[start].opens_repeat or not (start or is_pickup):
                unclosed.append(start)
            start = place
        if bar.ending and place >= bracketed_until:
            endings = _endings(bars, place)
            bracketed_until = endings[-1][-1] + 1
            # A repeat that opens in the last ending is the next strain's.
            opened = (at for at in endings[-1] if bars[at].opens_repeat and at > place)
            end = next(opened, bracketed_until)
            numbers = sorted(number for one in endings for number in bars[one[0]].ending)
            if numbers != list(range(1, len(numbers) + 1)):
                warn(place, "these endings are not numbered 1, 2 and so on, once each")
            if any(bars[at].opens_repeat for at in range(place + 1, endings[-1][0])):
                warn(place, "a repeat within an ending is played once")
            left = unclosed if bars[start].opens_repeat else unclosed[:-1]
            is_enclosed = len(endings) > 1 and left and bars[left[-1]].opens_repeat
            outer_times = bars[end - 1].closes_repeat if is_enclosed and end > endings[-1][0] else 0
            times = max(bars[at].closes_repeat for at in range(place, end - bool(outer_times)))
            # With no repeat sign, the second ending is for the way through after a jump.
            if times or not has_jump:
                is_alone = len(endings) == 1
                if is_alone and not times:
                    # With nothing to come back from, its bars are just played.
                    continue
                times = max(times, numbers[-1] + (is_alone and numbers[0] == 1))
            outer = outer_start(start, place)
            endings = [[at for at in one if at < end] for one in endings if one[0] < end]
            yield _Strain(range(start, place), endings, max(1, times), outer)
            if outer_times:
                yield _Strain(range(end, end), [], outer_times, unclosed.pop())
            start = place = end
            continue
        place += 1
        if bar.closes_repeat:
            yield _Strain(range(start, place), [], bar.closes_repeat, outer_start(start, place - 1))
            start = place
    if start < len(bars):
        yield _Strain(range(start, len(bars)), [], 1)
        unclosed.append(start)
    for start in unclosed:
        if bars[start].opens_repeat:
            warn(start, "this repeat is never closed, so it is played once")


def _endings(bars: list[Bar], start: int) -> list[list[int]]:
    """The bars of each ending that follows on from the one at `start`."""
    endings: list[list[int]] = []
    for numbers, group in groupby(range(start, len(bars)), key=lambda at: bars[at].ending):
        places = list(group)
        first = places[0]
        if endings and not numbers:
            # Some programs bracket only the first bar of an ending that runs on to a repeat sign.
            tail = _up_to_repeat(bars, first) if not bars[first - 1].closes_repeat else []
            after = tail[-1] + 1 if tail else len(bars)
            if after == len(bars) or not bars[after].ending or 1 in bars[after].ending:
                break
            endings[-1] += tail
        elif endings and 1 in numbers:
            break
        else:
            endings.append(places)
    return endings


def _up_to_repeat(bars: list[Bar], start: int) -> list[int]:
    for place in range(start, len(bars)):
        if bars[place].opens_repeat or bars[place].ending:
            break
        if bars[place].closes_repeat:
            return list(range(start, place + 1))
    return []


def _signed(bars: list[Bar], sign: str, places: range) -> list[int]:
    return [place for place in places if sign in bars[place].jumps]


def _once_through(bars: list[Bar], strains: list[_Strain], first: int, last: int) -> list[Visit]:
    visits: list[Visit] = []
    for body, endings, times, _ in strains:
        # The way on is through the last ending, unless the music stops in another.
        final = [one for one in endings if max(bars[one[0]].ending) >= max(2, times)][-1:]
        ending = next((one for one in endings if last in one), final[0] if final else [])
        visits += (Visit(place, times) for place in (*body, *ending) if first <= place <= last)
    return visits


def _check_size(bars: int) -> None:
    if bars > _MOST_BARS:
        raise LimitExceeded(NOWHERE, f"its repeats make more than {_MOST_BARS:,} bars, the limit")
