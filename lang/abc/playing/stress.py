"""The velocities that `%%MIDI beat` and its relatives give to the notes of a bar."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from mutui.lang.abc.tree import WHOLE, Bar, Event, Settings, in_time
from mutui.lang.reading.builder import Ticks
from mutui.lang.score.dynamics import DYNAMICS

_NAMES = frozenset(("beat", "beatstring", "beataccents", "beatmod", "vol", "volinc"))
# How much softer than a bar's first note the other strong ones are, and the weak ones.
_USUAL_DROPS = (0, 10, 25)
_USUAL_FIRST = 105
_FIRST, _STRONG, _WEAK = range(3)


def is_stressed(settings: Settings) -> bool:
    return any(name in _NAMES for name, _ in settings)


class Stressing(NamedTuple):
    """How `stress` stands after some events."""

    settings: Settings = MappingProxyType({})
    # What is added to the dynamic: by the place in the bar, and for all notes.
    drops: tuple[int, int, int] = _USUAL_DROPS
    every: int = 0
    offset: int = 0
    has_dynamic: bool = False
    is_on: bool = False
    # What holds for the next note alone.
    once: Mapping[str, int] = MappingProxyType({})


def stress(events: list[Event], bars: Iterable[Bar], start: Stressing) -> Stressing:
    """Change a voice's velocities, which so far follow only its dynamics and hairpins."""
    places = _places(bars)
    before, drops, every, offset, has_dynamic, is_on, once = start
    for event in events:
        now = event.settings
        new = {
            name: setting.value
            for (name, number), setting in (now.items() if now is not before else ())
            if name in _NAMES and before.get((name, number)) is not setting
        }
        if not (is_on or has_dynamic) and (new.get("beatstring") or new.get("beataccents")):
            offset += _USUAL_FIRST - event.velocity
        is_on = is_on or any(new.get(name) for name in ("beat", "beatstring", "beataccents"))
        if "beatmod" in new:
            offset += new["beatmod"] - _value(before, "beatmod")
        if "beat" in new:
            first, strong, weak, every, earlier_mods = new["beat"]
            drops = 0, first - strong, first - weak
            offset = first - event.velocity + _value(now, "beatmod") - earlier_mods
        if any(name in DYNAMICS for name in event.decorations):
            drops, every, offset, has_dynamic = _USUAL_DROPS, 1, 0, True
        before = now
        once = dict(once) | {name: new[name] for name in ("vol", "volinc") if name in new}
        if not event.heads or event not in places:
            continue
        velocity = event.velocity + offset
        if is_on:
            # No stress makes a note of the softest dynamic vanish.
            drop = drops[_weight(now, every, *places[event])]
            velocity = max(velocity - drop, min(velocity, 10) if drops is _USUAL_DROPS else 0)
        event.velocity = max(0, min(127, once.get("vol", velocity) + once.get("volinc", 0)))
        once = {}
    return Stressing(before, drops, every, offset, has_dynamic, is_on, once)


def _value(settings: Settings, name: str, default: int = 0) -> int:
    return int(settings[name, 0].value) if (name, 0) in settings else default


def _weight(settings: Settings, every: int, time: Ticks, bar: Bar) -> int:
    if not _value(settings, "beataccents", 1):
        return _STRONG
    beats = bar.metre.beats if bar.metre else 4
    beat, past = divmod(time * (bar.metre.unit if bar.metre else 4), WHOLE)
    if past:
        return _WEAK
    if letters := settings.get(("beatstring", 0)):
        return "fmp".index(letters.value[beat % len(letters.value)])
    if not beat:
        return _FIRST
    return _WEAK if beat % (every or (2 if beats % 3 else 3)) else _STRONG


def _places(bars: Iterable[Bar]) -> dict[Event, tuple[Ticks, Bar]]:
    places: dict[Event, tuple[Ticks, Bar]] = {}
    for bar in bars:
        start = bar.metre.bar_ticks - bar.length if bar.is_pickup and bar.metre else 0
        for layer in bar.layers:
            places |= {event: (time, bar) for time, event in in_time(layer, start)}
    return places
