"""A parameter in words, as profiles and sets have it: `nrpn 1:20 max 255 default 128 in Filter`."""

import re

from mutui.lang.reading.text import printable, quote
from mutui.lang.score.parameters import Parameter
from mutui.midi.knobs import HIGHEST_7_BIT, HIGHEST_14_BIT
from mutui.session.errors import UserError

_NUMBER = "[0-9]{1,9}"
_WORDS = re.compile(
    rf"(?:(?:cc )?(?P<number>{_NUMBER})(?:/(?P<low>{_NUMBER}))?"
    rf"|nrpn (?:(?P<nrpn_high>{_NUMBER}):)?(?P<nrpn>{_NUMBER}))"
    rf"(?: min (?P<min>{_NUMBER}))?(?: max (?P<max>{_NUMBER}))?"
    rf"(?: default (?P<default>{_NUMBER}))?(?: in (?P<section>.+))?",
    re.IGNORECASE,
)
_FORMS = "74, cc 1/33 or nrpn 1:20, and then any of min 1, max 255, default 128 and in SECTION"


def read_parameter(text: str) -> Parameter:
    """Raises `UserError`."""
    if not (found := _WORDS.fullmatch(" ".join(text.split()))):
        raise UserError(f"{quote(text.strip())} is no parameter; write {_FORMS}")
    *words, section = found.groups()
    number, low, nrpn_high, nrpn, *values = (None if one is None else int(one) for one in words)
    if number is not None:
        return ranged(controller(number, low), *values, section=section or "")
    assert nrpn is not None
    high, low = divmod(nrpn, 128) if nrpn_high is None else (nrpn_high, nrpn)
    return ranged(numbered_parameter(high, low), *values, section=section or "")


def parameter_text(parameter: Parameter) -> str:
    words = [parameter.address.lower().removeprefix("cc ")]
    words += [f"min {parameter.lowest}"] if parameter.lowest else []
    words += [f"max {parameter.highest}"] if parameter.highest != _widest(parameter) else []
    words += [f"default {parameter.default}"] if parameter.default is not None else []
    words += [f"in {parameter.section}"] if parameter.section else []
    return " ".join(words)


# The rest raise `UserError` for numbers that MIDI cannot carry.


def controller(number: int, low: int | None = None) -> Parameter:
    within(number, "controller")
    if low is None:
        return Parameter(number)
    if within(low, "controller") == number:
        raise UserError(f"controller {low} cannot be both bytes of a pair")
    return Parameter(number, "pair", low)


def numbered_parameter(high: int, low: int) -> Parameter:
    return Parameter(within(high, "the NRPN's MSB") << 7 | within(low, "the NRPN's LSB"), "nrpn")


def ranged(
    parameter: Parameter,
    lowest: int | None = None,
    highest: int | None = None,
    default: int | None = None,
    *,
    section: str = "",
) -> Parameter:
    widest = _widest(parameter)
    highest = within(widest if highest is None else highest, "the maximum", 0, widest)
    lowest = within(lowest or 0, "the minimum", 0, highest)
    if default is not None:
        within(default, "the default", lowest, highest)
    # In a set, a # that stands alone would begin a comment.
    section = printable(" ".join(word for word in section.split() if word != "#"))
    return parameter._replace(lowest=lowest, highest=highest, default=default, section=section)


def within(number: int, what: str, lowest: int = 0, highest: int = HIGHEST_7_BIT) -> int:
    if not lowest <= number <= highest:
        raise UserError(f"{what} {number} is not from {lowest} to {highest}")
    return number


def _widest(parameter: Parameter) -> int:
    return HIGHEST_7_BIT if parameter.kind == "controller" else HIGHEST_14_BIT
