"""Colours JRMI."""

import re
from typing import ClassVar

from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_OPEN = Rule(r"\|>", lexing.PUNCTUATION, "name")
_CLOSE = Rule(";", lexing.PUNCTUATION, ROOT)


class JrmiLexer(LineLexer):
    name = "JRMI"
    aliases = ("jrmi",)
    filenames = ("*.jrmi",)

    flags = re.IGNORECASE
    rules: ClassVar = {
        ROOT: [_OPEN, Rule(r"[^|\s]+", lexing.COMMENT)],
        "name": [
            _OPEN,
            _CLOSE,
            Rule(r"(?:T[IÍ]TULO|AUTOR|DESC)\b", lexing.KEYWORD, "text"),
            Rule(r"[A-G][#b♯♭]?(?!\w)", lexing.NOTE, "octave"),
            Rule(r"X\b", lexing.REST, "duration"),
            Rule(r"[^\s;|]+", lexing.TEXT, "octave"),
        ],
        "text": [_OPEN, _CLOSE, Rule(r"[^;|]+|\|", lexing.STRING)],
        "octave": [_OPEN, _CLOSE, Rule(r"-?[0-9]+", lexing.NUMBER, "duration")],
        "duration": [_OPEN, _CLOSE, Rule(r"[0-9]+", lexing.LENGTH)],
    }
