import random

from mutui.session.roll.rows import Lane, RowMode, arrange


def pitches(rows):
    return [[lane.pitch for lane in row] for row in rows]


def test_a_range_that_fits_has_a_row_for_every_semitone():
    assert pitches(arrange({1: [60, 62]}, RowMode.FIT, 5)) == [[63], [62], [61], [60], [59]]


def test_a_short_pane_folds_away_the_widest_gaps():
    assert pitches(arrange({1: [36, 60, 62]}, RowMode.FIT, 4)) == [[62], [61], [60], [36]]


def test_a_shorter_pane_has_two_pitches_in_a_row():
    assert pitches(arrange({1: [60, 61, 63]}, RowMode.FIT, 2)) == [[63, 62], [61, 60]]


def test_drums_lie_below_and_apart_from_the_same_pitch():
    rows = arrange({1: [36], 10: [36]}, RowMode.USED)
    assert rows == [(Lane(36),), (Lane(36, drum=True),)]


def test_fitting_shows_every_lane_once_in_any_height():
    chance = random.Random(2)
    for _ in range(400):
        used = {c: sorted(chance.sample(range(128), chance.randrange(40))) for c in (1, 10)}
        height = chance.randrange(2, 150)
        rows = arrange(used, RowMode.FIT, height)
        lanes = [lane for row in rows for lane in row]
        assert len(rows) <= height and all(rows) and len(set(lanes)) == len(lanes)
        assert set(lanes) >= {Lane(pitch, c == 10) for c in used for pitch in used[c]}
        assert all(0 <= lane.pitch <= 127 for lane in lanes)
