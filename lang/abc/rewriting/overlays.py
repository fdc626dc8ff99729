"""An `&` overlay says what a chord cannot: notes with marks of their own, or one pitch twice."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby

from mutui.lang.abc.rewriting.printing import Fillings, filling_of
from mutui.lang.abc.rewriting.slots import Extent, Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.printer import Part, divided

_OPENING = re.compile(r" *& *\Z")


def written(tune: Tune, line: Sequence[Slot], start: Fraction, note: Part) -> Iterator[Replacement]:
    """An overlay in each bar that the note reaches. `start` counts from that of the line."""
    bars = [list(slots) for _, slots in groupby(line, lambda slot: slot.bar)]
    ends = accumulate(sum(slot.beats for slot in slots) for slots in bars)
    for slots, end in zip(bars, ends, strict=True):
        if note.beats and start < end:
            if not (sign := slots[0].bar.line):
                break
            before = start - end + sum(slot.beats for slot in slots)
            own, note = (
                divided(note, end - start)
                if note.beats > end - start
                else (note, Part(Fraction(0)))
            )
            printer, start = tune.printer(sign.start), start + own.beats
            printer.begin_bar()
            printer.rest, printer.ratio = "x", Fraction(1)
            words = (
                printer.sound(part) for part in (Part(before), own, Part(end - start)) if part.beats
            )
            text = " ".join(("&", *words))
            is_spaced = tune.text[sign.start - 1] == " "
            yield Replacement(sign.start, sign.start, f"{text} " if is_spaced else f" {text}")
    if note.beats or start < 0:
        raise Refusal("another note is in the way")


def emptied(tune: Tune, fillings: Fillings) -> dict[Extent, list[Slot]]:
    """The overlays that have lost their last note, each with its `&`, and their slots."""
    found = {}
    for layer in (slots for (_, number), slots in tune.layers.items() if number > 0):
        for slots in [list(run) for _, run in groupby(layer, lambda slot: slot.bar)]:
            parts = (part for slot in slots for part in filling_of(slot, fillings).parts)
            was_heard = any(slot.heads for slot in slots)
            if (
                was_heard
                and not any(part.heads for part in parts)
                and (extent := _extent(tune, slots))
            ):
                found[extent] = slots
    return found


def _extent(tune: Tune, slots: list[Slot]) -> Extent | None:
    """None if it holds more than its notes, such as a chord symbol."""
    text, last = tune.text, slots[-1]
    start, end = slots[0].lead, last.tie[1] if last.tie else last.end
    marks = {at for slot in slots for mark in slot.marks for at in range(*mark)}
    is_bare = not any(text[at] in '"!+:()\n' for at in range(start, end) if at not in marks)
    opening = _OPENING.search(text, max(0, start - 8), start)
    return (
        Extent(opening.start(), end) if opening and is_bare and not tune.has_long_overlays else None
    )
