"""JRMI, as the rest of mutui sees it."""

import re

from mutui.lang.jrmi.parser import TEXT_TAGS, Parser
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, Reader

_TAG = re.compile(r"\|>\s*(?:(?:[A-G][#b]?|X)\s+-?[0-9]|(?:T[IÍ]TULO|AUTOR|DESC)\s)", re.I)
_PHRASE = re.compile(r"[^;\s][^;]*")


class JrmiReader(Reader):
    keywords = tuple(TEXT_TAGS)
    lexer_name = "JrmiLexer"
    template = "|>TITULO Untitled;\n\n|>C 4 500; |>E 4 500; |>G 4 500; |>C 5 500;\n"
    sample_entry = "C 4 250; E 4 250; G 4 500"

    def read(self, job: Job) -> None:
        Parser(job).song()

    def likeness(self, text: str) -> float:
        tags = len(_TAG.findall(text))
        return 0.95 if tags and 2 * tags >= text.count("|>") else 0.0

    def is_unfinished(self, entry: str) -> bool:
        return entry.rfind("|>") > entry.rfind(";")

    def enter(self, entry: Job) -> list[Fragment]:
        fragments = []
        for phrase in _PHRASE.finditer(entry.source.text):
            opening = "" if phrase[0].startswith("|>") else "|>"
            typed = Fragment(phrase[0].rstrip(), phrase.start())
            fragments += [Fragment(opening), typed, Fragment("; ")]
        return [*fragments[:-1], Fragment(";\n")] if fragments else []


READER = JrmiReader()
