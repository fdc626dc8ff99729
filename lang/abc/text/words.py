"""Jumps and endings that are written in words."""

import re

from mutui.lang.score.words import END_WORDS, plain_words

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


def names_last_part(label: str) -> bool:
    return plain_words(label) in END_WORDS


def passes_in(text: str) -> str:
    """The times through that an ending's words name, as a list such as `1,3`."""
    text = text.lower()
    for number, ordinal in enumerate(_ORDINALS, 1):
        text = text.replace(ordinal, str(number))
    return ",".join(re.findall(r"[0-9]++(?:-[0-9]++)?", text))
