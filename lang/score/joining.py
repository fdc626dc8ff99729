"""Scores played one after another, as the tunes of a set are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import lcm
from typing import Any

from mutui.lang.score.controllers import DEFAULTS
from mutui.lang.score.model import Control, Marker, Score

_TIMED = ("controls", "tempos", "metres", "keys", "markers", "lyrics", "sysex", "orders")
# If no resolution that a MIDI file can hold is exact for all, times are rounded to this.
_MOST_RESOLUTION, _FINE = 0x7FFF, 30_240


def joined(scores: Sequence[Score]) -> Score:
    """Each begins as the one before ends, at a marker of its title, and sounds as it does alone."""
    resolution = lcm(*(score.resolution for score in scores))
    resolution = resolution if resolution <= _MOST_RESOLUTION else _FINE
    events: dict[str, list[Any]] = {name: [] for name in ("notes", *_TIMED)}
    start, before = 0, Score()
    for score in [score for score in scores if score.length] or scores[:1]:
        scale = resolution / score.resolution
        events["controls"] += (one._replace(tick=start) for one in _undoing(before))
        events["markers"] += [Marker(start, score.title)] if score.title else []
        for name in _TIMED:
            own = getattr(score, name)
            events[name] += (one._replace(tick=start + round(one.tick * scale)) for one in own)
        for note in score.notes:
            begin, end = round(note.start * scale), round(note.end * scale)
            events["notes"].append(note._replace(start=start + begin, length=max(1, end - begin)))
        start, before = start + round(score.length * scale), score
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
