"""Highlighting for ABC."""

from typing import ClassVar

from mutui.lang.abc.text.lines import FIELD_START
from mutui.lang.abc.text.tokens import ACCIDENTAL, BAR_LINE, DECORATION, PASSES, QUOTED
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_COMMENT = Rule("%.*", lexing.COMMENT)
_VALUE = r"(?:[^%\\]++|\\.?|(?!))++"


class AbcLexer(LineLexer):
    name = "ABC music"
    aliases = ["abc", "abc-music"]  # noqa: RUF012
    filenames = ["*.abc", "*.abh"]  # noqa: RUF012

    after_line: ClassVar[dict[str, str]] = {"text": ROOT, "value": ROOT, "inline": ROOT}
    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            Rule(r"^[ \t]*+%%[^%]*+", lexing.DIRECTIVE),
            _COMMENT,
            Rule(r"^[ \t]*+r:.*|\[r:[^\]]*+\]?", lexing.COMMENT),
            Rule(r"^[ \t]*+(?:[IKLMPQUVms]:|X:(?![|:]))", lexing.KEYWORD, "value"),
            Rule(rf"^[ \t]*+{FIELD_START}", lexing.KEYWORD, "text"),
            Rule(r"\[[A-Za-z]:", lexing.KEYWORD, "inline"),
            Rule(QUOTED, lexing.STRING),
            Rule(rf"(?:{ACCIDENTAL})?[A-Ga-g][,']*+", lexing.NOTE),
            Rule("[xzXZ]", lexing.REST),
            Rule(r"(?<=[A-Ga-g,'0-9/])\](?![|:])|(?<=[A-Ga-g,'])\]", lexing.PUNCTUATION),
            Rule(rf"(?:{BAR_LINE})(?:(?<!\]){PASSES})?|\[{PASSES}", lexing.OPERATOR),
            Rule(r"[0-9/]++|[<>-]++|\([0-9][0-9:]*+", lexing.LENGTH),
            Rule(rf"{DECORATION}|\+[a-z]++\+|[H-Wh-w~.]", lexing.NAME),
            Rule(r"[()\[{}&\\]", lexing.PUNCTUATION),
        ],
        "text": [_COMMENT, Rule(_VALUE, lexing.STRING)],
        "value": [_COMMENT, Rule(_VALUE, lexing.NUMBER)],
        "inline": [Rule(r"\]", lexing.KEYWORD, ROOT), Rule(r"[^\]]++", lexing.NUMBER)],
    }
