"""Names how a text plays differently from the score that it was written from."""

from collections import defaultdict
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from mutui.lang.score.model import DRUM_CHANNEL, Score
from mutui.lang.score.timing import Bars, TempoMap
from mutui.lang.sheet.model import Change, Losses

_UNHEARD_SECONDS = 0.005
VELOCITIES = "exact velocities"
_NAMES = {
    Change.LENGTHS: "how long some notes last",
    Change.TIMES: "when some notes begin",
    Change.NOTES: "which notes are struck",
}
_END = attrgetter("end")


class _Heard(NamedTuple):
    start: float
    end: float
    velocity: int
    tick: int


# By channel and pitch.
_ByKey = defaultdict[tuple[int, int], list[_Heard]]


def differences(wanted: Score, got: Score) -> Losses:
    """For a text that should keep everything."""
    ours, theirs = _by_key(wanted, has_channels=True), _by_key(got, has_channels=True)
    found = _named(ours, theirs, wanted)
    pairs = (zip(ours[key], theirs[key], strict=False) for key in ours)
    if any(one.velocity != other.velocity for one, other in chain(*pairs)):
        found.add(VELOCITIES)
    if _settings(wanted) != _settings(got):
        found.add("some changes of instrument or pedal")
    return found


def note_differences(wanted: Score, got: Score) -> Losses:
    """In the notes' pitches and times alone, which every notation has."""
    return _named(_by_key(wanted, has_channels=False), _by_key(got, has_channels=False), wanted)


def _named(ours: _ByKey, theirs: _ByKey, wanted: Score) -> Losses:
    """One for each kind, with the bar in which it is first heard."""
    found: defaultdict[Change, list[int]] = defaultdict(list)
    for key in {*ours, *theirs}:
        pairs = list(zip(ours[key], theirs[key], strict=False))
        moved = [one for one, other in pairs if abs(one.start - other.start) > _UNHEARD_SECONDS]
        if spare := ours[key][len(pairs) :] or theirs[key][len(pairs) :]:
            found[Change.NOTES].append((moved or spare)[0].tick)
        elif moved:
            found[Change.TIMES].append(moved[0].tick)
        elif key[0] != DRUM_CHANNEL:
            ends = zip(*(sorted(one[key], key=_END) for one in (ours, theirs)), strict=True)
            for one, other in ends:
                if abs(one.end - other.end) > _UNHEARD_SECONDS:
                    found[Change.LENGTHS].append(one.tick)
    bars, losses = Bars(wanted.metres, wanted.resolution), Losses()
    for change, ticks in sorted(found.items()):
        losses.add(f"{_NAMES[change]}, from played bar {bars.bar_at(min(ticks))}", change)
    return losses


def _by_key(score: Score, has_channels: bool) -> _ByKey:
    seconds = TempoMap(score.tempos, score.resolution).seconds_at
    notes: _ByKey = defaultdict(list)
    for note in score.notes:
        heard = _Heard(seconds(note.start), seconds(note.end), note.velocity, note.start)
        is_apart = has_channels or note.channel == DRUM_CHANNEL
        notes[note.channel * is_apart, note.pitch].append(heard)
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
