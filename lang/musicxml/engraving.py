"""A sheet as SVG, engraved by verovio."""

import re
import shlex
import sys
from pathlib import Path

from mutui.lang.musicxml.writer import write
from mutui.lang.sheet.model import Losses, Sheet

# A4, in tenths of a millimetre.
_WIDTH, _HEIGHT = 2100, 2970
_OPTIONS = {
    "pageWidth": _WIDTH,
    "pageHeight": _HEIGHT,
    **{f"pageMargin{side}": 100 for side in ("Left", "Right", "Top", "Bottom")},
    "footer": "none",
    "breaks": "auto",
    # So that the same music gives the same file.
    "xmlIdSeed": 1,
}


class CannotEngrave(Exception):
    """The message names the cause."""


def engrave(sheet: Sheet, losses: Losses) -> str:
    """One picture, with the pages one below another."""
    pages = _pages(write(sheet, losses))
    if sheet.copyright:
        losses.add("the copyright notice")
    height = _HEIGHT * len(pages)
    placed = (
        f'<g transform="translate(0 {_HEIGHT * number})">\n'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white" stroke="#ccc"/>\n'
        f"{re.sub(r'^<[?]xml.*?>', '', page)}</g>\n"
        for number, page in enumerate(pages)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH // 10}mm" '
        f'height="{height // 10}mm" viewBox="0 0 {_WIDTH} {height}">\n{"".join(placed)}</svg>\n'
    )


def _pages(musicxml: str) -> list[str]:
    try:
        import verovio
    except ImportError:
        raise CannotEngrave(f"sheet music needs verovio; to install it: {_install()}") from None
    verovio.enableLog(verovio.LOG_OFF)
    # Only the thread that imported verovio knows where its fonts are.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(Path(verovio.__file__).with_name("data")))
    toolkit.setOptions(_OPTIONS)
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
