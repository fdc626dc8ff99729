import asyncio
from contextlib import asynccontextmanager

import pytest
from textual import events
from textual.app import App
from textual.widgets import Input

from mutui.midi.engine.protocol import Wiring
from mutui.session.playing.transport import Transport
from mutui.session.repl.history import History
from mutui.session.settings.theme_library import theme_library
from mutui.tui.repl.pane import ReplPane
from mutui.tui.terminal.theming import register_themes
from support.keys import send_together
from support.repls import make_repl


class Host(App):
    def __init__(self, repl, height):
        super().__init__()
        self.pane = ReplPane(repl)
        self.pane.styles.height = height
        self.entered = asyncio.Queue()

    def compose(self):
        yield self.pane
        yield Input()

    def on_mount(self):
        register_themes(self, theme_library().themes)
        self.pane.input.focus()

    def on_repl_pane_entered(self, event):
        self.entered.put_nowait(event)

    def on_text_area_changed(self):
        pytest.fail("the IDE would take this for an edit of the song")

    async def type(self, text, entries=0):
        """All at once, as keys come over a slow link."""
        await send_together(self.pilot, text)
        for _ in range(entries):
            await asyncio.wait_for(self.entered.get(), 20)
        await self.pilot.pause()

    async def paste_and_enter(self, text):
        self.post_message(events.Paste(text))
        await self.type("\r", 1)

    @property
    def strips(self):
        return self.screen._compositor.render_strips()[: self.pane.size.height]

    @property
    def rows(self):
        return [strip.text.rstrip() for strip in self.strips]


@asynccontextmanager
async def pane(height=3, lang="nas", port=None):
    with Transport(Wiring(port)) as transport:
        app = Host(make_repl(lang, transport), height)
        async with app.run_test(size=(80, 30)) as app.pilot:
            await app.pilot.pause()
            yield app


async def test_a_line_is_heard_and_echoed(synth):
    async with pane(port="testsynth") as app:
        assert app.rows == ["", "Try 480: C3 E3 G3 or :help.", "nas›"]
        await app.type("480: C3 E3 G3\r", 1)
        assert app.rows == ["nas› 480: C3 E3 G3", "C3+E3+G3 · 1 beat · channel 1 · ♩=120", "nas›"]
        assert synth.wait_for_notes(3) == [60, 64, 67]


async def test_entries_run_in_order_and_the_prompt_follows():
    async with pane(8) as app:
        await app.type("C3\r:lang melody\rnote(D4,Q)\rx", 3)
        assert [line.phrase.notes[0].pitch for line in app.pane.repl.entered.lines] == [60, 62]
        assert app.rows[1:-1:2] == ["nas› C3", "nas› :lang melody", "melody› note(D4,Q)"]
        assert app.rows[-1] == "melody› x"


async def test_enter_plays_the_whole_line_however_soon_it_follows():
    async with pane(10) as app:
        await app.type("480: C3")
        await app.type("\r480: D3", 1)
        await app.type(" F3\r480: E3", 1)
        await app.paste_and_enter(" G3")
        assert app.rows[3:-1:2] == ["nas› 480: C3", "nas› 480: D3 F3", "nas› 480: E3 G3"]
        assert [row.split()[0] for row in app.rows[4::2]] == ["C3", "D3+F3", "E3+G3"]


async def test_an_error_and_its_place_fit_three_rows():
    async with pane() as app:
        await app.type("480: C3 H3 [b]\r", 1)
        assert "480: C3 H3 [b]" in app.rows[0] and "'H3'" in app.rows[1]
        assert [text for text, style, _ in app.strips[0] if style.reverse] == ["H3"]


async def test_the_input_is_highlighted_in_the_theme():
    async with pane() as app:
        await app.type(":loop a 480: C3 ")
        dark = {text.strip(): style.color for text, style, _ in app.strips[-1]}
        assert len({dark[":loop"], dark["a"], dark["C3"]}) == 3
        app.theme = "light"
        await app.pilot.pause()
        assert {text: style.color for text, style, _ in app.strips[-1]}["C3"] != dark["C3"]


async def test_a_block_grows_over_the_output():
    async with pane() as app:
        await app.type("DEFINE a\r480: C")
        assert app.rows[1:] == ["nas› DEFINE a", "   … 480: C"]
        await app.type("\r480: D\rEND")
        assert app.rows == ["   … 480: C", "   … 480: D", "   … END"]
        await app.type("\r", 1)
        assert app.rows == ["   … END", "pattern a", "nas›"]


async def test_history_is_shared_and_keeps_the_draft():
    History().add("480: A")
    async with pane() as app:
        await app.type("480: B\rdraft", 1)
        shown = []
        for key in ("up", "up", "up", "down", "down", "escape"):
            await app.pilot.press(key)
            shown.append(app.pane.input.text)
        assert shown == ["480: B", "480: A", "480: A", "480: B", "draft", ""]
    assert History().entries == ["480: A", "480: B"]


async def test_completion():
    async with pane() as app:
        await app.type(":prog\t viol\t")
        assert app.rows[1:] == [" Violin  Viola", "nas› :program viol"]
        await app.type("\t\t")
        assert app.rows[-1] == "nas› :program Viola"
        await app.type("\r", 1)
        assert app.rows[1].startswith("program 42")
        await app.type("\t")
        assert isinstance(app.focused, Input)


async def test_a_long_listing_is_shown_from_its_start():
    async with pane(10) as app:
        await app.type(":help\r", 1)
        assert app.rows[0].startswith(":lang") and app.rows[-2].endswith("more: PgDn")
        await app.pilot.press(*["pagedown"] * 9)
        assert app.rows[-3].startswith(":quit")


async def test_a_question_takes_the_prompt_until_escape():
    async with pane(lang="mux") as app:
        await app.type('number n = getInt("How many?");\r', 1)
        assert app.rows[-1] == "How many?"
        await app.pilot.press("escape")
        assert app.rows[-1] == "mux›"
