import pytest

from mutui.lang.score.written import Spelling
from mutui.lang.writing.spelling import interval_from, interval_to_key, spell_in_key, step_in_scale


@pytest.mark.parametrize(
    ("pitch", "sharps", "direction", "name"),
    [
        (61, 0, 1, ("C", 1)),
        (61, 0, -1, ("D", -1)),
        (70, -1, 1, ("B", -1)),
        (65, 6, 0, ("E", 1)),
        (65, 2, -1, ("F", 0)),
        (68, 0, 0, ("G", 1)),
        (68, -2, 0, ("A", -1)),
    ],
)
def test_a_pitch_is_named_for_its_key_and_direction(pitch, sharps, direction, name):
    assert spell_in_key(pitch, sharps, direction) == name


def test_transposing_leads_to_the_key_with_fewest_signs():
    assert [interval_from(0, by).fifths for by in (1, 2, -1, 12)] == [-5, 2, 5, 0]


def test_transposing_takes_the_other_name_where_a_later_key_would_be_impossible():
    assert interval_from(0, 1, others=[-4]).fifths == 7


def test_a_key_is_reached_by_the_shortest_way_and_keeps_the_mode():
    e_dorian = (2, 4)
    assert interval_to_key(*e_dorian, "B") == (-5, 1)
    assert interval_to_key(*e_dorian, "G dorian") == (3, -3)


def test_a_step_of_the_scale_crosses_the_octave():
    assert step_in_scale(Spelling("B", 0), 2, 1) == (2, ("C", 1))
