"""What a knob or a pad is bound to, and the words for both in profiles, sets and `:learn`."""

import re
from typing import Literal, NamedTuple

from mutui.lang.reading.text import quote
from mutui.midi.engine.protocol import Knob
from mutui.session.errors import UserError

BUTTONS = ("play", "pause", "stop", "panic", "tap")
WITH_A_NAME = ("mute", "solo", "scene")
_KINDS: dict[str, Literal["controller", "note", "program"]] = {
    "cc": "controller",
    "note": "note",
    "program": "program",
}
_ON_CHANNEL = r" on (1[0-6]|[1-9])"
_KNOB = re.compile(r"(cc|note|program) ([0-9]{1,3})" + _ON_CHANNEL)
_CONTROLLER = re.compile(rf"(?:cc )?(\S+)(?:{_ON_CHANNEL})?")
_WORDS = (*BUTTONS, *WITH_A_NAME, "tempo")


class Target(NamedTuple):
    """`action` is "cc", "tempo", or one of `BUTTONS` and `WITH_A_NAME`."""

    action: str
    # A controller, a loop, a channel or a scene.
    name: str = ""
    # A controller's. With none, it goes where `:cc` would.
    channel: int | None = None

    @property
    def needs_a_knob(self) -> bool:
        return self.action in ("cc", "tempo")

    def __str__(self) -> str:
        action = "" if self.action == "cc" and self.name not in _WORDS else self.action
        return f"{action} {self.name}".strip() + (f" on {self.channel}" if self.channel else "")


def read_target(text: str) -> Target:
    """Raises `UserError`."""
    words = text.split()
    first = words[0].lower() if words else ""
    if first in _WORDS:
        if len(words) == 1 + (first in WITH_A_NAME):
            return Target(first, "".join(words[1:]))
    elif found := _CONTROLLER.fullmatch(" ".join(words).lower()):
        return Target("cc", found[1], int(found[2]) if found[2] else None)
    raise UserError(
        f"{quote(text.strip())} is nothing to bind to; write a controller (cutoff, volume on 2), "
        f"tempo, mute or solo and a loop or channel, scene NAME, {', '.join(BUTTONS)}"
    )


def knob_name(knob: Knob) -> str:
    word = next(word for word, kind in _KINDS.items() if kind == knob.kind)
    return f"{word} {knob.number + (knob.kind == 'program')} on {knob.channel}"


def read_binding(knob: str, target: str) -> tuple[Knob, Target]:
    """Raises `UserError`."""
    found = _KNOB.fullmatch(knob)
    if not found or not 0 <= (number := int(found[2]) - (found[1] == "program")) <= 127:
        raise UserError(
            f"{quote(knob)} is not a knob or a pad; write cc 74 on 1, note 36 on 10 "
            "or program 5 on 1"
        )
    bound = read_target(target)
    if bound.needs_a_knob and found[1] != "cc":
        raise UserError(f"{quote(str(bound))} needs a knob, and {knob} is a button")
    return Knob(_KINDS[found[1]], int(found[3]), number), bound
