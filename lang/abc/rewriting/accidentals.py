"""Gives changed notes their accidentals, and the bar's later notes those that keep them right."""

from collections.abc import Callable, Sequence
from itertools import groupby

from mutui.lang.abc.rewriting.scanning import alteration_from
from mutui.lang.abc.rewriting.slots import Alteration, Head, Slot
from mutui.lang.abc.scale import ACCIDENTALS

Key = Sequence[Alteration]

_SIGNS: dict[Alteration, str] = {semitones: sign for sign, semitones in ACCIDENTALS.items()}


def sign_of(alteration: Alteration) -> str:
    if alteration in _SIGNS:
        return _SIGNS[alteration]
    above, below = alteration.as_integer_ratio()
    return f"{'^' if alteration > 0 else '_'}{abs(above)}/{below}"


def written_key(slot: Slot) -> Key:
    return [alteration_from(one) for one in slot.place.key]


def settle_signs(line: list[Slot], new_key: Callable[[Slot], Key] | None = None) -> list[Slot]:
    """Returns the slots of the bars that have changed.

    With a `new_key`, as when the whole tune is transposed, every written sign stays one.
    """
    changed: list[Slot] = []
    before: list[Head] = []
    for _, run in groupby(line, key=lambda slot: slot.reach):
        slots = list(run)
        if new_key or any(map(_is_touched, slots)):
            before = _settle_bar(slots, before, new_key)
            changed += slots
        else:
            before = slots[-1].heads
    return changed


def _is_touched(slot: Slot) -> bool:
    return slot.is_rewritten or any(head.is_changed for head in (*slot.graces, *slot.heads))


def _settle_bar(
    slots: list[Slot], before: list[Head], new_key: Callable[[Slot], Key] | None
) -> list[Head]:
    """`before` holds the heads of the chord before, as does the result for the next bar."""
    key = (new_key or written_key)(slots[0])
    reach = slots[0].place.reach
    signs: dict[int, Alteration] = {}

    def settle(head: Head, tied: dict[int, Alteration]) -> None:
        at = head.step % 7 if reach == "pitch" else head.step
        implied = tied.get(head.step, signs.get(at, key[head.step % 7]))
        is_reminder = not head.needs_sign and not head.is_changed
        if head.alteration != implied or (head.sign and (new_key or is_reminder)):
            if head.is_changed or not head.sign:
                head.sign = sign_of(head.alteration)
            if reach != "not":
                signs[at] = head.alteration
        else:
            head.sign = ""

    for slot in slots:
        for head in () if slot.loses_marks else slot.graces:
            settle(head, {})
        for part in slot.parts:
            if part.opens_bar:
                signs.clear()
            tied = {head.step: head.alteration for head in before if head.is_tied}
            for head in part.heads:
                # A sign on a tied note is there for the eye, or for the notes after it.
                if head.step in tied and not head.is_changed:
                    head.needs_sign = False
                settle(head, tied)
            before = part.heads
    return before
