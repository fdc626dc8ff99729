"""Jumps and endings that are written in words."""

import re
from functools import lru_cache

_BACK = r"(?:(?P<capo>d ?c|da ?capo)|d ?s|da[l ]?l? ?segno)"
_REMARK = r"(?: (?:senza|no|without) (?:rep[a-z]*))?"
_JUMP = rf"{_BACK}(?: ?(?:al|a|alla|to|to the) ?(?:(?P<fine>fine?)|(?P<coda>coda)|end))?{_REMARK}"
# Over a note these say Fine. In a `P:` field they more likely name a last part.
_END_WORDS = ("end", "the end", "ende")
_PLACES = {
    **dict.fromkeys(("fine", "fin", *_END_WORDS), "fine"),
    **dict.fromkeys(("segno", "sign", "𝄋"), "segno"),
    **dict.fromkeys(("coda", "𝄌", "𝄌 coda", "coda 𝄌"), "coda"),
    **dict.fromkeys(("to coda", "to the coda", "al coda", "alla coda", "da coda"), "dacoda"),
    **dict.fromkeys(("to 𝄌", "to coda 𝄌"), "dacoda"),
}
_PERHAPS_A_JUMP = (
    r"(?i)(?<![a-z])(?:d\. ?[cs]|(?-i:D[CS]|d[cs])|da ?capo|dal ?segno|al (?:fine|segno))(?![a-z])"
    r"|^[\W_]*+(?:play |repeat )?(?:[3-9] ?(?:x|times)|x ?[3-9])\W*+$"
)
_POSITION = r"^(?:[_^<>]|@[-0-9., ]*+)"
_LONGEST = 80
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
UNCLEAR = "?"


@lru_cache(maxsize=512)
def sign_in(text: str) -> str:
    """The decoration that some words stand for, `UNCLEAR` if they may be a jump, or nothing."""
    if text.isascii() and not text[1:].strip("#bm679"):
        # Most texts are plain chord symbols.
        return ""
    text = re.sub(_POSITION, "", text[:_LONGEST]).strip()
    plain = _plain(text)
    # Small letters alone could as well be notes or parts.
    if text not in ("dc", "ds") and (found := re.fullmatch(_JUMP, plain)):
        goal = "alfine" if found["fine"] else "alcoda" if found["coda"] else ""
        return ("D.C." if found["capo"] else "D.S.") + goal
    return _PLACES.get(plain) or (UNCLEAR if re.search(_PERHAPS_A_JUMP, text) else "")


def names_last_part(label: str) -> bool:
    return _plain(label) in _END_WORDS


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[.,!()<>\[\]]", " ", text.lower()).split())


def passes_in(text: str) -> str:
    """The times through that an ending's words name, as a list such as `1,3`."""
    text = text.lower()
    for number, ordinal in enumerate(_ORDINALS, 1):
        text = text.replace(ordinal, str(number))
    return ",".join(re.findall(r"[0-9]++(?:-[0-9]++)?", text))
