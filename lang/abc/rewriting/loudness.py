"""Velocities. ABC's dynamics cannot say the usual one, so these are abc2midi's instructions.

`vol` gives one note its velocity, and `beatmod` adds to all from there to the next dynamic.
"""

import re
from collections.abc import Container, Iterator, Mapping
from itertools import groupby

from mutui.lang.abc.rewriting.slots import Slot
from mutui.lang.abc.rewriting.tune import OWN_VELOCITY, Tune
from mutui.lang.score.dynamics import DYNAMICS
from mutui.lang.score.model import DEFAULT_VELOCITY
from mutui.lang.writing.edits import Replacement

_SHIFT = re.compile(r"\[I:MIDI beatmod (-?[0-9]{1,3})\]$")
_LONGEST_SHIFT = len("[I:MIDI beatmod -127]")
_FEWEST_IN_A_RUN = 3
_LEVELS = {DEFAULT_VELOCITY, *DYNAMICS.values()}


def with_velocities(
    tune: Tune, wanted: Mapping[Slot, tuple[int, int]], struck: Container[Slot]
) -> Iterator[Replacement]:
    """`wanted` has each slot's old and new velocity. Rests and tied notes are not `struck`."""
    text = tune.text

    def own(slot: Slot) -> re.Match[str] | None:
        found = (OWN_VELOCITY.fullmatch(text, start, end) for start, end in slot.marks)
        return next(filter(None, found), None)

    def gain(slot: Slot) -> int:
        """What a `beatmod` would have to add. It cannot reach a note with a mark of its own."""
        old, new = wanted.get(slot, (0, 0))
        return 0 if slot.has_dynamic or own(slot) else new - old

    voices: dict[str, list[Slot]] = {}
    for (voice, _), line in tune.layers.items():
        heard = (slot for slot in line if slot.has_dynamic or slot in struck)
        voices.setdefault(voice, []).extend(heard)
    for slots in voices.values():
        shift = 0
        for amount, group in groupby(sorted(slots, key=lambda slot: slot.start), key=gain):
            run = list(group)
            amount *= len(run) >= _FEWEST_IN_A_RUN
            if amount != shift and not run[0].has_dynamic:
                yield _shift(text, run[0].lead, amount - shift)
            shift = amount
            for slot in () if amount else filter(wanted.__contains__, run):
                found, velocity = own(slot), wanted[slot][1]
                # A mark that seems needless goes. If it was needed, mending brings it back.
                mark = "" if found and velocity in _LEVELS else f"[I:MIDI vol {velocity}]"
                yield Replacement(*(found.span() if found else (slot.lead, slot.lead)), mark)


def _shift(text: str, offset: int, amount: int) -> Replacement:
    """One that stands there already takes the amount in."""
    start = offset
    if found := _SHIFT.search(text, max(0, offset - _LONGEST_SHIFT), offset):
        start, amount = found.start(), amount + int(found[1])
    return Replacement(start, offset, f"[I:MIDI beatmod {amount}]" if amount else "")
