"""What each operator takes, and what it makes of two values."""

import operator as python
from collections.abc import Callable
from functools import cache
from typing import Any

from mutui.lang.musicinator.tree import COMPARISON, NUMBER, Type
from mutui.lang.musicinator.values import (
    Number,
    Phrase,
    Single,
    bounded,
    number_text,
    quotient,
    stretched,
)
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.score.source import Span

DIVISION_BY_ZERO = "this divides by zero; write another number"

_MUSIC = ("sequence", "performance")
_ARITHMETIC: dict[str, Callable[[Number, Number], Number]] = {
    "+": python.add,
    "-": python.sub,
    "*": python.mul,
    "/": quotient,
    "%": python.mod,
}
COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    "==": python.eq,
    "!=": python.ne,
    "<": python.lt,
    ">": python.gt,
    "<=": python.le,
    ">=": python.ge,
}


@cache
def result_type(operator: str, left: Type, right: Type) -> Type | str:
    """If the operator does not take these types, the message that says so."""
    if operator in COMPARISONS or operator == "->":
        if left == right == NUMBER:
            return Type("number", is_array=True) if operator == "->" else COMPARISON
        advice = "it takes two numbers, and |name| is the length of music"
    elif operator == "and":
        if left.kind == right.kind != COMPARISON.kind:
            return Type(left.kind, is_array=True)
        advice = "it joins things of one kind into an array"
        if (left.kind, right.kind) == ("performance", "instrument"):
            advice = "for several instruments, write as in 'on [piano, violin]'"
    elif left.is_array and right.is_array:
        advice = "go through one of the arrays with 'for'"
    elif kind := _element_kind(operator, left.kind, right.kind):
        return Type(kind, left.is_array or right.is_array)
    elif operator == "on":
        advice = "write music before it and an instrument after it"
    elif left.kind == right.kind == "sequence":
        advice = "to play one after the other, write [first second]"
    else:
        advice = "write a number after it, and a number or music before it"
    return f"'{operator}' cannot take {left} and {right}; {advice}"


def _element_kind(operator: str, left: str, right: str) -> str | None:
    if operator == "on":
        return "performance" if left in _MUSIC and right == "instrument" else None
    if right == "number" and (left == "number" or (left in _MUSIC and operator != "%")):
        return left
    return right if left == "number" and right in _MUSIC and operator in "+*" else None


def apply(operator: str, left: Any, right: Any, span: Span) -> Single:
    """`on`, arithmetic or a comparison, on values whose types have been checked."""
    if operator == "on" and type(left) is Phrase:
        return left._replace(instrument=right)
    if type(right) is Phrase:
        left, right = right, left
    if not right and operator in "/%":
        raise Mistake(span, DIVISION_BY_ZERO)
    if type(left) is Phrase:
        return _modulated(operator, left, right, span)
    if operator in COMPARISONS:
        return COMPARISONS[operator](left, right)
    return bounded(_ARITHMETIC[operator](left, right), span)


def whole(number: Number, what: str, span: Span) -> int:
    if not isinstance(number, int):
        message = f"{what} must be a whole number, but this is {number_text(number)}"
        raise Mistake(span, message)
    return number


def _modulated(operator: str, phrase: Phrase, amount: Number, span: Span) -> Phrase:
    if operator in "+-":
        semitones = whole(amount, "a step in semitones", span)
        return phrase._replace(shift=phrase.shift + (semitones if operator == "+" else -semitones))
    if amount <= 0:
        raise Mistake(span, f"a speed must be above 0, but this is {number_text(amount)}")
    return stretched(phrase, amount if operator == "/" else quotient(1, amount), span)
