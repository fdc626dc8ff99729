"""A channel's controls as statements, which send just the same messages again."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

from mutui.lang.namidi.notes import note_text, signed_text
from mutui.lang.namidi.settings import LEVELS
from mutui.lang.namidi.writer.ordering import Said
from mutui.lang.reading.builder import ScoreBuilder
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Control
from mutui.lang.score.source import NOWHERE

_KEYWORDS = {
    **{number: f"CONTROL {name}" for name, number in cc.BY_NAME.items()},
    **{number: word.upper() for word, number in LEVELS.items()},
    cc.PAN: "PAN",
}
_PEDAL = {0: "SUSTAIN OFF", 127: "SUSTAIN ON"}
_SELECTORS = {cc.RPN: "RPN", cc.NRPN: "NRPN"}
_WIDEST_BEND = 24
_FURTHEST_DETUNE = 2400
# The most messages that one statement sends.
_LONGEST_RUN = 9

# (controller, value) for controllers that follow each other.
_Run = list[tuple[int, int]]


def control_statements(controls: Iterable[tuple[Control, int]]) -> list[Said]:
    """For one channel's controls, each with its turn."""
    return [
        Said(tick, turn, statement)
        for (tick, turn), group in groupby(controls, lambda pair: (pair[0].tick, pair[1]))
        for statement in _statements([control for control, _ in group])
    ]


def target_text(control: Control) -> str:
    """What it sets, as the words before a value."""
    match control.kind:
        case "controller":
            return _KEYWORDS.get(control.controller) or f"CONTROL {control.controller}"
        case "key_pressure":
            return f"PRESSURE {note_text(control.controller, None)}"
        case "bend":
            return "PITCH"
    return control.kind.upper()


def value_text(control: Control) -> str:
    if control.kind == "controller" and control.controller == cc.PAN:
        return signed_text(control.value - 64)
    return signed_text(control.value) if control.kind == "bend" else str(control.value)


def _statements(controls: list[Control]) -> Iterator[str]:
    pairs = [(one.controller if one.kind == "controller" else -1, one.value) for one in controls]
    at = 0
    while at < len(controls):
        run, control = pairs[at : at + _LONGEST_RUN], controls[at]
        text, taken = _for_several(run) or (f"{target_text(control)} {value_text(control)}", 1)
        yield text
        at += taken


def _for_several(run: _Run) -> tuple[str, int] | None:
    """A statement with a form of its own that sends the start of the run, and how much of it."""
    numbers, values = zip(*run, strict=True)
    if numbers[0] == cc.SUSTAIN and values[0] in _PEDAL:
        return _PEDAL[values[0]], 1
    if numbers[:2] == (cc.BANK, cc.BANK_LSB):
        return f"BANK {128 * values[0] + values[1]}", 2
    if numbers[0] not in _SELECTORS or numbers[1:2] != (numbers[0] - 1,):
        return None
    if (
        len(run) >= 5
        and 0 <= values[2] <= _WIDEST_BEND
        and run[:5] == _sent("bend_range", values[2])
    ):
        return f"PITCH SENSE {values[2]}", 5
    if len(run) == _LONGEST_RUN:
        cents = 100 * (values[6] - 64) + round((128 * values[2] + values[3] - 8192) * 100 / 8192)
        if abs(cents) <= _FURTHEST_DETUNE and run == _sent("detune", cents):
            return f"DETUNE {signed_text(cents)}", _LONGEST_RUN
    taken = 2
    if numbers[2:3] == (cc.DATA_ENTRY,):
        taken = 4 if numbers[3:4] == (cc.DATA_ENTRY_LSB,) else 3
    return " ".join([_SELECTORS[numbers[0]], *map(str, values[:taken])]), taken


@cache
def _sent(setting: str, value: int) -> _Run:
    builder = ScoreBuilder(lambda span, message: None)
    getattr(builder, setting)(0, 1, value, NOWHERE)
    return [(control.controller, control.value) for control in builder.finish().controls]
