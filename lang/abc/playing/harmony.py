"""What chord symbols mean."""

import re
from typing import NamedTuple

from mutui.lang.abc.text.strings import unescaped
from mutui.lang.score.pitch import SEMITONES

_SIGNS = {"": 0, "#": 1, "+": 1, "b": -1, "=": 0}
_UNICODE = str.maketrans({"♯": "#", "♭": "b", "♮": "=", "°": "o", "Δ": "M", "∆": "M"})
_DEGREES = {2: 2, 4: 5, 5: 7, 6: 9, 7: 10, 9: 14, 11: 17, 13: 21}
_WORD = r"maj|Maj|min|dim|aug|sus[24]?|(?:add|[#b+-])?(?:11|13|[245679])|[mMoø+-]"
_SYMBOL = (
    rf"([A-G])([#b=]?) ?((?:{_WORD}|[()]|/(?=[0-9]|b[0-9]|dim)|(?!))*+)"
    r"(?:/([A-Ga-g])([#b=+]?))?(?:[\s;].*)?"
)
_BASS_ALONE = r"([a-g])([#b=+]?)"
_ALTERNATIVE = r"\([A-G].*"
_LONGEST = 40


class Chord(NamedTuple):
    """Semitones above C. Without a bass there is silence, and without tones only the bass."""

    bass: int | None
    tones: tuple[int, ...] = ()


def read_chord(text: str) -> Chord | None:
    """Nothing if the text is an annotation."""
    text = re.sub(_ALTERNATIVE, "", unescaped(text[:_LONGEST]).translate(_UNICODE)).strip()
    if text.replace(".", "") == "NC":
        return Chord(None)
    if found := re.fullmatch(_BASS_ALONE, text):
        return Chord(_semitones(found[1], found[2]))
    if not (found := re.fullmatch(_SYMBOL, text)):
        return None
    root = _semitones(found[1], found[2])
    bass = _semitones(found[4], found[5]) if found[4] else root
    return Chord(bass, tuple(root + interval for interval in _intervals(found[3])))


def _semitones(letter: str, sign: str) -> int:
    return SEMITONES[letter.upper()] + _SIGNS[sign]


def _intervals(kind: str) -> list[int]:
    tones = {1: 0, 3: 4, 5: 7}
    seventh = _DEGREES[7]
    # Right after the root, + and - say augmented and minor; later they alter a degree.
    kind = re.sub("^-", "m", re.sub(r"^\+", "aug", kind))
    for word in re.findall(_WORD, kind):
        if word in ("m", "min", "-"):
            tones[3] = 3
        elif word in ("maj", "Maj", "M"):
            seventh = 11
        elif word in ("dim", "o"):
            tones[3], tones[5], seventh = 3, 6, 9
        elif word == "ø":
            tones[3], tones[5], tones[7] = 3, 6, seventh
        elif word in ("aug", "+"):
            tones[5] = 8
        elif word.startswith("sus"):
            tones[3] = 2 if word == "sus2" else 5
        elif word == "5":
            tones.pop(3, None)
        else:
            digits = word.lstrip("ad#b+-")
            degree = int(digits)
            alteration = {"#": 1, "+": 1, "b": -1, "-": -1}.get(word[0], 0)
            tones[degree] = seventh if degree == 7 else _DEGREES[degree] + alteration
            if degree > 7 and word == digits and 6 not in tones:
                tones[7] = seventh
                tones.setdefault(9, _DEGREES[9])
    return sorted(tones.values())
