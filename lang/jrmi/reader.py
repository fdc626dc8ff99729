"""JRMI, as the rest of mutui sees it."""

import re
from typing import TYPE_CHECKING

from mutui.lang.jrmi.parser import TEXT_TAGS, Parser
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Reader

if TYPE_CHECKING:
    from mutui.lang.reading.lexing import LineLexer

_TAG = re.compile(r"\|>\s*(?:(?:[A-G][#b]?|X)\s+-?[0-9]|(?:T[IÍ]TULO|AUTOR|DESC)\s)", re.I)
_PHRASE = re.compile(r"[^;\s][^;]*")


class JrmiReader(Reader):
    keywords = tuple(TEXT_TAGS)
    template = "|>TITULO Untitled;\n\n|>C 4 500; |>E 4 500; |>G 4 500; |>C 5 500;\n"
    sample_entry = "C 4 250; E 4 250; G 4 500"

    def read(self, job: Job) -> None:
        Parser(job).song()

    def likeness(self, text: str) -> float:
        tags = len(_TAG.findall(text))
        return 0.95 if tags and 2 * tags >= text.count("|>") else 0.0

    def lexer(self) -> "LineLexer":
        from mutui.lang.jrmi.lexer import JrmiLexer

        return JrmiLexer()

    def is_unfinished(self, entry: str) -> bool:
        return entry.rfind("|>") > entry.rfind(";")

    def enter(self, entry: Job) -> list[Fragment]:
        fragments = []
        for phrase in _PHRASE.finditer(entry.source.text):
            opening = "" if phrase[0].startswith("|>") else "|>"
            fragments += [
                Fragment(opening),
                Fragment(phrase[0].rstrip(), phrase.start()),
                Fragment("; "),
            ]
        return (
            [fragment for fragment in (*fragments[:-1], Fragment(";\n")) if fragment.text]
            if fragments
            else []
        )


READER = JrmiReader()
