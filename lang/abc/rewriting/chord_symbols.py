"""A chord symbol in another key."""

import re

from mutui.lang.score.pitch import fifths_of, note_at_fifths
from mutui.lang.writing.spelling import Interval

# A root, a bass after a slash or by itself, or the root of an alternative. In old books, + is a
# sharp after a bass note.
_CHORD_NOTE = re.compile(
    r"(?:^ *+|(?<=[(;,\s]))(?P<root>[A-G])(?P<sign>[#b=♯♭♮]?)"
    r"(?=maj|min|dim|aug|sus|add|alt|[mMo](?![a-z])|m(?:aj|add|sus|b)|b[0-9]|[^A-Za-z.]|$)"
    r"|(?:^ *+|(?<=/))(?P<bass>[A-Ga-g])(?P<bass_sign>[#b=+♯♭♮]?)(?![A-Za-z0-9])"
)
_PROSE = re.compile(r" *+[A-G] ++(?!maj|min|dim|aug|sus|add|alt|or )[A-Za-z]{3}")
_CHORD_SIGNS = {"#": 1, "♯": 1, "+": 1, "b": -1, "♭": -1}


def chord_text(text: str, interval: Interval, sharps: int) -> str:
    """`sharps` is the new key. Names such as E# and Cb are kept for the keys that have them."""

    def renamed(found: re.Match[str]) -> str:
        letter, sign = found["root"] or found["bass"], found["sign"] or found["bass_sign"] or ""
        fifths = fifths_of(letter, _CHORD_SIGNS.get(sign, 0)) + interval.fifths
        lowest, highest = min(-6, sharps - 1), max(10, sharps + 5)
        if found["bass"] and found.start():
            lowest, highest = -8, 12
        while not max(-8, lowest) <= fifths <= min(12, highest):
            fifths -= 12 if fifths > 0 else -12
        name, alteration = note_at_fifths(fifths)
        flat, sharp = "♭♯" if sign in ("♯", "♭", "♮") else "b+" if sign == "+" else "b#"
        # Without a sign, the b of a chord such as F#b5 would be taken for the root's.
        natural = "=" * (text[found.end() : found.end() + 1] in ("#", "b"))
        spaces = found[0][: len(found[0]) - len(found[0].lstrip())]
        name = name if letter.isupper() else name.lower()
        return spaces + name + (natural, sharp, flat)[alteration]

    # Words such as "A part" only look like a chord.
    return _CHORD_NOTE.sub(renamed, text) if interval.fifths and not _PROSE.match(text) else text
