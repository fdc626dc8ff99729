import random

import pytest

from mutui.lang.score.model import Note, Score, SysEx
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.palette import Palette
from mutui.session.roll.printing import systems
from mutui.session.roll.rows import Lane, RowMode, arrange, lanes_in_use
from mutui.themes.loader import default_theme

GS_DRUMS_ON_2 = bytes.fromhex("f0 41 10 42 12 40 12 15 01 18 f7")


def lanes_of(used):
    notes = [Note(0, 1, pitch, 100, channel) for channel in used for pitch in used[channel]]
    return lanes_in_use(ScoreIndex(Score(length=1, notes=notes)))


def pitches(rows):
    return [[lane.pitch for lane in row] for row in rows]


def test_a_range_that_fits_has_a_row_for_every_semitone():
    assert pitches(arrange(lanes_of({1: [60, 62]}), RowMode.FIT, 5)) == [
        [63],
        [62],
        [61],
        [60],
        [59],
    ]


def test_a_short_pane_folds_away_the_widest_gaps():
    assert pitches(arrange(lanes_of({1: [36, 60, 62]}), RowMode.FIT, 4)) == [[62], [61], [60], [36]]


def test_a_shorter_pane_has_two_pitches_in_a_row():
    assert pitches(arrange(lanes_of({1: [60, 61, 63]}), RowMode.FIT, 2)) == [[63, 62], [61, 60]]


def test_drums_lie_below_and_apart_from_the_same_pitch():
    rows = arrange(lanes_of({1: [36], 10: [36]}), RowMode.USED)
    assert rows == [(Lane(36),), (Lane(36, drum=True),)]


def test_fitting_shows_every_lane_once_in_any_height():
    chance = random.Random(2)
    for _ in range(400):
        used = {c: sorted(chance.sample(range(128), chance.randrange(40))) for c in (1, 10)}
        height = chance.randrange(2, 150)
        rows = arrange(lanes_of(used), RowMode.FIT, height)
        lanes = [lane for row in rows for lane in row]
        assert len(rows) <= height and all(rows) and len(set(lanes)) == len(lanes)
        assert set(lanes) >= {Lane(pitch, c == 10) for c in used for pitch in used[c]}
        assert all(0 <= lane.pitch <= 127 for lane in lanes)


@pytest.mark.parametrize(("tick", "names"), [(0, ["Kick"]), (480, ["C2", "Kick"])])
def test_a_channel_has_drum_lanes_once_sysex_has_given_it_a_kit(tick, names):
    notes = [Note(start, 480, 36, 100, 2) for start in (0, 480)]
    index = ScoreIndex(Score(length=960, notes=notes, sysex=(SysEx(tick, GS_DRUMS_ON_2),)))
    assert len(lanes_in_use(index)) == len(names) and Lane(36, drum=True) in lanes_in_use(index, 2)
    ((_, *lines),) = systems(index, 4, 40, Palette(default_theme(), colourless=True))
    rows = ["".join(segment.text for segment in line) for line in lines]
    assert [row.split()[0] for row in rows] == names
    assert "".join(rows).count("▐") == 2
