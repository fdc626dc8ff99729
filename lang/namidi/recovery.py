"""What the parser does about a token that has no place where it stands."""

import re

from mutui.lang.namidi.tokens import (
    DIRECTIVE,
    LINE_END,
    NUMBER,
    OPTION,
    STEP,
    WORD,
    Token,
    TokenStream,
)
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote

LIKE_A_NOTE = re.compile(r"[A-Za-z][#bnBN]*-?[0-9]*")


def stray(token: Token) -> Mistake:
    if token.kind == NUMBER:
        advice = f"a step has a colon, as in {token.text[:9]}: C3"
    elif token.kind == OPTION:
        advice = f"write it after a note, as in C3 {token.text}=100"
    elif token.kind == DIRECTIVE:
        advice = "a macro cannot hold a directive"
    else:
        advice = "write a step, a note or a keyword"
    return Mistake(token.span, f"{quote(token.text)} does not belong here; {advice}")


def skip_statement(tokens: TokenStream, on_step: bool) -> None:
    """Go on to the next step, END or line; or, on a step's line, to the next note."""
    brackets = 0
    while True:
        token = tokens.next
        brackets += token.is_sign("(") - token.is_sign(")")
        if token.kind in (LINE_END, STEP) or token.is_sign(";") or token.is_word("end"):
            return
        if token.kind == WORD and LIKE_A_NOTE.fullmatch(token.text) and on_step and not brackets:
            return
        tokens.take()
