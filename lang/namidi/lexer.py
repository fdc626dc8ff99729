"""Colours for NAMIDI."""

from typing import ClassVar

from mutui.lang.namidi.cycles.signs import CHORD_PATTERN, ITEM_PATTERN
from mutui.lang.namidi.notes import KEY_PATTERN, NOTE_PATTERN
from mutui.lang.namidi.parser import KEYWORDS
from mutui.lang.namidi.preprocessor import NAMING_WORDS
from mutui.lang.namidi.tokens import NUMBER_PATTERN, WORD_PATTERN
from mutui.lang.reading import lexing
from mutui.lang.reading.lexing import ROOT, LineLexer, Rule

_WORD_END = r"(?![\w#]|-+\w)"
_NAMING = "|".join(NAMING_WORDS)
_WORDS = "|".join(word for word in KEYWORDS if word.isalpha())
_COMMENTS = [Rule(r"(?://|--|==).*", lexing.COMMENT), Rule(r"/\*", lexing.COMMENT, "comment")]
_TEXT = r"""'[^']*'?|"[^"]*"?|‘[^’]*’?|“[^”]*”?"""
# After these words, quotes hold text. Anywhere else they hold a cycle.
_BEFORE_TEXT = "title|copyright|marker|synth|author|description|lyric|sysex|part|break|include"
_QUOTE = r"""['"‘’“”]"""
_BEFORE_QUOTES = rf"(?=[ \t]*+(?:{NOTE_PATTERN}[ \t]*+)?{_QUOTE})"


def _within_quotes(item: str) -> list[Rule]:
    return [
        Rule(_QUOTE, lexing.STRING, ROOT),
        Rule(r"~|-(?!\w)", lexing.REST),
        Rule(r"[*/@!?%][0-9.]*+|_|\([-0-9, ]*+\)", lexing.LENGTH),
        Rule(r"[\[\]<>{}(),|.]", lexing.PUNCTUATION),
        Rule(r"[-+]?[0-9]++(?>\.[0-9]++|)", lexing.NUMBER),
        Rule(item, lexing.NOTE),
    ]


class NamidiLexer(LineLexer):
    name = "NAMIDI"
    aliases: ClassVar[list[str]] = ["namidi", "nas"]
    filenames: ClassVar[list[str]] = ["*.nas", "*.namidi"]

    rules: ClassVar[dict[str, list[Rule]]] = {
        ROOT: [
            *_COMMENTS,
            Rule(_QUOTE, lexing.STRING, "cycle"),
            Rule(rf"(?i:{_BEFORE_TEXT})(?=[ \t]*+{_QUOTE})", lexing.KEYWORD, "text"),
            Rule(rf"(?i:#include)(?=[ \t]*+{_QUOTE})", lexing.DIRECTIVE, "text"),
            Rule(rf"(?i:chord){_WORD_END}{_BEFORE_QUOTES}", lexing.KEYWORD, "before chords"),
            Rule(r"[0-9]++(?>/[0-9]++|)[ \t]*+:", lexing.LENGTH),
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
            Rule(r"[(),:;|\\]", lexing.PUNCTUATION),
        ],
        "text": [Rule(_TEXT, lexing.STRING, ROOT)],
        "cycle": _within_quotes(ITEM_PATTERN),
        "before chords": [Rule(NOTE_PATTERN, lexing.NOTE), Rule(_QUOTE, lexing.STRING, "chords")],
        "chords": _within_quotes(CHORD_PATTERN),
        # After a keyword that takes names, even A or 2 is one.
        "name": [
            *_COMMENTS,
            Rule(rf"{WORD_PATTERN}(?=[ \t]*+[,:])", lexing.NAME),
            Rule(WORD_PATTERN, lexing.NAME, ROOT),
            Rule(r"[,:]", lexing.PUNCTUATION),
        ],
        "comment": [Rule(r"\*/", lexing.COMMENT, ROOT), Rule(r"[^*]+|\*", lexing.COMMENT)],
    }
    after_line: ClassVar[dict[str, str]] = dict.fromkeys(("name", "cycle", "chords"), ROOT)
