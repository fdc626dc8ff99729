import pytest

from mutui.lang.score.model import Control, KeySignature, Marker, Note, Score
from mutui.lang.score.timing import Metre, Tempo
from mutui.session.listing.events import EventTable, describe
from support.roll_scores import band


def test_the_list_can_be_entered_at_any_place():
    score = band(2)
    table = EventTable(score)
    parts = (*score.markers, *score.metres, *score.tempos, *score.controls, *score.notes)
    events = sorted(parts, key=lambda event: event[0])
    assert len(table) == len(events)
    for place in range(len(events) + 1):
        assert list(table.starting_at(place)) == events[place:]


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (Note(2640, 160, 61, 90, 2), ("2:2.5", 2, "C#3", "1/12", "90")),
        (Note(24, 470, 38, 90, 10), ("1:1.05", 10, "Snare", "0.245", "90")),
        (Control(0, 1, "program", 41), ("1:1", 1, "Violin", "", "41")),
        (Control(0, 1, "controller", 5, 7), ("1:1", 1, "cc 7 volume", "", "5")),
        (Control(0, 1, "bend", -8192), ("1:1", 1, "bend", "", "-8192")),
        (Tempo(0, 600_000), ("1:1", None, "tempo 100", "", "")),
        (Metre(0, 6, 8), ("1:1", None, "metre 6/8", "", "")),
        (KeySignature(0, -3, True), ("1:1", None, "key C minor", "", "")),
        (Marker(0, "\x1b[b]"), ("1:1", None, "◆ ␛[b]", "", "")),
    ],
)
def test_events_in_words(event, words):
    assert describe(event, Score(), 3) == words
