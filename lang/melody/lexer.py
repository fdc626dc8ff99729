"""Colours for Melody."""

from typing import ClassVar

from mutui.lang.melody.tree import KEYWORDS, LENGTHS
from mutui.lang.reading.lexing import (
    KEYWORD,
    LENGTH,
    NAME,
    NOTE,
    NUMBER,
    OPERATOR,
    PUNCTUATION,
    REST,
    ROOT,
    LineLexer,
    Rule,
)

_LENGTH = rf"(?:{'|'.join(LENGTHS)})\b"


class MelodyLexer(LineLexer):
    name = "Melody"
    aliases = ("melody",)
    filenames = ("*.melody",)

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            Rule(r"pause\b", REST),
            Rule(rf"(?:{'|'.join(KEYWORDS)})\b", KEYWORD),
            Rule(r"[^\W\d]\w*", NAME),
            Rule(r"[0-9]+", NUMBER),
            Rule(rf"@\s*+{_LENGTH}", LENGTH),
            Rule(r"[|@]", OPERATOR),
            Rule(r"\(", PUNCTUATION, "brackets"),
        ],
        "brackets": [
            Rule(r"[A-G][#b♯♭]?[0-8]\b", NOTE),
            Rule(_LENGTH, LENGTH),
            Rule(r"\w+", NAME),
            Rule(r"[,;]", PUNCTUATION),
            Rule(r"\)", PUNCTUATION, ROOT),
            Rule(r"\|", OPERATOR, ROOT),
        ],
    }
