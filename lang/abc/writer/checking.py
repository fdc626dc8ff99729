"""Names how a text plays differently from the score that it was written from."""

from collections import defaultdict
from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.lang.score.timing import Bars, TempoMap

_UNHEARD_SECONDS = 0.005
VELOCITIES = "exact velocities"


class _Heard(NamedTuple):
    start: float
    end: float
    velocity: int
    tick: int


def differences(wanted: Score, got: Score) -> list[str]:
    """One for each kind, with the bar in which it is first heard."""
    ours, theirs = _by_key(wanted), _by_key(got)
    found: defaultdict[str, list[int]] = defaultdict(list)
    has_other_velocities = False
    for key in {*ours, *theirs}:
        pairs = list(zip(ours[key], theirs[key], strict=False))
        if len(ours[key]) != len(theirs[key]):
            apart = (one for one, other in pairs if abs(one.start - other.start) > _UNHEARD_SECONDS)
            spare = ours[key][len(pairs) :] or theirs[key][len(pairs) :]
            found["which notes are struck"].append(next(apart, spare[0]).tick)
            continue
        for one, other in pairs:
            if abs(one.start - other.start) > _UNHEARD_SECONDS:
                found["when some notes begin"].append(one.tick)
            elif abs(one.end - other.end) > _UNHEARD_SECONDS:
                found["how long some notes last"].append(one.tick)
            has_other_velocities |= one.velocity != other.velocity
    bars = Bars(wanted.metres, wanted.resolution)
    named = [f"{kind}, from played bar {bars.bar_at(min(found[kind]))}" for kind in sorted(found)]
    named += [VELOCITIES] * has_other_velocities
    return named + ["some changes of instrument or pedal"] * (_settings(wanted) != _settings(got))


def _by_key(score: Score) -> defaultdict[tuple[int, int], list[_Heard]]:
    seconds = TempoMap(score.tempos, score.resolution).seconds_at
    notes = defaultdict(list)
    for note in score.notes:
        heard = _Heard(seconds(note.start), seconds(note.end), note.velocity, note.start)
        notes[note.channel, note.pitch].append(heard)
    for one in notes.values():
        one.sort()
    return notes


def _settings(score: Score) -> dict[tuple[int, str, int], list[int]]:
    """The values that each program and controller goes through."""
    values: dict[tuple[int, str, int], list[int]] = {}
    for one in score.controls:
        so_far = values.setdefault((one.channel, one.kind, one.controller), [])
        so_far += [one.value] * (so_far[-1:] != [one.value])
    return values
