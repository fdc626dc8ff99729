"""Exact lengths for written music, in ticks that may be fractions."""

from fractions import Fraction
from functools import lru_cache

from mutui.lang.score.written import Ticks

QUARTER = 480
WHOLE = 4 * QUARTER
# Odd lengths are rounded to this part of a tick, so that their sums keep a small denominator.
_FINEST = 2**6 * 3**3 * 5 * 7 * 11 * 13
# The long tuplets of a cadenza stay exact too, or their bars would not add up.
_EXACT = _FINEST * 5 * 17 * 19 * 23 * 29 * 31 * 37


def exact(ticks: Ticks) -> Ticks:
    """A whole number wherever it can be one, since sums of those are quick."""
    if _EXACT % ticks.denominator:
        ticks = Fraction(round(ticks * _FINEST), _FINEST)
    return ticks.numerator if ticks.denominator == 1 else ticks


# A tune has few lengths, and fractions are slow to make.
@lru_cache(maxsize=256)
def scaled(ticks: Ticks, above: int, below: int) -> Ticks:
    whole, rest = divmod(ticks * above, below)
    return exact(Fraction(ticks * above, below)) if rest else whole
