"""From the text within the quotes to a `Rhythm`. It does not know what the items mean.

layers = choice {"," choice}
choice = row {"|" row}
row    = shares {"." shares}
shares = {share | "_" | "!"}
share  = term {"*" number | "/" number | "(" numbers ")" | "?" | "@" | "!"}
term   = item | "~" | "[" layers "]" | "<" layers ">" | "{" layers "}" ["%" number]
"""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

from mutui.lang.namidi.cycles import rhythm as r
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_CYCLE_NOTES, MAX_NESTING
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source, Span

_LETTER = r"""[^\s\[\]<>{}(),|*/?@!%~_."']"""
ITEM_PATTERN = rf"(?:{_LETTER}|\.(?=[0-9])(?<=[0-9]\.)|(?!))++"
# C/E, C6/9 and C7(b9) are chords, while C/2 is a slow C, and C7(3,8) has three beats.
CHORD_PATTERN = (
    rf"N\.C\.?|(?:6/9(?![0-9.])|{_LETTER}|/(?=[A-Za-z#])"
    r"|\((?:[0-9]{1,2}|[-+#A-Za-z][\w#+,-]{0,20})\)|(?!))++"
)

_ITEM, _CHORD = re.compile(ITEM_PATTERN), re.compile(CHORD_PATTERN)
_SPACES = re.compile(r"\s*+")
_DIGITS = re.compile(r"-?(?:[0-9]++(?>\.[0-9]++|)|\.[0-9]++)")
_MOST_DIGITS = 12
_MOST_ITEMS = 2 * MAX_CYCLE_NOTES
_CLOSING = {"[": "]", "<": ">", "{": "}"}
_ENDS_A_ROW = frozenset(("", *",|.]>})"))
_EXAMPLES = {"*": "*2", "/": "/2", "%": "%4", "@": "@3", "(": "(3,8)", ",": "(3,8)"}

_Part = TypeVar("_Part", bound=r.Rhythm)
# Rows to choose from by chance. Most layers have just one.
_Layer = list[r.Row]


class Word(NamedTuple):
    """An item as it is written, and where that is within the quotes."""

    text: str
    start: int
    end: int


class Quoted(NamedTuple):
    rhythm: r.Rhythm
    words: tuple[Word, ...]
    # False if every cycle is sure to be like the first.
    varies: bool


# The REPL reads a line more than once.
@lru_cache(maxsize=64)
def read_signs(text: str, has_chords: bool = False) -> Quoted:
    """Raises `Mistake`, whose span is within `text`."""
    return _SignParser(text, _CHORD if has_chords else _ITEM).parse()


class _SignParser:
    def __init__(self, text: str, item: re.Pattern[str]) -> None:
        self._cursor = Cursor(Source("", text))
        self._item = item
        self._words: list[Word] = []
        self._shares = 0
        self._chances = 0
        self._depth = 0
        self._varies = False

    def parse(self) -> Quoted:
        whole = self._joined(self._layers(), 0, _as_it_is)
        if sign := self._peek():
            raise Mistake(self._cursor.span_here(), f"this {sign} closes nothing; remove it")
        return Quoted(whole, tuple(self._words), self._varies)

    def _layers(self) -> list[_Layer]:
        layers = [[self._row()]]
        while (sign := self._peek()) in (",", "|"):
            self._cursor.position += 1
            if sign == ",":
                layers.append([])
            layers[-1].append(self._row())
        return layers

    def _joined(
        self, layers: list[_Layer], start: int, paced: Callable[[r.Row], r.Rhythm]
    ) -> r.Rhythm:
        parts = [
            r.Choice(list(map(paced, rows)), self._chance()) if rows[1:] else paced(rows[0])
            for rows in layers
        ]
        return self._checked(r.Layers(parts) if parts[1:] else parts[0], start)

    def _row(self) -> r.Row:
        groups = [self._group()]
        while self._accept("."):
            groups.append(self._group())
        return r.Row([r.Share(group) for group in groups]) if groups[1:] else groups[0]

    def _group(self) -> r.Row:
        cursor = self._cursor
        shares: list[r.Share] = []
        while (sign := self._peek()) not in _ENDS_A_ROW:
            self._shares += 1
            if self._shares > _MOST_ITEMS:
                message = f"these quotes hold more than {_MOST_ITEMS:,} items, the limit"
                raise Mistake(cursor.span_here(), message)
            if sign == "_" and shares:
                cursor.position += 1
                last = shares.pop()
                shares += [last._replace(copies=last.copies - 1)] if last.copies > 1 else []
                shares.append(r.Share(last.rhythm, last.weight + 1))
            elif sign == "!" and shares:
                shares[-1] = self._repeated(shares[-1])
            else:
                shares.append(self._share())
        # A bracket that is not closed is the better thing to point at.
        if not shares and (sign or not self._depth):
            raise Mistake(cursor.span_here(), "an item is missing here; for a rest, write ~")
        return r.Row(shares or [r.Share(r.Rhythm())])

    def _share(self) -> r.Share:
        cursor = self._cursor
        share = r.Share(self._term())
        while (sign := self._peek()) and sign in "*/(?@!":
            start, rhythm = cursor.position, share.rhythm
            if sign == "!":
                share = self._repeated(share)
                continue
            cursor.position += 1
            if sign == "@":
                share = share._replace(weight=self._positive(*self._digits(sign)))
            elif sign == "?":
                rhythm = r.Thinned(rhythm, self._dropped(), self._chance())
            elif sign == "(":
                rhythm = self._euclidean(rhythm, start)
            else:
                speed = self._number(sign, self._positive)
                rhythm = self._faster(rhythm, speed if sign == "*" else _inverse(speed))
            share = share._replace(rhythm=self._checked(rhythm, start))
        return share

    def _term(self) -> r.Rhythm:
        cursor, sign = self._cursor, self._peek()
        start = cursor.position
        if sign in _CLOSING:
            return self._brackets()
        if cursor.accept("~"):
            return r.Rhythm()
        if not (found := cursor.take(self._item)):
            advice = "put an item before it" if sign in "*/(?@!_" else "remove it"
            advice = "it follows { }, as in {a b c}%4" if sign == "%" else advice
            raise Mistake(cursor.span_here(), f"{quote(sign)} does not belong here; {advice}")
        if found[0] == "-":
            return r.Rhythm()
        self._words.append(Word(found[0], start, found.end()))
        return r.Item(len(self._words) - 1)

    def _brackets(self) -> r.Rhythm:
        cursor, opening = self._cursor, self._cursor.span_here()
        sign, closing = cursor.peek(), _CLOSING[cursor.peek()]
        self._depth += 1
        self._check_depth(self._depth, opening)
        cursor.position += 1
        layers = self._layers()
        if not self._accept(closing):
            raise Mistake(opening, f"this {sign} is not closed; end it with {closing}")
        self._depth -= 1
        if sign == "[":
            return self._joined(layers, opening.start, _as_it_is)
        steps = r.Number([1 if sign == "<" else layers[0][0].weight])
        if sign == "{" and self._accept("%"):
            steps = self._number("%", self._positive)

        def paced(row: r.Row) -> r.Rhythm:
            speeds = [Fraction(count, row.weight) for count in steps.values]
            return self._faster(row, steps._replace(values=speeds))

        return self._joined(layers, opening.start, paced)

    def _repeated(self, share: r.Share) -> r.Share:
        self._cursor.position += 1
        if not self._cursor.looking_at(_DIGITS):
            return share._replace(copies=share.copies + 1)
        count, span = self._digits("!")
        return share._replace(
            copies=share.copies - 1 + self._whole(self._positive(count, span), span)
        )

    def _dropped(self) -> r.Time:
        if not self._cursor.looking_at(_DIGITS):
            return Fraction(1, 2)
        share, span = self._digits("?")
        if not 0 <= share <= 1:
            raise Mistake(span, "a chance is from 0 to 1, as in ?0.2")
        return share

    def _euclidean(self, rhythm: r.Rhythm, start: int) -> r.Rhythm:
        cursor = self._cursor
        numbers = [self._number("(", self._whole)]
        while len(numbers) < 3 and self._accept(","):
            numbers.append(self._number(",", self._whole))
        if not self._accept(")"):
            raise Mistake(cursor.span(start, start + 1), "this ( is not closed; end it with )")
        span = cursor.span_from(start)
        if len(numbers) < 2:
            raise Mistake(span, "write the hits and then the steps, as in (3,8)")
        beats, steps, turn = (*numbers, r.Number([0]))[:3]
        if min(steps.values) < 1 or max(steps.values) > MAX_CYCLE_NOTES:
            raise Mistake(span, f"write from 1 to {MAX_CYCLE_NOTES:,} steps, the limit")
        if min(beats.values) < 0 or max(beats.values) > max(steps.values):
            raise Mistake(span, "write from 0 hits to as many as there are steps, as in (3,8)")
        return r.Euclidean(rhythm, beats, steps, turn)

    def _faster(self, rhythm: r.Rhythm, speed: r.Number) -> r.Rhythm:
        self._varies |= any(value.denominator > 1 for value in speed.values)
        return r.Faster(rhythm, speed)

    def _number(self, sign: str, checked: Callable[[r.Time, Span], r.Time]) -> r.Number:
        if self._peek() != "<":
            return r.Number([checked(*self._digits(sign))])
        outer = self._words, self._item
        self._words, self._item, start = [], _ITEM, self._cursor.position
        rhythm, words = self._brackets(), self._words
        self._words, self._item = outer
        if not words:
            raise Mistake(self._cursor.span_from(start), "this needs numbers, as in <2 3>")
        spans = [self._cursor.span(word.start, word.end) for word in words]
        return r.Number([checked(self._value(span), span) for span in spans], rhythm)

    def _digits(self, sign: str) -> tuple[r.Time, Span]:
        cursor = self._cursor
        self._peek()
        if not (found := cursor.take(_DIGITS)):
            at = cursor.text.rindex(sign, 0, cursor.position)
            raise Mistake(cursor.span(at, at + 1), f"a number must follow, as in {_EXAMPLES[sign]}")
        span = cursor.span_from(found.start())
        return self._value(span), span

    def _value(self, span: Span) -> r.Time:
        digits = self._cursor.text[span.start : span.end]
        if not _DIGITS.fullmatch(digits):
            raise Mistake(span, f"{quote(digits)} is not a number")
        if len(digits) > _MOST_DIGITS:
            raise Mistake(span, f"this number is too long; the limit is {_MOST_DIGITS} digits")
        return Fraction(digits) if "." in digits else int(digits)

    @staticmethod
    def _positive(value: r.Time, span: Span) -> r.Time:
        if value <= 0:
            raise Mistake(span, "this number must be more than 0; for silence, write ~")
        return value

    @staticmethod
    def _whole(value: r.Time, span: Span) -> int:
        if value.denominator > 1:
            raise Mistake(span, "this number has decimals; write a whole one")
        return int(value)

    def _chance(self) -> int:
        self._varies = True
        self._chances += 1
        return self._chances

    def _checked(self, rhythm: _Part, start: int) -> _Part:
        span = self._cursor.span_from(start)
        self._check_depth(rhythm.depth // 2, span)
        if rhythm.size > MAX_CYCLE_NOTES:
            message = f"this makes more than {MAX_CYCLE_NOTES:,} notes in one cycle, the limit"
            raise Mistake(span, message)
        return rhythm

    @staticmethod
    def _check_depth(depth: int, span: Span) -> None:
        if depth > MAX_NESTING:
            raise Mistake(span, f"this is nested more than {MAX_NESTING} deep, the limit")

    def _peek(self) -> str:
        self._cursor.take(_SPACES)
        return self._cursor.peek()

    def _accept(self, sign: str) -> bool:
        self._peek()
        return self._cursor.accept(sign)


def _as_it_is(row: r.Row) -> r.Rhythm:
    return row


def _inverse(speed: r.Number) -> r.Number:
    return speed._replace(values=[Fraction(1, value) for value in speed.values])
