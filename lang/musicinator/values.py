"""What expressions come to: numbers, instruments, phrases, and arrays of them."""

from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.limits import MAX_BEATS, MAX_DIGITS, MAX_NOTES
from mutui.lang.score.source import Span

# So fine that decimals, halvings and the usual tuplets are all whole ticks.
TICKS_A_BEAT = 2**10 * 3**3 * 5**6 * 7 * 11 * 13 * 17 * 19
_LARGEST = 10**MAX_DIGITS
_LONGEST = MAX_BEATS * TICKS_A_BEAT

Number = int | Fraction
# Start, length, pitch and where it is written.
Tone = tuple[Number, Number, int, Span]


class Instrument(NamedTuple):
    """`programs` has the General MIDI program for each pitch, or 0 where there is none."""

    name: str
    programs: tuple[int, ...]


class Part(NamedTuple):
    """A phrase inside another. `call` is the name that put it there."""

    start: Number
    phrase: "Phrase"
    call: Span | None


class Phrase(NamedTuple):
    """A sequence or, with an instrument, a performance.

    Its parts are shared, and `shift` and `stretch` are applied only when it is played, so making
    a phrase is cheap however many notes it has. `length` is already stretched.
    """

    length: Number
    tones: tuple[Tone, ...]
    note_count: int
    parts: tuple[Part, ...] = ()
    # The parts at every depth, which playing has to go through.
    part_count: int = 0
    shift: int = 0
    stretch: Number = 1
    instrument: Instrument | None = None


Single = Number | Instrument | Phrase
# An array is never changed once it is made.
Value = Single | list[Single]


def simplest(number: Number) -> Number:
    """An int if it is whole. A fraction that a loop keeps refining is rounded in the end."""
    if number.denominator > _LARGEST:
        number = Fraction(round(number * _LARGEST), _LARGEST)
    return number.numerator if number.denominator == 1 else number


def bounded(number: Number, span: Span) -> Number:
    if abs(number) >= _LARGEST:
        message = f"this makes a number of over {MAX_DIGITS} digits, the limit"
        raise LimitExceeded(span, message)
    return number if type(number) is int else simplest(number)


def quotient(dividend: Number, divisor: Number) -> Number:
    whole, remainder = divmod(dividend, divisor)
    return simplest(Fraction(dividend, divisor)) if remainder else whole


def stretched(phrase: Phrase, factor: Number, span: Span) -> Phrase:
    length = _checked_length(phrase.length * factor, span)
    return phrase._replace(length=length, stretch=bounded(phrase.stretch * factor, span))


def joined(phrases: list[tuple[Phrase, Span | None]], span: Span) -> Phrase:
    """One after another, each with the name that calls it, if any."""
    parts = []
    length: Number = 0
    notes = inner_parts = 0
    for phrase, call in phrases:
        if phrase.note_count and phrase.length:
            parts.append(Part(length, phrase, call))
            notes += phrase.note_count
            inner_parts += phrase.part_count + 1
        length = _checked_length(length + phrase.length, span)
    if notes > MAX_NOTES:
        raise LimitExceeded(span, f"this makes more than {MAX_NOTES:,} notes, the limit")
    return Phrase(length, (), notes, tuple(parts), inner_parts)


def number_text(number: Number) -> str:
    """As it is written in a song: `3`, `0.75` or `1/3`."""
    millionths = number * 1_000_000
    if millionths.denominator != 1:
        return str(number)
    whole, decimals = divmod(abs(millionths.numerator), 1_000_000)
    return "-" * (number < 0) + f"{whole}.{decimals:06}".rstrip("0").rstrip(".")


def _checked_length(length: Number, span: Span) -> Number:
    if length > _LONGEST:
        raise LimitExceeded(span, f"this is longer than {MAX_BEATS:,} beats, the limit")
    return simplest(length)
