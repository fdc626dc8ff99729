"""Colours for Musicinator songs and their .aux files."""

from typing import ClassVar

from mutui.lang.musicinator.tokens import KEYWORDS, NOT_A_NAME
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule


class MusicinatorLexer(LineLexer):
    name = "Musicinator"
    aliases = ("musicinator", "mux")
    filenames = ("*.mux",)

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            Rule(r"//.*", lexing.COMMENT),
            Rule(r"/\*", lexing.COMMENT, "comment"),
            Rule(rf"{NOT_A_NAME}[A-G][#b♯♭]*+(?:-1|[0-8])?", lexing.NOTE),
            Rule(rf"{NOT_A_NAME}R", lexing.REST),
            Rule(r"\{[0-9./ ]++\}|['’]+", lexing.LENGTH),
            Rule(r"[\[\](){},;:]", lexing.PUNCTUATION),
            Rule(rf"(?:{'|'.join(KEYWORDS)})\b", lexing.KEYWORD),
            Rule(r"[^\W\d]\w*", lexing.NAME),
            Rule(r"[0-9]+\.?[0-9]*|\.[0-9]+", lexing.NUMBER),
            Rule(r'"[^"]*"?|“[^”]*”?', lexing.STRING),
            Rule(r"->|[=!<>]=|[-+*/%<>=|]", lexing.OPERATOR),
        ],
        "comment": [
            Rule(r"\*/", lexing.COMMENT, ROOT),
            Rule(r"[^*]+|\*", lexing.COMMENT),
        ],
    }
