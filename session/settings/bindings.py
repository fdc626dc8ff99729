"""What a knob or a pad is bound to, and the words for both in profiles, sets and `:learn`."""

import re
from typing import NamedTuple

from mutui.lang.reading.text import quote
from mutui.midi.knobs import HIGHEST_7_BIT, HIGHEST_14_BIT, Coding, Knob
from mutui.session.errors import UserError
from mutui.session.playing.beat import read_nudge

BUTTONS = ("play", "pause", "stop", "panic", "tap")
WITH_A_NAME = ("mute", "solo", "scene")
_ON_CHANNEL = r" on (1[0-6]|[1-9])"
_BYTE = r"[0-9]{1,3}"
# Manuals give a 14-bit number either whole or as MSB:LSB.
_TWO_BYTES = rf"{_BYTE}:{_BYTE}|[0-9]{{1,5}}"
_MAX = r"(?: max ([1-9][0-9]{0,4}))?"
_KNOB_FORMS = (
    "cc 74 on 1, cc 1/33 on 1, nrpn 1:20 on 1, cc 74 up 1 down 127 on 1, note 36 on 10, "
    "program 5 on 1 or program 5 bank 1:0 on 1"
)
_CONTROLLER = re.compile(rf"(?:cc )?(\S+)(?:{_ON_CHANNEL})?")
_WORDS = (*BUTTONS, *WITH_A_NAME, "tempo")


class Target(NamedTuple):
    """`action` is "cc", "tempo", "nudge", or one of `BUTTONS` and `WITH_A_NAME`."""

    action: str
    # A controller, a loop, a channel, a scene, or how far to nudge.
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
        # "nudge" with no amount comes here, since a profile may call a controller that.
        return Target("cc", found[1], int(found[2]) if found[2] else None)
    elif first == "nudge":
        return Target(first, str(read_nudge(" ".join(words[1:]))))
    raise UserError(
        f"{quote(text.strip())} is nothing to bind to; write a controller (cutoff, volume on 2), "
        "tempo, mute or solo and a loop or channel, scene NAME, nudge +1 beat, "
        + ", ".join(BUTTONS)
    )


def knob_name(knob: Knob) -> str:
    top = f" max {knob.top}" if knob.top != HIGHEST_14_BIT else ""
    match knob.kind:
        case "controller":
            clicks = " up {} down {}".format(*knob.coding.value) if knob.coding else ""
            name = f"cc {knob.number}{clicks}"
        case "pair":
            name = f"cc {knob.number}/{knob.low}{top}"
        case "nrpn":
            name = f"nrpn {_as_two_bytes(knob.number)}{top}"
        case "note":
            name = f"note {knob.number}"
        case "program":
            bank = "" if knob.bank is None else f" bank {_as_two_bytes(knob.bank)}"
            name = f"program {knob.number + 1}{bank}"
    return f"{name} on {knob.channel}"


def read_binding(knob: str, target: str) -> tuple[Knob, Target]:
    """Raises `UserError`."""
    try:
        control = _read_knob(" ".join(knob.lower().split()))
    except ValueError:
        raise UserError(f"{quote(knob)} is not a knob or a pad; write {_KNOB_FORMS}") from None
    bound = read_target(target)
    if bound.needs_a_knob and not control.can_turn:
        raise UserError(f"{quote(str(bound))} needs a knob, and {knob} is a button")
    if control.coding and not bound.needs_a_knob:
        raise UserError(f"{quote(str(bound))} needs a button, and {knob} is an endless encoder")
    return control, bound


def _read_knob(text: str) -> Knob:
    """Raises `ValueError`."""
    if not (whole := re.fullmatch(f"(.*){_ON_CHANNEL}", text)):
        raise ValueError
    name, channel = whole[1], int(whole[2])
    if found := re.fullmatch(rf"cc ({_BYTE})(?: up ({_BYTE}) down ({_BYTE}))?", name):
        coding = Coding((int(found[2]), int(found[3]))) if found[2] else None
        return Knob("controller", channel, _byte(found[1]), coding=coding)
    if (found := re.fullmatch(rf"cc ({_BYTE})/({_BYTE}){_MAX}", name)) and found[1] != found[2]:
        return Knob("pair", channel, _byte(found[1]), _byte(found[2]), _top(found[3]))
    if found := re.fullmatch(rf"nrpn ({_TWO_BYTES}){_MAX}", name):
        return Knob("nrpn", channel, _two_bytes(found[1]), top=_top(found[2]))
    if found := re.fullmatch(rf"note ({_BYTE})", name):
        return Knob("note", channel, _byte(found[1]))
    if found := re.fullmatch(rf"program ({_BYTE})(?: bank ({_TWO_BYTES}))?", name):
        bank = _two_bytes(found[2]) if found[2] else None
        return Knob("program", channel, _within(int(found[1]) - 1, HIGHEST_7_BIT), bank=bank)
    raise ValueError


def _within(number: int, highest: int) -> int:
    if not 0 <= number <= highest:
        raise ValueError
    return number


def _byte(text: str) -> int:
    return _within(int(text), HIGHEST_7_BIT)


def _two_bytes(text: str) -> int:
    high, colon, low = text.partition(":")
    return _byte(high) << 7 | _byte(low) if colon else _within(int(text), HIGHEST_14_BIT)


def _top(text: str | None) -> int:
    return _two_bytes(text) if text else HIGHEST_14_BIT


def _as_two_bytes(number: int) -> str:
    return "{}:{}".format(*divmod(number, 128))
