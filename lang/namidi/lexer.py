"""Colours for NAMIDI."""

from typing import ClassVar

from mutui.lang.namidi.notes import KEY_PATTERN, NOTE_PATTERN
from mutui.lang.namidi.parser import BLOCK_WORDS, KEYWORDS
from mutui.lang.namidi.tokens import NUMBER_PATTERN, WORD_PATTERN
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_WORD_END = r"(?![\w#]|-+\w)"
_NAMING = "|".join((*BLOCK_WORDS, "expand", "with"))
_WORDS = "|".join(word for word in KEYWORDS if word.isalpha())
_COMMENTS = [Rule(r"(?://|--|==).*", lexing.COMMENT), Rule(r"/\*", lexing.COMMENT, "comment")]


class NamidiLexer(LineLexer):
    name = "NAMIDI"
    aliases: ClassVar[list[str]] = ["namidi", "nas"]
    filenames: ClassVar[list[str]] = ["*.nas", "*.namidi"]

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            *_COMMENTS,
            Rule(r"""'[^']*'?|"[^"]*"?|‘[^’]*’?|“[^”]*”?""", lexing.STRING),
            Rule(r"[0-9]++[ \t]*+:", lexing.LENGTH),
            Rule(NUMBER_PATTERN, lexing.NUMBER),
            Rule(r"(?i:v|gt)[ \t]*+=(?!=)", lexing.OPERATOR),
            Rule(r"(?i:#define|#undef)\b", lexing.DIRECTIVE, "name"),
            Rule(r"#[A-Za-z]+", lexing.DIRECTIVE),
            Rule(rf"(?i:{_NAMING}){_WORD_END}", lexing.KEYWORD, "name"),
            Rule(rf"(?i:{_WORDS}){_WORD_END}", lexing.KEYWORD),
            Rule(KEY_PATTERN + _WORD_END, lexing.NOTE),
            Rule(NOTE_PATTERN.replace("|n)", "|n|♯♯?|♭♭?)") + _WORD_END, lexing.NOTE),
            Rule(WORD_PATTERN, lexing.NAME),
            Rule(r"[-+/@]", lexing.OPERATOR),
            Rule(r"[(),:;\\]", lexing.PUNCTUATION),
        ],
        # After a keyword that takes names, even A or 2 is one.
        "name": [
            *_COMMENTS,
            Rule(rf"{WORD_PATTERN}(?=[ \t]*+[,:])", lexing.NAME),
            Rule(WORD_PATTERN, lexing.NAME, ROOT),
            Rule(r"[,:]", lexing.PUNCTUATION),
        ],
        "comment": [Rule(r"\*/", lexing.COMMENT, ROOT), Rule(r"[^*]+|\*", lexing.COMMENT)],
    }
    after_line: ClassVar[dict[str, str]] = {"name": ROOT}
