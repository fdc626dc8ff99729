"""What each command of MML means, and whether its value is in range."""

import re
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.reading.builder import MAX_RESOLUTION
from mutui.lang.reading.cursor import decimal_number, whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.lengths import dotted_beats
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.score.source import Span

# Every length must be a whole number of these parts of a whole note.
FINEST_DIVISION = 384


class Length(NamedTuple):
    """A `division` of 0 is the default length. `ticks`, if given, is the length instead."""

    division: int = 0
    dots: int = 0
    ticks: int | None = None

    def beats(self, default: int, timebase: int) -> Fraction:
        if self.ticks is not None:
            return Fraction(self.ticks, timebase)
        return dotted_beats(self.division or default, self.dots)


UNSTATED = Length()


class Command(NamedTuple):
    """`name` is the command as it is written, in lower case; every note's is `note`."""

    name: str
    number: int = 0
    length: Length = UNSTATED


class Range(NamedTuple):
    what: str
    low: int
    high: int
    example: int


NUMBERED = {
    "o": Range("octave", -2, 8, 3),
    "l": Range("length", 1, FINEST_DIVISION, 8),
    "q": Range("gatetime", 0, 16, 12),
    "@q": Range("gatetime cut", 0, 192, 2),
    "v": Range("coarse velocity", 0, 15, 12),
    "@v": Range("velocity", 0, 127, 100),
    "ns": Range("note shift", -127, 127, 2),
    "@ns": Range("note shift", -127, 127, 2),
    "@ch": Range("channel", 1, 16, 2),
    "@pc": Range("program", 1, 128, 1),
    "@bs": Range("bank", 0, 16383, 0),
    "@vl": Range("volume", 0, 127, 100),
    "@p": Range("pan", -64, 64, 30),
    "@cs": Range("chorus", 0, 127, 40),
    "@rv": Range("reverb", 0, 127, 40),
    "@x": Range("expression", 0, 127, 100),
    "pb": Range("coarse bend", -64, 63, 32),
    "@pb": Range("bend", -8192, 8191, 4096),
    "@ps": Range("bend range", 0, 24, 2),
    "@d": Range("detune", -2400, 2400, 50),
    "#timebase": Range("timebase", 1, MAX_RESOLUTION, 960),
}
WITH_STRING = ("#title", "#copyright", "#marker", "@sy")
REVERSALS = ("#octave", "#velocity")
DIRECTIVES = ("#title", "#copyright", "#marker", "#timebase", "#include", *REVERSALS)


def any_of(*names: str) -> str:
    """A pattern for the longest of the names. A blank may follow a directive's `#`."""
    return "|".join(name.replace("#", r"\#[ \t]*") for name in sorted(names, key=len, reverse=True))


_DIRECTIVE_WORDS = "|".join(name[1:] for name in DIRECTIVES)
_LENGTH = r"(?:%[0-9]*|[0-9]*\.*)"
# Every character but a blank is in some match.
COMMAND = re.compile(
    r"(?=\S)(?:(?P<metre>bt\s*+[0-9]++\s*+[/,]\s*+[0-9]+)"
    rf"|(?P<note>[a-g](?:[-+]|\#(?!{_DIRECTIVE_WORDS})|(?!))*+{_LENGTH})"
    rf"|(?P<timed>[r}}]{_LENGTH})"
    rf"|(?P<numbered>(?:{any_of(*NUMBERED)})(?:\s*+[-+]?[0-9]+)?)"
    r"|(?P<repeat>/:(?:\s*+[0-9]+)?)"
    r"|(?P<sign>:/|[<>&;{\[\]/px])"
    r"|(?P<tempo>t(?:\s*+[-+]?[0-9]+(?:\.[0-9]*)?)?)"
    r"|(?P<step>[()][0-9]*)"
    rf"|(?P<string>(?:{any_of(*WITH_STRING)})(?:\s*+'|[^\n$]*))"
    rf"|(?P<reversal>(?:{any_of(*REVERSALS)})[ \t]*+[a-z]*)"
    r"|(?P<failure>\$[-+#%.0-9]*)"
    r"|(?P<stray>\#[a-z][^\n]*|@[a-z]*[-+0-9,]*|[-+#%.,0-9]+|[^\sa-grlopqtvxn@#$<>&;{}\[\]()/:]+|\S))",
    re.ASCII | re.IGNORECASE,
)

_NAME_AND_REST = re.compile(rf"({any_of(*NUMBERED, *WITH_STRING, *REVERSALS)})\s*(.*)", re.S)
_DIGITS = re.compile(r"[0-9]+")
_MOST_DOTS = 8


def understand(kind: str | None, written: str, span: Span) -> Command:
    """The meaning of one match of `COMMAND`, whose group is `kind`. Raises `Mistake`."""
    text = written.lower()
    match kind:
        case "note":
            return _note(text, span)
        case "timed":
            return Command(text[0], length=_length(text[1:], span))
        case "numbered" | "string" | "reversal":
            name, rest = _NAME_AND_REST.findall(text)[0]
            return _named("".join(name.split()), rest, span)
        case "repeat":
            return Command("/:", whole_number(text[2:].strip() or "2", span))
        case "step":
            return Command(text[0], whole_number(text[1:] or "1", span))
        case "tempo":
            return _tempo(text[1:].strip(), span)
        case "metre":
            beats, unit = (whole_number(digits, span) for digits in _DIGITS.findall(text))
            return Command("bt", beats, Length(unit))
        case "sign":
            return Command(text)
    raise Mistake(span, _stray(written))


def _note(text: str, span: Span) -> Command:
    length = text[1:].lstrip("+#-")
    signs = text[1 : len(text) - len(length)].replace("#", "+")
    if signs not in ("", "+", "++", "-", "--"):
        raise Mistake(span, "a note takes up to two sharps or two flats, as in c++ or d--")
    semitone = SEMITONES[text[0].upper()] + signs.count("+") - signs.count("-")
    return Command("note", semitone, _length(length, span))


def _length(text: str, span: Span) -> Length:
    if text == "%":
        raise Mistake(span, "% needs a number of ticks, as in c%480")
    if text.startswith("%"):
        return Length(ticks=whole_number(text[1:], span))
    digits = text.rstrip(".")
    dots = len(text) - len(digits)
    if dots > _MOST_DOTS:
        raise Mistake(span, f"a length takes up to {_MOST_DOTS} dots; tie notes with & instead")
    return Length(_division(whole_number(digits, span), span) if digits else 0, dots)


def _division(number: int, span: Span) -> int:
    if number <= 0 or FINEST_DIVISION % number:
        raise Mistake(
            span,
            f"there is no length {number}; write 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, "
            "128, 192 or 384, or use a tuplet such as {cdefg}4",
        )
    return number


def _named(name: str, rest: str, span: Span) -> Command:
    if name in NUMBERED:
        what, low, high, example = NUMBERED[name]
        if not rest:
            raise Mistake(
                span, f"{name} needs a number from {low} to {high}, as in {name} {example}"
            )
        number = whole_number(rest, span)
        if name == "l":
            return Command(name, _division(number, span))
        return Command(name, within(number, low, high, what, span))
    if name in REVERSALS and rest != "reverse":
        raise Mistake(span, f"{name} has one setting; write {name} reverse")
    if name in WITH_STRING and rest != "'":
        raise Mistake(span, f"{name} needs text in quotes, as in {name} 'Name'")
    return Command(name)


def _tempo(number: str, span: Span) -> Command:
    """Its number is in hundredths of a beat a minute."""
    if not number:
        raise Mistake(span, "t needs a tempo from 30 to 200, as in t120")
    hundredths = decimal_number(number, span) * 100
    if not 30_00 <= hundredths <= 200_00:
        raise Mistake(span, f"tempo {quote(number)} is out of range; write 30 to 200")
    if hundredths.denominator != 1:
        raise Mistake(span, "a tempo takes up to two decimals, as in t128.99")
    return Command("t", hundredths.numerator)


def _stray(written: str) -> str:
    if written[0] == "#" and written[1:2].isalpha():
        word = written.split()[0]
        advice = suggestion(word, DIRECTIVES) or f"; there are {', '.join(DIRECTIVES)}"
        return f"{quote(word)} is not a directive{advice}"
    if written[0] == "@":
        known = " ".join(name for name in (*NUMBERED, *WITH_STRING) if name[0] == "@")
        return f"{quote(written)} is not a command; after @ there are {known}"
    if written[0] == "'":
        return f"a string cannot stand here; put it after one of {', '.join(WITH_STRING)}"
    if written[0] in "0123456789%.+-#":
        return f"{quote(written)} belongs to no note; put it straight after one, as in c+4."
    return f"{quote(written)} is not a note or a command; notes are a to g, and r is a rest"
