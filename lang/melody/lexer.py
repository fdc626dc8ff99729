"""Colours for Melody."""

from typing import ClassVar

from mutui.lang.melody.tree import KEYWORDS, LENGTHS
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_LENGTH = rf"(?:{'|'.join(LENGTHS)})\b"


class MelodyLexer(LineLexer):
    name = "Melody"
    aliases = ("melody",)
    filenames = ("*.melody",)

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            Rule(r"pause\b", lexing.REST),
            Rule(rf"(?:{'|'.join(KEYWORDS)})\b", lexing.KEYWORD),
            Rule(r"[^\W\d]\w*", lexing.NAME),
            Rule(r"[0-9]+", lexing.NUMBER),
            Rule(rf"@\s*+{_LENGTH}", lexing.LENGTH),
            Rule(r"[|@]", lexing.OPERATOR),
            Rule(r"\(", lexing.PUNCTUATION, "brackets"),
        ],
        "brackets": [
            Rule(r"[A-G][#b♯♭]?[0-8]\b", lexing.NOTE),
            Rule(_LENGTH, lexing.LENGTH),
            Rule(r"\w+", lexing.NAME),
            Rule(r"[,;]", lexing.PUNCTUATION),
            Rule(r"\)", lexing.PUNCTUATION, ROOT),
            Rule(r"\|", lexing.OPERATOR, ROOT),
        ],
    }
