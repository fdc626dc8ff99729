"""The escapes in titles and other text."""

import re

_ACCENTS = {
    "`": "\u0300",
    "'": "\u0301",
    "^": "\u0302",
    "~": "\u0303",
    "=": "\u0304",
    "u": "\u0306",
    ".": "\u0307",
    '"': "\u0308",
    "o": "\u030a",
    "H": "\u030b",
    "v": "\u030c",
    "c": "\u0327",
    ",": "\u0327",
    ";": "\u0328",
}
_LETTERS = {
    "AA": "Å",
    "aa": "å",
    "/O": "Ø",
    "/o": "ø",
    "/L": "Ł",
    "/l": "ł",
    "AE": "Æ",
    "ae": "æ",
    "OE": "Œ",
    "oe": "œ",
    "ss": "ß",
    "DH": "Ð",
    "dh": "ð",
    "TH": "Þ",
    "th": "þ",
}
_ESCAPE = r"\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\%&]|[!-~][A-Za-z])|&#?[0-9A-Za-z]{1,30};"
_SURROGATES = range(0xD800, 0xE000)
_LAST_CODE = 0x10FFFF


def unescaped(text: str) -> str:
    return re.sub(_ESCAPE, _character, text) if "\\" in text or "&" in text else text


def _character(found: re.Match[str]) -> str:
    # Few titles have an escape, and these modules are slow to load.
    from html import unescape
    from unicodedata import normalize

    escape, name = found[0], found[0][1:]
    if escape[0] == "&":
        return unescape(escape)
    if len(name) == 1:
        return name
    if len(name) > 2:
        code = int(name[1:], 16)
        return escape if code > _LAST_CODE or code in _SURROGATES else chr(code)
    if name in _LETTERS:
        return _LETTERS[name]
    letter = normalize("NFC", name[1] + _ACCENTS.get(name[0], escape))
    return letter if len(letter) == 1 else escape
