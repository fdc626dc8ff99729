"""How a song is cut into the blocks of its form, and how the cursor finds their text."""

import pytest

from mutui.lang import Options, compile_text
from mutui.session.form.blocks import form_of
from mutui.session.form.chart import Chart

PATTERNS = """PATTERN beat
  1920: C1
END
PATTERN verse
  EXPAND beat TIMES 2
END
PART 'Bass'
MARKER 'intro'
1920: C2
1920: D2
MARKER 'song'
EXPAND verse
REPEAT 2
  1920: E2
END
CHANNEL 10
EXPAND beat TIMES 6
"""


def piece_of(text, lang="nas"):
    piece = compile_text(text, lang, options=Options(written=True))
    assert piece.ok, piece.errors
    return piece


def form(text, lang="nas"):
    piece = piece_of(text, lang)
    bar = piece.score.bars.bar_at
    return {
        row.name: [(one.label, bar(one.start), bar(one.end - 1)) for one in row.blocks]
        for row in form_of(piece)
    }


def bars(*names):
    return "".join(f"1920: {name}\n" if name != "-" else "1920:\n" for name in names)


def test_markers_calls_and_repeats_are_blocks():
    assert form(PATTERNS) == {
        "Markers": [("intro", 1, 2), ("song", 3, 6)],
        "Bass": [("A", 1, 2), ("verse", 3, 4), ("repeat ×2", 5, 6)],
        "Drums": [("beat ×6", 1, 6)],
    }


def test_a_call_that_is_the_whole_song_shows_the_calls_in_it():
    text = "PATTERN a\n1920: C3\nEND\nPATTERN b\n1920: D3\nEND\n"
    text += "PATTERN song\nEXPAND a\nEXPAND b\nEND\nEXPAND song\n"
    assert form(text) == {"Channel 1": [("a", 1, 1), ("b", 2, 2)]}


def test_phrases_that_are_written_out_are_lettered_from_where_the_parts_come_in():
    one, other = ["C3", "D3", "E3", "F3"], ["G3", "A3", "B3", "C4"]
    text = "PART 'Track 1'\nPROGRAM 74\n" + bars("-", *one, *other, *"----", *one)
    assert form(text) == {"Flute": [("A", 2, 5), ("B", 6, 9), ("A", 14, 17)]}


@pytest.mark.parametrize(
    ("lang", "text", "blocks"),
    [
        (
            "abc",
            "X:1\nM:4/4\nL:1/1\nK:C\n|:C|D|E|[1F:|[2G|]|:c|d|e|f:|\n",
            [("A ×2", 1, 8), ("B ×2", 9, 16)],
        ),
        (
            "mml",
            "$riff=c2d2;\nl1 /:3 e f :/ $riff $riff",
            [("A ×3", 1, 6), ("riff", 7, 7), ("riff", 8, 8)],
        ),
    ],
)
def test_repeats_are_found_in_other_notations(lang, text, blocks):
    assert list(form(text, lang).values()) == [blocks]


def test_the_cursor_leads_to_a_marker_a_call_or_the_notes_of_its_bar():
    chart = Chart()
    chart.show(piece_of(PATTERNS))
    chart.resize(40, 2)
    chart.step_block(1)
    assert chart.describe() == "song · bars 3-6 · line 11 · Markers"
    chart.go_to(1, chart.tick)
    assert chart.describe() == "verse · bars 3-4 · line 12 · Bass"
    chart.step_bars(-1)
    assert chart.describe() == "A · bars 1-2 · line 10 · Bass"
    chart.go_to(5, 0)
    assert (chart.row, chart.top) == (2, 1)


def test_the_cursor_stays_in_sight_at_any_zoom():
    chart = Chart()
    chart.show(piece_of(bars(*["C3"] * 300)))
    chart.resize(39, 10)
    for steps in (1, 1, 1, -1, 0):
        chart.step_bars(70)
        chart.zoom(steps)
        assert chart.window.find(chart.tick) is not None
