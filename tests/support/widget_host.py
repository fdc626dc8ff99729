"""An app that holds one widget, and records what it emits and what it repaints."""

from collections import defaultdict
from contextlib import asynccontextmanager
from functools import partial

from textual.app import App

from mutui.session.signals import Signal
from mutui.themes.loader import load_themes
from mutui.tui.terminal.theming import register_themes


class Host(App):
    def __init__(self, widget):
        super().__init__()
        register_themes(self, load_themes().themes)
        self.widget = widget
        self.emitted = defaultdict(list)
        for name, signal in vars(widget).items():
            if isinstance(signal, Signal):
                signal.connect(partial(self._hear, name))
        self.repainted = []
        refresh = widget._set_dirty

        def record(*regions):
            self.repainted.append(regions)
            refresh(*regions)

        widget._set_dirty = record

    def compose(self):
        yield self.widget

    def _hear(self, name, *details):
        self.emitted[name].append(details[0] if len(details) == 1 else details)

    def strips(self):
        return self.screen._compositor.render_strips()

    def lines(self):
        return [strip.text.rstrip() for strip in self.strips()]

    def find(self, words):
        """The column and line at which some text first stands."""
        return next((line.index(words), y) for y, line in enumerate(self.lines()) if words in line)


@asynccontextmanager
async def hosting(widget, size=(40, 13)):
    host = Host(widget)
    async with host.run_test(size=size) as pilot:
        await pilot.pause()
        yield host, pilot
