"""Users' text, made safe to show."""

from collections.abc import Iterable
from itertools import islice

_LONGEST_QUOTE = 40
_C1_AND_LAYOUT_CONTROLS = (
    *range(0x80, 0xA0),
    *range(0x2028, 0x202F),
    *range(0x2066, 0x206A),
    *range(0xD800, 0xE000),
)
_VISIBLE = {
    **{code: 0x2400 + code for code in range(0x20)},
    **dict.fromkeys(_C1_AND_LAYOUT_CONTROLS, 0xFFFD),
    0x09: 0x20,
    0x7F: 0x2421,
}


def printable(text: str) -> str:
    """Replace, one for one, each character that a terminal would obey instead of showing."""
    return text if text.isprintable() else text.translate(_VISIBLE)


def quote(text: str) -> str:
    """A piece of source as a message cites it."""
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return f'"{text}"' if "'" in text else f"'{text}'"


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean 'x'?` if a known name is close to `word`, or else nothing."""
    from difflib import get_close_matches  # Only a piece with a mistake pays for the import.

    by_lower_case = {name.lower(): name for name in islice(known, 300)}
    close = get_close_matches(word.lower()[:_LONGEST_QUOTE], by_lower_case, n=1, cutoff=0.7)
    return f"; did you mean {quote(by_lower_case[close[0]])}?" if close else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
