"""Lengths as MML and ANSI music write them: a part of a whole note, with dots."""

from fractions import Fraction

_SHORTEST = 64
_PLAIN = (1, 2, 4, 8, 16, 32, 64)


def dotted_beats(division: int, dots: int) -> Fraction:
    return Fraction(4 * ((2 << dots) - 1), division << dots)


def single_length(beats: Fraction, most_dots: int) -> tuple[int, int] | None:
    """The division and the fewest dots that make the beats."""
    for dots in range(most_dots + 1 if beats else 0):
        division = dotted_beats(1, dots) / beats
        if division.denominator == 1:
            return division.numerator, dots
    return None


def added_lengths(beats: Fraction) -> list[str]:
    """Lengths down to 64 that add up to the beats, or none if that cannot be done."""
    if (single := single_length(beats, 1)) and single[0] <= _SHORTEST:
        return [f"{single[0]}{'.' * single[1]}"]
    for odd in (None, *range(3, _SHORTEST)):
        left = beats / 4 - (Fraction(1, odd) if odd else 0)
        if left >= 0 and (left * _SHORTEST).denominator == 1:
            lengths = []
            for plain in _PLAIN:
                count, left = divmod(left, Fraction(1, plain))
                lengths += [str(plain)] * count
            return [*lengths, str(odd)] if odd else lengths
    return []
