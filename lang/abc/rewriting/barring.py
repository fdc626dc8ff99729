"""Bar lines for a scaled passage: a doubled bar is divided, and two halved bars are joined."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import groupby

from mutui.lang.abc.printer import bar_beats
from mutui.lang.abc.rewriting.slots import Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.writing.edits import Replacement


def rebarred(tune: Tune, scaled: Collection[Slot], factor: Fraction) -> Iterator[Replacement]:
    """Only bars that are full, and scaled as a whole. The text after them stays as it is."""
    text = tune.text
    for line in tune.layers.values():
        half: list[Slot] | None = None
        for _, group in groupby(line, key=lambda slot: slot.bar):
            bar = list(group)
            is_full = sum(slot.beats for slot in bar) == bar_beats(bar[0].place)
            if not (is_full and all(slot in scaled for slot in bar)):
                half = None
            elif factor == 2:
                yield from _divided(tune, bar)
            elif 2 * factor == 1:
                sign = half[0].bar.line if half else None
                if sign and text[sign.start : sign.end] == "|":
                    yield _without_line(text, *sign)
                    half = None
                else:
                    half = bar


def _without_line(text: str, start: int, end: int) -> Replacement:
    is_spaced = text[start - 1] == " "
    if text[end : end + 1].isspace():
        return Replacement(start - is_spaced, end, "")
    return Replacement(start, end, "" if is_spaced else " ")


def _divided(tune: Tune, bar: list[Slot]) -> Iterator[Replacement]:
    text, line = tune.text, bar[0].bar.line
    sign = " | " if line and text[line.start - 1] == " " else "|"
    left = bar_beats(bar[0].place)
    for slot in bar:
        if 2 * slot.beats >= left:
            break
        left -= 2 * slot.beats
    if slot.broken or (slot.tuplet and slot is not slot.tuplet.slots[-1]):
        return
    if 2 * slot.beats == left:
        end = max(slot.end, slot.tie[1] if slot.tie else 0)
        end += len(text[end : end + 8]) - len(text[end : end + 8].lstrip(")"))
        yield Replacement(end, end + (text[end] == " "), sign)
    elif not slot.tuplet and slot.length and not any(head.length for head in slot.notes[1:]):
        name, printer = text[slot.start : slot.length[0]], tune.printer(slot.start)
        first, second = map(printer.length, (left, 2 * slot.beats - left))
        if name not in "ZX" and not slot.place.next_share:
            yield Replacement(*slot.length, first + "-" * bool(slot.heads) + sign + name + second)
