"""From tokens to statements: steps, notes, and the blocks that hold them."""

import re
from math import ceil

from mutui.lang.namidi import tree
from mutui.lang.namidi.additions import INNER_WORDS, OWN_EXAMPLES
from mutui.lang.namidi.cycles.statements import CycleParser
from mutui.lang.namidi.notes import LONGEST_GATETIME, NoteName, checked, read_note
from mutui.lang.namidi.plain_lines import BYTES_A_NOTE, BYTES_A_STEP, statements
from mutui.lang.namidi.preprocessor import DIRECTIVES, Preprocessor
from mutui.lang.namidi.recovery import LIKE_A_NOTE, skip_statement, stray
from mutui.lang.namidi.settings import EXAMPLES, integer, step_ticks
from mutui.lang.namidi.tokens import (
    BROKEN,
    END,
    LINE_END,
    NUMBER,
    OPTION,
    PLAIN,
    STEP,
    STRING,
    WORD,
    Token,
    TokenStream,
)
from mutui.lang.reading.cursor import within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.source import Span

BLOCK_WORDS = ("pattern", "define", "context")
STATEMENT_WORDS = (*EXAMPLES, *BLOCK_WORDS, "end", "expand", "include")
_FIRST_WORDS = tuple(map(str.upper, (*STATEMENT_WORDS, *OWN_EXAMPLES)))
KEYWORDS = (*_FIRST_WORDS, "WITH", "STEP", "SENSE", "ON", "OFF", *INNER_WORDS, *DIRECTIVES)
# Finding a name to suggest is slow, and a macro or an include can repeat a mistake without end.
STEPS_A_MISTAKE = 1_000
_STEPS_A_REPEATED_STATEMENT = 30
# For `Job.hold`.
_BYTES_A_STATEMENT = 800
_BYTES_A_BLOCK = 300

_NAME = re.compile(r"\w[\w-]*")


def parse(job: Job) -> tree.Tree:
    return _Parser(job).parse()


class _Parser:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._preprocessor = Preprocessor(job, joins_plain_lines=not job.memory)
        self._tokens = TokenStream(self._preprocessor.tokens(job.source))
        self._settings = CycleParser(job, self._tokens)
        self._scope = tree.Pattern("", Span(job.source.name, 0, 0), children=job.names("patterns"))
        self._tree = tree.Tree(self._scope)
        self._on_step = False
        self._step_ticks = 0
        self._has_fractions = False
        self._note_names: dict[str, NoteName] = {}
        self._contexts = job.names("contexts")
        self._contexts.update(dict.fromkeys(tree.DEFAULT_CONTEXTS))
        self._asked_contexts: list[Token] = []
        self._macro_mistakes: set[tuple[str, str]] = set()
        self._keywords: set[Span] = set()
        self._written = job.builder.written
        # The place of the latest keyword, and the calls that brought the open pattern's text.
        self._place = tree.Place(job.source.name, 0)
        self._scope_calls: tuple[Span, ...] = ()

    def parse(self) -> tree.Tree:
        while self._statements(self._scope.body, 0):
            self._job.error(self._tokens.last.span, "this END closes nothing; remove it")
        self._tree.lost_names |= self._preprocessor.lost_names
        for name in self._asked_contexts:
            if name.text.lower() not in self._contexts and not self._tree.lost_names:
                self._job.warning(name.span, f"no pattern has a CONTEXT {quote(name.text)}")
        return self._tree

    def _statements(self, body: list[tree.Statement], depth: int) -> bool:
        """Read up to an END, and say whether there was one."""
        take, note_names = self._tokens.take, self._note_names
        written, places = self._written, self._preprocessor.places
        while True:
            if places:
                body += places
                places.clear()
            if (token := take()) is END:
                return False
            kind = token.kind
            try:
                if kind == LINE_END:
                    self._on_step = False
                elif kind == STEP:
                    body.append(self._step(token))
                elif kind == PLAIN:
                    body += statements(self._job, token, self._within_scope(token.origin.calls))
                elif token.is_sign("|"):
                    body.append(tree.BarCheck(token.span))
                elif kind not in (WORD, STRING):
                    if not token.is_sign(";"):
                        raise stray(token)
                elif kind == WORD and (
                    name := note_names.get(token.text) or self._note_name(token)
                ):
                    self._job.hold(BYTES_A_NOTE, token.span)
                    body.append(self._note(name, token))
                else:
                    if written:
                        self._place = tree.Place(*token.span[:2])
                        body.append(self._place)
                    if (word := self._keyword(token) if kind == WORD else STRING) == "end":
                        return True
                    if (statement := self._statement(word, token, depth)) is not None:
                        if isinstance(statement, tree.Cycle):
                            self._place_cycle(statement, body)
                        body.append(statement)
                        if written and (stated := self._settings.stated(statement, self._on_step)):
                            body.append(stated)
            except Mistake as mistake:
                self._report(mistake)
                if self._tokens.last is token and token.text.lower() in EXAMPLES:
                    self._skip_value()
                else:
                    self._skip_statement()
                if kind == STEP:
                    # Its notes are not to be warned of as having no step.
                    body.append(tree.Step(0, token.span))

    def _step(self, token: Token) -> tree.Step:
        self._job.hold(BYTES_A_STEP, token.span)
        self._on_step = True
        self._step_ticks = step_ticks(token, self._job.builder.resolution)
        self._has_fractions |= "/" in token.text
        return tree.Step(self._step_ticks, token.span, _digits(token) if self._written else None)

    def _place_cycle(self, cycle: tree.Cycle, body: list[tree.Statement]) -> None:
        cycle.origin = cycle.origin._replace(calls=self._within_scope(cycle.origin.calls))
        if self._on_step:
            return
        if not self._job.options.interactive:
            raise Mistake(cycle.span, "this has no step to fill; begin its line with one, as 1920:")
        # The REPL then writes a step of one bar here.
        self._tree.stepless.append(cycle.span)
        self._on_step, self._step_ticks = True, 4 * self._job.builder.resolution
        body.append(tree.Step(self._step_ticks, cycle.span))

    def _statement(self, word: str, keyword: Token, depth: int) -> tree.Statement | None:
        self._job.hold(_BYTES_A_STATEMENT, keyword.span)
        if keyword.span in self._keywords:
            self._job.spend(_STEPS_A_REPEATED_STATEMENT, keyword.span)
        self._keywords.add(keyword.span)
        if word and (cycle := self._settings.cycle(keyword)):
            return cycle
        match word:
            case "pattern" | "define":
                self._pattern(keyword, depth)
            case "context":
                return self._context(keyword, depth)
            case "expand":
                return self._expand(keyword)
            case "repeat":
                return self._repeat(keyword, depth)
            case _ if word in OWN_EXAMPLES:
                ticks = ceil(self._step_ticks) if self._on_step else None
                return self._settings.addition(keyword, ticks)
            case "include":
                raise Mistake(keyword.span, "a macro cannot include a file; use #include")
            case "resolution" if self._has_fractions or self._has_time_passed():
                message = "this would change what has played; put it before the first step"
                raise Mistake(keyword.span, message)
            case "":
                self._skip_statement()
            case _:
                return self._settings.parse(keyword, self._on_step)
        return None

    def _has_time_passed(self) -> bool:
        timed = (tree.Step, tree.Expand, tree.Series)
        body = self._tree.root.body
        return self._job.options.interactive and (
            bool(self._job.builder.end) or any(isinstance(found, timed) for found in body)
        )

    def _note_name(self, word: Token) -> NoteName | None:
        if name := read_note(word.text):
            self._note_names[word.text] = checked(name, word.span)
        return name

    def _note(self, name: NoteName, word: Token) -> tree.Note:
        tokens = self._tokens
        velocity = gatetime = velocity_token = gatetime_token = None
        if tokens.next.kind == NUMBER:
            velocity, velocity_token = self._amount("velocity", 127), tokens.last
            if tokens.next.kind == NUMBER:
                gatetime, gatetime_token = self._amount("gatetime", LONGEST_GATETIME), tokens.last
        elif tokens.next.text == "-" and tokens.accept("-"):
            gatetime, gatetime_token = self._amount("gatetime", LONGEST_GATETIME), tokens.last
        while tokens.next.kind == OPTION:
            if tokens.take().text in "Vv":
                velocity, velocity_token = self._amount("velocity", 127), tokens.last
            else:
                gatetime, gatetime_token = self._amount("gatetime", LONGEST_GATETIME), tokens.last
        text = self._note_text(word, velocity_token, gatetime_token) if self._written else None
        return tree.Note(name, velocity, gatetime, word.span, text)

    def _note_text(
        self, word: Token, velocity: Token | None, gatetime: Token | None
    ) -> tree.NoteText:
        pitch, calls = word.origin
        source, _, end = self._tokens.last.origin.span
        return tree.NoteText(
            pitch,
            velocity.origin.span if velocity else None,
            gatetime.origin.span if gatetime else Span(source, end, end),
            self._within_scope(calls),
        )

    def _within_scope(self, calls: tuple[Span, ...]) -> tuple[Span, ...]:
        """The include that defines a pattern is not what plays its notes."""
        depth = len(self._scope_calls)
        return calls[depth:] if calls[:depth] == self._scope_calls else calls

    def _amount(self, what: str, most: int) -> int:
        if self._tokens.next.kind != NUMBER:
            raise Mistake(self._tokens.last.span, f"a {what} must follow; write 0 to {most}")
        number = self._tokens.take()
        return within(integer(number), 0, most, what, number.span)

    def _pattern(self, keyword: Token, depth: int) -> None:
        outer, outer_calls = self._scope, self._scope_calls
        pattern = tree.Pattern("", keyword.span, outer)
        try:
            name = self._name(keyword)
            pattern.name, pattern.span = name.text, name.span
            known = outer.children.setdefault(name.text.lower(), pattern)
            # A file that is included twice defines its patterns in one place.
            if known.span == name.span:
                pass
            elif self._job.memory and known not in self._tree.patterns:
                # A line of the REPL can replace what an earlier line has defined.
                pattern.first_version = known.first_version or known
                outer.children[name.text.lower()] = pattern
            else:
                message = f"there is a pattern {quote(name.text)} already; give this another name"
                raise Mistake(name.span, message)
            self._job.define(name.text, "pattern", name.span)
        except Mistake as mistake:
            self._tree.lost_names |= not pattern.name
            self._report(mistake)
            self._skip_statement()
        self._tree.patterns.append(pattern)
        self._scope, self._scope_calls = pattern, keyword.origin.calls
        self._block(pattern.body, keyword.span.through(pattern.span), depth)
        self._scope, self._scope_calls = outer, outer_calls

    def _context(self, keyword: Token, depth: int) -> tree.Context:
        names = []
        try:
            names = self._names(keyword)
        except Mistake as mistake:
            self._tree.lost_names = True
            self._report(mistake)
            self._skip_statement()
        for name in names:
            self._job.define(name.text, "context", name.span)
        context = tree.Context(_lower_case(names), [], keyword.span.through(self._tokens.last.span))
        self._contexts.update(dict.fromkeys(context.names))
        self._block(context.body, context.span, depth)
        return context

    def _block(self, body: list[tree.Statement], opening: Span, depth: int) -> None:
        self._job.check_nesting(depth + 1, opening)
        self._job.hold(_BYTES_A_BLOCK, opening)
        self._place.opens = body
        if not self._statements(body, depth + 1):
            self._job.error(opening, "this block is not closed; end it with END")
            self._tree.unclosed.insert(0, body)

    def _expand(self, keyword: Token) -> tree.Expand:
        tokens = self._tokens
        path: list[str] = []
        while not path or tokens.accept(":"):
            # A name of digits and its colon look like a step.
            while tokens.next.kind == STEP:
                path.append(tokens.take().text)
            path.append(self._name(keyword).text)
        contexts = tree.DEFAULT_CONTEXTS
        if tokens.accept("with"):
            names = self._names(tokens.last)
            self._asked_contexts += names
            contexts = _lower_case(names)
        times = self._settings.count(tokens.take()) if tokens.next.is_word("times") else 1
        return self._call(keyword, path, contexts, times)

    def _repeat(self, keyword: Token, depth: int) -> tree.Expand:
        times, outer, outer_calls = 1, self._scope, self._scope_calls
        try:
            times = self._settings.count(keyword)
        except Mistake as mistake:
            self._report(mistake)
            self._skip_statement()
        repeat = self._call(keyword, [], frozenset(), times)
        # A pattern that is defined in it belongs to what is around it.
        repeat.pattern = self._scope = tree.Pattern("", repeat.span, outer, children=outer.children)
        self._scope_calls = keyword.origin.calls
        self._block(repeat.pattern.body, repeat.span, depth)
        self._scope, self._scope_calls = outer, outer_calls
        return repeat

    def _call(
        self, keyword: Token, path: list[str], contexts: frozenset[str], times: int
    ) -> tree.Expand:
        tokens = self._tokens
        span = keyword.span.through(tokens.last.span)
        expand = tree.Expand(path, contexts, self._scope, span, times=times)
        if self._written:
            span, calls = keyword.through(tokens.last)
            expand.calls = (*self._within_scope(calls), span)
        self._tree.expands.append(expand)
        return expand

    def _names(self, keyword: Token) -> list[Token]:
        names = [self._name(keyword)]
        while self._tokens.accept(","):
            names.append(self._name(keyword))
        return names

    def _name(self, keyword: Token) -> Token:
        if self._tokens.next.kind not in (WORD, NUMBER):
            message = f"a name must follow, as in {keyword.text.upper()} verse"
            raise Mistake(keyword.span.through(self._tokens.last.span), message)
        name = self._tokens.take()
        if not _NAME.fullmatch(name.text):
            raise Mistake(name.span, f"{quote(name.text)} is no name; use letters, digits, _ and -")
        return name

    def _keyword(self, token: Token) -> str:
        """The keyword in lower case. An unknown word is reported, and gives none."""
        word, is_called = token.text.lower(), self._tokens.next.is_sign("(")
        if word in STATEMENT_WORDS or (word in OWN_EXAMPLES and not is_called):
            return word
        self._job.spend(STEPS_A_MISTAKE, token.span)
        macros, cited = self._preprocessor.macros, quote(token.text)
        hint = suggestion(word, _FIRST_WORDS) or suggestion(word, macros)
        # It may be a macro from a file that could not be included, unless it has an octave.
        if self._preprocessor.lost_names and token.text not in macros and not word[-1].isdigit():
            return ""
        if token.text in macros:
            message = f"the macro {cited} needs its arguments; write them in brackets"
        elif LIKE_A_NOTE.fullmatch(token.text):
            message = f"{cited} is not a note; notes are A to G, then #, b or n, then an octave"
        else:
            message = f"{cited} is not a note, a keyword or a macro{hint}"
        self._report(Mistake(token.span, message))
        # A misspelt keyword still opens or closes its block, or else more errors would follow.
        return next((w for w in (*BLOCK_WORDS, "repeat", "end") if quote(w.upper()) in hint), "")

    def _report(self, mistake: Mistake) -> None:
        """A mistake in a macro's body is reported at the first call that shows it."""
        self._job.spend(STEPS_A_MISTAKE, mistake.span)
        last, following = self._tokens.last, self._tokens.next
        if BROKEN in (last.kind, following.kind):
            return
        macro = next((t.macro for t in (last, following) if t.span == mistake.span), "")
        if not macro:
            self._job.report(mistake)
        elif (macro, mistake.message) not in self._macro_mistakes:
            self._macro_mistakes.add((macro, mistake.message))
            self._job.error(mistake.span, f"in the macro {quote(macro)}: {mistake.message}")

    def _skip_value(self) -> None:
        """A value that a line break has parted from its keyword is no second mistake."""
        tokens = self._tokens
        if tokens.next.kind == LINE_END:
            tokens.take()
            self._on_step = False
            if tokens.next.kind not in (NUMBER, STRING):
                return
        self._skip_statement()

    def _skip_statement(self) -> None:
        skip_statement(self._tokens, self._on_step)


def _digits(step: Token) -> Span:
    source, start, _ = step.origin.span
    return Span(source, start, start + len(step.text))


def _lower_case(names: list[Token]) -> frozenset[str]:
    return frozenset(name.text.lower() for name in names)
