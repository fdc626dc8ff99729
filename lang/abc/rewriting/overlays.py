"""An `&` overlay says what a chord cannot: notes with marks of their own, or one pitch twice."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from operator import itemgetter

from mutui.lang.abc.rewriting.printing import Fillings, filling_of
from mutui.lang.abc.rewriting.slots import Extent, Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.printer import Head, Part

_OPENING = re.compile(r" *& *\Z")
_IN_THE_WAY = "another note is in the way"

# A note with its start and its end.
Timed = tuple[Fraction, Fraction, Head]


def written(tune: Tune, line: Sequence[Slot], notes: Sequence[Timed]) -> Iterator[Replacement]:
    """Overlays in each bar that the notes reach. Their times count from the start of the line."""
    bars = [list(slots) for _, slots in groupby(line, lambda slot: slot.bar)]
    lengths = (sum((one.beats for one in slots), Fraction(0)) for slots in bars)
    cuts = [*accumulate(lengths, initial=Fraction(0))]
    if any(start < 0 or cuts[-1] < end for start, end, _ in notes):
        raise Refusal(_IN_THE_WAY)
    for layer in _layers(notes):
        parts = list(tune.printer(line[0].start).parts(layer, cuts))
        for slots, (start, end) in zip(bars, pairwise(cuts), strict=True):
            own = [part for time, part in parts if start <= time < end]
            if any(part.heads for part in own):
                yield _in_bar(tune, slots[0].bar.line, own)


def _layers(notes: Sequence[Timed]) -> list[list[Timed]]:
    """As few as can be, each with one note or chord at a time."""

    def fits(layer: list[Timed], start: Fraction, end: Fraction, head: Head) -> bool:
        over = (one for one in layer if start < one[1])
        return all(
            (first, last) == (start, end) and one.pitch != head.pitch for first, last, one in over
        )

    layers: list[list[Timed]] = []
    for note in sorted(notes, key=itemgetter(0)):
        if not (layer := next((one for one in layers if fits(one, *note)), None)):
            layers.append(layer := [])
        layer.append(note)
    return layers


def _in_bar(tune: Tune, sign: Extent | None, parts: list[Part]) -> Replacement:
    if not sign:
        raise Refusal(_IN_THE_WAY)
    printer = tune.printer(sign.start)
    printer.begin_bar()
    printer.rest, printer.ratio = "x", Fraction(1)
    text = " ".join(("&", *map(printer.sound, parts)))
    is_spaced = tune.text[sign.start - 1] == " "
    return Replacement(sign.start, sign.start, f"{text} " if is_spaced else f" {text}")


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
