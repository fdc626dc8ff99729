"""Macros and included files, which are replaced by their tokens before the parser sees them."""

import re
from collections.abc import Hashable, Iterator, MutableMapping
from dataclasses import dataclass, replace
from itertools import pairwise

from mutui.lang.namidi.notes import read_note
from mutui.lang.namidi.plain_lines import PLAIN_LINES
from mutui.lang.namidi.tokens import (
    BROKEN,
    DIRECTIVE,
    END,
    NUMBER,
    SIGN,
    STEP,
    STRING,
    WORD,
    Token,
    TokenStream,
    scan,
)
from mutui.lang.namidi.tree import Place
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.limits import MACRO_ALLOWANCE
from mutui.lang.reading.text import counted, quote
from mutui.lang.score.model import CHANNELS
from mutui.lang.score.source import Source, Span

DIRECTIVES = ("#define", "#undef", "#include")
# After these comes a name, even if it is spelt like a keyword.
NAMING_WORDS = ("pattern", "define", "context", "expand", "with")

# What a macro inside a macro costs, without arguments and with them.
_STEPS_A_NAME = 4
_STEPS_A_CALL = 30
# An inner call that gives more is left out of its notes' calls, so that a runaway macro fails fast.
_MOST_TRACED_TOKENS = 10_000


@dataclass(slots=True)
class Macro:
    """`parameters` is None for a macro that is used without brackets."""

    parameters: tuple[str, ...] | None
    # A parameter is there as its place among `parameters`.
    body: list[Token | int]


class Preprocessor:
    def __init__(self, job: Job, joins_plain_lines: bool = False) -> None:
        self.macros: MutableMapping[str, Macro] = job.names("macros")
        # An include or a definition failed, so a name that is unknown may be one of theirs.
        self.lost_names = False
        # For the written layer: the places that were passed on the way to the latest token.
        self.places: list[Place] = []
        self._job = job
        self._joins_plain_lines = joins_plain_lines
        self._written = job.builder.written
        # Within one use of a macro, so that macros that double reach the limit at once.
        self._results: dict[Hashable, list[Token]] = {}
        self._allowance = 0

    def tokens(self, source: Source) -> Iterator[Token]:
        stream = TokenStream(scan(self._job, source, self._plain_lines))
        macros = self.macros
        token = END
        while True:
            before = token
            if (token := stream.take()) is END:
                break
            kind = token.kind
            if kind == WORD and token.text in macros:
                tokens = self._use(token, stream)
                yield from self._with_places(tokens) if self._written else tokens
            elif kind == DIRECTIVE or (
                kind == WORD and token.text.lower() == "include" and not _wants_a_name(before)
            ):
                yield from self._directive(token, stream)
            else:
                yield token
        self._place(source.name, len(source.text))

    def _plain_lines(self, text: str, position: int) -> re.Match[str] | None:
        return PLAIN_LINES.match(text, position) if self._joins_plain_lines else None

    def _place(self, source: str, offset: int, is_fallback: bool = False) -> None:
        if self._written:
            self.places.append(Place(source, offset, is_fallback=is_fallback))

    def _with_places(self, tokens: list[Token]) -> Iterator[Token]:
        for token in tokens:
            self._place(*token.origin.span[:2])
            yield token

    def _directive(self, directive: Token, stream: TokenStream) -> Iterator[Token]:
        self._place(*directive.span[:2])
        try:
            match directive.text.lower():
                case "#define":
                    self._define(directive, TokenStream(stream.take_line()))
                case "#undef":
                    self.macros.pop(_macro_name(directive, stream).text, None)
                case "#include" | "include":
                    yield from self._include(directive, stream)
                case _:
                    known = ", ".join(DIRECTIVES)
                    message = f"{quote(directive.text)} is not a directive; there are {known}"
                    raise Mistake(directive.span, message)
        except Mistake as mistake:
            self._job.report(mistake)
            self.lost_names = True
            stream.take_line()

    def _include(self, directive: Token, stream: TokenStream) -> Iterator[Token]:
        name = stream.next
        if name.kind == BROKEN:
            self.lost_names = True
            return
        if name.kind != STRING:
            message = f"a file name in quotes must follow, as in {directive.text} 'drums.nas'"
            raise Mistake(directive.span, message)
        stream.take()
        with self._job.including(name.text, name.span) as source:
            tokens, call = self.tokens(source), directive.span.through(name.span)
            yield from (token.brought_by(call) for token in tokens) if self._written else tokens

    def _define(self, directive: Token, line: TokenStream) -> None:
        name = _macro_name(directive, line)
        parameters = None
        if line.next.is_sign("("):
            names = line.take_arguments()
            parameters = tuple(n[0].text for n in names if len(n) == 1 and n[0].kind == WORD)
            if len(set(parameters)) < len(names):
                message = "give each parameter a name of its own, as in #define PAIR(a, b) a b"
                raise Mistake(name.span.through(line.last.span), message)
        body = line.take_line()
        places = {parameter: place for place, parameter in enumerate(parameters or ())}
        if self._written:
            body = [replace(token, brought=token.origin) for token in body]
        parts = [places.get(one.text, one) if one.kind == WORD else one for one in body]
        self.macros[name.text] = Macro(parameters, parts)
        self._job.define(name.text, "macro", name.span)
        if read_note(name.text):
            # What looks like a note may now be a call.
            self._joins_plain_lines = False
        if self._written and body:
            self._place(*body[-1].span[:2], is_fallback=True)
            for word, number in pairwise(body):
                if word.is_word("channel") and number.text in map(str, CHANNELS):
                    span = word.span.through(number.span)
                    self._written.statement("channel", int(number.text), span, None)

    def _use(self, name: Token, stream: TokenStream) -> list[Token]:
        """What a call in the user's text stands for."""
        self._allowance = MACRO_ALLOWANCE
        try:
            tokens = self._call(name, stream, (), 1)
        except Mistake as mistake:
            self._job.report(mistake)
            return [Token(BROKEN, "", mistake.span)]
        finally:
            self._results.clear()
        if stream.next.text == ":" and stream.next.kind == SIGN:
            tokens.append(stream.take())
        for token in tokens:
            if token.text == ":":
                return _with_steps_joined(tokens)
        return tokens

    def _call(
        self, name: Token, stream: TokenStream, callers: tuple[str, ...], depth: int
    ) -> list[Token]:
        macro = self.macros[name.text]
        parameters = macro.parameters
        if parameters is not None and not stream.next.is_sign("("):
            # It may be the argument of a macro that will call it.
            return [name]
        if depth > 1:
            if name.text in callers:
                advice = "take it out of its own #define"
                raise Mistake(name.span, f"the macro {quote(name.text)} uses itself; {advice}")
            self._job.check_nesting(depth, name.span)
        span, last, arguments = name.span, name, []
        if parameters is not None:
            arguments = stream.take_arguments()
            last = stream.last
            span = span.through(last.span)
            if len(arguments) != len(parameters):
                raise _wrong_count(name.text, parameters, len(arguments), span)
            if depth > 1:
                self._job.spend(sum(map(len, arguments)), span)
            for place, argument in enumerate(arguments):
                if len(argument) != 1 or argument[0].text in self.macros:
                    arguments[place] = self._expanded(argument, callers, depth)
        # Only an inner call can come again.
        call = (name.text, span, *map(tuple, arguments)) if depth > 1 else None
        if call and call in self._results:
            tokens = self._results[call]
            self._count(len(tokens), span)
        else:
            tokens = self._filled(name.text, macro, arguments, span)
            for token in tokens:
                if token.text in self.macros:
                    tokens = self._expanded(tokens, (*callers, name.text), depth)
                    break
            if call:
                self._results[call] = tokens
        if not self._written or (depth > 1 and len(tokens) > _MOST_TRACED_TOKENS):
            return tokens
        written = (name.through(last) if name.macro == last.macro else name.origin).span
        return [token.brought_by(written) for token in tokens]

    def _filled(
        self, name: str, macro: Macro, arguments: list[list[Token]], call: Span
    ) -> list[Token]:
        """The body with arguments in place of parameters. Those keep their own spans."""
        self._count(len(macro.body), call)
        tokens = []
        for part in macro.body:
            if isinstance(part, int):
                if len(argument := arguments[part]) > 1:
                    self._count(len(argument) - 1, call)
                tokens += argument
            else:
                tokens.append(Token(part.kind, part.text, call, name, part.brought))
        return tokens

    def _expanded(self, tokens: list[Token], callers: tuple[str, ...], depth: int) -> list[Token]:
        stream = TokenStream(tokens)
        expanded = []
        while (token := stream.take()) is not END:
            if token.kind == WORD and (macro := self.macros.get(token.text)):
                steps = _STEPS_A_NAME if macro.parameters is None else _STEPS_A_CALL
                self._job.spend(steps, token.span)
                expanded += self._call(token, stream, callers, depth + 1)
            else:
                expanded.append(token)
        return expanded

    def _count(self, tokens: int, call: Span) -> None:
        self._allowance -= tokens
        if self._allowance < 0:
            self._job.expand(-self._allowance, call)
            self._allowance = 0


def _wants_a_name(token: Token) -> bool:
    return any(map(token.is_word, NAMING_WORDS)) or token.is_sign(",") or token.is_sign(":")


def _macro_name(directive: Token, stream: TokenStream) -> Token:
    if stream.next.kind != WORD:
        raise Mistake(directive.span, f"a macro's name must follow, as in {directive.text} KICK")
    return stream.take()


def _wrong_count(macro: str, parameters: tuple[str, ...], given: int, call: Span) -> Mistake:
    form = quote(f"{macro}({', '.join(parameters)})")
    return Mistake(call, f"{form} takes {counted(len(parameters), 'argument')}, not {given}")


def _with_steps_joined(tokens: list[Token]) -> list[Token]:
    """A number and a colon are a step, also where a macro brought them together."""
    joined: list[Token] = []
    for token in tokens:
        if token.is_sign(":") and joined and joined[-1].kind == NUMBER:
            joined[-1] = replace(joined[-1], kind=STEP)
        else:
            joined.append(token)
    return joined
