"""Checks the names and types of a whole song before any of it runs.

A type of None stands for an expression whose mistake has been reported, and fits anywhere.
"""

import re
from collections import ChainMap

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.configuration import BUILT_IN, Configuration
from mutui.lang.musicinator.operators import DIVISION_BY_ZERO, result_type
from mutui.lang.musicinator.tree import INSTRUMENT, NUMBER, SEQUENCE, Expression, Statement, Type
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion

_MEANT_AS_NOTE = re.compile(r"[a-hrH-Z][b0-9]*")


class Checker:
    def __init__(self, job: Job, configuration: Configuration) -> None:
        self._job = job
        self._instruments = configuration.instruments
        self._note_names = configuration.note_names
        self._variables: ChainMap[str, Type | None] = ChainMap(job.names("types"))

    def check(self, statements: list[Statement]) -> None:
        for statement in statements:
            if isinstance(statement, tree.Play):
                self._play(statement)
            elif isinstance(statement, tree.Assignment):
                self._assignment(statement)
            elif isinstance(statement, tree.For):
                self._for(statement)
            elif isinstance(statement, tree.Tempo):
                self._require(statement.at, NUMBER, "the time of a tempo")
                self._require(statement.bpm, NUMBER, "BPM")
            elif isinstance(statement, tree.If):
                for condition, body in statement.branches:
                    self._require(condition, tree.COMPARISON, "a condition")
                    self._block(body)

    def _block(self, body: list[Statement], *declared: tuple[tree.Name, Type | None]) -> None:
        self._variables = self._variables.new_child()
        for name, its_type in declared:
            self._declare(name, its_type)
        self.check(body)
        self._variables = self._variables.parents

    def _assignment(self, assignment: tree.Assignment) -> None:
        name, value = assignment.name, assignment.value
        wanted = assignment.declared or self._variables.get(name.text)
        if wanted:
            self._require(value, wanted, quote(name.text))
        elif (wanted := self._type(value)) == tree.COMPARISON:
            self._job.error(value.span, "a comparison cannot be stored; use it after 'if'")
        if assignment.declared or name.text not in self._variables:
            self._declare(name, wanted)

    def _declare(self, name: tree.Name, its_type: Type | None) -> None:
        text = name.text
        if text in self._note_names or (text in self._instruments and text not in BUILT_IN):
            what = "a note" if text in self._note_names else "an instrument"
            message = f"{quote(text)} is {what} in the .aux file; choose another name"
            self._job.error(name.span, message)
        self._variables[text] = its_type
        kind = its_type.kind + "[]" * its_type.is_array if its_type else "variable"
        self._job.define(text, kind, name.span)

    def _play(self, play: tree.Play) -> None:
        if play.at and (at := self._type(play.at)) and at.kind != "number":
            advice = "; for the length of music, write |name|"
            self._job.error(play.at.span, f"'at' takes a number or numbers, not {at}{advice}")
        if play.times:
            self._require(play.times, NUMBER, "the count before 'times'")
        music = self._type(play.music)
        if music and music.kind == "sequence":
            play.lacks_instrument = True
            self._job.error(play.music.span, "this has no instrument; add one, as in 'on piano'")
        elif music and music.kind != "performance":
            message = f"{music} cannot be played; write as in 'play [C D E] on piano;'"
            self._job.error(play.music.span, message)

    def _for(self, loop: tree.For) -> None:
        declared = loop.declared
        if declared and declared.is_array:
            self._job.error(loop.name.span, "a 'for' takes one element at a time; remove the []")
            declared = Type(declared.kind)
        if declared:
            self._require(loop.array, Type(declared.kind, is_array=True), "the value after 'in'")
        elif array := self._array_type(loop.array):
            declared = Type(array.kind)
        self._block(loop.body, (loop.name, declared))

    def _require(self, node: Expression | None, wanted: Type, what: str) -> None:
        if node and (found := self._type(node, wanted)) and found != wanted:
            advice = _advice(found, wanted)
            self._job.error(node.span, f"{what} must be {wanted}, but this is {found}{advice}")

    def _type(self, node: Expression, wanted: Type | None = None) -> Type | None:
        """`wanted` only settles what could be read in two ways."""
        match node:
            case tree.Name():
                return self._name(node, wanted)
            case tree.Chain():
                return self._chain(node, wanted)
            case tree.Constant() | tree.Question():
                return node.type
            case tree.Brackets():
                return self._brackets(node, wanted)
            case tree.Array(elements):
                return self._array(elements, wanted)
            case tree.Negation(operand):
                if (found := self._type(operand)) is None or found.kind == "number":
                    return found
                self._job.error(node.span, f"{found} cannot be negative; remove the -")
            case tree.Duration(operand):
                found = self._type(operand, SEQUENCE)
                if found and found not in (SEQUENCE, tree.PERFORMANCE):
                    message = f"{found} has no length; put a sequence or a performance between | |"
                    self._job.error(operand.span, message)
                return NUMBER
            case tree.Index(array, position):
                self._require(position, NUMBER, "an index")
                found = self._array_type(array)
                return Type(found.kind) if found else None
            case tree.Slice(array, start, stop):
                self._require(start, NUMBER, "an index")
                self._require(stop, NUMBER, "an index")
                return self._array_type(array)
        return None

    def _name(self, name: tree.Name, wanted: Type | None) -> Type | None:
        text = name.text
        wants_instrument = wanted is not None and wanted.kind == "instrument"
        if text in self._instruments and (wants_instrument or text not in self._variables):
            name.is_instrument = True
            return INSTRUMENT
        for scope in self._variables.maps:
            if text in scope:
                return scope[text]
        known = (*self._instruments, *self._note_names, *self._variables.maps[0])
        hint = suggestion(text, (*known, *self._variables.maps[-1]))
        if wants_instrument:
            hint = hint or f"; define it in the .aux file, or write {', '.join(BUILT_IN)}"
            self._job.error(name.span, f"no instrument is called {quote(text)}{hint}")
        elif wanted == SEQUENCE and _MEANT_AS_NOTE.fullmatch(text):
            self._job.error(name.span, f"{quote(text)} is not a note; notes are capitals, A to G")
        else:
            hint = hint or "; give it a value before this line"
            self._job.error(name.span, f"nothing is called {quote(text)} here{hint}")
        return None

    def _chain(self, chain: tree.Chain, wanted: Type | None) -> Type | None:
        if wanted and any(step.operator == "on" for step in chain.steps):
            wanted = None if wanted.is_array else SEQUENCE
        left = self._type(chain.first, wanted)
        for step in chain.steps:
            operator, operand = step.operator, step.operand
            context = INSTRUMENT if operator == "on" else None
            if operator == "and" and left:
                context = Type(left.kind, is_array=True)
            right = self._type(operand, context)
            result: Type | str | None
            if operator in "/%" and isinstance(operand, tree.Constant) and operand.value == 0:
                result = DIVISION_BY_ZERO
            else:
                result = left and right and result_type(operator, left, right)
            if isinstance(result, str):
                self._job.error(step.span, result)
                result = None
            left = result
        return left

    def _brackets(self, brackets: tree.Brackets, wanted: Type | None) -> Type | None:
        items = brackets.items
        wants_array = wanted is not None and wanted.is_array
        if not items:
            brackets.is_array = wants_array
            return wanted if wants_array else SEQUENCE
        if len(items) > 1 or items[0].stretch != 1:
            for item in items:
                self._require(item.value, SEQUENCE, "a part of a sequence")
            return SEQUENCE
        only = items[0].value
        array = self._array([only], wanted or SEQUENCE)
        if array is None:
            return None
        looks_like_array = wanted is None and isinstance(only, tree.Constant | tree.Brackets)
        brackets.is_array = array.kind != "sequence" or wants_array or looks_like_array
        return array if brackets.is_array else SEQUENCE

    def _array(self, elements: list[Expression], wanted: Type | None) -> Type | None:
        first = self._type(elements[0], wanted and Type(wanted.kind))
        if first and (first.is_array or first == tree.COMPARISON):
            advice = "; join arrays with 'and'" if first.is_array else ""
            self._job.error(elements[0].span, f"{first} cannot be an element of an array{advice}")
            return None
        for element in elements[1:]:
            if first:
                self._require(element, first, "each element of this array")
            else:
                self._type(element, wanted and Type(wanted.kind))
        return Type(first.kind, is_array=True) if first else None

    def _array_type(self, node: Expression) -> Type | None:
        found = self._type(node)
        if found and not found.is_array:
            message = f"this is {found}, not an array; an array is written [a, b] or 1->4"
            self._job.error(node.span, message)
            return None
        return found


def _advice(found: Type, wanted: Type) -> str:
    if wanted == tree.COMPARISON:
        return "; compare with ==, !=, <, >, <= or >="
    if found.kind == wanted.kind:
        return "; write [a, b] for an array" if wanted.is_array else "; pick one, as in name[0]"
    if (found.kind, wanted.kind) == ("sequence", "performance"):
        return "; add an instrument, as in 'on piano'"
    if wanted == NUMBER and found in (SEQUENCE, tree.PERFORMANCE):
        return "; for its length, write |name|"
    return "; write notes as in [C D E]" if wanted == SEQUENCE else ""
