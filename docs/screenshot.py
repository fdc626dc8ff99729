"""Make the pictures of the README and the tutorial from the real IDE: `make screenshot`."""

import asyncio
import os
import re
import tempfile
from contextlib import chdir
from pathlib import Path

from support.tutorial import first_screen, follow

DOCS = Path(__file__).resolve().parent


async def save(ide, path, beat):
    """At this beat of the song, so that the picture is much the same each time."""
    await ide.until(lambda: beat <= ide.transport.status.beat < beat + 0.5)
    svg = ide.app.export_screenshot(title="mutui", simplify=True)
    # The picture should fetch no font from the web.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")
    # Every piece of text repeats these long attributes, and needs only one for them all.
    svg = re.sub(r"terminal-\d+", "t", svg)
    svg = re.sub(r' clip-path="url\(#t-line-\d+\)"| shape-rendering="crispEdges"', "", svg)
    svg = re.sub(r'<clipPath id="t-line-.*?</clipPath>\s*', "", svg, flags=re.DOTALL)
    svg = svg.replace("<svg ", '<svg xml:space="preserve" shape-rendering="crispEdges" ')
    (DOCS / path).write_text(svg.replace("&#160;", "\N{NO-BREAK SPACE}"), encoding="utf-8")


async def for_the_readme():
    async with first_screen((110, 34)) as ide:
        ide.panes.widen_editor(-7)
        await ide.go_to("A4")
        ide.panes.repl.submit("480: C3 E3 G3")
        await ide.press("f6", "k", "k", "k")
        await ide.edited()
        await ide.press("ctrl+l", "f5")
        await save(ide, "pictures/ide.svg", beat=4.5)


async def for_the_tutorial():
    async with first_screen() as ide:
        async for pause in follow(ide):
            if pause.picture:
                await save(ide, pause.picture, beat=2)
        await ide.app.workers.wait_for_complete()


if __name__ == "__main__":
    for pictures in (for_the_readme, for_the_tutorial):
        with tempfile.TemporaryDirectory() as home, chdir(home):
            os.environ.update(MUTUI_HOME=home, MUTUI_AUDIO="null", COLORTERM="truecolor")
            asyncio.run(pictures())
