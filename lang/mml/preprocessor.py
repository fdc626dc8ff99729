"""Takes out comments and strings, and expands includes and macros.

Macros work on text and not on tokens, since `@v%level` and `$kick8` each make one token of two.
"""

import re
from collections.abc import Iterator, MutableMapping, Sequence

from mutui.lang.mml import macros
from mutui.lang.mml.expansion import FAILURE, STRING, Call, Excerpt, Group, Part, call_of, group_of
from mutui.lang.mml.macros import COMMENT, DEFINITION, NAME, REPEAT_SIGN, Macro
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.limits import MACRO_ALLOWANCE
from mutui.lang.reading.text import counted, quote, suggestion
from mutui.lang.score.source import Span

_SPECIAL = re.compile(
    rf"(?=[/:$%#'\"])(?:{REPEAT_SIGN}|(?P<comment>{COMMENT})|(?P<open_comment>/\*)"
    rf"|(?P<definition>{DEFINITION})|(?P<call>\$(?:{NAME})?)"
    rf"|(?P<parameter>%{NAME})"
    r"""|(?P<include>\#[ \t]*(?ai:include)[ \t]*)|(?P<string>['"]))"""
)
_NAME = re.compile(NAME)
_ARGUMENTS = re.compile(r"[ \t]*\{")
_STEPS_A_PART = 16
# For `Job.hold`. An included file's calls are held whole, and not just as their text.
_BYTES_A_CALL = 600
_BYTES_AN_INCLUDED_CALL = 1_500

# The place of each parameter of the macro whose body is being read; None outside every macro.
Scope = dict[str, int] | None


class Preprocessor:
    def __init__(self, job: Job) -> None:
        self.strings: dict[Span, str] = {}
        self.has_included = False
        self.definitions: list[Macro] = []
        self._job = job
        self._macros: MutableMapping[str, Macro] = job.names("macros")
        self._unused: dict[Macro, None] = {}
        self._expanding: list[Macro] = []
        # Until the next definition, which may change what the calls in them mean.
        self._bodies: dict[Macro, Group] = {}
        # An include has failed, so a macro that is unknown may be one of its own.
        self._lost_names = False

    def song(self, cursor: Cursor) -> Iterator[Part]:
        """Each part as soon as it is read, so that a million calls are never held together."""
        return self._parts(cursor, None, 0)

    def unused_macros(self) -> Iterator[tuple[Macro, list[Excerpt]]]:
        """The macros that were never called, with their text, so that it can be checked too."""
        for macro in list(self._unused):
            body = self._body(macro, macro.body.span_here(), 1)
            yield macro, [part for part in body.parts if isinstance(part, Excerpt)]

    def _read(self, cursor: Cursor, scope: Scope, depth: int) -> Group:
        return group_of(list(self._parts(cursor, scope, depth)))

    def _parts(self, cursor: Cursor, scope: Scope, depth: int) -> Iterator[Part]:
        text, kept, source = cursor.text, cursor.position, cursor.source.name
        while special := _SPECIAL.search(text, cursor.position, cursor.end):
            start, cursor.position = special.span()
            if scope is not None:
                self._job.spend(_STEPS_A_PART, cursor.span_from(start))
            if not (kind := special.lastgroup):
                continue
            if start > kept:
                yield Excerpt(text[kept:start], Span(source, kept, start))
            try:
                if kind == "call":
                    yield self._call(cursor, cursor.span_from(start), scope, depth)
                else:
                    yield from self._special(kind, start, cursor, scope, depth)
            except Mistake as mistake:
                self._job.report(mistake)
                yield Excerpt(FAILURE, cursor.span_from(start))
            kept = cursor.position
            if kind not in ("comment", "open_comment"):
                self._keep("timed" if kind == "string" else "wall", cursor.span(start, kept))
        if cursor.end > kept:
            yield Excerpt(text[kept : cursor.end], cursor.span(kept, cursor.end))

    def _keep(self, kind: str, whole: Span, inner: Sequence[Cursor] = ()) -> None:
        """The text around the `inner` parts, which have tokens of their own, is kept first."""
        if written := self._job.builder.written:
            source, start, end = whole
            edges = [start, *(at for part in inner for at in (part.position, part.end)), end]
            for first, last in zip(edges[::2], edges[1::2], strict=True):
                written.token(kind, (source, first, last))

    def _special(
        self, kind: str, start: int, cursor: Cursor, scope: Scope, depth: int
    ) -> list[Part]:
        span = cursor.span_from(start)
        match kind:
            case "parameter":
                return [self._parameter(cursor, span, scope)]
            case "include":
                return self._include(cursor, span, depth)
            case "string":
                cursor.position = span.start
                string = cursor.take_quoted()
                self.strings[span := cursor.span_from(span.start)] = string
                return [Excerpt(STRING, span)]
            case "open_comment":
                cursor.position = cursor.end
                raise Mistake(span, "this comment is not closed; end it with */")
            case "definition":
                self._define(cursor, span)
        return [Excerpt(" ", span)]

    def _define(self, cursor: Cursor, head: Span) -> None:
        written = cursor.text[head.start : head.end]
        name = _NAME.findall(written)[0]
        body, closed = macros.take_body(cursor)
        parameters, end = macros.parameters_in(written), cursor.position - closed
        macro = self._macros[name] = Macro(name, parameters, body, head.end, end)
        self.definitions.append(macro)
        self._keep("wall", cursor.span_from(head.start), [body])
        self._bodies.clear()
        self._job.define(f"${name}", "macro", head._replace(end=head.start + 1 + len(name)))
        macros.check_parameters(macro.parameters, head)
        if not closed:
            raise Mistake(head, f"the definition of ${name} is not closed; end it with ;")
        self._unused[macro] = None

    def _call(self, cursor: Cursor, word: Span, scope: Scope, depth: int) -> Call | Excerpt:
        written = cursor.text[word.start + 1 : word.end]
        if not (name := macros.longest_known(written, self._macros)):
            return self._unknown(written, cursor, word)
        macro = self._macros[name]
        cursor.position = word.start + 1 + len(name)
        arguments = self._arguments(macro, cursor, word, scope, depth) if macro.parameters else ()
        span = cursor.span_from(word.start)
        if macro in self._expanding:
            raise Mistake(span, f"${name} calls itself; remove this call, or add a missing ;")
        body = self._bodies.get(macro) or self._body(macro, span, depth + 1)
        call = call_of(span, body, arguments)
        if depth == 0:
            self._job.check_nesting(call.depth, span)
            self._count(call.size, cursor, span)
        return call

    def _count(self, size: int, cursor: Cursor, call: Span) -> None:
        is_included = cursor.source is not self._job.source
        self._job.hold(_BYTES_AN_INCLUDED_CALL if is_included else _BYTES_A_CALL, call)
        if size > MACRO_ALLOWANCE:
            self._job.expand(size - MACRO_ALLOWANCE, call)

    def _unknown(self, name: str, cursor: Cursor, word: Span) -> Excerpt:
        if not name:
            raise Mistake(word, "$ needs a macro's name after it, as in $riff")
        if cursor.take(_ARGUMENTS):
            macros.take_arguments(cursor)
        if self._lost_names:
            return Excerpt(FAILURE, cursor.span_from(word.start))
        advice = suggestion(f"${name}", (f"${known}" for known in self._macros))
        advice = advice or f"; define it above, as in ${name} = cde;"
        raise Mistake(word, f"there is no macro ${name}{advice}")

    def _arguments(
        self, macro: Macro, cursor: Cursor, word: Span, scope: Scope, depth: int
    ) -> list[Group]:
        self._job.check_nesting(depth + 1, word)
        written = macros.take_arguments(cursor) if cursor.take(_ARGUMENTS) else []
        self._keep("wall", cursor.span_from(word.start), written)
        if depth:
            self._job.spend(cursor.position - word.end, word)
        if len(written) != len(macro.parameters):
            usage = quote(f"${macro.name}{{{', '.join(macro.parameters)}}}")
            wanted = counted(len(macro.parameters), "argument")
            message = f"this macro takes {wanted}, not {len(written)}; write {usage}"
            raise Mistake(cursor.span_from(word.start), message)
        return [self._read(argument, scope, depth + 1) for argument in written]

    def _body(self, macro: Macro, call: Span, depth: int) -> Group:
        text = macro.body.window(macro.body.position, macro.body.end)
        self._job.check_nesting(depth, call)
        self._job.spend(_STEPS_A_PART + (text.end - text.position) // 16, call)
        self._unused.pop(macro, None)
        self._expanding.append(macro)
        scope = {name: place for place, name in enumerate(macro.parameters)}
        body = self._bodies[macro] = self._read(text, scope, depth)
        self._expanding.pop()
        return body

    @staticmethod
    def _parameter(cursor: Cursor, word: Span, scope: Scope) -> int:
        written = cursor.text[word.start + 1 : word.end]
        if not scope:
            raise Mistake(word, "% takes a number of ticks here, as in c%480")
        if name := macros.longest_known(written, scope):
            cursor.position = word.start + 1 + len(name)
            return scope[name]
        known = quote(", ".join(f"%{name}" for name in scope))
        raise Mistake(word, f"this macro has no parameter %{written}; it has {known}")

    def _include(self, cursor: Cursor, directive: Span, depth: int) -> list[Part]:
        try:
            name = _file_name(cursor, directive)
            span = cursor.span_from(directive.start)
            if depth:
                message = "a macro cannot include a file; move this to a line of its own"
                raise Mistake(span, message)
            self.has_included = True
            with self._job.including(name, span) as source:
                contents = self._read(self._job.cursor(source), None, 0)
        except Mistake:
            self._lost_names = True
            raise
        # The file's last command must not run on into what follows the include.
        return [call_of(span, contents), Excerpt(" ", span)]


def _file_name(cursor: Cursor, directive: Span) -> str:
    if cursor.peek() not in ("'", '"'):
        cursor.skip_to("\n")
        raise Mistake(directive, "#include needs a name in quotes, as in #include 'drums.mml'")
    return cursor.take_quoted()
