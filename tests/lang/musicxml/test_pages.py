"""What a musician expects to find on the page."""

from xml.etree.ElementTree import fromstring

import pytest

from mutui.lang import compile_text
from mutui.lang.musicxml.writer import write
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses
from support.musicxml import read
from support.sheets import abc_of, compiled, music_of, notes_in, score_of

PARTS = "P:A\nC8|D8||\nP:B\n!segno!E8|F8||\nP:C\nG8|A8|]"


def page_of(piece):
    losses = Losses()
    return write(sheet_of(piece, losses), losses), list(losses)


@pytest.mark.parametrize(
    ("order", "has_signs"),
    [
        *((order, True) for order in ("AABB", "AABA", "ABCB", "ABAC", "ABAB", "AABBBC")),
        *((order, False) for order in ("AABABA", "AABBAABB", "ABACA")),
    ],
)
def test_each_part_is_printed_once_and_played_in_order(order, has_signs):
    piece = compiled(PARTS, f"P:{order}\nM:4/4\nL:1/8\nK:C")
    page, losses = page_of(piece)
    assert page.count("<measure ") == 2 * len(set(order))
    assert page.count("<segno") == 1
    assert ("Order of parts" in page, bool(losses)) == (not has_signs,) * 2
    again = read(page)
    assert (notes_in(again.score), again.diagnostics) == (notes_in(piece.score), ())
    assert notes_in(compile_text(abc_of(again)[0], "abc").score) == notes_in(piece.score)


@pytest.mark.parametrize(
    ("field", "words", "marks"),
    [("", 0, 0), ('Q:"Slow air"\n', 1, 0), ('Q:"Slow air" 1/4=60\n', 1, 1)],
)
def test_the_tempo_is_printed_as_the_tune_gives_it(field, words, marks):
    piece = compiled('C8|[Q:"Faster"]D8|', f"M:4/4\nL:1/8\n{field}K:C")
    page, _ = page_of(piece)
    assert (page.count("Slow air"), page.count("<metronome"), "Faster" in page) == (
        words,
        marks,
        True,
    )
    assert f'L:1/8\n{field}K:C\nC8 | [Q:"Faster"]D8' in abc_of(piece)[0]


def test_a_piano_under_a_voice_is_in_no_bracket():
    header = "L:1/4\n%%score 1 {2 | 3}\nK:C"
    piano = "V:2\n%%MIDI channel 2\nE4|\nV:3 clef=bass\n%%MIDI channel 2\nC,4|"
    root = fromstring(page_of(compiled(f"V:1\nc4|\n{piano}", header))[0])
    assert [one.tag for one in root.find("part-list")] == ["score-part"] * 2
    assert root.findtext(".//staves") == "2"


def test_a_low_bass_is_printed_an_octave_higher():
    score = score_of((0, 960, 28), (960, 960, 33))
    assert "<clef-octave-change>-1" in page_of(score)[0]
    text = abc_of(score)[0]
    assert "clef=bass-8" in text
    assert notes_in(compile_text(text, "abc").score) == notes_in(score)


@pytest.mark.parametrize("starts", [(960, 1000, 1040), (940, 960, 975)])
def test_a_spread_chord_is_one_chord(starts):
    tune = [(120 * step, 120, 67) for step in (*range(8), *range(16, 32))]
    chord = [(start, 1920 - start, key) for start, key in zip(starts, (60, 64, 67), strict=True)]
    assert "[CEG]8 |" in music_of(score_of(*tune, *chord))
