"""Reads decorations and chord symbols: in music, in `U:` definitions and in `s:` lines."""

import re

from mutui.lang.abc.decorations import NAMES, NOT_PLAYED, meaning
from mutui.lang.abc.reading.alignment import Alignment
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.reading.voice import Voice
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.tokens import DECORATION, QUOTED
from mutui.lang.abc.tree import Mark
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.source import Span
from mutui.lang.score.words import UNCLEAR, gradual_in, sign_in

_MARK = rf"{DECORATION}|\+[^+\s]++\+|{QUOTED}"
_DEFINITION = rf"([H-Wh-w~])\s*+=\s*+({_MARK}|[A-Za-z]++$)"
_ALIGNED = rf"{_MARK}|[^\s-]"


class MarkReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._suggestions: dict[str, str] = {}
        self._alignments: dict[Voice, Alignment] = {}

    def read(self, text: str, span: Span) -> Mark:
        """One that means nothing to a player has no text."""
        if text[0] == '"':
            words = text.strip('"')
            return self.sign(words, span) or Mark("quoted", words, span)
        if len(text) > 1:
            if meaning(name := text[1:-1]) is None and gradual_in(name):
                return Mark("quoted", f"^{name}", span)
            return Mark("decoration", self._meaning(text[1:-1], span), span)
        if symbol := self._draft.symbols.get(text):
            return Mark(symbol.kind, symbol.text, span)
        self._draft.slip(span, f"{quote(text)} is not a note (A to G) or a symbol defined with U:")
        return Mark("decoration", "", span)

    def sign(self, words: str, span: Span) -> Mark | None:
        """The jump, or the place for one, that some words clearly are."""
        name = sign_in(words)
        if name == UNCLEAR:
            advice = "write a plain jump such as !D.C.!, or an order of parts in P:"
            self._draft.job.warning(span, f"{quote(words.strip('^_ '))} is not followed; {advice}")
            return None
        return Mark("decoration", name, span) if name else None

    def define(self, field: Field) -> None:
        job, span = self._draft.job, field.span
        if found := re.match(_DEFINITION, field.value):
            symbol, value = found.groups()
            self._draft.symbols[symbol] = self.read(
                f"!{value}!" if value.isalpha() else value, span
            )
            job.define(symbol, "symbol", span._replace(end=min(span.end, span.start + 1)))
        else:
            job.warning(span, "this is skipped; define H to W, h to w or ~ as in U: T = !trill!")

    def align(self, field: Field) -> None:
        """Give the marks of an `s:` line to the notes since the last one."""
        voice, job = self._draft.voice, self._draft.job
        notes = self._alignments.setdefault(voice, Alignment(voice, job))
        notes.begin_line(field)
        for part in field.parts:
            for found in re.compile(_ALIGNED).finditer(part.text, part.position, part.end):
                if found[0] == "|":
                    notes.bar_line(found, field)
                elif (note := notes.next_note()) and found[0] not in "*_":
                    job.spend(1 + len(note.marks), field.span)
                    note.marks += (self.read(found[0], part.span(*found.span())),)

    def _meaning(self, name: str, span: Span) -> str:
        if name in NOT_PLAYED:
            self._draft.job.warning(span, f"the decoration {quote(name)} is not played")
        if (known := meaning(name)) is not None:
            return known
        if sign := self.sign(name, span):
            return sign.text
        if name not in self._suggestions and self._draft.may_suggest():
            self._suggestions[name] = suggestion(name, NAMES)
        hint = self._suggestions.get(name, "")
        self._draft.job.warning(span, f"the decoration {quote(name)} is unknown and skipped{hint}")
        return ""
