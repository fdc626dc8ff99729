"""The values of `M:`, `L:` and `Q:`, and lengths. What cannot be read raises `Mistake`."""

import re
from collections.abc import Callable
from fractions import Fraction
from math import lcm

from mutui.lang.abc.text.lines import Field
from mutui.lang.abc.text.strings import unescaped
from mutui.lang.abc.tree import QUARTER, WHOLE, TimeSignature, exact, scaled
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.cursor import decimal_number, whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_DIGITS
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span

_METRE = re.compile(r"\+?\(?([0-9]++(?:[+., ][0-9]++|(?!))*+)\)?/([0-9]++)")
_MOST_METRES = 16
_SPACED_SIGN = re.compile(r" ?([()+/=]) ?")
_METRE_SIGNS = {"C|": (2, 2), "C": (4, 4)}
_UNIT = re.compile(r"([0-9]++)(?:/([0-9]++))?")
_TEMPO = re.compile(
    r"(?:(?P<beats>[0-9]++/[0-9]++(?:[ +][0-9]++/[0-9]++){0,7})=|[CL](?P<units>[0-9/]*+)=|=)?"
    r"(?:ca?\.? ?)?(?P<rate>[0-9]++(?:\.[0-9]++)?)(?![/=])"
)
PART_NAME = re.compile(r'\b(?:name|nm) *= *(?:"([^"]*)"|(\S+))')
_SLOWEST, _FASTEST = 4, 60_000_000


def multiplier(text: str, span: Span) -> Fraction:
    """The value of a length such as `3`, `/`, `3/2` or `//`."""
    if text.count("/") > MAX_DIGITS:
        raise Mistake(span, f"this length has more than {MAX_DIGITS} slashes, the limit")
    above, *below = text.split("/")
    times, parts = whole_number(above or "1", span), 1
    for digits in below:
        if not (divisor := whole_number(digits or "2", span)):
            raise Mistake(span, "a length cannot be divided by 0; write /2 for a half")
        parts *= divisor
        if digits:
            break  # A slash after the divisor is a slip of the finger.
    return Fraction(times, parts)


def time_signature(field: Field, slip: Callable[[Span, str], None]) -> TimeSignature | None:
    """Nothing for free metre, which is also what an unreadable one is played in."""
    value, span = _tidy(field.value), field.span
    # Early music has a lone figure, which does not say how long a bar is.
    if value.lower() in ("", "none", "free", "2", "3"):
        return None
    beats, unit = _METRE_SIGNS.get(value.split()[0].upper()) or _summed_metre(value, span)
    if not (beats and unit):
        slip(span, f"{quote(value)} is not a metre; write one like 6/8, C, C| or none")
        return None
    if re.match(r"\(?[0-9+]++[., ][0-9]", value):
        slip(span, f"this metre is taken as {beats}/{unit}; join its beats with +, as in 2+2+3/8")
    return TimeSignature(beats, unit, scaled(WHOLE, beats, unit), span)


def _summed_metre(value: str, span: Span) -> tuple[int, int]:
    """The beats and unit of `6/8`, `(2+3)/8` or `2/4+3/8`."""
    beats = unit = place = 0
    for _ in range(_MOST_METRES):
        found = _METRE.match(value, place)
        if not found or (place and value[place] != "+"):
            break
        more = sum(whole_number(digits, span) for digits in re.findall("[0-9]+", found[1]))
        if not (lower := whole_number(found[2], span)):
            return 0, 0
        common = lcm(unit or 1, lower)
        beats = beats * common // (unit or 1) + more * common // lower
        unit, place = common, found.end()
    return beats, unit


def unit_length(field: Field) -> Ticks:
    found = _UNIT.match(_tidy(field.value))
    if not (found and (length := exact(WHOLE * multiplier(found[0], field.span)))):
        raise Mistake(field.span, f"{quote(field.value)} is not a note length; write one like 1/8")
    return length


def default_unit(metre: TimeSignature | None) -> int:
    return WHOLE // 16 if metre and 4 * metre.beats < 3 * metre.unit else WHOLE // 8


def tempo(field: Field, unit: Ticks) -> tuple[Fraction, Fraction] | None:
    """Quarter notes a minute and the note that is counted, or nothing if there are only words."""
    value, span = _tidy(" ".join(field.value.split('"')[::2])), field.span
    if not (digit := re.search("(?:[CL][0-9/]*+)?=|[0-9]", value)):
        return None
    if not (found := _TEMPO.match(value, digit.start())):
        raise Mistake(span, f"{quote(value)} is not a tempo; write one like 1/4=120")
    if found["beats"]:
        beat = WHOLE * sum(multiplier(part, span) for part in re.split("[ +]", found["beats"]))
    else:
        beat = unit * multiplier(found["units"] or "", span)
    rate = decimal_number(found["rate"], span) * beat / QUARTER
    if not _SLOWEST <= rate <= _FASTEST:
        message = f"this tempo is out of range; write {_SLOWEST} to {_FASTEST} quarters a minute"
        raise Mistake(span, message)
    return rate, Fraction(beat) / WHOLE


def part_name(properties: str) -> str:
    """What a `V:` field's `name=` says."""
    found = PART_NAME.search(properties)
    return " ".join(unescaped(found[1] or found[2] or "").split()) if found else ""


def _tidy(value: str) -> str:
    return _SPACED_SIGN.sub(r"\1", " ".join(value.split()))
