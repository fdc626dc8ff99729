"""The values that a listing spells out: strings, numbers, and sums of them."""

import math
import operator
import re
from collections.abc import Callable, MutableMapping
from typing import NamedTuple

from mutui.lang.ansi.basic.statements import NAME
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

# Stands in a string for a part that only running the program would tell.
UNKNOWN = "\uffff"
_LONGEST_STRING = 32_767
_LARGEST_NUMBER = 1e15
# A string that is built up line by line comes through as many variables as it has lines.
_MOST_CALLS = 16


class StringPart(NamedTuple):
    """A part of a string, and where it is written. Only a literal is as long as its span."""

    text: str
    span: Span
    # The variables that it came through, outermost first. Only the written layer has them.
    calls: tuple[Span, ...] = ()


Text = tuple[StringPart, ...]
# What is not known is a `Text` of one UNKNOWN, even where a number was meant.
Value = Text | float

_FLAGS = re.IGNORECASE | re.ASCII
_GAP = r"(?:\s|_(?=\s)|(?!))*+"
_ATOM = re.compile(
    rf'{_GAP}(?:"(?P<string>[^"\n]*+)"?|&H(?P<hexadecimal>[0-9A-F]{{1,8}})'
    r"|(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:E[-+]?[0-9]++)?)[%!#&]?"
    rf"|(?P<name>{NAME})|(?P<bracket>\()|(?P<sign>[-+]))",
    _FLAGS,
)
_NAME = re.compile(rf"{_GAP}({NAME})", _FLAGS)
_OPERATOR = re.compile(rf"{_GAP}([-+*/\\^]|MOD\b)", _FLAGS)
_OPENING = re.compile(rf"{_GAP}[(\[]")
_CLOSING = re.compile(rf"{_GAP}[)\]]")
_COMMA = re.compile(rf"{_GAP},")
_ENDS_A_VALUE = re.compile(rf"{_GAP}(?:[,)\]]|\Z)")
_SKIPPED = re.compile(r'"[^"\n]*+"?|[^"]')
# Each with its precedence.
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "MOD": (2, lambda left, right: math.fmod(rounded(left), rounded(right))),
    "\\": (3, lambda left, right: math.trunc(rounded(left) / rounded(right))),
    "*": (4, operator.mul),
    "/": (4, operator.truediv),
    "^": (6, math.pow),
}
_SIGN_PRECEDENCE = 5


def unknown(span: Span) -> Text:
    return (StringPart(UNKNOWN, span),)


def rounded(number: float) -> int:
    """As BASIC does it: a half goes away from zero."""
    return int(number + math.copysign(0.5, number))


def called_by(calls: tuple[Span, ...], text: Text) -> Text:
    return tuple(
        StringPart(part, span, (calls + inner)[:_MOST_CALLS]) for part, span, inner in text
    )


def characters(text: Text) -> str:
    return "".join(part.text for part in text)


class Variables:
    """What each variable holds, as far as the statements read so far tell."""

    def __init__(self, job: Job) -> None:
        # The variables that have been read since this was last replaced.
        self.read: set[str] = set()
        # The type that DEFINT and its like give to names, by their first letter.
        self.suffixes: dict[str, str] = {}
        # Values for variables that have not been set yet.
        self.presets: dict[str, dict[tuple[int, ...], Value]] = {}
        self.values: MutableMapping[str, dict[tuple[int, ...], Value]] = job.names("variables")
        job.carry("types", self, "suffixes")
        # The variables that this text has set. Any others belong to a REPL's earlier lines.
        self._own: set[str] = set()
        self._job = job

    def full_name(self, written: str) -> str:
        name = written.upper()
        return name if name[-1] in "$%!#&" else name + self.suffixes.get(name[0], "!")

    def forget(self, written: str) -> str:
        name = self.full_name(written)
        self.values[name] = {}
        return name

    def assign(self, cursor: Cursor) -> list[str]:
        """Obey `A = 1` or `A = 1, B = 2`, and give the names that were set."""
        names = []
        while found := cursor.take(_NAME):
            name, index = self.full_name(found[1]), _index(self._arguments(cursor, 0))
            names.append(name)
            cursor.skip_to("=")
            cursor.accept("=")
            value = self._whole_value(cursor, 0)
            if isinstance(value, float) and name[-1] in "%&":
                value = float(rounded(value))
            if index is None:
                self.forget(name)
            else:
                if name not in self._own:
                    self._own.add(name)
                    self.values[name] = dict(self.values.get(name, {}))
                self.values[name][index] = value
            if not cursor.take(_COMMA):
                break
        return names

    def listed(self, cursor: Cursor, depth: int = 0) -> list[Value | None]:
        """The values between commas. One that is left out is None."""
        values: list[Value | None] = []
        while not values or cursor.take(_COMMA):
            is_missing = cursor.looking_at(_ENDS_A_VALUE)
            values.append(None if is_missing else self._whole_value(cursor, depth))
        return values

    def _whole_value(self, cursor: Cursor, depth: int) -> Value:
        start = cursor.position
        value = self._value(cursor, 0, depth)
        if cursor.looking_at(_ENDS_A_VALUE):
            return value
        brackets = 0
        while (brackets or cursor.peek() not in ",)]") and (part := cursor.take(_SKIPPED)):
            brackets += (part[0] == "(") - (part[0] == ")")
        skipped = cursor.text[start : cursor.position]
        return unknown(cursor.span_from(cursor.position - len(skipped.lstrip())))

    def _value(self, cursor: Cursor, weakest: int, depth: int) -> Value:
        self._job.check_nesting(depth, cursor.span_here())
        value = self._atom(cursor, depth + 1)
        while found := cursor.looking_at(_OPERATOR):
            sign = found[1].upper()
            if (precedence := _OPERATORS[sign][0]) <= weakest:
                break
            cursor.position = found.end()
            right = self._value(cursor, precedence, depth + 1)
            value = self._combined(sign, value, right, cursor.span(*found.span(1)))
        return value

    def _combined(self, sign: str, left: Value, right: Value, span: Span) -> Value:
        if isinstance(left, float) and isinstance(right, float):
            try:
                return _number(_OPERATORS[sign][1](left, right), span)
            except (ArithmeticError, ValueError):
                return unknown(span)
        if sign == "+" and isinstance(left, tuple) and isinstance(right, tuple):
            self._job.spend((len(left) + len(right)) // 2, span)
            size = sum(len(part.text) or 1 for part in left + right)
            return left + right if size <= _LONGEST_STRING else unknown(span)
        texts = (side for side in (left, right) if isinstance(side, tuple))
        causes = (part.span for text in texts for part in text if part.text == UNKNOWN)
        return unknown(next(causes, span))

    def _atom(self, cursor: Cursor, depth: int) -> Value:
        found = cursor.take(_ATOM)
        if not (found and (kind := found.lastgroup)):
            return unknown(cursor.span_here())
        written, span = found[kind], cursor.span(*found.span(kind))
        match kind:
            case "string":
                return (StringPart(written, span),)
            case "number":
                return _number(float(written), span)
            case "hexadecimal":
                return float(int(written, 16))
            case "sign":
                operand = self._value(cursor, _SIGN_PRECEDENCE, depth)
                return self._combined(written, 0.0, operand, span)
            case "bracket":
                value = self._whole_value(cursor, depth)
                cursor.take(_CLOSING)
                return value
        return self._named(written.upper(), span, cursor, depth)

    def _named(self, name: str, span: Span, cursor: Cursor, depth: int) -> Value:
        arguments = self._arguments(cursor, depth)
        whole = cursor.span_from(span.start)
        match name, arguments:
            case "VARPTR$", [_]:
                # Compiled BASICs write "X" + VARPTR$(A$) for "XA$;".
                inside = cursor.text[span.end : whole.end].strip()[1:-1]
                return (StringPart(inside + ";", whole),)
            case "STR$", [float(number)]:
                return (StringPart(f"{number: g}", whole),)
            case "CHR$", [float(number)] if 0 <= number < 128:
                return (StringPart(chr(rounded(number)), whole),)
            case "INT", [float(number)]:
                return float(math.floor(number))
        name, index = self.full_name(name), _index(arguments)
        self.read.add(name)
        known = self.values.get(name, self.presets.get(name, {}))
        if index is None or index not in known:
            return unknown(span)
        value = known[index]
        if isinstance(value, tuple) and self._job.builder.written:
            return called_by((whole,), value)
        return value

    def _arguments(self, cursor: Cursor, depth: int) -> list[Value | None]:
        if not cursor.take(_OPENING):
            return []
        arguments = self.listed(cursor, depth)
        cursor.take(_CLOSING)
        return arguments


def _number(number: float, span: Span) -> Value:
    return float(number) if abs(number) < _LARGEST_NUMBER else unknown(span)


def _index(arguments: list[Value | None]) -> tuple[int, ...] | None:
    index = tuple(rounded(number) for number in arguments if isinstance(number, float))
    return index if len(index) == len(arguments) else None
