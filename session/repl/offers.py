"""What completes the commands' arguments. Each is given the text after the command's name."""

import os
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from mutui.lang.general_midi import PROGRAMS
from mutui.lang.registry import NOTATIONS
from mutui.midi.output import BUILTIN, VIRTUAL
from mutui.session.editing.completion import Completion
from mutui.session.settings.profiles import controller_names, profile_names

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl

Offer = Callable[["Repl", str], list[Completion]]

_MOST_FILES = 5000


def matching(typed: str, names: Iterable[str], anywhere: bool = False) -> list[Completion]:
    """The names that begin as typed, or that contain it. A mapping gives their details."""
    begun = typed.lower()
    return [
        Completion(name, name, len(typed), names[name] if isinstance(names, Mapping) else "")
        for name in names
        if name.lower().startswith(begun) or (anywhere and begun in name.lower())
    ]


def _words(*words: str) -> Offer:
    return lambda repl, typed: matching(typed, words)


OFF, AUTO = _words("off"), _words("auto")
CLOCK, MOVE = _words("on", "off", "always"), _words("move", "keep")


def notations(repl: "Repl", typed: str) -> list[Completion]:
    return matching(typed, {name: notation.title for name, notation in NOTATIONS.items()})


def loops(repl: "Repl", typed: str) -> list[Completion]:
    return matching(typed, repl.transport.live_loops)


def markers(repl: "Repl", typed: str) -> list[Completion]:
    score = repl.transport.score
    return matching(typed, {text: f"bar {score.bars.bar_at(tick)}" for tick, text in score.markers})


def programs(repl: "Repl", typed: str) -> list[Completion]:
    return matching(typed, {name: str(number) for number, name in PROGRAMS.items()}, anywhere=True)


def controllers(repl: "Repl", typed: str) -> list[Completion]:
    names = controller_names(repl.profile)
    return matching(typed, {name: f"CC {number}" for name, number in names.items()})


def profiles(repl: "Repl", typed: str) -> list[Completion]:
    return matching(typed, [*profile_names(repl.config), "off"])


def outputs(repl: "Repl", typed: str) -> list[Completion]:
    names = [port.stable_name for port in repl.ports.outputs]
    return matching(typed, [*names, BUILTIN, VIRTUAL], anywhere=True)


def inputs(repl: "Repl", typed: str) -> list[Completion]:
    names = [port.stable_name for port in repl.ports.inputs]
    return matching(typed, [*names, "off"], anywhere=True)


def routes(repl: "Repl", typed: str) -> list[Completion]:
    _, space, port = typed.partition(" ")
    return outputs(repl, port) + OFF(repl, port) if space else []


def files(repl: "Repl", typed: str) -> list[Completion]:
    folder, begun = os.path.split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or os.curdir) as found:  # noqa: PTH111
            names = [entry.name + os.sep * entry.is_dir() for entry in islice(found, _MOST_FILES)]
    except (OSError, ValueError):
        return []
    return matching(begun, sorted(name for name in names if begun or not name.startswith(".")))
