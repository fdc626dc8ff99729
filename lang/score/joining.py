"""Scores moved in time, and played one after another as the tunes of a set are."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import lcm
from typing import Any

from mutui.lang.score.controllers import DEFAULTS
from mutui.lang.score.model import Control, Marker, Score

_TIMED = ("controls", "tempos", "metres", "keys", "markers", "lyrics", "sysex", "orders")
# If no resolution that a MIDI file can hold is exact for all, times are rounded to this.
_MOST_RESOLUTION, _FINE = 0x7FFF, 30_240


def common_resolution(*resolutions: int) -> int:
    return exact if (exact := lcm(*resolutions)) <= _MOST_RESOLUTION else _FINE


def retimed(score: Score, moved: Callable[[int], int], keeps_orders: bool = False) -> Score:
    """With each tick replaced. `moved` must keep their order, but may make two ticks one."""
    fields: dict[str, Any] = {
        name: tuple(event._replace(tick=moved(event.tick)) for event in getattr(score, name))
        for name in _TIMED
    }
    fields["orders"] *= keeps_orders
    notes = tuple(
        note._replace(start=start, length=max(1, moved(note.end) - start))
        for note in score.notes
        for start in [moved(note.start)]
    )
    cues = tuple(cue._replace(start=moved(cue.start), end=moved(cue.end)) for cue in score.cues)
    return replace(score, length=moved(score.length), notes=notes, cues=cues, **fields)


def placed(score: Score, start: int, resolution: int) -> Score:
    """In another resolution, and beginning at one of its ticks."""
    moved = retimed(score, lambda tick: start + round(tick * resolution / score.resolution), True)
    return replace(moved, resolution=resolution)


def joined(scores: Sequence[Score]) -> Score:
    """Each begins as the one before ends, at a marker of its title, and sounds as it does alone."""
    resolution = common_resolution(*(score.resolution for score in scores))
    events: dict[str, list[Any]] = {name: [] for name in ("notes", *_TIMED)}
    start, before = 0, Score()
    for score in [score for score in scores if score.length] or scores[:1]:
        events["controls"] += (one._replace(tick=start) for one in _undoing(before))
        events["markers"] += [Marker(start, score.title)] if score.title else []
        before = placed(score, start, resolution)
        for name, some in events.items():
            some += getattr(before, name)
        start = before.length
    for name in ("tempos", "metres", "keys"):
        events[name] = list({event.tick: event for event in events[name]}.values())
    fields: dict[str, Any] = {name: tuple(some) for name, some in events.items()}
    for name in ("title", "author", "copyright"):
        fields[name] = " / ".join(filter(None, dict.fromkeys(getattr(one, name) for one in scores)))
    beats = {tempo: beat for score in scores for tempo, beat in score.tempo_beats.items()}
    whole = Score(resolution, start, synths=scores[0].synths, tempo_beats=beats)
    return replace(whole, **fields)


def _undoing(score: Score) -> Iterator[Control]:
    """What sets the synth back to how it was before a score."""
    for last in {(one.channel, one.kind, one.controller): one for one in score.controls}.values():
        usual = (
            DEFAULTS.get(last.controller)
            if last.kind == "controller"
            else int(last.kind == "program")
        )
        if usual is not None and usual != last.value:
            yield last._replace(value=usual)
