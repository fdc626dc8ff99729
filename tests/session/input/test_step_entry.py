import pytest

from mutui.midi.messages import controller, note_off, note_on
from mutui.session.input.step_entry import StepEntry

# Each press is (pitch, down, up), in seconds.
CASES = {
    "detached notes": ([(60, 0, 0.2), (62, 0.3, 0.5)], [(60,), (62,)]),
    "a repeated note": ([(60, 0, 0.1), (60, 0.15, 0.3)], [(60,), (60,)]),
    "a legato line": ([(60, 0, 0.34), (62, 0.3, 0.66), (64, 0.6, 0.9)], [(60,), (62,), (64,)]),
    "a short, uneven chord": ([(64, 0, 0.11), (60, 0.02, 0.1), (67, 0.05, 0.13)], [(60, 64, 67)]),
    "a chord found key by key": ([(60, 0, 3), (64, 1, 3.1), (67, 2, 3.05)], [(60, 64, 67)]),
    "a key tapped over a held one": ([(48, 0, 2), (60, 1, 1.05)], [(48, 60)]),
    "joined chords": (
        [(60, 0, 1.03), (64, 0.01, 1.04), (62, 1, 2), (65, 1.01, 2)],
        [(60, 64), (62, 65)],
    ),
}


@pytest.mark.parametrize(("presses", "chords"), CASES.values(), ids=CASES)
def test_presses_become_chords(presses, chords):
    events = [(down, note_on(1, pitch, 90)) for pitch, down, _ in presses]
    events += [(up, note_on(1, pitch, 0)) for pitch, _, up in presses]
    entry = StepEntry()
    results = [entry.feed(message, seconds) for seconds, message in sorted(events)]
    assert [chord for chord in results if chord is not None] == chords


def test_one_press_of_the_pedal_is_one_rest():
    entry = StepEntry()
    results = [entry.feed(controller(1, 64, value), 0) for value in (30, 70, 127, 0, 127)]
    assert results == [None, (), None, None, ()]


def test_other_messages_enter_nothing():
    entry = StepEntry()
    for message in (note_off(1, 60), controller(1, 1, 127), b"\xf8", b"\xd0\x40"):
        assert entry.feed(message, 0) is None
