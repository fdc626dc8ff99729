"""Makes a passage, or the whole tune, so many times as long."""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction

from mutui.lang.abc.fields.values import multiplier, time_signature, unit_length
from mutui.lang.abc.rewriting.barring import rebarred
from mutui.lang.abc.rewriting.printing import joined
from mutui.lang.abc.rewriting.slots import Head, Slot
from mutui.lang.abc.rewriting.tune import Tune
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.tree import WHOLE
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.score.source import NOWHERE
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import with_rests_between
from mutui.lang.writing.text_lines import line_start

_BARE_TEMPO = re.compile(r"(?:[CL]=)?(?=[0-9.]++$)")


def scaled_tune(tune: Tune, factor: Fraction) -> Iterator[Replacement]:
    """The unit length and the metre change, so that the notes and bar lines stay as they are."""
    has_unit = False
    for field in tune.fields:
        start, end = field.span[1:]
        if field.letter == "M":
            yield from _metre(field, factor)
        elif field.letter == "L" and field.value:
            has_unit = True
            yield Replacement(start, end, _whole_notes(_unit(field) * factor))
        elif field.letter == "Q" and (bare := _BARE_TEMPO.match(field.value)):
            # It counts unit lengths, and the tempo is not to change with them.
            unit = tune.place(_next_slot(tune, start)).unit
            yield Replacement(start, start + bare.end(), f"{_whole_notes(unit)}=")
        elif field.letter == "K" and not has_unit:
            has_unit = True
            yield _new_unit(tune, line_start(tune.text, start), factor)
    if not has_unit:
        yield _new_unit(tune, line_start(tune.text, _next_slot(tune, 0)), factor)
    for slot in (slot for line in tune.layers.values() for slot in line if slot.graces):
        # Grace notes follow the unit length only up to a quarter note.
        unit = Fraction(slot.place.unit)
        is_crushed = "{/" in tune.text[slot.lead : slot.start]
        longest = Fraction(WHOLE, 8 if is_crushed else 4)
        ratio = factor * min(unit, longest) / min(unit * factor, longest)
        yield from (_head(tune, head, ratio) for head in slot.graces if ratio != 1)


def scaled_passage(
    tune: Tune, chosen: Collection[Slot], factor: Fraction, rebars: bool
) -> list[Replacement]:
    """The rests between the chosen slots are scaled with them."""
    slots = set[Slot]()
    for line in tune.layers.values():
        slots.update(with_rests_between(line, chosen.__contains__, lambda slot: not slot.heads))
    changes = [change for slot in slots for change in _slot(tune, slot, factor)]
    bars = list(rebarred(tune, slots, factor)) if rebars else []
    # A note that is tied over a new bar line has been given its lengths there.
    tied = {slot.length for slot in slots}
    tied &= {bar[:2] for bar in bars if bar.text.strip() != "|"}
    return joined([*(change for change in changes if change[:2] not in tied), *bars])


def _slot(tune: Tune, slot: Slot, factor: Fraction) -> Iterator[Replacement]:
    yield from (_head(tune, head, factor) for head in slot.graces)
    letter, length = tune.text[slot.start], tune.length(slot)
    if letter in "ZX":
        length = tune.printer(slot.start).length(slot.beats * factor)
        yield Replacement(slot.start, slot.end, letter.lower() + length)
    elif letter in "[+" and slot.notes[0].length and not length:
        yield from (_head(tune, head, factor) for head in slot.notes)
    else:
        yield _scaled(tune, slot.end - len(length), length, factor)


def _head(tune: Tune, head: Head, factor: Fraction) -> Replacement:
    return _scaled(tune, head.text.end, head.length, factor)


def _scaled(tune: Tune, start: int, length: str, factor: Fraction) -> Replacement:
    printer = tune.printer(start)
    beats = multiplier(length, NOWHERE) * factor * printer.unit * printer.ratio
    return Replacement(start, start + len(length), printer.length(beats))


def _metre(field: Field, factor: Fraction) -> Iterator[Replacement]:
    if metre := time_signature(field, lambda *_: None):
        beats, unit = metre.beats * factor.numerator, metre.unit * factor.denominator
        if unit % factor.numerator == 0:
            beats, unit = metre.beats, unit // factor.numerator
        yield Replacement(*field.span[1:], f"{beats}/{unit}")


def _unit(field: Field) -> Ticks:
    try:
        return unit_length(field)
    except Mistake as mistake:
        raise Refusal(f"the tune has an error: {mistake.message}") from None


def _new_unit(tune: Tune, offset: int, factor: Fraction) -> Replacement:
    unit = tune.place(_next_slot(tune, offset)).unit
    return Replacement(offset, offset, f"L:{_whole_notes(unit * factor)}\n")


def _next_slot(tune: Tune, offset: int) -> int:
    lines = (line for (_, layer), line in tune.layers.items() if layer >= 0)
    starts = (slot.start for line in lines for slot in line if slot.start >= offset)
    return min(starts, default=offset)


def _whole_notes(ticks: Ticks) -> str:
    return "{}/{}".format(*Fraction(ticks, WHOLE).as_integer_ratio())
