"""Finds music, or another field, that has been typed on a field's line, after its value."""

import re

from mutui.lang.abc.text.lines import Field, is_barred_music
from mutui.lang.reading.cursor import Cursor

# A word such as `bass`, `Dorian` or `name="Alto"`, which has a letter that no note has.
_NAMED = r'(?=[a-zA-Z:]*?[i-twI-TW])[A-Za-z:]++ *+= *+(?:"[^"]*+"?|\S*+)'
_WORD = r"(?=[A-Za-z]*?[i-tw])[A-Za-z][a-z]{2,}+[0-9+-]*+"
_PROPERTY = rf"{_NAMED}|{_WORD}|(?:MAJ|MIN|DOR|PHR|LYD|MIX|AEO|LOC)\w*+|m\b"
_KEY_ACCIDENTALS = r"(?:[_^=]++[0-9/]*+[A-Ga-g][,']*+|(?!))++(?!\S)"
_VALUES = {
    "M": r"C\|?|none|[0-9(][0-9+(). ]*+/ *+[0-9]++\)?(?:[ +(]*+[0-9]++/[0-9]++\)?|(?!))*+",
    "L": r"[0-9]++(?: *+/ *+[0-9]++)?",
    "Q": r'(?:"[^"]*+" *+)?(?:[^"=|]*+= *+)?[0-9][0-9.-]*+(?: *+"[^"]*+"(?!\S))?',
    "K": rf"(?:{_PROPERTY}|[^\s|\[]++)(?: ++(?:{_PROPERTY}|{_KEY_ACCIDENTALS})|(?!))*+",
    "V": rf"[^\s|]++(?: ++(?:{_PROPERTY})|(?!))*+",
    "P": r"[A-Z]\b",
    "I": r"MIDI[ =]++[a-z]++(?: ++-?[0-9]++|(?!))*+",
}
# How many notes are surely music without a bar line. In the other fields they could be names.
_FEWEST_NOTES = {"M": 1, "L": 1, "Q": 2, "K": 2, "V": 2}
_NOTE = r"[\s(\[\])<>~-]*+[_^=]*+[A-Ga-gz][,'0-9/]*+"
_BAR_LINES = r"[\s\[]*+:?\|[\s|:\]zZ0-9\\]*+"
_LAST_LETTERS = 8
_NEXT_FIELD = r'[^"]*?\S(?= ++[KLMQ]:(?![|:]))'


def split_overrun(field: Field) -> tuple[Field, Field | Cursor] | None:
    """The field without what follows its value, and that."""
    pattern, line = _VALUES.get(field.letter), field.parts[0]
    if not pattern or len(field.parts) > 1:
        return None
    text = field.value
    if " " not in text and "|" not in text[:-1]:
        return None
    fewest = _FEWEST_NOTES.get(field.letter)
    before_field = re.match(_NEXT_FIELD, text) if fewest and ":" in text else None
    if not (value := before_field or re.match(pattern, text)) or value.end() == len(text):
        return None
    end = line.position + value.end()
    first = Field(field.letter, [line.window(line.position, end)])
    rest = line.trimmed(end, line.end)
    text = text[value.end() :]
    if before_field:
        return first, Field(rest.peek(), [rest.trimmed(rest.position + 2, rest.end)])
    only_notes = fewest and re.fullmatch(rf"(?:{_NOTE}){{{fewest},}}+[\s\])\\-]*+", text)
    is_music = only_notes or is_barred_music(text) or re.fullmatch(_BAR_LINES, text)
    return (first, rest) if is_music else None


def ends_in_music(field: Field) -> bool:
    """Whether a title or the like, whose end cannot be told, has bars of notes in it."""
    return field.letter in "ABCDEFGORST" and is_barred_music(field.value[-_LAST_LETTERS:])
