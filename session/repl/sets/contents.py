"""All that a set holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mutui.lang.score.parameters import Names
from mutui.midi.knobs import Knob
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.live.parts import Part
from mutui.session.repl.live.scenes import Scene
from mutui.session.settings.bindings import Target

HEADING = "mutui set"
VERSION = 1


@dataclass
class Desk:
    """The ports that the music needs, apart from the main output and the keyboard."""

    routes: dict[int, str] = field(default_factory=dict)
    delays: dict[str, float] = field(default_factory=dict)
    sync: str | None = None
    # "on" or "always", if MIDI clock is sent.
    clock: str | None = None


@dataclass(frozen=True)
class LiveSet:
    entered: EnteredLines
    # The present version of each loop. A scene may have others.
    parts: tuple[Part, ...]
    scenes: Mapping[str, Scene]
    # What `:play` starts.
    start: Scene
    names: Names
    bindings: Mapping[Knob, Target]
    desk: Desk
    # What is amiss in its file, short of a mistake: the place, and the cause.
    doubts: tuple[tuple[str, str], ...] = ()
