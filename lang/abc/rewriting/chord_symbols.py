"""A chord symbol in another key."""

from mutui.lang.score.chords import transposed_symbol
from mutui.lang.writing.spelling import Interval


def chord_text(text: str, interval: Interval, sharps: int) -> str:
    return transposed_symbol(text, interval.fifths, sharps)
