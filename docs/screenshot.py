"""Make the README's picture of the real IDE, with an edit in the roll: `make screenshot`."""

import asyncio
import os
import re
import tempfile
from contextlib import closing
from pathlib import Path

from mutui.lang import Options
from mutui.lang.reading.registry import DEFAULT
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN
from mutui.session.compiling.background import BackgroundCompiler
from mutui.session.files.document import Document
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config
from mutui.tui.app import MutuiApp, Setup


async def picture(app: MutuiApp) -> str:
    async with app.run_test(size=(110, 34)) as pilot:
        await app.assembled.wait()
        await app.workspace.versions.compiled()
        app.panes.widen_editor(-7)
        app.panes.editor.go_to(app.panes.editor.text.index("240: A4") + 5)
        app.panes.repl.submit("480: C3 E3 G3")
        await pilot.press("f6", "k", "k", "k")
        while not app.workspace.edit_queue.is_idle:
            await pilot.pause(0.02)
        app.run_command("loop")
        app.run_command("play")
        while app.transport.status.beat < 4.5:
            await pilot.pause(0.02)
        return app.export_screenshot(title="mutui")


def main() -> None:
    transport = Transport(Wiring(port=BUILTIN, soundfont="none"))
    setup = Setup(Document.example(DEFAULT), transport, BackgroundCompiler(), Config(), Options())
    with closing(MutuiApp(setup)) as app:
        svg = asyncio.run(picture(app))
    # The picture should fetch no font from the web.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "DejaVu Sans Mono, Menlo, Consolas,")
    svg = svg.replace("<text ", '<text xml:space="preserve" ')
    Path(__file__).with_name("screenshot.svg").write_text(svg, encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(MUTUI_HOME=home, MUTUI_AUDIO="null", COLORTERM="truecolor")
        main()
