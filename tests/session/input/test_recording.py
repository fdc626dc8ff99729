from fractions import Fraction

import pytest

from mutui.midi.messages import controller, note_off, note_on
from mutui.session.input.recording import GRIDS, Recording
from support.scores import in_beats

THIRD = Fraction(1, 3)
# Each press is (pitch, down, up), in beats; each note is (start, length, pitch).
CASES = {
    "early and late": ("1/8", [(60, 0.1, 0.9), (62, 0.93, 1.6)], [(0, 1, 60), (1, 0.5, 62)]),
    "just before the first beat": ("1/8", [(60, -0.1, 1)], [(0, 1, 60)]),
    "along with the count-in": ("1/8", [(50, -1, -0.5), (60, 1, 2)], [(1, 1, 60)]),
    "a tap is one step": ("1/16", [(60, 1, 1.02)], [(1, 0.25, 60)]),
    "triplets": ("1/8T", [(60, 0.3, 0.7)], [(THIRD, THIRD, 60)]),
    "a bounce is one note": ("1/4", [(60, 0, 0.05), (60, 0.1, 2)], [(0, 2, 60)]),
    "held to the end": ("1/4", [(60, 6, 99)], [(6, 2, 60)]),
}


def take(grid, presses, pedal=()):
    events = [(down, note_on(5, pitch, 77)) for pitch, down, _ in presses]
    events += [(up, note_off(5, pitch)) for pitch, _, up in presses if up < 8]
    events += [(beat, controller(5, 64, value)) for beat, value in pedal]
    recording = Recording(GRIDS[grid])
    for beat, message in sorted(events):
        recording.feed(message, beat)
    return recording


@pytest.mark.parametrize(("grid", "presses", "notes"), CASES.values(), ids=CASES)
def test_quantising(grid, presses, notes):
    assert in_beats(take(grid, presses).score(8)) == notes


def test_the_pedal_holds_notes_until_it_lifts_or_they_are_struck_again():
    recording = take("1/4", [(60, 0, 0.3), (64, 1, 1.3), (60, 2, 5)], [(0.1, 127), (4, 0)])
    assert in_beats(recording.score(8)) == [(0, 2, 60), (1, 3, 64), (2, 3, 60)]


def test_the_take_begins_where_the_song_was():
    score = take("1/8", [(50, 2, 2.5), (60, 3.5, 5)]).score(8, start=1440)
    assert [note[:4] for note in score.notes] == [(1680, 720, 60, 77)]
