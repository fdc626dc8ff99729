"""The completions that several groups of commands share."""

import os
from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from mutui.lang.score.parameters import Parameter
from mutui.session.editing.completion import Completion
from mutui.session.playing.transport import Transport

# Given the text after a command's name, what could complete it. It must not wait for the engine.
Offer = Callable[[str], list[Completion]]

_MOST_FILES = 5000


def matching(typed: str, names: Iterable[str], anywhere: bool = False) -> list[Completion]:
    """The names that begin as typed, or that contain it. A mapping gives their details."""
    begun = typed.lower()
    return [
        Completion(name, name, len(typed), names[name] if isinstance(names, Mapping) else "")
        for name in names
        if name.lower().startswith(begun) or (anywhere and begun in name.lower())
    ]


def parameters(typed: str, known: Mapping[str, Parameter]) -> list[Completion]:
    """By any part of a name, with those that begin so first."""
    details = {name: f"{one.address}, {one.lowest}-{one.highest}" for name, one in known.items()}
    found = matching(typed, details, anywhere=True)
    return sorted(found, key=lambda one: not one.text.startswith(typed.lower()))


def words(*choices: str) -> Offer:
    return lambda typed: matching(typed, choices)


OFF, AUTO = words("off"), words("auto")


def loops(transport: Transport) -> Offer:
    return lambda typed: matching(typed, transport.live_loops)


def markers(transport: Transport) -> Offer:
    def offer(typed: str) -> list[Completion]:
        score = transport.score
        bars = {text: f"bar {score.bars.bar_at(tick)}" for tick, text in score.markers}
        return matching(typed, bars)

    return offer


def files(typed: str) -> list[Completion]:
    folder, begun = os.path.split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or os.curdir) as found:  # noqa: PTH111
            names = [entry.name + os.sep * entry.is_dir() for entry in islice(found, _MOST_FILES)]
    except (OSError, ValueError):
        return []
    return matching(begun, sorted(name for name in names if begun or not name.startswith(".")))
