from fractions import Fraction

import pytest

from mutui.lang import Score
from mutui.midi.messages import bend, controller, note_off, note_on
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


def take(grid, presses, others=(), start=0):
    events = [(down, note_on(5, pitch, 77)) for pitch, down, _ in presses]
    events += [(up, note_off(5, pitch)) for pitch, _, up in presses if up < 8]
    recording = Recording(GRIDS[grid])
    for beat, message in sorted([*events, *others]):
        recording.feed(message, beat)
    recording.reach(8)
    return recording.score(Score(), start, 1)


def looped(*passes):
    recording = Recording(GRIDS["1/8"])
    recording.loop = 4, 8
    for events in passes:
        recording.reach(4)
        for beat, message in events:
            recording.feed(message, beat)
        recording.reach(7.99)
    return recording.score(Score(), 4, 1)


def moves(score):
    return [(one.tick / score.resolution, one.value) for one in score.controls]


@pytest.mark.parametrize(("grid", "presses", "notes"), CASES.values(), ids=CASES)
def test_quantising(grid, presses, notes):
    assert in_beats(take(grid, presses)) == notes


def test_the_take_begins_where_the_song_was():
    assert in_beats(take("1/8", [(50, 2, 2.5), (60, 3.5, 5)], start=3)) == [(3.5, 1.5, 60)]


def test_a_half_pedal_is_up_or_down_and_comes_up_in_the_end():
    pedal = [(beat, controller(5, 64, value)) for beat, value in [(0, 20), (1, 70), (1.1, 127)]]
    assert moves(take("1/4", [], pedal)) == [(1, 127), (7, 0)]


@pytest.mark.parametrize("pedal", [66, 67])
def test_the_other_pedals_come_up_in_the_end_too(pedal):
    assert moves(take("1/4", [], [(1, controller(5, pedal, 127))])) == [(1, 127), (7.875, 0)]


def test_a_wheel_is_thinned_out():
    wheel = [(1 + step / 400, bend(5, 80 * step)) for step in range(101)] + [(2, bend(5, 0))]
    assert moves(take("1/4", [], wheel)) == [(1, 2000), (1.125, 5920), (1.25, 8000), (2, 0)]


def test_each_pass_adds_to_the_take():
    first = [(5, note_on(1, 60, 90)), (6, note_off(1, 60)), (7, note_on(1, 62, 90))]
    second = [(4.5, note_off(1, 62)), (5.02, note_on(1, 60, 90)), (5.9, note_off(1, 60))]
    early, late = (7.95, note_on(1, 64, 90)), (5, note_off(1, 64))
    notes = in_beats(looped(first, [*second, early], [late]))
    assert notes == [(4, 1, 64), (5, 1, 60), (7, 1, 62)]


def test_a_later_pass_replaces_a_knob_only_while_it_turns_it():
    first = [(beat, controller(1, 74, beat)) for beat in (4, 5, 6, 7)]
    second = [(beat, controller(1, 74, 10 * beat)) for beat in (5, 6)]
    assert moves(looped(first, second)) == [(4, 4), (5, 50), (6, 60), (7, 7)]
