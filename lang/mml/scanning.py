"""MML's text as a row of tokens, as it is written and before any macro is expanded."""

import re
from collections.abc import Iterator

from mutui.lang.mml import game
from mutui.lang.mml.commands import COMMAND
from mutui.lang.mml.dialects import NOT_COMMANDS
from mutui.lang.mml.macros import DEFINITION, NAME
from mutui.lang.writing.row import Kind, Token

_DEFINED = re.compile(rf"(?={DEFINITION})\$({NAME})")
_CALL_AND_BRACE = re.compile(r"\$\t*+\{")
_NAME = re.compile(r"[a-gA-G][-+#]*|@?[a-zA-Z]+\s*|.", re.DOTALL)
_SIGNS: dict[str, Kind] = {
    **dict.fromkeys("<>", "shift"),
    **dict.fromkeys("[]{}", "bracket"),
    **dict.fromkeys("()", "step"),
    "&": "tie",
    "/": "turn",
    ",": "end",
}
_COMMANDS: dict[str, Kind] = {"o": "octave", "l": "length", "v": "velocity", "@v": "velocity"}


def own_tokens(text: str) -> Iterator[Token]:
    """The value of a `:/` is itself, and that of a `/` is empty."""
    text = _masked(text)
    # Braces straight after a call hold its arguments.
    arguments = {found.end() for found in _CALL_AND_BRACE.finditer(text)}
    is_defining, braces = False, []
    for found in COMMAND.finditer(text):
        group, (start, end), word = found.lastgroup, found.span(), found[0]
        name = _NAME.match(word)
        cut = start + name.end() if name else end
        kind: Kind = "other"
        if group == "note":
            kind = "note"
        elif word[0] in "rR" and group == "timed":
            kind, cut = "rest", start + 1
        elif word == ":/":
            kind, cut = "turn", start
        elif group == "repeat":
            kind = "repeat"
        elif word == "{":
            braces.append(end in arguments)
            kind = "wall" if braces[-1] else "bracket"
        elif word[0] == "}":
            kind = "wall" if not braces or braces.pop() else "bracket"
        elif group in ("stray", "failure") or word == ";":
            # The next track goes on with the settings that this one leaves.
            kind = "end" if word == ";" and not is_defining else "wall"
            is_defining = word[-1] == "=" or (is_defining and word != ";")
        elif group == "numbered" and cut < end:
            kind = _COMMANDS.get(text[start:cut].strip().lower(), "other")
        elif group in ("sign", "step"):
            kind = _SIGNS.get(word[0], "other")
        yield Token(kind, start, end, (cut, end))


def game_tokens(text: str, score: re.Match[str]) -> Iterator[Token]:
    first, last = score.span("voices")
    yield Token("wall", score.start(), first)
    for found in game.COMMAND.finditer(text, first, last):
        letter, (start, end) = found[0][0].lower(), found.span()
        kind = _COMMANDS.get(letter) or _SIGNS.get(letter, "other") if found.lastgroup else None
        if found["name"]:
            yield Token(
                "rest" if letter == "r" else "length" if letter == "l" else "note",
                *(start, end, (found.end("signs"), end)),
            )
        elif letter == "n":
            yield Token("note", start, end, (end, end))
        elif kind and not found["stray"]:
            yield Token(kind, start, end, (start + 1, end))
    yield Token("end", last, score.end())


def _masked(text: str) -> str:
    """Comments become blanks, and a string, a call or a definition's head becomes one sign."""
    names = sorted(_DEFINED.findall(text), key=len, reverse=True)

    def mask(found: re.Match[str]) -> str:
        word = found[0]
        if found[1] or word[0] == "/":
            return found[1] or " " * len(word)
        if word[0] in "'\"" or word[-1] == "=":
            return ("'" if word[0] in "'\"" else "=").ljust(len(word))
        # Notes may follow a macro's name with no blank between.
        size = next((len(n) + 1 for n in names if word.startswith(f"${n}")), len(word))
        return "$".ljust(size, "\t") + word[size:]

    return NOT_COMMANDS.sub(mask, text)
