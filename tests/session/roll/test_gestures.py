from fractions import Fraction

import pytest

from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.gestures import BoxDrag, NoteDrag
from mutui.session.roll.rows import Lane
from mutui.session.roll.viewport import Viewport
from support.roll_scores import note, score_with

LOW, HIGH = note(1, 1, 60), note(2, 1, 64)
KICK = note(1, 1, 36)._replace(channel=10)


def viewed():
    """Four columns to the beat."""
    view = Viewport()
    view.resize(50, 12)
    view.show(ScoreIndex(score_with([LOW, KICK, HIGH])), 4)
    assert view.window.scale.zoom == 4
    return view, next(y for y, row in enumerate(view.rows) if Lane(60) in row)


@pytest.mark.parametrize(
    ("x", "right", "down", "wanted"),
    [
        (4, 0, -2, (0, 0, 2)),
        (5, 3, 1, (1, 0, -1)),
        (4, -40, 0, (-1, 0, 0)),
        (7, 2, 1, (0, Fraction(1, 2), 0)),
        (7, -9, 0, (0, Fraction(-1, 2), 0)),
        (7, 0, -1, (0, 0, 1)),
        (4, 0, -500, (0, 0, 67)),
    ],
)
def test_a_drag_keeps_to_the_grid_and_to_what_a_note_can_be(x, right, down, wanted):
    view, row = viewed()
    drag = NoteDrag(view, LOW, {LOW}, Fraction(1, 2), x, row)
    drag.reach(x + right, row + down)
    assert (drag.later, drag.longer, drag.semitones) == wanted


def test_drums_keep_their_rows_among_dragged_notes():
    view, row = viewed()
    drag = NoteDrag(view, LOW, {LOW, KICK}, Fraction(1), 4, row)
    drag.reach(4, row - 1)
    assert drag.preview.dragged == {LOW: LOW._replace(pitch=61), KICK: KICK}


def test_a_box_takes_the_notes_that_it_touches():
    view, row = viewed()
    box = BoxDrag(view, 12, 0)
    for x, y, notes in ((8, row, [HIGH]), (7, row, [LOW, HIGH]), (12, 0, [])):
        box.reach(x, y)
        assert box.notes == notes
