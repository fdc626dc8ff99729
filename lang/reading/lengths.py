"""Lengths as MML and ANSI music write them: a part of a whole note, with dots."""

from fractions import Fraction
from functools import lru_cache


@lru_cache(maxsize=256)
def dotted_beats(division: int, dots: int) -> Fraction:
    return Fraction(4 * ((2 << dots) - 1), division << dots)
