"""What decides how a note is read at one place in a tune: ABC's own part of `InForce`."""

from typing import NamedTuple

from mutui.lang.abc.tree import WHOLE
from mutui.lang.reading.builder import Ticks


class Place(NamedTuple):
    voice: str = ""
    # These three are as in `Scale`.
    key: tuple[int, ...] = (0,) * 7
    accidentals: tuple[tuple[int, int], ...] = ()
    reach: str = "pitch"
    unit: Ticks = WHOLE // 8
    # The upper and lower number, or None in free metre.
    metre: tuple[int, int] | None = None
    # The ticks since the last bar line. They are not counted in free metre.
    filled: Ticks = 0
    is_tied: bool = False
    # For each open tuplet its notes, their time and the notes left; and what `>` or `<` leaves.
    tuplets: tuple[tuple[int, int, int], ...] = ()
    next_share: tuple[int, int] | None = None
    is_in_tune: bool = True
