"""Dense controller data, such as a half pedal or a bend wheel, as CURVEs apart from the notes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import wrap

from mutui.lang.namidi.writer.controls import target_text, value_text
from mutui.lang.score import controllers as cc
from mutui.lang.score.model import Control, Score

# A setting is dense if it changes so often in all, and so often in each bar where it does.
_FEWEST_CHANGES = 24
_FEWEST_A_BAR = 3
_WIDTH = 90
# These mean something only together with their neighbours.
_NEVER_CURVES = {cc.BANK, cc.BANK_LSB, *cc.FOR_PARAMETERS}

_InTurn = tuple[Control, int]


def take_curves(controls: Sequence[_InTurn], score: Score) -> tuple[list[str], list[_InTurn]]:
    """The lines of a pattern to expand at the channel's start, and the controls that are left."""
    places = {target: place for place, target in enumerate(_dense_targets(controls, score))}
    curves: list[list[Control]] = [[] for _ in places]
    left = []
    for tick, instant in groupby(controls, lambda pair: pair[0].tick):
        # The curves are sent one after the other, and before the steps' own settings. What has
        # another order stays on its step.
        reached = 0 if tick else len(places)
        for control, turn in instant:
            place = places.get(target_text(control), -1)
            if place >= reached and not turn:
                curves[place].append(control)
                reached = place
            else:
                left.append((control, turn))
                reached = len(places)
    return [line for curve in curves for line in _lines(curve, score)], left


def _dense_targets(controls: Sequence[_InTurn], score: Score) -> list[str]:
    bars = defaultdict(list)
    for control, _ in controls:
        is_tied = control.kind == "controller" and control.controller in _NEVER_CURVES
        if control.kind != "program" and not is_tied:
            bars[target_text(control)].append(score.bars.bar_at(control.tick))
    return [
        target
        for target, found in bars.items()
        if len(found) >= max(_FEWEST_CHANGES, _FEWEST_A_BAR * len(set(found)))
    ]


def _lines(curve: list[Control], score: Score) -> Iterator[str]:
    for bar, group in groupby(curve, lambda control: score.bars.bar_at(control.tick)):
        start, controls = score.bars.start_of(bar), list(group)
        points = " ".join(f"{value_text(one)}@{one.tick - start}" for one in controls)
        text = f"CURVE {target_text(controls[0])} FROM {start} {points}"
        yield from f"{continued(text, _WIDTH)}  // bar {bar}".split("\n")


def continued(statement: str, width: int = 76) -> str:
    """On as many lines as it takes, each but the last ending with a backslash."""
    return " \\\n".join(wrap(statement, width, subsequent_indent="  ", break_on_hyphens=False))
