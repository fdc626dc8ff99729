"""Sheets as SVG, engraved by verovio."""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

from mutui.lang.extras import install_command
from mutui.lang.musicxml.writer import write
from mutui.lang.pages.layout import (
    FONTS,
    MARGIN,
    Block,
    Paper,
    footing_of,
    heading_of,
    height_of,
    paginated,
)
from mutui.lang.sheet.grouping import with_parts_joined
from mutui.lang.sheet.model import Bar, Losses, Sheet
from mutui.lang.sheet.order import with_parts_once

_OPTIONS = {
    "pageMarginLeft": MARGIN,
    "pageMarginRight": MARGIN,
    "pageMarginTop": 10,
    "pageMarginBottom": 10,
    "adjustPageHeight": True,
    "header": "none",
    "footer": "none",
    # A line ends where it is asked to, unless that leaves most of it empty.
    "breaksSmartSb": 0.35,
    # Viewers that lack Times use a wider font, so words need room to spare.
    "lyricSize": 4.0,
    "lyricWordSpace": 3.0,
    "minLastJustification": 0.5,
    "breaksNoWidow": True,
    # So that the same music gives the same file.
    "xmlIdSeed": 1,
}
# What the `sheet` extra installs.
_PACKAGES = "verovio typst fonttools brotli"
# verovio prints these after a chord's name, which has them already.
_CHORD_DEGREE = re.compile("<degree[ >].*?</degree>", re.DOTALL)
_CHORD_KIND = re.compile('(?<=<kind text=")[^"&]*')
_ACCIDENTALS = str.maketrans("b#", "♭♯")
# verovio heeds a line's end only straight after a bar, and not after a repeat that ends there.
_BREAK_AFTER_SECTION = re.compile(r"((?:</(?:section|ending)>\s*)+)(<sb [^>]*/>)")
_HEIGHT = re.compile('<svg [^>]*height="([0-9]+)px"')
_LONG_REHEARSAL = re.compile("<rehearsal>([^<]{3,})</rehearsal>")
_BOLD_WORDS = '<words font-weight="bold" font-style="normal">\\1\xa0\xa0\xa0</words>'
_MUSIC_TEXT = re.compile(
    r'<tspan font-family="Leipzig" font-size="([0-9]+)px"[^>]*>([^<]*)</tspan>'
)
EMBEDDED_FONT = re.compile('<style type="text/css">@font-face[^<]*</style>')
# By their numbers in a music font: the signs of tempo marks and chord symbols.
_PLAIN_SIGNS = {
    **{0xECA5: "♩", 0xECA7: "♪", 0xECB7: ".", 0x20: "", 0xA0: ""},
    **dict.fromkeys((0xE260, 0xEA64, 0xED60), "♭"),
    **dict.fromkeys((0xE262, 0xEA66, 0xED62), "♯"),
}


class CannotEngrave(Exception):
    """The message names the cause."""


def engrave(sheets: Sequence[Sheet], losses: Losses, paper: Paper) -> str:
    """One picture, with the pages one below another."""
    pages = pages_of(sheets, losses, paper)
    placed = (
        f'<g transform="translate(0 {paper.height * number})">\n'
        f'<rect width="{paper.width}" height="{paper.height}" fill="white" stroke="#ccc"/>\n'
        f"{_portable(page)}</g>\n"
        for number, page in enumerate(pages)
    )
    return picture("".join(placed), paper.width, paper.height * len(pages))


def picture(content: str, width: int, height: int) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / 10:g}mm" '
        f'height="{height / 10:g}mm" viewBox="0 0 {width} {height}">\n{content}</svg>\n'
    )


def pages_of(sheets: Sequence[Sheet], losses: Losses, paper: Paper) -> list[str]:
    verovio = library("verovio")
    verovio.enableLog(verovio.LOG_OFF)
    # Only the thread that imported verovio knows where its fonts are.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(resources()))

    def pages(scale: float) -> list[str]:
        return paginated([_blocks(toolkit, one, losses, paper, scale) for one in sheets], paper)

    usual = pages(1)
    # A set is played straight through, so smaller print is better than turning the page.
    return min(usual, pages(0.8), key=len) if len(usual) == 2 <= len(sheets) else usual


def _blocks(toolkit: Any, sheet: Sheet, losses: Losses, paper: Paper, scale: float) -> list[Block]:
    sheet, order = with_parts_once(with_parts_joined(sheet, lambda *_: True))
    heading, footing = heading_of(sheet, order, paper), footing_of(sheet, paper)
    # A few lines below the music should not need a page of their own.
    words = min(height_of(heading) + min(height_of(footing), MARGIN), paper.room // 2)
    sheet = replace(sheet, details=(), bars=_with_long_lines_halved(sheet.bars))
    musicxml = _CHORD_DEGREE.sub("", write(sheet, losses))
    musicxml = _CHORD_KIND.sub(lambda kind: kind[0].translate(_ACCIDENTALS), musicxml)
    # verovio would centre a long name on its bar line, over the notes before it.
    musicxml = _LONG_REHEARSAL.sub(_BOLD_WORDS, musicxml)
    staves = sum(len(part.staves) for part in sheet.parts)
    breaks = "smart" if any(bar.begins_line for bar in sheet.bars[1:]) else "auto"
    options = {**_OPTIONS, "breaks": breaks, "spacingSystem": 4 if staves == 1 else 12}

    def music(unit: float) -> list[Block]:
        size = {"pageWidth": paper.width, "pageHeight": paper.room - words, "unit": unit}
        toolkit.setOptions({**options, **size})
        if not toolkit.loadData(musicxml):
            raise CannotEngrave("verovio could not engrave this piece; export it as .musicxml")
        if breaks == "smart":
            toolkit.loadData(_BREAK_AFTER_SECTION.sub(r"\2\1", toolkit.getMEI()))
        pages = (toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount()))
        found = filter(None, map(_HEIGHT.search, pages))
        return [Block(int(one[1]), one.string[one.start() :]) for one in found]

    # Half the space between a staff's lines. A full score is printed smaller than a tune.
    unit = max(5, scale * (8.5 if staves <= 2 else min(7.5, 100 / staves)))
    blocks = music(unit)
    if len(blocks) == 2 and blocks[1].svg.count('class="system"') == 1:
        # Slightly smaller print may save turning the page for one line.
        blocks = min(blocks, music(0.9 * unit), key=len)
    return [*heading, *blocks, *footing]


def _with_long_lines_halved(bars: list[Bar]) -> list[Bar]:
    """A source's line of eight bars may be too wide, which would leave one bar by itself."""
    starts = [place for place, bar in enumerate(bars) if bar.begins_line]
    lines = pairwise([0, *starts, len(bars)]) if starts else ()
    middles = {(start + end + 1) // 2 for start, end in lines if end - start > 7}
    return [replace(bar, begins_line=True) if at in middles else bar for at, bar in enumerate(bars)]


def _portable(page: str) -> str:
    """Only browsers load the font that verovio embeds, so common signs become plain text."""

    def plain(found: re.Match[str]) -> str:
        signs = found[2].translate(_PLAIN_SIGNS)
        if any(sign >= "\ue000" for sign in signs):
            return found[0]
        return f'<tspan font-size="{int(found[1]) * 2 // 3}px">{signs}</tspan>'

    page = _MUSIC_TEXT.sub(plain, page)
    if 'font-family="Leipzig"' not in page:
        page = EMBEDDED_FONT.sub("", page)
    return page.replace('font-family="Times, serif"', f'font-family="{FONTS}"')


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        command = install_command(_PACKAGES)
        raise CannotEngrave(f"sheet music needs {name}; to install it: {command}") from None


def resources() -> Path:
    return Path(library("verovio").__file__).with_name("data")
