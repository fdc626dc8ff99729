"""The values of `K:`, and the clefs and transpositions that it shares with `V:`."""

import re
from typing import NamedTuple

from mutui.lang.abc.playing.microtones import microtone
from mutui.lang.abc.scale import ACCIDENTALS, STEPS, Scale, octave_steps
from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.tokens import ACCIDENTAL
from mutui.lang.reading.cursor import whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score.pitch import LETTERS, MODES, key_alterations, key_sharps
from mutui.lang.score.source import Span

_MODES = {mode[:3]: mode for mode in MODES} | {"m": "minor", "aeo": "minor", "ion": "major"}
_SIGNS = {"": 0, "#": 1, "b": -1}
# The pipes' scale has F sharp and C sharp, whether or not they are printed.
_PIPES = ("HP", "Hp")
_PIPE_SHARPS = 2

_TONIC = re.compile(r"([A-Ga-g])([#b]?)(\s*+)([A-Za-z]*+)(=?)")
_PROPERTY = re.compile(r'([A-Za-z:]++)\s*+=\s*+("[^"]*+"?|\S*+)|"[^"]*+"?|\S++')
_CLEF = re.compile(r"(?:treble|alto|tenor|bass|baritone|perc|none)[1-5]?(?:[+-](?:8|15))?")
_CLEF_OCTAVES = {"+8": 12, "-8": -12, "+15": 24, "-15": -24}
SIGNED_LETTER = re.compile(rf"({ACCIDENTAL})([A-Ga-g])")
KEY_ACCIDENTALS = re.compile(rf"(?<!\S)(?:(?:{ACCIDENTAL})[A-Ga-g][,']*+|(?!))++(?!\S)")
_NOTE = r"(\^\^|__|[_^=]?)([A-Ga-g])([,']*+)"
# German and Dutch names, such as H, Es and Fis-moll, and English ones in words.
_OTHER_NAME = (
    r"(?i)(?P<letter>[a-h])(?:(?P<sharp>is|[ -]?sharp)|(?P<flat>es|(?<=[ae])s|[ -]?flat))?"
    r"(?:[ -]?(?P<german>dur|moll)"
    r"| ?(?P<mode>m|(?:maj|min|ion|dor|phr|lyd|mix|aeo|loc)[a-z]*+))?(?!\S)"
)
_TREBLE_C = 72
_SHIFTS = {"transpose": ("transpose", 1), "t": ("transpose", 1), "octave": ("octave", 12)}


class Key(NamedTuple):
    """`signature` is the sharps and the mode, if the field names a key."""

    signature: tuple[int, str] | None
    alterations: tuple[int, ...]
    shifts: dict[str, int]


class KeyNote(NamedTuple):
    """What a `K:` field says up to `end`, as ABC spells it: `Fis-moll` is "F#" and "m"."""

    name: str
    mode: str
    end: int

    @property
    def fifths(self) -> int:
        return key_sharps(self.name[0], _SIGNS[self.name[1:]])


def read_key(field: Field, current: tuple[int, ...], job: Job) -> Key:
    """Raises `Mistake`."""
    signature, rest = _signature(field, job)
    alterations = dict(zip(LETTERS, current, strict=True))
    if signature:
        alterations = key_alterations(signature[0])
    if "exp" in (word[:3] for word in rest.lower().split()):
        alterations = key_alterations(0)
    for group in KEY_ACCIDENTALS.findall(rest):
        for sign, letter in SIGNED_LETTER.findall(group):
            alterations[letter.upper()] = (
                ACCIDENTALS[sign] if sign in ACCIDENTALS else microtone(sign, field.span)
            )
    rest = KEY_ACCIDENTALS.sub("", rest)
    shifts = read_shifts(rest, field.span)
    for found in _PROPERTY.finditer(rest):
        word = found[0].lower()
        if not (found[1] or _CLEF.fullmatch(word) or word.startswith(("exp", '"'))):
            job.warning(field.span, f"{quote(found[0])} means nothing in a key, and is skipped")
    return Key(signature, tuple(alterations[letter] for letter in LETTERS), shifts)


def read_shifts(properties: str, span: Span) -> dict[str, int]:
    """The semitones that a clef, `transpose`, `octave` and the like each add. Raises `Mistake`."""
    shifts = {}
    for found in _PROPERTY.finditer(properties):
        name, value = (found[1] or "").lower(), found[2] or found[0]
        if name in _SHIFTS:
            if not re.fullmatch("[+-]?[0-9]+", value):
                raise Mistake(span, f"{name} takes a whole number, as in {name}=-2")
            kind, semitones = _SHIFTS[name]
            shifts[kind] = semitones * whole_number(value, span)
        elif name in ("shift", "sound"):
            if not 1 + (name == "shift") <= len(notes := named_pitches(value)) <= 2:
                raise Mistake(span, f"{name} takes a written and a sounding note, as in {name}=c_B")
            written, sounding = (*notes, _TREBLE_C)[:2]
            shifts["shift" if name == "shift" else "transpose"] = sounding - written
        elif name == "instrument" and len(notes := named_pitches(value.split("/")[-1])) == 1:
            shifts["transpose"] = notes[0] - _TREBLE_C
        elif name == "clef" or (not name and _CLEF.fullmatch(value.lower())):
            octaves = (shift for end, shift in _CLEF_OCTAVES.items() if value.endswith(end))
            shifts["clef"] = next(octaves, 0)
    return shifts


def named_pitches(text: str) -> list[int]:
    """The pitches of notes such as `c_B,`, in no key. Empty if there is anything else."""
    if not re.fullmatch(f"(?:{_NOTE}|(?!))++", text):
        return []
    return [
        Scale().pitch(STEPS[letter] + octave_steps(octaves), ACCIDENTALS.get(sign, 0))
        for sign, letter, octaves in re.findall(_NOTE, text)
    ]


def clefs_in(properties: str) -> list[str]:
    """Such as "bass" or "treble-8", with or without `clef=` in front."""
    found = _PROPERTY.finditer(properties.lower())
    values = (one[2] or one[0] for one in found if one[1] in (None, "clef"))
    return [value for value in values if _CLEF.match(value) and value != "none"]


def key_note(value: str) -> KeyNote | None:
    if value[:3].strip() in _PIPES:
        return KeyNote("A", "mix", 2)
    if other := _other_name(value):
        return other
    found = _TONIC.match(value)
    return found and KeyNote(found[1] + found[2], "", found.end(2))


def _other_name(value: str) -> KeyNote | None:
    if not (found := re.match(_OTHER_NAME, value)):
        return None
    letter = found["letter"].upper()
    if not (letter == "H" or found["sharp"] or found["flat"] or found["german"]):
        return None
    is_flat = found["flat"] or (letter == "B" and found["german"])
    sign = "#" if found["sharp"] else "b" if is_flat else ""
    mode = "m" if (found["german"] or "").lower() == "moll" else found["mode"] or ""
    return KeyNote(letter.replace("H", "B") + sign, mode, found.end())


def _signature(field: Field, job: Job) -> tuple[tuple[int, str] | None, str]:
    """The key at the start of a field, and what follows it."""
    value = field.value
    first = value.split(maxsplit=1)[0] if value else "none"
    if first.lower() == "none" or first in _PIPES:
        return (_PIPE_SHARPS if first in _PIPES else 0, "major"), value[len(first) :]
    is_property = re.match(r"[a-z:]{2,}+\s*+=|[mt]=|[_^=]|exp", value)
    if is_property or _CLEF.fullmatch(first.lower()):
        return None, value
    if other := _other_name(value):
        key = other.name + other.mode
        job.warning(
            field.span, f"the key {quote(value[: other.end])} is taken as {key}; write K:{key}"
        )
        value = key + value[other.end :]
    if found := _TONIC.match(value):
        tonic, sign, space, word, equals = found.groups()
        mode = _MODES.get(word[:3].lower()) if not (equals and len(word) == 1 and space) else None
        is_unknown = word and not (mode or space or word.startswith("exp"))
        if not (is_unknown and tonic.islower()):
            if is_unknown:
                job.warning(
                    field.span, f"{quote(word)} is not a mode, so the key is taken as major"
                )
            rest, mode = value[found.end(4) if mode else found.start(4) :], mode or "major"
            return (key_sharps(tonic, _SIGNS[sign], mode), mode), rest
    raise Mistake(field.span, f"{quote(first)} is not a key; write one like G, Bb, F#m or Ador")
