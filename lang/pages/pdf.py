"""Engraved pages as a PDF, made by Typst. It brings its own font for words in any Latin script."""

import re
from base64 import b64decode
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from mutui.lang.pages.engraving import (
    EMBEDDED_FONT,
    CannotEngrave,
    library,
    pages_of,
    picture,
    resources,
)
from mutui.lang.pages.layout import FONTS, Paper
from mutui.lang.sheet.model import Losses, Sheet

# Users' words come in only as data, so none can be taken for Typst's commands.
_DOCUMENT = """
#let given = sys.inputs
#set document(title: given.title, date: none)
#set page(width: int(given.width) * 0.1mm, height: int(given.height) * 0.1mm, margin: 0mm)
#for number in range(int(given.pages)) { page(image(str(number) + ".svg", width: 100%)) }
"""
_FONT_FAMILY = re.compile(f'font-family="(?:{FONTS}|Times, serif|Times)"')


def engrave(sheets: Sequence[Sheet], losses: Losses, paper: Paper) -> bytes:
    typst, music_font = library("typst"), _music_font()
    pages = pages_of(sheets, losses, paper)
    title = sheets[0].title if len(sheets) == 1 else ""
    given = {"title": title, "pages": len(pages), **paper._asdict()}
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "music.ttf").write_bytes(music_font)
        (folder / "pages.typ").write_text(_DOCUMENT)
        for number, page in enumerate(pages):
            page = _FONT_FAMILY.sub('font-family="Libertinus Serif"', EMBEDDED_FONT.sub("", page))
            (folder / f"{number}.svg").write_bytes(picture(page, *paper).encode("utf-8", "replace"))
        inputs = {
            key: str(value).encode("utf-8", "replace").decode() for key, value in given.items()
        }
        try:
            return bytes(
                typst.compile(str(folder / "pages.typ"), font_paths=[name], sys_inputs=inputs)
            )
        except RuntimeError as error:
            raise CannotEngrave(f"Typst could not make the pages: {error}") from None


def _music_font() -> bytes:
    """For the signs among words, such as a tempo's note. verovio has it only packed for the web."""
    library("brotli")
    packed = (resources() / "Leipzig.css").read_text().partition("base64,")[2].partition(")")[0]
    font, file = library("fontTools.ttLib").TTFont(BytesIO(b64decode(packed))), BytesIO()
    font.flavor, font.recalcTimestamp = None, False
    font.save(file)
    return file.getvalue()
