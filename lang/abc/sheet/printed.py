"""What the reader passes over because it is only printed, gathered from its tokens."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from mutui.lang.abc import tree
from mutui.lang.abc.decorations import SHORTHAND, meaning
from mutui.lang.abc.fields.keys import clefs_in
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.score.written import Token
from mutui.lang.sheet.model import Clef

_CLEFS: tuple[Clef, ...] = ("treble-8", "treble", "bass-8", "bass", "alto", "tenor", "percussion")
# After a backslash, the line of music goes on.
_LINE_END = r"[^\n\\]*+\n"


@dataclass(slots=True)
class Printed:
    marks: list[str] = field(default_factory=list)
    slurs_begun: int = 0
    slurs_ended: int = 0
    # If a tuplet begins here: so many notes, in the time of so many, for so many notes.
    tuplet: tuple[int, int, int] | None = None
    # Whether no space parts it from the next note.
    is_joined: bool = False
    has_slash: bool = False
    is_hidden: bool = False
    clef: Clef | None = None
    tempo_words: str = ""
    begins_line: bool = False


def clef_in(properties: str) -> Clef | None:
    values = (value.replace("perc", "percussion") for value in clefs_in(properties))
    return next((clef for value in values for clef in _CLEFS if value.startswith(clef)), None)


def tempo_words_in(field: Field) -> str:
    parts = field.value.split('"') if field.letter == "Q" else []
    return unescaped(parts[1]).strip() if len(parts) > 2 else ""


def printed_with(
    events: Iterable[tree.Event], tokens: Iterable[Token], text: str
) -> dict[tree.Event, Printed]:
    by_start = {(event.call or event.span).start: event for event in events if event.length}
    found: dict[tree.Event, Printed] = {}
    before, after, macro_end, note_end = Printed(), Printed(), 0, 0
    line_end = re.compile(r"[^$]*+\$" if re.search(r"I: ?linebreak \$", text) else _LINE_END)
    for kind, start, end, _, read in tokens:
        if event := by_start.get(start):
            before, after = found.setdefault(event, after), Printed()
            before.is_joined, before.is_hidden = True, text[start] in "xX"
            before.begins_line, note_end = bool(line_end.match(text, note_end, start)), end
        elif kind in ("space", "bar_line"):
            before.is_joined = False
        elif kind == "tuplet" and start >= macro_end:
            after.tuplet = read
        elif not isinstance(read, Field):
            if start >= macro_end:
                _take(kind, text[start:end], before, after)
        elif read.letter == "m":
            macro_end = read.parts[-1].end
        elif found or kind == "inline_field":
            after.clef = (clef_in(read.value) if read.letter == "K" else None) or after.clef
            after.tempo_words = tempo_words_in(read) or after.tempo_words
    return found


def _take(kind: str, text: str, before: Printed, after: Printed) -> None:
    if kind == "slur" and "(" in text:
        after.slurs_begun += text.count("(")
    elif kind == "slur":
        before.slurs_ended += 1
    elif kind == "graces":
        after.has_slash = text.startswith("{/")
        # A slur may begin among them, and end on their note.
        after.slurs_begun += max(0, len(re.findall(r"\((?![0-9])", text)) - text.count(")"))
    elif kind in ("decoration", "symbol"):
        name = SHORTHAND.get(text, "?") if kind == "symbol" else text[1:-1]
        if meaning(name) == "":
            after.marks.append(name)
