"""Gathers tokens into chords, tuplets and repeats."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mutui.lang.mml import tree
from mutui.lang.mml.commands import UNSTATED
from mutui.lang.mml.tokens import PLACE, Token
from mutui.lang.mml.tree import Chord, Node, Tuplet
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span


class _Bracket(NamedTuple):
    what: str
    closing: str
    # What cannot stand inside it, and so shows that it was left open.
    excludes: tuple[str, ...]


_BRACKETS = {
    "[": _Bracket("chord", "]", (";", "[", "{", "/:", "/")),
    "{": _Bracket("tuplet", "}", (";", "/:", "/")),
    "/:": _Bracket("repeat", ":/", (";",)),
}
_OPENINGS = {bracket.closing: opening for opening, bracket in _BRACKETS.items()}
_ONLY_ONCE = ("#title", "#copyright", "#timebase")
_STRUCTURAL = frozenset((*_BRACKETS, *_OPENINGS, *_ONLY_ONCE, "/", "&", ";"))
_STEPS_A_KEPT_TOKEN = 2


class Parser:
    def __init__(self, tokens: Iterator[Token], job: Job) -> None:
        self._tokens = tokens
        self._job = job
        self._next = next(tokens, None)
        self._open: list[str] = []
        # Closing brackets that may still come for blocks that were reported as left open.
        self._abandoned: Counter[str] = Counter()
        self._given: set[str] = set()
        job.carry("given once", self, "_given")
        # Lengths inside the open tuplets. They are no slip if it is the } that is missing.
        self._stated_lengths: list[Span] = []

    def song(self) -> Iterator[Node]:
        """Each part as soon as it is read, so that a long piece is never held as a whole."""
        while token := self._next:
            self._next = next(self._tokens, None)
            if token.name not in _STRUCTURAL:
                yield token
            elif node := self._structure(token):
                yield node

    def _structure(self, token: Token) -> Node | None:
        name = token.name
        if name in _BRACKETS:
            return self._block(token)
        if name in _OPENINGS:
            self._stray_closing(token)
        elif name == "/" and self._open[-1:] != ["/:"]:
            if not self._abandoned[":/"]:
                self._job.error(token.span, "this / is outside a repeat; write /: c / d :/")
        elif name == "&" and self._open[-1:] == ["["]:
            self._job.error(token.span, "a tie cannot be in a chord; write [ceg] & [ceg]")
        elif name in self._given:
            self._job.error(token.span, f"a piece has only one {name}; remove this one")
        else:
            if name in _ONLY_ONCE:
                self._given.add(name)
            return token
        return None

    def _block(self, opening: Token) -> Node:
        self._open.append(opening.name)
        self._job.check_nesting(len(self._open), opening.span)
        items = self._items(opening)
        closing = self._closing(opening)
        self._open.pop()
        if opening.name == "[":
            return Chord(items, opening)
        if opening.name == "/:":
            # Repeats that are left open hold one another, and their counts would multiply.
            return self._repeat(opening if closing else replace(opening, number=1), items)
        self._check_unstated(closing)
        if "{" not in self._open:
            message = "a tuplet's notes are all equally long; put the length after its }"
            for span in self._stated_lengths if closing else ():
                self._job.warning(span, message)
            self._stated_lengths.clear()
        return Tuplet(items, opening, closing.length if closing else UNSTATED)

    def _items(self, opening: Token) -> list[Node]:
        bracket = _BRACKETS[opening.name]
        items: list[Node] = []
        while token := self._next:
            if token.name in _STRUCTURAL and self._ends(bracket, token.name):
                break
            self._next = next(self._tokens, None)
            if token.name != PLACE:
                self._job.spend(_STEPS_A_KEPT_TOKEN, opening.span)
            if token.name not in _STRUCTURAL:
                if token.length != UNSTATED and token.name != "bt":
                    self._check_unstated(token)
                items.append(token)
            elif node := self._structure(token):
                items.append(node)
        return items

    def _ends(self, bracket: _Bracket, name: str) -> bool:
        if name in _OPENINGS:
            return _OPENINGS[name] in self._open or (bracket.closing != ":/" and name != ":/")
        return name in bracket.excludes

    def _closing(self, opening: Token) -> Token | None:
        what, wanted, _ = _BRACKETS[opening.name]
        found = self._next
        if found and found.name == wanted:
            self._next = next(self._tokens, None)
            return found
        before = f" before the {found.name}" if found else ""
        self._job.error(opening.span, f"this {what} is not closed; end it with {wanted}{before}")
        self._abandoned[wanted] += 1
        if found and found.name in _OPENINGS and _OPENINGS[found.name] not in self._open:
            self._next = next(self._tokens, None)
        return None

    def _stray_closing(self, token: Token) -> None:
        if self._abandoned[token.name]:
            self._abandoned[token.name] -= 1
        else:
            opening = _OPENINGS[token.name]
            message = f"this {token.name} closes nothing; begin the {_BRACKETS[opening].what}"
            self._job.error(token.span, f"{message} with {opening}")

    def _repeat(self, opening: Token, items: list[Node]) -> Node:
        exits = [
            (place, item.span)
            for place, item in enumerate(items)
            if isinstance(item, Token) and item.name == "/"
        ]
        for place, span in reversed(exits[1:]):
            self._job.warning(span, "the last pass has left by an earlier /; remove this one")
            del items[place]
        place = exits[0][0] if exits else len(items)
        return tree.repeat(items[:place], items[place + 1 :], opening.number, opening.span)

    def _check_unstated(self, token: Token | None) -> None:
        if token and token.length != UNSTATED and "{" in self._open:
            self._stated_lengths.append(token.span)
