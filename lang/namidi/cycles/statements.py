"""Reads a cycle's statement: what stands before the quotes, its items, and what follows."""

import re
from collections.abc import Callable, Iterable

from mutui.lang.namidi import tree
from mutui.lang.namidi.additions import AdditionParser
from mutui.lang.namidi.cycles.rhythm import Number
from mutui.lang.namidi.cycles.signs import read_signs
from mutui.lang.namidi.cycles.vocabulary import ARPEGGIOS, DRUMS, SCALES, WAVES, chords_like
from mutui.lang.namidi.notes import LONGEST_GATETIME, checked, read_note
from mutui.lang.namidi.settings import LEVELS
from mutui.lang.namidi.tokens import OPTION, STRING, WORD, Token
from mutui.lang.reading.cursor import plain_text, whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.chords import read_chord
from mutui.lang.score.parameters import name_key
from mutui.lang.score.source import Span

_WHOLE = re.compile(r"[-+]?[0-9]+")
_PROGRAM = tree.Target("program", low=1, high=128)
# The settings that take a value in quotes, beside CONTROL and PRESSURE.
_MOVED = (*LEVELS, "pan", "pitch", "program")
_WIDEST = 127
_LONGEST_GATE = 10_000
# For `Job.spend` and `Job.hold`.
_STEPS_A_NOTE = 6
_STEPS_A_LETTER = 2
_BYTES_A_LETTER = 400


class CycleParser(AdditionParser):
    def cycle(self, first: Token) -> tree.Cycle | None:
        """What begins with `first`, which has been taken; or nothing, if that is no cycle."""
        self._keyword, self._varies, self._cost = first, False, 0
        cycle: tree.Cycle
        match "" if first.kind == STRING else first.text.lower():
            case "":
                cycle = tree.NoteCycle(self._quotes(first, self._note_or_drum))
            case "scale":
                cycle = self._degrees()
            case "chord":
                cycle = self._chords()
            case "lfo":
                cycle = self._wave()
            case word if word in _MOVED and self._tokens.next.kind == STRING:
                cycle = self._values(_PROGRAM if word == "program" else self._target(first))
            case _:
                return None
        while isinstance(cycle, tree.NoteCycle) and self._read_touch(cycle):
            pass
        return self._finished(cycle)

    def _quoted_values(self, target: tree.Target) -> tree.Cycle:
        self._varies, self._cost = False, 0
        return self._finished(self._values(target))

    def _finished(self, cycle: tree.Cycle) -> tree.Cycle:
        tokens = self._tokens
        if self._tokens.accept("seed"):
            cycle.seed = self._seed()
        cycle.span, cycle.origin = self._span(), self._keyword.through(tokens.last)
        cycle.varies, cycle.cost = self._varies, self._cost
        self._job.spend(cycle.cost, cycle.span)
        return cycle

    def _degrees(self) -> tree.NoteCycle:
        root, scale = self._root(), None
        if self._tokens.next.kind == WORD:
            scale = SCALES[self._one_of(SCALES, "scale")]
        quotes = self._quotes(self._take(STRING), _number_from(-_WIDEST, _WIDEST, "degree"))
        return tree.NoteCycle(quotes, "degrees", root, scale)

    def _chords(self) -> tree.NoteCycle:
        root = self._root()
        return tree.NoteCycle(self._quotes(self._take(STRING), _chord, True), "chords", root)

    def _root(self) -> tree.Item | None:
        word = self._tokens.next
        if word.kind == WORD and read_note(word.text):
            return tree.Item(self._note(), word.span, word.origin.span)
        return None

    def _values(self, target: tree.Target) -> tree.ValueCycle:
        meaning = _number_from(target.low, target.high, "value")
        return tree.ValueCycle(target, self._quotes(self._take(STRING), meaning))

    def _wave(self) -> tree.Wave:
        target = self._target(self._take(WORD))
        shape, first = self._one_of(WAVES, "wave"), self._value(target)
        self._expect("to")
        last = self._value(target)
        self._varies = True
        return tree.Wave(target, shape, first, last, self._over())

    def _read_touch(self, cycle: tree.NoteCycle) -> bool:
        """Read one of the things that can follow the quotes, and say whether there was one."""
        tokens = self._tokens
        if tokens.next.kind == OPTION:
            if tokens.take().text in "Vv":
                cycle.velocity = self._amounts("velocity", 0, 127, "V=90")
            else:
                cycle.gatetime = self._amounts("gatetime", 0, LONGEST_GATETIME, "GT=60")
        elif self._tokens.accept("gate"):
            cycle.gate = self._amounts("GATE", 0, _LONGEST_GATE, "GATE 50")
        elif self._tokens.accept("add"):
            cycle.add = self._amounts("ADD", -_WIDEST, _WIDEST, 'ADD "<0 5 7>"')
        elif self._tokens.accept("smooth"):
            cycle.is_smooth = self._varies = True
        elif self._tokens.accept("arp"):
            order = self._one_of(ARPEGGIOS, "arpeggio")
            self._require_number("ARP up 120")
            cycle.arpeggio = order, self._number("the length", 1, LONGEST_GATETIME)
            self._varies |= order == "random"
        elif self._tokens.accept("seed"):
            cycle.seed = self._seed()
        else:
            return False
        return True

    def _amounts(self, what: str, low: int, high: int, example: str) -> Number:
        if self._tokens.next.kind != STRING:
            self._require_number(example)
            return Number([self._number(what, low, high)])
        rhythm, items = self._quotes(self._tokens.take(), _number_from(low, high, what))
        return Number([item.meaning for item in items] or [0], rhythm)

    def _one_of(self, names: Iterable[str], what: str) -> str:
        choices = f"; write {', '.join(names)}"
        if self._tokens.next.kind != WORD:
            raise Mistake(self._tokens.last.span, f"the kind of {what} must follow{choices}")
        word = self._tokens.take()
        if word.text.lower() not in names:
            hint = suggestion(word.text, names) or choices
            raise Mistake(word.span, f"there is no {what} {quote(word.text)}{hint}")
        return word.text.lower()

    def _quotes(
        self, string: Token, meaning: Callable[[str, Span], object], has_chords: bool = False
    ) -> tree.Quotes:
        def place(start: int, end: int) -> Span:
            # A macro's text is played, and has its mistakes shown, where the macro is used.
            return string.span if string.macro else _inside(string.span, start, end)

        self._job.spend(_STEPS_A_LETTER * len(string.text), string.span)
        self._job.hold(_BYTES_A_LETTER * len(string.text), string.span)
        try:
            quoted = read_signs(plain_text(string.text), has_chords)
        except Mistake as mistake:
            raise Mistake(place(*mistake.span[1:]), mistake.message) from None
        self._varies |= quoted.varies
        self._cost += quoted.rhythm.size * (_STEPS_A_NOTE + quoted.rhythm.depth)
        written = string.origin.span
        items = [
            tree.Item(meaning(text, span := place(start, end)), span, _inside(written, start, end))
            for text, start, end in quoted.words
        ]
        return tree.Quotes(quoted.rhythm, items)

    def _note_or_drum(self, word: str, span: Span) -> object:
        own = self._job.options.names.notes
        if name := read_note(word):
            return checked(name, span)
        if _WHOLE.fullmatch(word):
            return within(whole_number(word, span), 0, 127, "note number", span)
        if (key := own.get(name_key(word), DRUMS.get(word.lower()))) is not None:
            return tree.Drum(key)
        hint = suggestion(word, [*own, *DRUMS]) or "; write a note such as C3, or a drum such as bd"
        if read_chord(word):
            hint = "; for chords, write CHORD before the quotes"
        raise Mistake(span, f"{quote(word)} is not a note or a drum{hint}")


def _inside(string: Span, start: int, end: int) -> Span:
    """At the very end of the text, this is the closing quote."""
    return Span(string.source, string.start + 1 + start, string.start + 1 + max(end, start + 1))


def _number_from(low: int, high: int, what: str) -> Callable[[str, Span], int]:
    def number(word: str, span: Span) -> int:
        if not _WHOLE.fullmatch(word):
            raise Mistake(span, f"{quote(word)} is not a whole number; write {low} to {high}")
        return within(whole_number(word, span), low, high, what, span)

    return number


def _chord(word: str, span: Span) -> str:
    if not read_chord(word):
        hint = suggestion(word, chords_like(word)) or "; write one such as Am, G7 or C/E"
        raise Mistake(span, f"{quote(word)} is not a chord{hint}")
    return word
