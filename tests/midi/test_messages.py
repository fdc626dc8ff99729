"""From a score to the messages that are played and exported."""

import random

import pytest

from mutui.lang.score.model import Control, Note, Score
from mutui.midi import messages


def sent(*notes, controls=()):
    score = Score(notes=tuple(Note(*note) for note in notes), controls=controls)
    return [(tick, message.hex(" ")) for tick, message in messages.timed_messages(score)]


def test_at_one_tick_releases_come_first_and_then_settings():
    controls = (Control(10, 16, "controller", 1, 0), Control(10, 16, "program", 128))
    assert sent((0, 10, 60, 100, 16), (10, 10, 60, 90, 16), controls=controls) == [
        *((0, "9f 3c 64"), (10, "8f 3c 00"), (10, "bf 00 01"), (10, "cf 7f")),
        *((10, "9f 3c 5a"), (20, "8f 3c 00")),
    ]


@pytest.mark.parametrize(("second", "end"), [(5, 30), (40, 50)])
def test_a_key_that_is_down_is_struck_again_and_held_to_the_later_end(second, end):
    assert sent((0, 30, 60, 1, 1), (10, second, 60, 2, 1)) == [
        *((0, "90 3c 01"), (10, "80 3c 00"), (10, "90 3c 02"), (end, "80 3c 00"))
    ]


def test_a_unison_is_one_note_with_the_greater_length_and_velocity():
    assert sent((0, 10, 60, 2, 1), (0, 30, 60, 1, 1)) == [(0, "90 3c 02"), (30, "80 3c 00")]


def test_every_key_goes_down_and_up_in_turn():
    chance = random.Random(1)
    notes = sorted(
        (chance.randrange(300), chance.randint(1, 9), chance.randint(60, 62), 9, channel)
        for channel in (1, 2) * 150
    )
    down = set()
    for _, message in sent(*notes):
        assert (message[1:5] in down) == message.startswith("8")
        down ^= {message[1:5]}
    assert not down


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        *[("bend", -8192, "e1 00 00"), ("bend", 0, "e1 00 40"), ("bend", 8191, "e1 7f 7f")],
        *[("pressure", 5, "d1 05"), ("program", 1, "c1 00")],
    ],
)
def test_settings(kind, value, expected):
    assert sent(controls=(Control(0, 2, kind, value),)) == [(0, expected)]


@pytest.mark.parametrize(
    ("message", "kind"),
    [("93 3c 01", messages.NOTE_ON), ("93 3c 00", messages.NOTE_OFF), ("f8", messages.CLOCK)],
)
def test_kinds(message, kind):
    assert messages.kind_of(bytes.fromhex(message)) == kind
