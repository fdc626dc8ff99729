"""The notes that trills, rolls, mordents and turns stand for."""

from collections.abc import Iterator
from fractions import Fraction

from mutui.lang.score.ticks import WHOLE, scaled
from mutui.lang.score.written import Ticks

QUICK = WHOLE // 32
# Steps away from the written note. All are quick but the last, which takes the rest of the time.
_FIGURES = {
    "uppermordent": (0, 1, 0),
    "lowermordent": (0, -1, 0),
    "turn": (1, 0, -1, 0),
    "invertedturn": (-1, 0, 1, 0),
    "slide": (-1, 0),
}
_ORNAMENTS = frozenset((*_FIGURES, "trill", "roll"))


def ornament_in(decorations: list[str]) -> str | None:
    return next((name for name in decorations if name in _ORNAMENTS), None)


def note_count(name: str, length: Ticks) -> int:
    if name == "trill":
        return 2 * max(1, length // (2 * QUICK))
    return 4 + _is_dotted(length) if name == "roll" else len(_FIGURES[name])


def ornament_notes(name: str, length: Ticks) -> Iterator[tuple[int, Ticks]]:
    """(steps from the written note, length) for each note."""
    if name == "trill":
        count = note_count(name, length)
        each = min(QUICK, scaled(length, 1, 2))
        yield from ((1 - place % 2, each) for place in range(count - 1))
        yield 0, length - each * (count - 1)
    elif name == "roll":
        yield from _roll(length)
    else:
        *quick, last = _FIGURES[name]
        each = min(QUICK, scaled(length, 1, 4))
        yield from ((step, each) for step in quick)
        yield last, length - each * len(quick)


def _is_dotted(length: Ticks) -> bool:
    return Fraction(length, WHOLE).numerator % 3 == 0


def _roll(length: Ticks) -> Iterator[tuple[int, Ticks]]:
    """A long roll, on a dotted note, sounds the note before the cut and the tap."""
    is_dotted = _is_dotted(length)
    part = scaled(length, 1, 3 if is_dotted else 2)
    flick = min(2 * QUICK, scaled(part, 1, 4))
    if is_dotted:
        yield 0, part
    for step in (1, -1):
        yield step, flick
        yield 0, part - flick
