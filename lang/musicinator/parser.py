"""Parses the statements of a song."""

import re
from collections.abc import Callable

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.configuration import Configuration
from mutui.lang.musicinator.expressions import ExpressionParser
from mutui.lang.musicinator.notes import NoteParser
from mutui.lang.musicinator.tokens import KEYWORDS, STATEMENT_KEYWORDS, TEMPO, TYPES, Tokens
from mutui.lang.musicinator.tree import Expression, Statement
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion

_AFTER_A_TYPE = re.compile(r"(?:\[\])?[ \t]*+\w++\s*+=")
_TIMED_STARTS = ("at", "play", "loop", *TEMPO)
# For `Job.hold`.
_BYTES_A_PLAY = 640
_BYTES_AN_ASSIGNMENT = 330
_BYTES_A_TEMPO = 200
_BYTES_A_BLOCK = 600


class Parser:
    """With `is_entry`, it takes bare phrases and lists the semicolons that are left out."""

    def __init__(
        self, job: Job, cursor: Cursor, configuration: Configuration, is_entry: bool = False
    ) -> None:
        self._job = job
        self._tokens = Tokens(cursor, job.builder.written)
        self._notes = NoteParser(self._tokens, configuration.note_names, job.report, job.hold)
        self.note_texts = self._notes.texts
        self._expressions = ExpressionParser(job, self._tokens, self._notes)
        self._is_entry = is_entry
        self._depth = 0
        # After a mistake, the rest of its statement is passed over in silence.
        self._is_lost = False
        self.missing_semicolons: list[int] = []

    def song(self) -> list[Statement]:
        tokens = self._tokens
        statements = self._statements()
        while tokens.kind == "}":
            self._job.error(tokens.span, "this } closes nothing; remove it")
            tokens.advance()
            statements += self._statements()
        return statements

    def _statements(self) -> list[Statement]:
        tokens = self._tokens
        statements = []
        while tokens.kind not in ("}", "end"):
            if tokens.kind == ";":
                tokens.advance()
                continue
            self._is_lost = False
            start = tokens.start
            try:
                statements.append(self._statement())
            except Mistake as mistake:
                if tokens.start == start and tokens.kind not in ("{", "else"):
                    tokens.advance()
                self._recover(mistake)
                if tokens.kind in ("{", "else"):
                    statements.append(self._orphaned_block())
        return statements

    def _statement(self) -> Statement:
        tokens = self._tokens
        if tokens.kind == "if":
            return self._if()
        if tokens.kind == "for":
            return self._for()
        statement = self._timed() if tokens.kind in _TIMED_STARTS else self._untimed()
        if tokens.kind == ";":
            tokens.advance()
        elif not self._is_lost:
            self._note_missing_semicolon()
        return statement

    def _untimed(self) -> Statement:
        """An assignment, or else a bare phrase."""
        tokens = self._tokens
        if tokens.kind in TYPES:
            return self._assignment(self._type())
        if tokens.kind in ("name", "note") and tokens.following().kind == "=":
            return self._assignment(None)
        if tokens.kind == "name" and tokens.followed_by(_AFTER_A_TYPE):
            hint = suggestion(tokens.text, TYPES) or f"; the types are {', '.join(TYPES)}"
            self._job.error(tokens.span, f"{quote(tokens.text)} is not a type{hint}")
            self._type()
            return self._assignment(None)
        if self._is_entry and self._starts_phrase():
            return self._play(None, "")
        raise self._not_a_statement()

    def _timed(self) -> Statement:
        tokens = self._tokens
        at = self._expressions.expression() if tokens.accept("at") else None
        if tokens.kind in ("play", "loop"):
            return self._play(at, tokens.kind)
        if tokens.kind in TEMPO:
            self._job.hold(_BYTES_A_TEMPO, span := tokens.span)
            tokens.advance()
            tokens.expect("=", "=, as in BPM = 120;")
            return tree.Tempo(at, self._expressions.expression(), span)
        if self._is_entry and self._starts_phrase():
            return self._play(at, "")
        raise tokens.expected("'play' or 'loop' after the time")

    def _starts_phrase(self) -> bool:
        tokens = self._tokens
        if tokens.kind == "name" and tokens.following().kind in ("name", "note"):
            return not suggestion(tokens.text, STATEMENT_KEYWORDS)
        return self._expressions.starts_here()

    def _not_a_statement(self) -> Mistake:
        tokens = self._tokens
        if tokens.kind == "else":
            return Mistake(tokens.span, "'else' belongs straight after the } of an 'if'")
        hint = suggestion(tokens.text, STATEMENT_KEYWORDS)
        advice = hint or "; begin with play, at, loop, if, for, a type or 'name ='"
        return tokens.mistake(tokens.span, f"{quote(tokens.text)} cannot begin a statement{advice}")

    def _type(self) -> tree.Type:
        tokens = self._tokens
        kind = tokens.kind
        tokens.advance()
        is_array = tokens.kind == "[" and tokens.following().kind == "]"
        if is_array:
            tokens.advance()
            tokens.advance()
        return tree.Type(kind, is_array)

    def _name(self) -> tree.Name:
        tokens = self._tokens
        name = tree.Name(tokens.text, tokens.span)
        if tokens.kind == "note":
            raise Mistake(name.span, f"{quote(name.text)} is a note; choose another name")
        if tokens.kind in KEYWORDS and tokens.following().kind in ("=", "in"):
            tokens.advance()
            raise Mistake(name.span, f"{quote(name.text)} is a keyword; choose another name")
        tokens.expect("name", "a name")
        return name

    def _assignment(self, declared: tree.Type | None) -> Statement:
        name = self._name()
        self._job.hold(_BYTES_AN_ASSIGNMENT, name.span)

        def value() -> Expression:
            if declared == tree.INSTRUMENT and self._tokens.kind == ":":
                message = "instruments are defined in the song's .aux file; move this line there"
                raise Mistake(name.span, message)
            self._tokens.expect("=", "= and a value")
            return self._expressions.expression()

        return tree.Assignment(declared, name, self._or_broken(value))

    def _play(self, at: Expression | None, keyword: str) -> Statement:
        tokens, expressions = self._tokens, self._expressions
        span = tokens.cursor.span(tokens.start, tokens.start + len(keyword))
        if keyword:
            tokens.advance()
        play = tree.Play(at, keyword, span, self._or_broken(expressions.expression))
        self._job.hold(_BYTES_A_PLAY, play.span)
        while tokens.kind != ";" and not self._is_lost:
            if tokens.accept("sequentially"):
                play.sequentially = True
            elif tokens.kind == "on":
                play.music = expressions.continued(play.music)
            elif play.times is None and self._count_follows():
                play.times = expressions.expression()
                if not tokens.accept("times"):
                    raise Mistake(play.times.span, "write 'times' after a count, or ; before this")
                if keyword == "loop":
                    self._job.error(play.times.span, "a loop has no count; write play instead")
            else:
                break
        return play

    def _count_follows(self) -> bool:
        """A new line more likely means that a semicolon is missing."""
        tokens = self._tokens
        if not self._expressions.starts_here():
            return False
        if not tokens.begins_line or tokens.kind in ("numeral", "|", "getInt"):
            return True
        return tokens.kind != "[" and tokens.following().kind != "=" and not self._is_entry

    def _if(self) -> Statement:
        tokens = self._tokens
        statement = tree.If([])
        while tokens.accept("if"):
            self._is_lost = False
            condition = self._or_broken(self._expressions.expression)
            statement.branches.append((condition, self._block()))
            if not tokens.accept("else"):
                return statement
        statement.branches.append((None, self._block()))
        return statement

    def _for(self) -> Statement:
        tokens = self._tokens
        start = tokens.start
        tokens.advance()
        declared = self._type() if tokens.kind in TYPES else None
        name = self._name()

        def array() -> Expression:
            tokens.expect("in", "'in' and an array")
            return self._expressions.expression()

        values = self._or_broken(array)
        span = tokens.since(start)
        return tree.For(declared, name, values, self._block(), span)

    def _block(self) -> list[Statement]:
        tokens = self._tokens
        if tokens.kind != "{" and not self._is_lost:
            self._recover(tokens.expected("{ to begin the block"))
        opening = tokens.start
        has_opening = tokens.accept("{")
        self._depth += 1
        self._job.check_nesting(self._depth, span := tokens.cursor.span(opening, tokens.start))
        self._job.hold(_BYTES_A_BLOCK, span)
        statements = self._statements()
        self._depth -= 1
        self._is_lost = False
        if not tokens.accept("}") and has_opening:
            self._job.report(tokens.unclosed(opening, "}"))
        return statements

    def _orphaned_block(self) -> Statement:
        """Pass over a block whose heading is wrong, since its names cannot be known."""
        tokens = self._tokens
        while tokens.kind in ("{", "else"):
            while tokens.kind not in ("{", "end"):
                tokens.advance()
            self._block()
        return tree.If([])

    def _note_missing_semicolon(self) -> None:
        tokens = self._tokens
        if not (tokens.ends_statement or tokens.begins_line):
            self._recover(tokens.expected("; to end the statement"))
        elif self._is_entry:
            self.missing_semicolons.append(tokens.previous_end)
        else:
            self._job.report(tokens.missing("; to end the statement"))

    def _or_broken(self, parse: Callable[[], Expression]) -> Expression:
        """Keep a statement whose expression is wrong, so that the name it declares is known."""
        start = self._tokens.start
        try:
            return parse()
        except Mistake as mistake:
            self._recover(mistake)
            return tree.Broken(self._tokens.since(start))

    def _recover(self, mistake: Mistake) -> None:
        tokens = self._tokens
        self._job.report(mistake)
        self._is_lost = True
        while tokens.kind not in (";", "{", "}", "end", "else"):
            if tokens.ends_statement and tokens.begins_line:
                break
            tokens.advance()
