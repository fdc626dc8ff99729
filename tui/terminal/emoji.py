"""Emoji in a form whose width all terminals agree on.

A family is three faces with joiners between them: two cells wide in kitty, and six in xterm. The
rest of its line would be shifted in one or the other. Flags, skin tones and the selector that
makes ❤ an emoji are as uncertain.
"""

import re

from rich.cells import cell_len

_NO_WIDTH = "\N{ZERO WIDTH SPACE}"
# The joiner, a key cap, the selectors of text and emoji, skin tones, and the tags of a flag.
_MODIFIERS = (0x200D, 0x20E3, 0xFE0E, 0xFE0F, *range(0x1F3FB, 0x1F400), *range(0xE0020, 0xE0080))
# A flag is its country's two letters, in an alphabet of their own.
_FLAG_LETTERS = {0x1F1E6 + place: chr(ord("A") + place) for place in range(26)}
_APART = dict.fromkeys(_MODIFIERS, _NO_WIDTH) | _FLAG_LETTERS
_BARE = dict.fromkeys((*_MODIFIERS, ord(_NO_WIDTH)), "") | _FLAG_LETTERS
# All output is searched. Beyond U+FFFF, `re` would try each listed character in turn.
_ANY = re.compile(f"[{''.join(chr(one) for one in _BARE if one <= 0xFFFF)}\U00010000-\U0010ffff]")
_PICTURE = "[\u2190-\u2bff\U0001f000-\U0001faff]"
_CLUSTER = re.compile(f"(.)(?:\ufe0f|\u200d{_PICTURE})+")


def taken_apart(text: str) -> str:
    """One character for each, so that a cursor can stand on every face of a family."""
    return text if text.isascii() else text.translate(_APART)


def of_certain_width(output: str) -> str:
    """As wide as Textual has measured it: a family is its first face, and ❤ gets a space."""
    if not _ANY.search(output):
        return output
    return _CLUSTER.sub(_first_alone, output).translate(_BARE)


def _first_alone(cluster: re.Match[str]) -> str:
    return cluster[1] + " " * (cell_len(cluster[0]) - cell_len(cluster[1]))
