"""Works out the values of expressions whose types have been checked."""

from collections.abc import MutableMapping
from itertools import product
from typing import cast

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.answers import answer
from mutui.lang.musicinator.configuration import Configuration
from mutui.lang.musicinator.operators import apply, whole
from mutui.lang.musicinator.tree import Expression
from mutui.lang.musicinator.values import (
    TICKS_A_BEAT,
    Number,
    Phrase,
    Single,
    Value,
    joined,
    quotient,
    stretched,
)
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.limits import MAX_NOTES
from mutui.lang.reading.text import counted
from mutui.lang.score.source import Span

# What work costs, in the steps of `Job.spend`.
_OPERATOR_STEPS = 2
_SLOW_STEPS = 16
_ITEM_STEPS = 8
_ELEMENTS_COPIED_A_STEP = 16


class NoValue(Exception):
    """A variable has no value, because of a mistake that has been reported."""


class Evaluator:
    def __init__(self, job: Job, configuration: Configuration) -> None:
        self._job = job
        self._configuration = configuration
        # Innermost first.
        self.scopes: list[MutableMapping[str, Value | None]] = [job.names("values")]
        # The outermost `for` that is running. Outside one, the text's size bounds the work.
        self.loop: Span | None = None
        # The work done since `settle`.
        self.steps = 0

    def scope_of(self, name: str) -> MutableMapping[str, Value | None]:
        """The innermost scope that has the name, or else the one where it would be declared."""
        for scope in self.scopes:
            if name in scope:
                return scope
        return self.scopes[0]

    def settle(self) -> None:
        if self.loop:
            self._job.spend(self.steps, self.loop)
        self.steps = 0

    def number(self, node: Expression) -> Number:
        return cast("Number", self.value(node))

    def count(self, node: Expression, what: str) -> int:
        count = whole(self.number(node), what, node.span)
        if count < 0:
            raise Mistake(node.span, f"{what} cannot be negative, but this is {count}")
        return count

    def elements(self, node: Expression) -> list[Single]:
        return _listed(self.value(node))

    def value(self, node: Expression) -> Value:
        self.steps += 1
        if type(node) is tree.Name:
            if node.is_instrument:
                return self._configuration.instruments[node.text]
            self.steps += len(self.scopes) // 8
            if (value := self.scope_of(node.text)[node.text]) is None:
                raise NoValue
            return value
        if type(node) is tree.Constant:
            return node.value
        if type(node) is tree.Chain:
            value = self.value(node.first)
            for step in node.steps:
                value = self._step(step.operator, value, self.value(step.operand), step.span)
            return value
        self.steps += _OPERATOR_STEPS
        return self._compound(node)

    def _compound(self, node: Expression) -> Value:
        match node:
            case tree.Duration():
                return quotient(self._phrase(node.operand).length, TICKS_A_BEAT)
            case tree.Index():
                return self._element(node)
            case tree.Brackets(is_array=False):
                return self._sequence(node)
            case tree.Brackets():
                return [cast("Single", self.value(item.value)) for item in node.items]
            case tree.Array():
                return [cast("Single", self.value(element)) for element in node.elements]
            case tree.Negation():
                return self._step("-", 0, self.value(node.operand), node.span)
            case tree.Slice():
                array = self.elements(node.array)
                start = self.count(node.start, "an index") if node.start else None
                stop = self.count(node.stop, "an index") if node.stop else None
                return self._copied(array[start:stop], node.span)
            case tree.Question():
                return answer(self._job, node, self._configuration.note_names)
        raise NoValue

    def _phrase(self, node: Expression) -> Phrase:
        return cast("Phrase", self.value(node))

    def _sequence(self, brackets: tree.Brackets) -> Phrase:
        self.steps += _ITEM_STEPS * len(brackets.items)
        phrases = []
        for node, stretch in brackets.items:
            phrase = self._phrase(node)
            if stretch != 1:
                phrase = stretched(phrase, stretch, node.span)
            is_written_here = isinstance(node, tree.Constant | tree.Brackets)
            phrases.append((phrase, None if is_written_here else node.span))
        return joined(phrases, brackets.span)

    def _element(self, node: tree.Index) -> Single:
        array, position = self.elements(node.array), self.count(node.position, "an index")
        if position >= len(array):
            advice = f"; write 0 to {len(array) - 1}" if array else ""
            message = f"there is no index {position} in {counted(len(array), 'element')}{advice}"
            raise Mistake(node.position.span, message)
        return array[position]

    def _step(self, operator: str, left: Value, right: Value, span: Span) -> Value:
        if operator == "and":
            return self._copied(_listed(left) + _listed(right), span)
        if operator == "->":
            return self._range(cast("Number", left), cast("Number", right), span)
        if type(left) is list or type(right) is list:
            pairs = _listed(left), _listed(right)
            steps = sum(_cost(operator, one, other) for one, other in product(*pairs))
            self._job.spend(steps, self.loop or span)
            return [apply(operator, one, other, span) for one, other in product(*pairs)]
        if self.loop:
            self.steps += _cost(operator, left, right)
        return apply(operator, left, right, span)

    def _range(self, first: Number, last: Number, span: Span) -> list[Single]:
        start, stop = (whole(end, "each end of a range", span) for end in (first, last))
        _check_size(stop + 1 - start, span)
        self._job.spend(1 + max(0, stop - start) // 2, self.loop or span)
        return list(range(start, stop + 1))

    def _copied(self, array: list[Single], span: Span) -> list[Single]:
        _check_size(len(array), span)
        self._job.spend(1 + len(array) // _ELEMENTS_COPIED_A_STEP, self.loop or span)
        return array


def _listed(value: Value) -> list[Single]:
    return value if isinstance(value, list) else [value]


def _cost(operator: str, left: Value, right: Value) -> int:
    is_quick = operator == "on" or (type(left) is type(right) is int and operator != "/")
    return _OPERATOR_STEPS if is_quick else _SLOW_STEPS


def _check_size(size: int, span: Span) -> None:
    if size > MAX_NOTES:
        raise LimitExceeded(span, f"this makes an array of over {MAX_NOTES:,} elements, the limit")
