"""Puts dynamics, programs, lyrics and chord symbols on the events that they belong to."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from statistics import median_low

from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.score.model import DEFAULT_VELOCITY, Score
from mutui.lang.sheet.barring import Placed
from mutui.lang.sheet.model import Event, Losses, Syllable
from mutui.lang.sheet.time import BEAT, time_of

_LEVELS = {name: DYNAMICS[name] for name in ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")}
# A dynamic is written where so many notes in a row are louder or softer, by more than so much.
_LASTING, _NOTICEABLE = 4, 9


def strokes_in(placed: Sequence[Placed]) -> dict[int, Event]:
    """In order of time, the first voice's event wherever notes are struck."""
    found: dict[int, Event] = {}
    for time, event, strikes in placed:
        if strikes:
            found.setdefault(time, event)
    return dict(sorted(found.items()))


def mark_dynamics(events: Sequence[Event], is_drums: bool) -> None:
    # Each drum of a kit has its own loudness, so a change must last longer to be one.
    lasting = _LASTING * (4 if is_drums else 1)
    velocities = [max(head.velocity for head in event.heads) for event in events]
    level: int | None = None
    for place, event in enumerate(events):
        coming = velocities[place : place + lasting]
        if level is None and set(coming) == {DEFAULT_VELOCITY}:
            level = DEFAULT_VELOCITY
        is_steady = len(set(coming[: lasting // 2])) == 1 and velocities[place] in _LEVELS.values()
        if level is not None and not is_steady:
            is_different = min(coming) > level + _NOTICEABLE or max(coming) < level - _NOTICEABLE
            if not is_different or len(coming) < min(lasting, len(events) // 2):
                continue
        usual = coming[0] if is_steady else median_low(coming)
        name = min(_LEVELS, key=lambda name: abs(_LEVELS[name] - usual))
        if _LEVELS[name] != level:
            level = _LEVELS[name]
            event.marks += (name,)


def mark_programs(strokes: Mapping[int, Event], changes: Sequence[tuple[int, int]]) -> int | None:
    """Returns the program that the part begins with."""
    times = list(strokes)
    programs = {bisect_left(times, time): program for time, program in changes}
    first = current = programs.pop(0, None)
    for place, program in programs.items():
        if place < len(times) and program != current:
            strokes[times[place]].program = current = program
    return first


def mark_lyrics(score: Score, parts: Sequence[Mapping[int, Event]], losses: Losses) -> None:
    """The part whose notes go best with the words sings them."""
    sung = [(time_of(tick, score), text) for tick, text, _ in score.lyrics if text.strip()]
    if not (sung and parts):
        return
    strokes = max(parts, key=lambda part: sum(at in part for at, _ in sung) - len(part) / 100)
    times = list(strokes)
    for time, text in sung:
        place = bisect_left(times, time - BEAT // 8)
        if place == len(times):
            losses.add("lyrics that have no note")
            continue
        event = strokes[times[place]]
        if event.lyrics and (before := event.lyrics[0]):
            text = before.text + " " * before.ends_word + text
        event.lyrics = (Syllable(" ".join(text.split()), text[-1].isspace()),)
    last = next((event for event in reversed(list(strokes.values())) if event.lyrics), None)
    if last and last.lyrics[0]:
        last.lyrics = (last.lyrics[0]._replace(ends_word=True),)


def mark_chords(chords: Sequence[tuple[int, str]], voice: Sequence[Placed]) -> None:
    times = [time for time, _, _ in voice]
    for time, text in chords:
        if (place := bisect_left(times, time)) < len(times):
            voice[place][1].chord_symbol = text
