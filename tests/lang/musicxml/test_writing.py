from xml.etree.ElementTree import fromstring

import pytest

from mutui.lang.musicxml.writer import write, write_compressed
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses, Sheet
from support.musicxml import EVERYTHING, read
from support.scores import score_of

# As the schema has them.
NOTE_ORDER = (
    "grace chord pitch unpitched rest duration tie instrument voice type dot accidental "
    "time-modification stem notehead staff beam notations lyric"
)


@pytest.mark.parametrize("writer", [write, write_compressed])
def test_a_sheet_comes_back_whole(writer):
    piece, losses = read(EVERYTHING), Losses()
    again = read(writer(piece.sheet, losses))
    assert (again.sheet, again.score, losses) == (piece.sheet, piece.score, {})


def test_the_elements_of_a_note_are_in_order():
    for element in fromstring(write(read(EVERYTHING).sheet, Losses())).iter("note"):
        places = [NOTE_ORDER.split().index(child.tag) for child in element]
        assert places == sorted(places)


def test_an_accidental_is_printed_once_in_a_bar():
    root = fromstring(write(read(EVERYTHING).sheet, Losses()))
    assert [element.text for element in root.iter("accidental")] == ["natural", "sharp"]


def test_drums_come_back():
    score = score_of("X:1\nL:1/4\nK:C\n%%MIDI channel 10\n[C,,^F,,] D,, C,, D,,|", "abc")
    again = read(write(sheet_of(score, Losses()), Losses())).score
    assert sorted(one[:5] for one in again.notes) == sorted(one[:5] for one in score.notes)


def test_any_title_and_no_notes_make_a_file():
    assert read(write(Sheet(title="R&B \x1b<1>"), Losses())).score.title == "R&B <1>"
