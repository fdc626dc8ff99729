"""The SAUCE record, which the BBS art scene put at the end of a file to say who made it."""

from typing import NamedTuple

_MARK = "SAUCE00"
_COMMENTS_MARK = "\x1aCOMNT"
_TITLE = slice(7, 42)
_AUTHOR = slice(42, 62)
# The record is 128 bytes, but a transfer by XMODEM pads a file by up to a block.
_FURTHEST_FROM_END = 128 + 1024


class Sauce(NamedTuple):
    """`start` is where the record and its comments begin, and so where the file's text ends."""

    start: int
    title: str
    author: str


def find_sauce(text: str) -> Sauce | None:
    start = text.rfind(_MARK, max(0, len(text) - _FURTHEST_FROM_END))
    if start < 0:
        return None
    record = text[start:]
    title, author = (record[field].partition("\0")[0].strip() for field in (_TITLE, _AUTHOR))
    if (comments := text.rfind(_COMMENTS_MARK, 0, start)) >= 0:
        start = comments
    return Sauce(len(text[:start].rstrip("\x1a")), title, author)
