"""A sheet as SVG, engraved by verovio."""

import re
import shlex
import sys
from pathlib import Path

from mutui.lang.musicxml.writer import write
from mutui.lang.musicxml.writing.markup import leaf, tag
from mutui.lang.sheet.grouping import with_parts_joined
from mutui.lang.sheet.model import Losses, Sheet

# A4, in tenths of a millimetre.
_WIDTH, _HEIGHT = 2100, 2970
_OPTIONS = {
    "pageWidth": _WIDTH,
    "pageHeight": _HEIGHT,
    **{f"pageMargin{side}": 100 for side in ("Left", "Right", "Top", "Bottom")},
    "footer": "none",
    "breaks": "auto",
    # Viewers that lack Times use a wider font, so words need room to spare.
    "lyricSize": 4.0,
    "lyricWordSpace": 3.0,
    "spacingSystem": 8,
    "minLastJustification": 0.5,
    "breaksNoWidow": True,
    # So that the same music gives the same file.
    "xmlIdSeed": 1,
}
_FONTS = "Times, Times New Roman, Liberation Serif, serif"
_SMALL_PRINT = {"text_anchor": "middle", "font_size": 28, "font_family": _FONTS}
_LONG_REHEARSAL = re.compile("<rehearsal>([^<]{3,})</rehearsal>")
_BOLD_WORDS = '<words font-weight="bold" font-style="normal">\\1\xa0\xa0\xa0</words>'
_MUSIC_TEXT = re.compile(
    r'<tspan font-family="Leipzig" font-size="([0-9]+)px"[^>]*>([^<]*)</tspan>'
)
_TITLE_SIZE = re.compile(r'(class="pgHead">.{0,400}?<tspan font-size=")[0-9]+', re.DOTALL)
_EMBEDDED_FONT = re.compile('<style type="text/css">@font-face[^<]*</style>')
# By their numbers in a music font: the signs of tempo marks and chord symbols.
_PLAIN_SIGNS = {
    **{0xECA5: "♩", 0xECA7: "♪", 0xECB7: ".", 0x20: "", 0xA0: ""},
    **dict.fromkeys((0xE260, 0xEA64, 0xED60), "♭"),
    **dict.fromkeys((0xE262, 0xEA66, 0xED62), "♯"),
}


class CannotEngrave(Exception):
    """The message names the cause."""


def engrave(sheet: Sheet, losses: Losses) -> str:
    """One picture, with the pages one below another."""
    sheet = with_parts_joined(sheet, lambda *_: True)
    # verovio would centre a long name on its bar line, over the notes before it.
    musicxml = _LONG_REHEARSAL.sub(_BOLD_WORDS, write(sheet, losses))
    musicxml = musicxml.replace("<part-list>", _heading(sheet) + "<part-list>", 1)
    staves = sum(len(part.staves) for part in sheet.parts)
    # Half the space between a staff's lines. A full score is printed smaller than a tune.
    unit = 8.5 if staves <= 2 else max(5, min(7.5, 100 / staves))
    pages = _pages(musicxml, unit)
    if len(pages) == 2 and pages[1].count('class="system"') == 1:
        # Slightly smaller print may save turning the page for one line.
        pages = min(pages, _pages(musicxml, 0.9 * unit), key=len)
    pages = [_portable(page) for page in pages]
    if sheet.title:
        pages[0] = _TITLE_SIZE.sub(r"\g<1>560", pages[0], 1)
    if sheet.copyright:
        notice = leaf("text", sheet.copyright, x=_WIDTH // 2, y=_HEIGHT - 50, **_SMALL_PRINT)
        pages[0] += notice
    height = _HEIGHT * len(pages)
    placed = (
        f'<g transform="translate(0 {_HEIGHT * number})">\n'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white" stroke="#ccc"/>\n{page}</g>\n'
        for number, page in enumerate(pages)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH // 10}mm" '
        f'height="{height // 10}mm" viewBox="0 0 {_WIDTH} {height}">\n{"".join(placed)}</svg>\n'
    )


def _heading(sheet: Sheet) -> str:
    """Left to itself, verovio prints the title and no composer."""
    if not sheet.author:
        return ""
    title = leaf(
        "credit-words", sheet.title or None, justify="center", default_y=_HEIGHT, valign="top"
    )
    author = leaf("credit-words", sheet.author, justify="right", default_y=_HEIGHT, valign="bottom")
    return "".join(tag("credit", words, page=1) for words in (title, author) if words)


def _portable(page: str) -> str:
    """Only browsers load the font that verovio embeds, so common signs become plain text."""

    def plain(found: re.Match[str]) -> str:
        signs = found[2].translate(_PLAIN_SIGNS)
        if any(sign >= "\ue000" for sign in signs):
            return found[0]
        return f'<tspan font-size="{int(found[1]) * 2 // 3}px">{signs}</tspan>'

    page = _MUSIC_TEXT.sub(
        plain, page.removeprefix('<?xml version="1.0" encoding="UTF-8" standalone="no"?>')
    )
    if 'font-family="Leipzig"' not in page:
        page = _EMBEDDED_FONT.sub("", page)
    return page.replace('font-family="Times, serif"', f'font-family="{_FONTS}"')


def _pages(musicxml: str, unit: float) -> list[str]:
    try:
        import verovio
    except ImportError:
        raise CannotEngrave(f"sheet music needs verovio; to install it: {_install()}") from None
    verovio.enableLog(verovio.LOG_OFF)
    # Only the thread that imported verovio knows where its fonts are.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(Path(verovio.__file__).with_name("data")))
    toolkit.setOptions({**_OPTIONS, "unit": unit})
    if not toolkit.loadData(musicxml):
        raise CannotEngrave("verovio could not engrave this piece; export it as .musicxml")
    return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]


def _install() -> str:
    """It names this Python, since mutui usually has an environment of its own."""
    from importlib.util import find_spec

    python = f'"{sys.executable}"' if sys.platform == "win32" else shlex.quote(sys.executable)
    if find_spec("pip"):
        return f"{python} -m pip install verovio"
    return f"uv pip install --python {python} verovio"
