"""Takes out comments and strings, and expands includes and macros.

Macros work on text and not on tokens, since `@v%level` and `$kick8` each make one token of two.
"""

import re
from collections.abc import Iterator

from mutui.lang.cursor import Cursor
from mutui.lang.diagnostics import Mistake
from mutui.lang.job import Job
from mutui.lang.mml import macros
from mutui.lang.mml.expansion import FAILURE, STRING, Excerpt, Group
from mutui.lang.mml.macros import COMMENT, DEFINITION, NAME, REPEAT_SIGN, Macro
from mutui.lang.source import Span
from mutui.lang.text import counted, quote, suggestion

_SPECIAL = re.compile(
    rf"(?=[/:$%#'\"])(?:{REPEAT_SIGN}|(?P<comment>{COMMENT})|(?P<open_comment>/\*)"
    rf"|(?P<definition>{DEFINITION})|(?P<call>\$(?:{NAME})?)|(?P<parameter>%{NAME})"
    r"""|(?P<include>\#[ \t]*(?ai:include)[ \t]*)|(?P<string>['"]))"""
)
_NAME = re.compile(NAME)
_ARGUMENTS = re.compile(r"[ \t]*\{")
_STEPS_A_PART = 16

# The arguments of the macro whose body is being read; None outside every macro.
Scope = dict[str, Group] | None


class Preprocessor:
    def __init__(self, job: Job) -> None:
        self.strings: dict[Span, str] = {}
        self.has_included = False
        self._job = job
        self._macros: dict[str, Macro] = {}
        self._unused: dict[Macro, None] = {}
        self._expanding: list[Macro] = []
        self._expanded: dict[tuple[Macro, tuple[Group, ...]], Group] = {}

    def song(self) -> Group:
        return self._read(self._job.cursor(), None, 0)

    def unused_excerpts(self) -> Iterator[Excerpt]:
        """The text of the macros that were never called, so that it can be checked too."""
        for macro in list(self._unused):
            self._expanding = [macro]
            blanks = dict.fromkeys(macro.parameters, Group.of([]))
            body = self._read(_rewound(macro.body), blanks, 1)
            if not body.call:
                yield from (part for part in body.parts if isinstance(part, Excerpt))

    def _read(self, cursor: Cursor, scope: Scope, depth: int) -> Group:
        parts: list[Excerpt | Group] = []
        text, kept = cursor.text, cursor.position
        while special := _SPECIAL.search(text, cursor.position, cursor.end):
            start, cursor.position = special.span()
            if scope is not None:
                self._job.spend(_STEPS_A_PART, cursor.span_from(start))
            if not special.lastgroup:
                continue
            if start > kept:
                parts.append(Excerpt(text[kept:start], cursor.span(kept, start)))
            try:
                parts.append(self._special(special, cursor, scope, depth))
            except Mistake as mistake:
                self._job.report(mistake)
                parts.append(Excerpt(FAILURE, cursor.span_from(start)))
            kept = cursor.position
        if cursor.end > kept:
            parts.append(Excerpt(text[kept : cursor.end], cursor.span(kept, cursor.end)))
        return Group.of(parts)

    def _special(
        self, special: re.Match[str], cursor: Cursor, scope: Scope, depth: int
    ) -> Excerpt | Group:
        span = cursor.span(*special.span())
        match special.lastgroup:
            case "call":
                return self._call(cursor, span, scope, depth)
            case "parameter":
                return self._argument(cursor, span, scope)
            case "include":
                return self._include(cursor, span, depth)
            case "string":
                cursor.position = span.start
                string = cursor.take_quoted()
                self.strings[span := cursor.span_from(span.start)] = string
                return Excerpt(STRING, span)
            case "open_comment":
                cursor.position = cursor.end
                raise Mistake(span, "this comment is not closed; end it with */")
            case "definition":
                self._define(cursor, span)
        return Excerpt(" ", span)

    def _define(self, cursor: Cursor, head: Span) -> None:
        written = cursor.text[head.start : head.end]
        name = _NAME.findall(written)[0]
        body, closed = macros.take_body(cursor)
        macro = self._macros[name] = Macro(name, macros.parameters_in(written), body)
        self._expanded.clear()
        self._job.define(f"${name}", "macro", head._replace(end=head.start + 1 + len(name)))
        macros.check_parameters(macro.parameters, head)
        if not closed:
            raise Mistake(head, f"the definition of ${name} is not closed; end it with ;")
        self._unused[macro] = None

    def _call(self, cursor: Cursor, word: Span, scope: Scope, depth: int) -> Group:
        macro = self._called(cursor, word)
        self._job.check_nesting(depth + 1, word)
        written = (
            macros.take_arguments(cursor) if macro.parameters and cursor.take(_ARGUMENTS) else []
        )
        call = cursor.span_from(word.start)
        if depth:
            self._job.spend(call.end - word.end, call)
        if len(written) != len(macro.parameters):
            usage = quote(f"${macro.name}{{{', '.join(macro.parameters)}}}")
            wanted = counted(len(macro.parameters), "argument")
            raise Mistake(call, f"this macro takes {wanted}, not {len(written)}; write {usage}")
        if macro in self._expanding:
            raise Mistake(call, f"${macro.name} calls itself; remove this call, or add a missing ;")
        arguments = tuple([self._read(argument, scope, depth + 1) for argument in written])
        expanded = self._expand(macro, arguments, call, depth + 1).called_at(call)
        self._job.check_nesting(expanded.depth, call)
        if depth == 0:
            self._job.expand(expanded.size, call)
        return expanded

    def _called(self, cursor: Cursor, word: Span) -> Macro:
        written = cursor.text[word.start + 1 : word.end]
        if not written:
            raise Mistake(word, "$ needs a macro's name after it, as in $riff")
        if name := macros.longest_known(written, self._macros):
            cursor.position = word.start + 1 + len(name)
            return self._macros[name]
        if cursor.take(_ARGUMENTS):
            macros.take_arguments(cursor)
        advice = suggestion(f"${written}", (f"${known}" for known in self._macros))
        advice = advice or f"; define it above, as in ${written} = cde;"
        raise Mistake(word, f"there is no macro ${written}{advice}")

    def _expand(self, macro: Macro, arguments: tuple[Group, ...], call: Span, depth: int) -> Group:
        body = self._expanded.get((macro, arguments))
        if body is None:
            self._job.spend(_STEPS_A_PART + (macro.body.end - macro.body.position) // 16, call)
            self._unused.pop(macro, None)
            self._expanding.append(macro)
            scope = dict(zip(macro.parameters, arguments, strict=True))
            body = self._expanded[macro, arguments] = self._read(_rewound(macro.body), scope, depth)
            self._expanding.pop()
        return body

    @staticmethod
    def _argument(cursor: Cursor, word: Span, scope: Scope) -> Group:
        written = cursor.text[word.start + 1 : word.end]
        if not scope:
            raise Mistake(word, "% takes a number of ticks here, as in c%480")
        if name := macros.longest_known(written, scope):
            cursor.position = word.start + 1 + len(name)
            return scope[name]
        known = quote(", ".join(f"%{name}" for name in scope))
        raise Mistake(word, f"this macro has no parameter %{written}; it has {known}")

    def _include(self, cursor: Cursor, directive: Span, depth: int) -> Group:
        if cursor.peek() not in ("'", '"'):
            cursor.skip_to("\n")
            raise Mistake(directive, "#include needs a name in quotes, as in #include 'drums.mml'")
        name = cursor.take_quoted()
        span = cursor.span_from(directive.start)
        if depth:
            raise Mistake(span, "a macro cannot include a file; move this to a line of its own")
        self.has_included = True
        with self._job.including(name, span) as source:
            contents = self._read(self._job.cursor(source), None, 0)
        # The file's last command must not run on into what follows the include.
        return Group.of([contents.called_at(span), Excerpt(" ", span)])


def _rewound(body: Cursor) -> Cursor:
    return body.window(body.position, body.end)
