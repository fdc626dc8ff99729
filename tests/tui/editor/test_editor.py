import pytest
from rich.style import Style
from textual import events

from mutui.lang import compile_text
from mutui.lang.score.source import Span
from mutui.tui.editor.line_edits import with_comments_toggled
from mutui.tui.terminal.theming import current_theme
from support.editing import desk
from support.keys import send_together

SONG = "DEFINE riff\n  240: C3 E3\nEND\nEXPAND riff\n"


def colour(app, key):
    return Style.parse(current_theme(app).style(key)).color


def span_of(text, part):
    return text.index(part), text.index(part) + len(part)


async def test_colours_follow_edits_on_other_lines_and_the_theme():
    async with desk(SONG) as (app, pilot):
        assert app.rows()[:2] == [" 1 DEFINE riff", " 2   240: C3 E3"]
        assert app.style_of("C3").color == colour(app, "syntax.note")
        await pilot.press("/", "*")
        await pilot.pause()
        assert app.style_of("C3").color == (dark := colour(app, "syntax.comment"))
        app.theme = "light"
        await pilot.pause()
        assert app.style_of("C3").color == colour(app, "syntax.comment") != dark


async def test_control_bytes_are_shown_as_symbols_and_kept():
    text = "a\x1b[M\x0e\x0b\x0c\x1c\x85\u2028[bold]\tz\x00"
    async with desk(text) as (app, pilot):
        assert app.rows()[:2] == [" 1 a␛[M␎␋␌␜��[bold]    z␀", ""]
        await pilot.press("end", "left", "x", "home", "y")
        assert app.editor.text == f"y{text[:-1]}x\x00"
        await pilot.press("ctrl+z", "ctrl+z")
        assert app.editor.text == text


async def test_pasted_line_ends_become_line_feeds():
    async with desk() as (app, pilot):
        app.post_message(events.Paste("a\r\nb\rc\x0cd"))
        await pilot.pause()
        assert app.editor.text == "a\nb\nc\x0cd"


async def test_keys_that_arrive_together_act_in_order():
    async with desk() as (app, pilot):
        await send_together(pilot, ["1", "backspace", "2", "left", "3", "end", "enter", "4"])
        assert app.editor.text == "32\n4"


async def test_enter_keeps_the_indentation_and_tab_changes_it():
    async with desk("  240: C3") as (app, pilot):
        await pilot.press("end", "enter", "1", "tab", "2")
        assert app.editor.text == "  240: C3\n  1 2"
        app.editor.select_all()
        await pilot.press("tab")
        assert app.editor.text == "      240: C3\n      1 2"
        await pilot.press("shift+tab", "shift+tab")
        assert app.editor.text == "240: C3\n1 2"


async def test_ctrl_c_copies_a_selection_and_otherwise_reaches_the_app():
    async with desk(SONG) as (app, pilot):
        await pilot.press("ctrl+c")
        assert "quit" in app.heard.pop()
        app.editor.go_to(*span_of(SONG, "riff"))
        await pilot.press("ctrl+c")
        assert (app.clipboard, app.heard) == ("riff", [])


async def test_cutting_the_last_line_can_be_undone():
    async with desk("a\nb") as (app, pilot):
        await pilot.press("down", "ctrl+x")
        assert app.editor.text == "a\n"
        await pilot.press("ctrl+z")
        assert app.editor.text == "a\nb"


async def test_undoing_a_long_insertion_shrinks_the_view_again():
    async with desk("a") as (app, pilot):
        app.editor.replace_offsets(0, 0, "240: C3\n" * 200 + "x" * 300)
        await pilot.pause()
        assert app.shows("201 xxx")
        await pilot.press("ctrl+z")
        await pilot.pause()
        assert app.rows()[:2] == [" 1 a", ""]


async def test_diagnostics_are_marked_in_place_and_in_the_gutter_while_typing():
    text = "240: C3\n240: H3\n"
    async with desk(text) as (app, pilot):
        revision = app.editor.revision
        await pilot.press("enter")
        app.editor.show_diagnostics(compile_text(text, "nas").diagnostics, revision)
        await pilot.press("enter")
        await pilot.pause()
        assert app.rows()[2:4] == [" 3 240: C3", "●4 240: H3"]
        assert app.drawn_with("underline") == ["H3"]
        app.editor.show_diagnostics(compile_text(text, "nas").diagnostics, source="other.nas")
        await pilot.pause()
        assert not app.shows("●")


@pytest.mark.parametrize(("offset", "row"), [(3, "●1 abc"), (4, "●2")])
async def test_an_empty_span_at_the_end_of_a_line_or_the_text_is_marked(offset, row):
    error = compile_text("H3", "nas").diagnostics[0]
    async with desk("abc\n") as (app, pilot):
        app.editor.show_diagnostics([type(error)("error", "", Span("", offset, offset), 1, 1)])
        await pilot.pause()
        assert row in app.rows()
        assert app.drawn_with("underline") == [" "]


async def test_sounding_notes_stay_lit_through_edits_and_only_their_lines_are_repainted():
    async with desk(SONG) as (app, pilot):
        editor, revision = app.editor, app.editor.revision
        await pilot.press("enter", "enter")
        editor.show_sounding([span_of(SONG, "C3")], revision)
        await pilot.pause()
        assert app.drawn_with("reverse") == ["D", "C3"]

        painted, render_line = [], editor.render_line
        editor.render_line = lambda y: painted.append(y) or render_line(y)
        editor.show_sounding([span_of(SONG, "E3")], revision)
        await pilot.pause()
        assert app.drawn_with("reverse") == ["D", "E3"]
        assert set(painted) == {3}
        assert editor.offset_then(editor.text.index("E3"), revision) == SONG.index("E3")


async def test_the_app_hears_of_a_typed_letter_before_it_is_drawn():
    async with desk(SONG) as (app, pilot):
        happened, render_line = [], app.editor.render_line
        app.editor.render_line = lambda y: happened.append("drawn") or render_line(y)
        app.message_signal.subscribe(
            app, lambda message: happened.append(type(message).__name__), immediate=True
        )
        await pilot.press("x")
        await pilot.pause()
        assert happened.index("Changed") < happened.index("drawn")


async def test_spans_from_before_a_load_mark_nothing():
    async with desk(SONG) as (app, pilot):
        revision = app.editor.revision
        app.editor.load("240: D3 F3 A3 C4 D4 F4 A4 C5")
        app.editor.show_sounding([span_of(SONG, "C3")], revision)
        await pilot.press("ctrl+z")
        assert app.drawn_with("reverse") == ["2"]


async def test_replace_all_is_one_undo_step_and_keeps_the_cursor_on_its_text():
    async with desk(SONG) as (app, pilot):
        app.editor.go_to(SONG.index("E3"))
        app.editor.replace_all("TEMPO 90\n" + SONG)
        assert app.editor.text[app.editor.cursor_offset :].startswith("E3")
        app.editor.replace_all("TEMPO 91\n" + SONG + "END")
        assert app.editor.text[app.editor.cursor_offset :].startswith("E3")
        await pilot.press("ctrl+z", "ctrl+z")
        assert app.editor.text == SONG


async def test_a_block_is_an_undo_step_of_its_own():
    async with desk() as (app, pilot):
        await pilot.press("1")
        app.editor.replace_offsets(1, 1, "2")
        await pilot.press("3", "ctrl+z")
        assert app.editor.text == "12"
        await pilot.press("ctrl+z")
        assert app.editor.text == "1"


async def test_reveal_scrolls_and_leaves_the_cursor_and_go_to_selects():
    text = "240: C3\n" * 500 + "C3 " * 30_000 + "G5\n" + "240: C3\n" * 50
    async with desk(text) as (app, pilot):
        app.editor.reveal(text.index("G5"))
        await pilot.pause()
        assert app.shows("C3 G5") and app.editor.cursor_offset == 0
        app.editor.go_to(*span_of(text, "G5"))
        assert app.editor.selected_offsets == span_of(text, "G5")
        await pilot.press("A", "4")
        await pilot.pause()
        assert app.shows("C3 A4")
        app.editor.go_to_line(2)
        await pilot.pause()
        assert app.shows("  2 240: C3") and app.editor.cursor_offset == 8


async def test_a_long_line_gets_its_colours_even_while_notes_keep_lighting_up():
    async with desk("1: D3" + " C3" * 10_000) as (app, pilot):
        for frame in range(2_000):
            app.editor.show_sounding([(6 + frame % 2, 8)])
            await pilot.pause()
            if app.style_of("D3").color == colour(app, "syntax.note"):
                return
        pytest.fail("the line was never coloured")


async def test_a_click_lands_on_the_character_under_it():
    async with desk("\t語\x1bab") as (app, pilot):
        await pilot.click(app.editor, offset=(3 + 8, 0))
        assert app.editor.cursor_offset == 4


async def test_toggle_comment_on_a_selection_and_back():
    async with desk(SONG) as (app, _):
        app.editor.go_to(0, SONG.index("END"))
        app.editor.action_toggle_comment()
        assert app.editor.text == "// DEFINE riff\n//   240: C3 E3\nEND\nEXPAND riff\n"
        app.editor.action_toggle_comment()
        assert app.editor.text == SONG


@pytest.mark.parametrize(
    ("lines", "signs", "toggled"),
    [
        (["  a", "", "   b"], ("/*", "*/"), ["  /* a */", "", "  /*  b */"]),
        (["  /* a */", ""], ("/*", "*/"), ["  a", ""]),
        (["% a", "b"], ("%", ""), ["% % a", "% b"]),
        (["%%MIDI program 1"], ("%", ""), ["% %%MIDI program 1"]),
        ([""], ("%", ""), ["% "]),
    ],
)
def test_comment_signs(lines, signs, toggled):
    assert with_comments_toggled(lines, *signs, lambda line: line[:2] != "%%") == toggled


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ([*"exp", "tab"], "EXPAND"),
        ([*"EXPAND ri", "tab"], "EXPAND riff"),
        ([*"PROGRAM gui", "down", "tab"], "PROGRAM 26"),
        ([*"PROGRAM bag", "backspace", "tab"], "PROGRAM 33"),
        ([*"EXP", "enter"], "EXP\n"),
        ([*"EXP", "escape", "tab"], "EXP "),
        ([*"EXP", "left", "right", "tab"], "EXP "),
        ([*"1: C", "tab"], "1: C    "),
        ([*"// EXP", "tab"], "// EXP  "),
        (["r", "ctrl+@", "tab"], "riff"),
    ],
)
async def test_completion(keys, text):
    async with desk() as (app, pilot):
        app.editor.symbols = compile_text(SONG, "nas").symbols
        await pilot.press(*keys)
        assert app.editor.text == text


async def test_the_menu_opens_upwards_at_the_bottom_and_takes_a_click():
    async with desk("\n" * 40) as (app, pilot):
        await pilot.press("ctrl+end", *"PROGRAM flu")
        await pilot.pause()
        assert "›Flute" in app.rows()[21] and "Pan Flute" in app.rows()[22]
        await pilot.click(app.editor, offset=(15, 22))
        await pilot.pause()
        assert app.editor.text.endswith("PROGRAM 76") and not app.shows("Flute")
