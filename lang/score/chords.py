"""Chord symbols: the one table of what they mean, and how they move to another key."""

import re
from functools import lru_cache
from typing import NamedTuple

from mutui.lang.score.pitch import SEMITONES, fifths_of, note_at_fifths

# Semitones above the root, for the degrees of a dominant chord.
DEGREES = {1: 0, 2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 10, 9: 14, 11: 17, 13: 21}
# What each word of a symbol means, by all of its spellings.
_MEANINGS = {
    spelling: spellings.split()[0]
    for spellings in (
        "maj Maj MAJ major Major ma Ma MA M Δ ∆ △",
        "m min Min MIN minor Minor mi Mi MI",
        "dim Dim DIM o ° º",
        "ø Ø",
        "aug Aug AUG",
        "sus Sus SUS",
        "add Add ADD",
        "no omit",
        "alt Alt",
        "dom Dom",
    )
    for spelling in spellings.split()
}
# The m of `Cmadd9` and the M of `CMadd9` are words by themselves.
_QUALITY = "(?:{})(?!dd|lt|ug)".format("|".join(sorted(_MEANINGS, key=len, reverse=True)))
_NUMBER = "(?:11|13|[2-79])"
_WORD = rf"({_QUALITY})|([#b+-]?)({_NUMBER})|([+-])"
# In old books, + is a sharp after a bass note.
_SIGNS = {"": 0, "=": 0, "♮": 0, "#": 1, "♯": 1, "+": 1, "b": -1, "♭": -1}
_PLAIN_SIGNS = str.maketrans("♯♭♮–−", "#b=--")
_SYMBOL = (
    rf"(?P<root>[A-G])(?P<sign>[#b=]?) ?"
    rf"(?P<kind>(?:{_QUALITY}|[#b]?{_NUMBER}|[-+()]|/(?=[#b]?[0-9]|dim|[Mm]aj)|,(?=[#b0-9])|(?!))*+)"
    r"(?:/(?P<bass>[A-Ga-g])(?P<bass_sign>[#b=+]?))?(?P<remark>[\s;].*)?"
)
_BASS_ALONE = r"([a-g])([#b=+]?)"
_ALTERNATIVE = r"\([A-G](?!dd|DD|lt|im|ug).*"
# Such as `G7x` or `(Am)`, which are chord symbols although they are not played.
_LIKE_A_CHORD = rf"\(?[A-G][#b]?+(?:{_QUALITY}|(?!))*+(?![A-Za-z .'])"
# A root, a bass after a slash or by itself, or the root of an alternative.
_CHORD_NOTE = (
    r"(?:^ *+|(?<=[(;,|\s-])|(?<=/)(?=.[#b♯♭]?+[A-Za-z0-9]))(?P<root>[A-G])(?P<sign>[#b=♯♭♮]?+)"
    rf"(?=(?!\.)(?:{_QUALITY}|b(?=[0-9])|(?!))*+(?![a-z]|(?<=[A-G])[A-Z]))"
    r"|(?:^ *+|(?<=/))(?P<bass>[A-Ga-g])(?P<bass_sign>[#b=+♯♭♮]?)(?![A-Za-z0-9])"
)
_PROSE = rf" *+[A-G] ++(?!(?:{_QUALITY}|or)\b|(?:{_QUALITY})[0-9])[A-Za-z]{{3}}"
_LONGEST = 40

Note = tuple[str, int]


class Symbol(NamedTuple):
    """`F#m7/A` has the root ("F", 1), the kind "m7" and the bass ("A", 0)."""

    root: Note
    kind: str
    bass: Note | None


class Chord(NamedTuple):
    """Semitones above C. Without a bass there is silence, and without tones only the bass."""

    bass: int | None
    tones: tuple[int, ...] = ()


def read_chord(text: str) -> Chord | None:
    """Nothing if the text is an annotation. An alternative, as in `G(Em)`, is passed over."""
    text = re.sub(_ALTERNATIVE, "", text[:_LONGEST].translate(_PLAIN_SIGNS)).strip()
    if text.replace(".", "") == "NC":
        return Chord(None)
    if found := re.fullmatch(_BASS_ALONE, text):
        return Chord(_semitones(_note(found[1], found[2])))
    if not (found := re.fullmatch(_SYMBOL, text)):
        return None
    symbol = _symbol(found)
    root = _semitones(symbol.root)
    tones = sorted(root + DEGREES[degree] + sign for degree, sign in degrees_of(symbol.kind))
    return Chord(_semitones(symbol.bass or symbol.root), tuple(tones))


def read_symbol(text: str) -> Symbol | None:
    """Nothing unless the text is one chord and no more."""
    found = re.fullmatch(_SYMBOL, text[:_LONGEST].translate(_PLAIN_SIGNS).strip())
    return _symbol(found) if found and not found["remark"] else None


@lru_cache(maxsize=512)
def is_chord(text: str) -> bool:
    return bool(read_chord(text) or re.match(_LIKE_A_CHORD, text))


@lru_cache(maxsize=512)
def degrees_of(kind: str) -> frozenset[tuple[int, int]]:
    """Each tone of a kind such as `m7b5`, as its degree and how far it is from `DEGREES`."""
    tones = {1: 0, 3: 0, 5: 0}
    # A ninth may be both flat and sharp.
    altered: set[tuple[int, int]] = set()
    seventh, before = 0, ""
    # Right after the root, + and - say augmented and minor; later they alter a degree.
    kind = re.sub(r"^-(?!5)", "m", re.sub(r"^\+", "aug", kind))
    for spelling, sign, digits, alone in re.findall(_WORD, kind):
        word = _MEANINGS.get(spelling) or {"+": "aug", "-": "m"}.get(alone, "")
        degree = int(digits or 0)
        if word == "m":
            tones[3] = -1
        elif word == "maj":
            seventh = 1
            if spelling in "Δ∆△":
                tones[7] = 1
        elif word == "dim":
            tones[3] = tones[5] = seventh = -1
        elif word == "ø":
            tones |= {3: -1, 5: -1, 7: 0}
        elif word == "aug":
            tones[5] = 1
        elif word == "sus":
            tones.pop(3, None)
            tones[4] = 0
        elif word == "dom":
            tones[7] = 0
        elif word == "alt":
            tones |= {5: 1, 7: 0}
            altered |= {(9, -1), (9, 1)}
        elif word:
            pass
        elif before == "no":
            tones.pop(degree, None)
        elif before == "sus" and degree == 2:
            tones[2] = tones.pop(4)
        elif sign and degree > 7:
            tones.pop(degree, None)
            altered.add((degree, -1 if sign in "b-" else 1))
        elif sign and degree != 7:
            tones[degree] = -1 if sign in "b-" else 1
        elif degree == 5 and before != "add":
            tones.pop(3, None)
        else:
            tones[degree] = (1 if sign == "#" else seventh) if degree == 7 else 0
            if degree > 7 and before != "add" and 6 not in tones:
                tones |= {7: seventh, 9: 0}
        before = word
    return frozenset((*tones.items(), *altered))


def transposed_symbol(text: str, fifths: int, sharps: int) -> str:
    """`sharps` is the new key. Names such as E# and Cb are kept for the keys that have them."""

    def renamed(found: re.Match[str]) -> str:
        letter, sign = found["root"] or found["bass"], found["sign"] or found["bass_sign"] or ""
        place = fifths_of(letter, _SIGNS[sign]) + fifths
        lowest, highest = min(-6, sharps - 1), max(10, sharps + 5)
        if found["bass"] and found.start():
            lowest, highest = -8, 12
        while not max(-8, lowest) <= place <= min(12, highest):
            place -= 12 if place > 0 else -12
        name, alteration = note_at_fifths(place)
        flat, sharp = "♭♯" if sign in ("♯", "♭", "♮") else "b+" if sign == "+" else "b#"
        # Without a sign, the b of a chord such as F#b5 would be taken for the root's.
        natural = "=" * (text[found.end() : found.end() + 1] in ("#", "b"))
        spaces = found[0][: len(found[0]) - len(found[0].lstrip())]
        name = name if letter.isupper() else name.lower()
        return spaces + name + (natural, sharp, flat)[alteration]

    # Words such as "A part" only look like a chord.
    return re.sub(_CHORD_NOTE, renamed, text) if fifths and not re.match(_PROSE, text) else text


def _symbol(found: re.Match[str]) -> Symbol:
    bass = _note(found["bass"], found["bass_sign"]) if found["bass"] else None
    return Symbol(_note(found["root"], found["sign"]), found["kind"], bass)


def _note(letter: str, sign: str) -> Note:
    return letter.upper(), _SIGNS[sign]


def _semitones(note: Note) -> int:
    return SEMITONES[note[0]] + note[1]
