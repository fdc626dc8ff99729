"""Lays out engraved tunes and their words on pages. Lengths are in tenths of a millimetre."""

from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

from mutui.lang.musicxml.writing.markup import leaf
from mutui.lang.sheet.model import Sheet

MARGIN = 100
FONTS = "Times, Times New Roman, Liberation Serif, serif"
_BETWEEN_TUNES = 70


class Paper(NamedTuple):
    width: int
    height: int

    @property
    def room(self) -> int:
        return self.height - 2 * MARGIN


PAPERS = {"a4": Paper(2100, 2970), "letter": Paper(2159, 2794)}


class Block(NamedTuple):
    """SVG that is as wide as the page, and stays on one."""

    height: int
    svg: str


def heading_of(sheet: Sheet, order: str, paper: Paper) -> list[Block]:
    lines = _lines(sheet.title, 56, "middle", paper)
    for letter, text in sheet.details:
        lines += _lines(text, 40, "middle", paper) if letter == "T" else []
    origin = ", ".join(text for letter, text in sheet.details if letter == "O")
    credit = f"{sheet.author} ({origin})" if sheet.author and origin else sheet.author or origin
    return lines + _lines(credit, 34, "end", paper) + _lines(order, 34, "start", paper)


def footing_of(sheet: Sheet, paper: Paper) -> list[Block]:
    lines = []
    for letter, text in sheet.details:
        lines += (_lines(text, 36, "start", paper) or [Block(30, "")]) if letter == "W" else []
    return lines + _lines(sheet.copyright, 28, "middle", paper)


def height_of(blocks: Sequence[Block]) -> int:
    return sum(block.height for block in blocks)


def paginated(tunes: Sequence[Sequence[Block]], paper: Paper) -> list[str]:
    """What each page holds. A tune shares a page with the one before only if all of it fits."""
    pages: list[list[str]] = []
    top = paper.height
    for tune in tunes:
        top += _BETWEEN_TUNES
        for place, block in enumerate(tune):
            if top + (block.height if place else height_of(tune)) > MARGIN + paper.room:
                pages.append([])
                top = MARGIN
            pages[-1].append(f'<g transform="translate(0 {top})">{block.svg}</g>\n')
            top += block.height
    for number, page in enumerate(pages if len(pages) > 1 else (), 1):
        page.append(_text(str(number), paper.width // 2, paper.height - 60, 30, "middle"))
    return ["".join(page) for page in pages]


def _lines(text: str, size: int, anchor: str, paper: Paper) -> list[Block]:
    x = {"start": 2 * MARGIN, "middle": paper.width // 2, "end": paper.width - MARGIN}[anchor]
    # A letter is about half as wide as it is high, and a capital more than two thirds.
    capitals = sum(map(str.isupper, text)) / max(1, len(text))
    letters = int((paper.width - 3 * MARGIN) / size / (0.5 + 0.25 * capitals))
    return [
        Block(size * 5 // 4, _text(line, x, size, size, anchor)) for line in wrap(text, letters)
    ]


def _text(text: str, x: int, y: int, size: int, anchor: str) -> str:
    return leaf("text", text, x=x, y=y, text_anchor=anchor, font_size=size, font_family=FONTS)
