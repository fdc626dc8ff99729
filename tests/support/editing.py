"""Small apps around the editor and the dialogs, and what their screens show."""

from contextlib import asynccontextmanager

from textual.app import App

from mutui.lang.reading.registry import NOTATIONS
from mutui.themes.loader import load_themes
from mutui.tui.editor.find_bar import FindBar
from mutui.tui.editor.problems import Problems
from mutui.tui.editor.widget import Editor
from mutui.tui.terminal.theming import register_themes


class Desk(App):
    def __init__(self, text="", lang="nas"):
        super().__init__()
        self.editor = Editor(text, NOTATIONS[lang])
        self.find_bar = FindBar(self.editor)
        self.problems = Problems()
        self.heard = []
        self.problems.chosen.connect(self.heard.append)

    def compose(self):
        yield from (self.editor, self.find_bar, self.problems)

    def on_mount(self):
        register_themes(self, load_themes().themes)

    def notify(self, message, **options):
        self.heard.append(message)

    def strips(self):
        return self.screen._compositor.render_strips()

    def rows(self):
        return [strip.text.rstrip() for strip in self.strips()]

    def shows(self, text):
        return any(text in row for row in self.rows())

    def style_of(self, text):
        """The style of the first character of the first place on the screen that shows `text`."""
        strip = next(strip for strip in self.strips() if text in strip.text)
        column = strip.text.index(text)
        return next(iter(strip.crop(column, column + 1))).style

    def drawn_with(self, attribute):
        """Each piece of the screen's text that is, say, `reverse` or `underline`."""
        pieces = (piece for strip in self.strips() for piece in strip)
        return [text for text, style, _ in pieces if style and getattr(style, attribute)]


@asynccontextmanager
async def desk(text="", lang="nas"):
    app = Desk(text, lang)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.pause()
        yield app, pilot


@asynccontextmanager
async def showing(dialog):
    """`app.heard` gets the dialog's answer."""
    async with desk() as (app, pilot):
        await app.push_screen(dialog, app.heard.append)
        await pilot.pause()
        yield app, pilot
