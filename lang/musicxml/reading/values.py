"""Numbers and text in elements."""

import re
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element

from mutui.lang.reading.text import quote

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})")


class Damage(Exception):
    """The cause alone. Whoever reads the bar adds the place."""


@lru_cache(maxsize=1024)
def number_or_none(text: str | None) -> Fraction | None:
    return Fraction(text.strip()) if text and _NUMBER.fullmatch(text.strip()) else None


def number(text: str | None, name: str) -> Fraction:
    """`name` is the element that holds the text."""
    if (found := number_or_none(text)) is None:
        raise Damage(f"<{name}> is {quote(text)}, which is no number" if text else f"no <{name}>")
    return found


def whole(text: str | None, default: int = 0) -> int:
    """For what can be done without, so that a fault in it does not stop the music."""
    found = number_or_none(text)
    return default if found is None else round(found)


def words(element: Element | None) -> str:
    """Its text, on one line."""
    return " ".join((element.text or "").split()) if element is not None else ""
