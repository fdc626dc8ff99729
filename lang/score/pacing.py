"""How written music bends its tempo: rit., accel., a tempo, and the pause of a fermata."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from mutui.lang.score.ticks import QUARTER
from mutui.lang.score.words import Gradual
from mutui.lang.score.written import Ticks

_STEP = QUARTER // 2
# A change goes on until the next mark, if that is within reach. Otherwise it takes about two bars.
_REACH, _USUAL_LENGTH = 16 * QUARTER, 6 * QUARTER
# What a rit. divides the tempo by, and an accel. multiplies it by, is 1 and this.
_CHANGE = Fraction(1, 3)
_SLOWEST, _FASTEST = 4, 10_000
_BACK = ("a tempo", "tempo primo")

Interval = tuple[Ticks, Ticks]


def paced(
    stated: Mapping[Ticks, Fraction],
    words: Mapping[Ticks, Gradual],
    jumps: Iterable[Ticks],
    bar_lines: Sequence[Ticks],
) -> Iterator[tuple[Ticks, Fraction]]:
    """Every tempo, in quarter notes a minute, once the words are played.

    All times are as played. `stated` has a tempo at 0, `jumps` are where the music goes back, and
    the last of the `bar_lines` is its end.
    """
    end = bar_lines[-1]
    ends = {*stated, *jumps}
    marks = _without_echoes({at: one for at, one in words.items() if one.pace}, ends)
    times = sorted(time for time in {*ends, *marks} if time < end)
    usual = now = stated[0]
    for time, following in zip(times, [*times[1:], end], strict=False):
        pace, _, degree = marks.get(time) or ("a tempo", None, 1)
        if pace in _BACK:
            usual = now = stated.get(time) or (stated[0] if pace == "tempo primo" else usual)
            yield time, now
            continue
        way = 1 if pace == "faster" else -1
        if time in stated:
            before, now = now, stated[time]
            if (now - before) * way > 0:
                # The file plays the word itself, with a tempo of its own.
                yield time, now
                continue
            usual = now
        goal = now * (1 + _CHANGE * Fraction(degree)) ** way
        if (stated.get(following, now) - now) * way > 0:
            goal = stated[following] if way > 0 else max(goal, stated[following])
        stop = following
        if following - time > _REACH:
            stop = min(following, bar_lines[bisect_left(bar_lines, time + _USUAL_LENGTH)])
        steps = min(-((time - stop) // _STEP), _REACH // _STEP)
        for step in range(steps):
            rate = round(now + (goal - now) * (step + 1) / steps)
            yield time + step * _STEP, Fraction(max(_SLOWEST, min(_FASTEST, rate)))
        now = goal
        is_awaited = following in marks and marks[following].pace in _BACK
        if stop < following and way < 0 and not is_awaited:
            # Its "a tempo" was left out, as it often is at the end of a phrase.
            now = usual
            yield stop, now


def _without_echoes(words: Mapping[Ticks, Gradual], ends: set[Ticks]) -> dict[Ticks, Gradual]:
    """The parts of a score each have the same rit., and not always at the same note."""
    kept: dict[Ticks, Gradual] = {}
    last: tuple[Ticks, str | None] = 0, None
    for time in sorted({*words, *ends}):
        if time in ends:
            last = time, None
        if (word := words.get(time)) and (word.pace != last[1] or time > last[0] + _REACH):
            kept[time], last = word, (time, word.pace)
    return kept


def pauses(fermatas: Iterable[Interval], edges: Iterable[Ticks]) -> list[tuple[Ticks, ...]]:
    """(start, end, time added) for each pause, in order. Notes begin or end at the `edges`.

    All parts pause together, once the last has stopped moving. That stretch is doubled, and a
    short one under a longer fermata gains up to a beat.
    """
    ordered = sorted(set(fermatas), key=lambda one: (one[1], -one[0]))
    moves = sorted({*edges, *(time for fermata in ordered for time in fermata)})
    found: list[tuple[Ticks, ...]] = []
    latest: Ticks = -1
    for start, end in ordered:
        # A fermata that spans another is held with that one.
        if latest < start < end:
            latest = start
            still = moves[bisect_left(moves, end) - 1]
            found.append((still, end, max(end - still, min(end - start, QUARTER))))
    return found
