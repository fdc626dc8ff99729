"""Colours ANSI music. The first escape sequence or BASIC statement shows the file's form."""

import re
from typing import ClassVar

from mutui.lang.ansi.passages import CLOSING, OPENING
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_MUSIC = [
    Rule(r"M *[FBLSN]", lexing.KEYWORD),
    Rule(r"[A-G][-+#♯♭]?|N *[0-9]+", lexing.NOTE),
    Rule(r"P", lexing.REST),
    Rule(r"[OLT] *[0-9]*", lexing.KEYWORD),
    Rule(r"[0-9.]+", lexing.LENGTH),
    Rule(r"[<>]", lexing.OPERATOR),
    Rule(r";", lexing.PUNCTUATION),
]
_IN_A_LISTING = [
    Rule(r"[X=] *[A-Z][\w.$%!#()]{0,40};", lexing.NAME),
    Rule(r"V *[0-9]*", lexing.KEYWORD),
]
_ESCAPES = [
    Rule(rf"(?-i:{OPENING})(?:[FBLS]|N(?![0-9]))?", lexing.DIRECTIVE, "string"),
    Rule(r"\x1b(?:\[[0-9;=?]*[A-Z]?)?", lexing.COMMENT, "screen"),
]
_REMARK = Rule(r"(?:(?<![A-Z])REM\b|').*", lexing.COMMENT, "basic")
_ASSIGNED = r"[A-Z]\w*+(?:[$%(]|[ \t]*=(?![ \t]*\w+%?;))"
_PLAY = Rule(r"(?<![A-Z])PLAY\b(?!\$)", lexing.KEYWORD, "statement")


class AnsiMusicLexer(LineLexer):
    name = "ANSI music"
    aliases = ("ansimusic",)
    filenames = ("*.play", "*.ams", "*.mus", "*.ans")

    flags = re.IGNORECASE | re.ASCII
    rules: ClassVar = {
        ROOT: [
            *_ESCAPES,
            Rule(r"^[ \t]*(?:REM\b|').*", lexing.COMMENT, "basic"),
            Rule(rf"^[ \t]*[0-9]+(?=[ \t]*(?:'|[A-Z]{{3}}|{_ASSIGNED}))", lexing.NUMBER, "basic"),
            Rule(rf"^[ \t]*{_ASSIGNED}", lexing.TEXT, "basic"),
            Rule(r"^[ \t]*SOUND\b", lexing.KEYWORD, "basic"),
            Rule(r'PLAY(?=[ \t,(]*(?:"|\w+\$))', lexing.KEYWORD, "statement"),
            # Above a BBS file's first escape sequence are a header, or words that no music has.
            Rule(r"^[ \t]*(?:Date|From|To|Subj):", lexing.TEXT, "screen"),
            Rule(r'^(?=[^\x1b"]*?[A-Z][HIRUWY][A-Z])(?![^"]*")[^\x1b]+', lexing.TEXT),
            *_MUSIC,
        ],
        "screen": _ESCAPES,
        "string": [Rule(CLOSING, lexing.DIRECTIVE, "screen"), *_ESCAPES, *_MUSIC],
        "basic": [
            _REMARK,
            _PLAY,
            Rule(r"(?<![A-Z])(?:SOUND|BEEP)\b(?!\$)", lexing.KEYWORD),
            Rule(r'"[^"]*"?', lexing.STRING),
            Rule(r"\b[0-9]+", lexing.NUMBER),
        ],
        "statement": [
            _REMARK,
            Rule(r'"', lexing.STRING, "literal"),
            Rule(r":|\bELSE\b", lexing.TEXT, "basic"),
        ],
        "literal": [Rule(r'"', lexing.STRING, "statement"), *_IN_A_LISTING, *_MUSIC],
    }
    after_line: ClassVar = {"statement": "basic", "literal": "basic"}
