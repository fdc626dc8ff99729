"""Colours for Musicinator songs and their .aux files."""

from typing import ClassVar

from mutui.lang.musicinator.tokens import KEYWORDS, NOT_A_NAME
from mutui.lang.reading.lexing import (
    COMMENT,
    KEYWORD,
    LENGTH,
    NAME,
    NOTE,
    NUMBER,
    OPERATOR,
    PUNCTUATION,
    REST,
    ROOT,
    STRING,
    LineLexer,
    Rule,
)


class MusicinatorLexer(LineLexer):
    name = "Musicinator"
    aliases = ("musicinator", "mux")
    filenames = ("*.mux",)

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            Rule(r"//.*", COMMENT),
            Rule(r"/\*", COMMENT, "comment"),
            Rule(rf"{NOT_A_NAME}[A-G][#b♯♭]*+(?:-1|[0-8])?", NOTE),
            Rule(rf"{NOT_A_NAME}R", REST),
            Rule(r"\{[0-9./ ]++\}|['’]+", LENGTH),
            Rule(r"[\[\](){},;:]", PUNCTUATION),
            Rule(rf"(?:{'|'.join(KEYWORDS)})\b", KEYWORD),
            Rule(r"[^\W\d]\w*", NAME),
            Rule(r"[0-9]+\.?[0-9]*|\.[0-9]+", NUMBER),
            Rule(r'"[^"]*"?|“[^”]*”?', STRING),
            Rule(r"->|[=!<>]=|[-+*/%<>=|]", OPERATOR),
        ],
        "comment": [
            Rule(r"\*/", COMMENT, ROOT),
            Rule(r"[^*]+|\*", COMMENT),
        ],
    }
