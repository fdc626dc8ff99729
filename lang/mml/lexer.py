"""Colours MML."""

import re
from typing import ClassVar

from mutui.lang.mml.commands import DIRECTIVES, NUMBERED, any_of
from mutui.lang.mml.dialects import GAME_OPENING
from mutui.lang.mml.macros import NAME, REPEAT_SIGN
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_COMMANDS = any_of(*(name for name in NUMBERED if name not in DIRECTIVES), "t")


class MmlLexer(LineLexer):
    name = "MML"
    aliases = ("mml",)
    filenames = ("*.mml",)

    flags = re.IGNORECASE | re.ASCII
    rules: ClassVar = {
        ROOT: [
            Rule(GAME_OPENING, lexing.DIRECTIVE, "game"),
            Rule(REPEAT_SIGN, lexing.PUNCTUATION),
            Rule(r"//.*", lexing.COMMENT),
            Rule(r"/\*", lexing.COMMENT, "comment"),
            Rule(r"""'[^']*'?|"[^"]*"?|‘[^’]*’?|“[^”]*”?""", lexing.STRING),
            Rule(rf"(?:{any_of(*DIRECTIVES)})(?:[ \t]+reverse)?", lexing.DIRECTIVE),
            Rule(rf"\${NAME}(?:\{{[\w, ]*+\}}(?= *=))?|%{NAME}", lexing.NAME),
            Rule(r"bt(?= *[0-9]+ *[/,])", lexing.KEYWORD, "value"),
            Rule(_COMMANDS, lexing.KEYWORD, "value"),
            Rule(r"@sy|[px]", lexing.KEYWORD),
            Rule(r"[a-g][-+#♯♭]*", lexing.NOTE),
            Rule(r"r", lexing.REST),
            Rule(r"[%0-9.]+", lexing.LENGTH),
            Rule(r"[<>&=]|[()][0-9]*", lexing.OPERATOR),
            Rule(r"[\[\]{};,/]", lexing.PUNCTUATION),
        ],
        "comment": [Rule(r"\*/", lexing.COMMENT, ROOT), Rule(r"[^*]+|\*", lexing.COMMENT)],
        "game": [
            Rule(GAME_OPENING, lexing.DIRECTIVE),
            Rule(r"//.*", lexing.COMMENT),
            Rule(r"/\*", lexing.COMMENT, "game comment"),
            Rule(r"[a-g][-+#♯♭]*|n[0-9]*", lexing.NOTE),
            Rule(r"r", lexing.REST),
            Rule(r"[lotv]", lexing.KEYWORD),
            Rule(r"(?<=[lotv])[0-9]+\.*", lexing.NUMBER),
            Rule(r"[0-9.]+", lexing.LENGTH),
            Rule(r"[<>&]", lexing.OPERATOR),
            Rule(r",", lexing.PUNCTUATION),
            Rule(r";", lexing.PUNCTUATION, ROOT),
        ],
        "game comment": [Rule(r"\*/", lexing.COMMENT, "game"), Rule(r"[^*]+|\*", lexing.COMMENT)],
        "value": [
            Rule(r"[-+]?[0-9]+(?:[./,][0-9]+)?", lexing.NUMBER, ROOT),
            Rule(rf"[$%]{NAME}", lexing.NAME, ROOT),
            Rule(r"\S", lexing.TEXT, ROOT),
        ],
    }
    after_line: ClassVar = {"value": ROOT}
