"""What the reader passes over because it is only printed, found again between the notes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from mutui.lang.abc import tree
from mutui.lang.abc.decorations import SHORTHAND, meaning
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.text.tokens import token_pattern
from mutui.lang.score.source import Source
from mutui.lang.sheet.model import Clef

_CLEFS: dict[str, Clef] = {
    "treble-8": "treble-8",
    "treble": "treble",
    "bass-8": "bass-8",
    "bass": "bass",
    "alto": "alto",
    "tenor": "tenor",
    "perc": "percussion",
}
_CLEF = re.compile(rf"(?<![^\s:])(?:clef *= *)?({'|'.join(_CLEFS)})(?![a-z])")
_KEY_FIELD = re.compile(r"(?m)(?:^|\[)K:[^\]\n]*+")
_TEMPO_WORDS = re.compile(r'(?m)(?:^|\[)Q:[^"\]\n]*+"([^"\n]*+)"')


@dataclass(slots=True)
class Printed:
    marks: list[str] = field(default_factory=list)
    slurs_begun: int = 0
    slurs_ended: int = 0
    # The text of a tuplet's sign, without its bracket.
    tuplet: str = ""
    # Whether no space parts it from the next note.
    is_joined: bool = False
    has_slash: bool = False
    is_hidden: bool = False
    clef: Clef | None = None
    tempo_words: str = ""


def clef_in(properties: str) -> Clef | None:
    found = _CLEF.search(re.sub('"[^"]*"', "", properties))
    return _CLEFS[found[1]] if found else None


def tempo_words_in(text: str) -> str:
    """Those of the last `Q:` field that has any."""
    return unescaped("".join(_TEMPO_WORDS.findall(text)[-1:])).strip()


def printed_with(events: Iterable[tree.Event], source: Source) -> dict[tree.Event, Printed]:
    text, pattern = source.text, token_pattern()
    by_place = {(event.call or event.span)[1:]: event for event in events if event.length}
    found: dict[tree.Event, Printed] = {}
    before, position = Printed(), 0
    for (start, end), event in sorted(by_place.items(), key=lambda item: item[0]):
        found[event] = own = Printed(is_hidden=text[start : start + 1] in ("x", "X"))
        gap = (
            text[position:start] if len(found) > 1 else text[text.rfind("\n", 0, start) + 1 : start]
        )
        for key in _KEY_FIELD.findall(gap):
            own.clef = clef_in(key) or own.clef
        own.tempo_words = tempo_words_in(gap) if "Q:" in gap else ""
        lines = gap.split("\n")
        before.is_joined = not re.search(r"[\s|]", re.sub('"[^"]*"', "", gap))
        # The lines between the first and the last are fields, words and comments.
        for line in lines[:1] + lines[1:][-1:]:
            for token in pattern.finditer(line):
                _take(token.lastgroup or "", token[token.lastgroup or 0], before, own)
        before, position = own, end
    for token in pattern.finditer(text[position : position + 200].partition("\n")[0]):
        _take(token.lastgroup or "", token[token.lastgroup or 0], before, Printed())
    return found


def _take(kind: str, text: str, before: Printed, after: Printed) -> None:
    if kind == "slur" and "(" in text:
        after.slurs_begun += text.count("(")
    elif kind == "slur" and after.slurs_begun:
        # This one lies within a group of grace notes.
        after.slurs_begun -= 1
    elif kind == "slur":
        before.slurs_ended += 1
    elif kind == "tuplet":
        after.tuplet = text[1:]
    elif kind == "graces":
        after.has_slash = "/" in text
    elif kind in ("decoration", "symbol"):
        name = SHORTHAND.get(text, "?") if kind == "symbol" else text[1:-1]
        if meaning(name) == "":
            after.marks.append(name)
