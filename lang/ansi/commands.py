"""What one command of a music string means, and what was meant by one with a slip in it."""

import re
from typing import Literal, NamedTuple

from mutui.lang.reading.limits import MAX_DIGITS
from mutui.lang.reading.text import quote
from mutui.lang.score.pitch import SEMITONES

HIGHEST_OCTAVE = 6
SHORTEST_LENGTH = 64
LOUDEST = 15
# Further dots add less time than a MIDI file can hold.
_MOST_DOTS = 12

# Blanks count for nothing anywhere, even between the digits of a number.
_GAP = r"[\s;]*+"
_NUMBER = rf"(?:{_GAP}[0-9]|(?!))*+"
_DOTS = rf"(?:{_GAP}\.|(?!))*+"
_SIGNS = rf"(?:{_GAP}[-+#]|(?!))*+"
_VARIABLE = r"[A-Z][A-Z0-9.]{0,40}+[$%!#]?;"
# Every character but a blank is in some match, and a slip is matched with the command it is in.
_COMMANDS = (
    rf"[A-G]{_SIGNS}{_NUMBER}{_DOTS}{_NUMBER}{_SIGNS}"
    rf"|[OLTNP] *+= *+{_VARIABLE}|X *+{_VARIABLE}"
    rf"|[NP]{_NUMBER}{_DOTS}{_NUMBER}|[OLT]{_NUMBER}{_DOTS}"
    rf"|M(?:{_GAP}[FBLSN])?|[<>]"
    r"|\x1b(?:\[[0-9;=?]*+[A-Z]?)?"
)
_NOT_STRAY = r"\s;A-GOLTNPM<>\x1b"
COMMAND = re.compile(rf"{_COMMANDS}|[^{_NOT_STRAY}]+", re.ASCII | re.IGNORECASE)
# Only a listing has Tandy's V. Elsewhere it is more likely to be a part of a word.
LISTING_COMMAND = re.compile(
    rf"V(?:{_GAP}-)?{_NUMBER}|{_COMMANDS}|[^{_NOT_STRAY}V]+", COMMAND.flags
)

# A note's pitch and length, if they are in the right order.
NOTE_PARTS = re.compile(
    rf"(?P<pitch>[A-G]{_SIGNS}){_GAP}(?P<length>{_NUMBER}{_DOTS})", COMMAND.flags
)

_BLANKS = re.compile(r"[\s;]+", re.ASCII)
_PARTS = re.compile(r"([A-GOLTNP])([-+#]*)([0-9]*)(\.*)([0-9]*)([-+#]*)")
_NAMES_A_VARIABLE = re.compile(r"[OLTNP]=|X[A-Z]")
# The eighths of its length that a note sounds for.
_ARTICULATIONS = {"MS": 6, "MN": 7, "ML": 8}

Kind = Literal[
    "note",
    "numbered",
    "rest",
    "octave",
    "shift",
    "length",
    "tempo",
    "articulation",
    "volume",
    "background",
    "nothing",
]


class Command(NamedTuple):
    """A `length` of 0 is the current one. `slip` says what is wrong, if anything is."""

    kind: Kind
    value: int = 0
    length: int = 0
    dots: int = 0
    slip: str = ""


class _Range(NamedTuple):
    what: str
    low: int
    high: int
    example: int

    def nearest(self, digits: str) -> tuple[int, str]:
        """The value in range that is nearest to the digits, and the slip if it differs."""
        if len(digits) > MAX_DIGITS:
            return self.high, f"this number is too long; write {self.low} to {self.high}"
        if self.low <= (value := int(digits)) <= self.high:
            return value, ""
        slip = f"{self.what} {value} is out of range; write {self.low} to {self.high}"
        return min(max(value, self.low), self.high), slip


_LENGTH = _Range("length", 1, SHORTEST_LENGTH, 4)
_NOTE_NUMBER = _Range("note number", 0, 84, 25)
_VOLUME = _Range("volume", 0, LOUDEST, 8)
_SETTINGS: dict[str, tuple[Kind, _Range]] = {
    "O": ("octave", _Range("octave", 0, HIGHEST_OCTAVE, 3)),
    "L": ("length", _LENGTH),
    "T": ("tempo", _Range("tempo", 32, 255, 120)),
}


def understand(written: str, in_listing: bool = False) -> Command:
    """The meaning of one match of `COMMAND`, or of `LISTING_COMMAND`."""
    text = _BLANKS.sub("", written).upper() if written.isascii() else ""
    if text in _ARTICULATIONS:
        return Command("articulation", _ARTICULATIONS[text])
    if text in ("MF", "MB"):
        return Command("background", text == "MB")
    if in_listing and text.startswith("V"):
        return _volume(text[1:])
    if text in ("<", ">"):
        return Command("shift", 1 if text == ">" else -1)
    parts = _PARTS.fullmatch(text)
    if not parts:
        if _NAMES_A_VARIABLE.match(text) and written.endswith(";"):
            slip = "only a BASIC listing has variables; write the value here"
            return Command("nothing", slip=slip)
        return Command("nothing", slip=_stray(written, text))
    letter, signs, digits, dots, late_digits, late_signs = parts.groups()
    if letter in _SETTINGS:
        return _setting(letter, digits, dots)
    signs, digits = signs or late_signs, digits or late_digits
    command = _sound(letter, signs, digits, min(len(dots), _MOST_DOTS))
    if (late_digits or late_signs) and not command.slip:
        mended = quote(letter + signs + digits + dots)
        return command._replace(slip=f"the order is sign, number, dots; write {mended}")
    return command


def _setting(letter: str, digits: str, dots: str) -> Command:
    kind, allowed = _SETTINGS[letter]
    if not digits:
        return Command("nothing", slip=_missing_number(letter, allowed))
    value, slip = allowed.nearest(digits)
    if slip and not digits.strip("0"):
        return Command("nothing", slip=slip)
    if dots and not slip:
        slip = f"{letter} takes no dot; put the dot after each note"
    return Command(kind, value, slip=slip)


def _volume(digits: str) -> Command:
    if digits == "-1":
        return Command("volume", LOUDEST)
    if not digits.isdecimal():
        return Command("nothing", slip=_missing_number("V", _VOLUME))
    volume, slip = _VOLUME.nearest(digits)
    return Command("volume", volume, slip=slip)


def _sound(letter: str, signs: str, digits: str, dots: int) -> Command:
    if letter == "N":
        if not digits:
            return Command("nothing", slip=_missing_number(letter, _NOTE_NUMBER))
        number, slip = _NOTE_NUMBER.nearest(digits)
        return Command("numbered" if number else "rest", number - 1, 0, dots, slip)
    length, slip = _LENGTH.nearest(digits) if digits.strip("0") else (0, "")
    if letter == "P":
        if not digits:
            return Command("rest", 0, 0, dots, _missing_number(letter, _LENGTH))
        return Command("rest" if length else "nothing", 0, length, dots, slip)
    if len(signs) > 1:
        slip = f"a note takes one sharp or flat; write {letter}{signs[0]}"
    alteration = 0 if not signs else -1 if signs[0] == "-" else 1
    return Command("note", SEMITONES[letter] + alteration, length, dots, slip)


def _missing_number(letter: str, allowed: _Range) -> str:
    return (
        f"{letter} needs a number from {allowed.low} to {allowed.high}, "
        f"as in {letter}{allowed.example}"
    )


def _stray(written: str, text: str) -> str:
    if text == "M":
        return "M needs a second letter; write MN, ML, MS, MF or MB"
    if written.startswith("\x1b"):
        return "an escape sequence is not music; move it out of the music string"
    if written[0] in "0123456789.#+-":
        return f"{quote(written)} belongs to no note; put it after a note from A to G"
    return (
        f"{quote(written)} is not a command; write a note from A to G, or N, P, O, L, T, M, < or >"
    )
