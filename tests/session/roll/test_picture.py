import pytest
from rich.cells import cell_len

from mutui.lang.score.model import Marker
from mutui.lang.score.timing import Metre
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.palette import Palette
from mutui.session.roll.picture import Picture
from mutui.session.roll.rows import Lane
from mutui.session.roll.ruler import Window
from mutui.session.roll.scale import Scale, fitting_zoom
from mutui.themes.loader import default_theme
from support.roll_scores import BAR, BEAT, note, score_with

ONE, TWO = [(Lane(60),)], [(Lane(61), Lane(60))]


def picture(notes, rows=ONE, zoom=2, left=0, width=8, colourless=False, score=None, **state):
    score = score_with(notes, **score or {})
    window = Window(score, Scale(BEAT, zoom), left, width)
    return Picture(ScoreIndex(score), window, rows, Palette(default_theme(), colourless), **state)


def drawn(cells):
    return "".join(glyph for glyph, _ in cells)


@pytest.mark.parametrize(
    ("rows", "colourless", "repeated", "held"),
    [(ONE, False, "█▊█▊", "███▊"), (ONE, True, "▐█▐█", "▐███"), (TWO, False, "▄▖▄▖", "▄▄▄▖")],
)
def test_repeated_notes_differ_from_a_held_one(rows, colourless, repeated, held):
    def row(*notes):
        return drawn(picture(notes, rows, width=4, colourless=colourless).cells[0])

    assert row(note(0, 1, 60), note(1, 1, 60)) == repeated
    assert row(note(0, 2, 60)) == held


def test_triplets_stay_apart():
    triplets = [note(third / 3, 1 / 3, 60) for third in range(3)]
    assert drawn(picture(triplets, zoom=4, width=4).cells[0]) == "▊▊█▊"


def test_a_note_that_passes_both_edges_has_no_ends():
    assert drawn(picture([note(0, 400, 60)], left=100).cells[0]) == "█" * 8


def test_channel_velocity_mark_and_mute_each_have_a_colour():
    notes = [note(0, 1, 60), note(1, 1, 60, 30), note(2, 1, 60, 100, 2), note(3, 1, 60, 100, 3)]
    notes.append(note(4, 1, 60))
    cells = picture(notes, width=10, silenced={3}, marked={notes[4]}).cells[0]
    colours = [style.color for _, style in cells[::2]]
    assert len(set(colours)) == 5
    assert sum(colours[1].triplet) < sum(colours[0].triplet)
    assert colours[3].name == default_theme().style("roll.silenced")


def test_without_colour_shapes_tell_velocity_mark_and_mute():
    notes = [note(0, 1, 60, 30), note(1, 1, 60, 70), note(2, 1, 60, 100, 3), note(3, 1, 60)]
    cells = picture(notes, colourless=True, silenced={3}, marked={notes[3]}).cells[0]
    assert drawn(cells) == "▐▒▐▓▐░▚▚"


def test_two_channels_share_a_cell():
    high, low = note(0, 2, 61), note(0, 2, 60, channel=2)
    shared = picture([high, low], TWO)
    glyph, style = shared.cells[0][0]
    assert glyph == "▀"
    assert (style.color, style.bgcolor) == tuple(shared.palette.shade(c, 100) for c in (1, 2))
    assert shared.notes_at(0, 0) == [high, low]


def test_a_marked_note_is_not_hidden_by_another():
    below, above = note(0, 4, 60), note(0, 4, 60, channel=2)
    assert picture([below, above], marked={below}).notes_at(1, 0) == [below]


def test_the_ruler_follows_a_change_of_metre():
    metres = (Metre(0, 4, 4), Metre(BAR, 6, 8))
    ruler = picture([], zoom=4, width=30, score={"metres": metres}).ruler
    assert drawn(ruler) == "1   ·   ·   ·   2     ·     3 "


def test_crowded_bar_numbers_are_thinned():
    assert drawn(picture([], zoom=0.25, width=16).ruler) == "1   5   9   13  "


def test_markers_are_text_and_keep_to_their_columns():
    markers = (Marker(0, "\x1b[b]"), Marker(BAR, "サビ" * 9))
    ruler = drawn(picture([], width=20, score={"markers": markers}).ruler)
    assert ruler.startswith("1 ◆␛[b] 2 ◆サビ") and cell_len(ruler) == 20


def test_the_fitted_zoom_gives_short_notes_a_column_but_keeps_a_bar_in_sight():
    def zoom(step):
        return fitting_zoom(score_with(note(n * step, step, 60) for n in range(200)), 34)

    assert [zoom(1), zoom(1 / 4), zoom(1 / 32)] == [2, 4, 8]
