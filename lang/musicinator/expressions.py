"""Parses expressions."""

import re

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.notes import NoteParser
from mutui.lang.musicinator.operators import COMPARISONS
from mutui.lang.musicinator.tokens import Tokens
from mutui.lang.musicinator.tree import Expression, Item
from mutui.lang.musicinator.values import Phrase, Single, simplest
from mutui.lang.reading.cursor import decimal_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job

_BINDING = {
    **dict.fromkeys(COMPARISONS, 1),
    "and": 2,
    "on": 3,
    "->": 4,
    **dict.fromkeys("+-", 5),
    **dict.fromkeys("*/%", 6),
}
_QUESTIONS = {
    "getInt": (tree.NUMBER, "Enter a whole number: "),
    "getSequence": (tree.SEQUENCE, "Enter a sequence: "),
}
_ITEM_STARTS = ("note", "name", "[", "(", *_QUESTIONS)
_ARRAY_STARTS = ("numeral", "-", "|")
# For `Job.hold`.
_BYTES_AN_OPERAND = 280
_BYTES_AN_OPERATOR = 170
_BYTES_A_CHAIN = 140
_BYTES_A_NESTING = 240
_BYTES_A_CALL = 720
_POSITION = re.compile(r"\s*+[0-9:]")


class ExpressionParser:
    def __init__(self, job: Job, tokens: Tokens, notes: NoteParser) -> None:
        self._job = job
        self._tokens = tokens
        self._notes = notes
        self._depth = 0

    def starts_here(self) -> bool:
        return self._tokens.kind in _ITEM_STARTS or self._tokens.kind in _ARRAY_STARTS

    def expression(self, binding: int = 0) -> Expression:
        first = self._operand()
        return self.continued(first, binding) if self._tokens.kind in _BINDING else first

    def continued(self, first: Expression, binding: int = 0) -> Expression:
        """Apply to `first` the operators that follow and bind more tightly than `binding`."""
        tokens = self._tokens
        steps = []
        while (tightness := _BINDING.get(operator := tokens.kind, 0)) > binding:
            start = tokens.start
            tokens.advance()
            operand = self._operand()
            # Nothing can be added to an instrument, so in `a on b + 5` the 5 is for `a on b`.
            if operator != "on" and _BINDING.get(tokens.kind, 0) > tightness:
                operand = self.continued(operand, tightness)
            self._job.hold(_BYTES_AN_OPERATOR, self._tokens.span)
            steps.append(tree.Step(operator, operand, tokens.since(start)))
        self._job.hold(_BYTES_A_CHAIN, self._tokens.span)
        return tree.Chain(first, steps, tokens.since(first.span.start)) if steps else first

    def _operand(self) -> Expression:
        tokens = self._tokens
        kind, text, span = tokens.kind, tokens.text, tokens.span
        self._job.hold(_BYTES_AN_OPERAND, self._tokens.span)
        word: Expression
        if kind == "name" and text not in self._notes.names:
            tokens.advance()
            word = tree.Name(text, span)
        elif kind == "numeral":
            tokens.advance()
            word = tree.Constant(simplest(decimal_number(text, span)), tree.NUMBER, span)
        else:
            return self._nested(None)
        return self._nested(word) if tokens.kind == "[" else word

    def _nested(self, word: Expression | None) -> Expression:
        """The word or else the operand that comes next, with any indexes after it."""
        outer = self._depth
        try:
            operand = word or self._compound()
            while self._tokens.kind == "[" and self._index_follows():
                self._descend()
                operand = self._indexed(operand)
            return operand
        finally:
            self._depth = outer

    def _descend(self) -> None:
        self._depth += 1
        self._job.hold(_BYTES_A_NESTING, self._tokens.span)
        self._job.check_nesting(self._depth, self._tokens.span)

    def _compound(self) -> Expression:
        self._descend()
        tokens = self._tokens
        kind, start = tokens.kind, tokens.start
        if kind == "[":
            if plain := self._notes.plain_sequence():
                return tree.Constant(plain, tree.SEQUENCE, tokens.since(start))
            return self._brackets()
        if self._notes.is_note(tokens):
            return self._as_element(Item(self._run()))
        if kind in _QUESTIONS:
            return self._question()
        if not self.starts_here():
            raise tokens.expected("a value, such as a number, a name or [C D E]")
        tokens.advance()
        if kind == "-":
            return tree.Negation(self._operand(), tokens.since(start))
        inner = self.expression()
        if kind == "|":
            self._close(start, "|")
            return tree.Duration(inner, tokens.since(start))
        self._close(start, ")")
        return tree.Chain(inner, [], tokens.since(start))

    def _run(self) -> tree.Constant:
        start = self._tokens.start
        return tree.Constant(self._notes.run(), tree.SEQUENCE, self._tokens.since(start))

    def _question(self) -> Expression:
        tokens = self._tokens
        name, start = tokens.kind, tokens.start
        answer_type, prompt = _QUESTIONS[name]
        tokens.advance()
        opening = tokens.start
        tokens.expect("(", f'brackets, as in {name}("Which? ")')
        if tokens.kind == "string":
            prompt = tokens.text
            tokens.advance()
        self._close(opening, ")")
        return tree.Question(answer_type, prompt, tokens.since(start))

    def _index_follows(self) -> bool:
        """At a `[`: `a[i]` is an index, but `[a [C]]` and `[[C][D]]` are two items each."""
        tokens = self._tokens
        if tokens.followed_by(_POSITION):
            return True
        inner = tokens.following()
        is_sequence = self._notes.is_note(inner) or inner.kind in ("[", "]")
        return tokens.start == tokens.previous_end and not is_sequence

    def _indexed(self, array: Expression) -> Expression:
        tokens = self._tokens
        opening = tokens.start
        tokens.advance()
        start = None if tokens.kind == ":" else self.expression()
        if start and tokens.kind != ":":
            self._close(opening, "]")
            return tree.Index(array, start, tokens.since(array.span.start))
        tokens.advance()
        stop = None if tokens.kind == "]" else self.expression()
        self._close(opening, "]")
        return tree.Slice(array, start, stop, tokens.since(array.span.start))

    def _brackets(self) -> Expression:
        """A sequence or an array, which shows only after the first thing in it."""
        tokens = self._tokens
        opening = tokens.start
        tokens.advance()
        if tokens.kind in _ARRAY_STARTS:
            return self._array(opening, self.expression())
        is_notes = self._notes.is_note(tokens)
        items = [self._item()] if tokens.kind in _ITEM_STARTS else []
        # In `[C D on piano` the bracket is left open, but `[C on piano, D on bass]` is an array.
        is_open = is_notes and tokens.kind == "on" and _has_succession(items[0].value)
        if items and not is_open and (tokens.kind == "," or tokens.kind in _BINDING):
            return self._array(opening, self.continued(self._as_element(items[0])))
        while not tokens.accept("]"):
            if tokens.kind in _ITEM_STARTS:
                items.append(self._item())
            else:
                self._skip_stray(opening)
        span = tokens.since(opening)
        if is_notes and len(items) == 1:
            items[0].value.span = span
            return items[0].value
        return tree.Brackets(items, span)

    def _item(self) -> Item:
        tokens = self._tokens
        if self._notes.is_note(tokens):
            return Item(self._run())
        if tokens.kind != "[":
            self._job.hold(_BYTES_A_CALL, self._tokens.span)
        value = self._operand()
        return Item(value, self._notes.length_after_previous())

    def _as_element(self, item: Item) -> Expression:
        """An item outside a sequence, where only one note or chord can do without brackets."""
        node = item.value
        is_bare = self._tokens.cursor.text[node.span.start] != "["
        if is_bare and _has_succession(node):
            self._job.error(node.span, "notes in a row need brackets of their own, as in [C D E]")
        return node if item.stretch == 1 else tree.Brackets([item], node.span)

    def _skip_stray(self, opening: int) -> None:
        tokens = self._tokens
        if tokens.ends_statement or tokens.kind in ("open_comment", "open_string", "on", ")"):
            raise tokens.unclosed(opening, "]")
        if tokens.kind == ",":
            raise Mistake(tokens.span, "a sequence has no commas; an array is like [[C D], [E F]]")
        if tokens.kind == "|":
            self._job.error(tokens.span, "| joins the notes of a chord; write a note on each side")
        else:
            self._job.report(tokens.expected("a note from A to G, R for a rest, or a name"))
        tokens.advance()
        while tokens.kind in ("stray", "numeral"):
            tokens.advance()

    def _array(self, opening: int, first: Expression) -> Expression:
        tokens = self._tokens
        elements = [first]
        while tokens.accept(",") and tokens.kind != "]":
            elements.append(self.expression())
            elements += self._notes.plain_elements()
        if self.starts_here():
            raise tokens.expected("a comma between the elements of an array")
        self._close(opening, "]")
        span = tokens.since(opening)
        # Songs that were converted from MIDI are arrays of thousands of plain sequences.
        phrases: list[Single] = [
            element.value
            for element in elements
            if isinstance(element, tree.Constant) and isinstance(element.value, Phrase)
        ]
        if len(phrases) == len(elements):
            return tree.Constant(phrases, tree.Type("sequence", is_array=True), span)
        return tree.Array(elements, span)

    def _close(self, opening: int, closing: str) -> None:
        tokens = self._tokens
        if not tokens.accept(closing):
            if tokens.ends_statement or tokens.begins_line or tokens.kind == "{":
                raise tokens.unclosed(opening, closing)
            raise tokens.expected(closing)


def _has_succession(node: Expression) -> bool:
    phrase = node.value if isinstance(node, tree.Constant) else None
    return isinstance(phrase, Phrase) and any(start for start, *_ in phrase.tones)
