from xml.etree.ElementTree import fromstring

import pytest

from mutui.lang.musicxml.harmony import chord_symbol, harmony
from mutui.lang.score.chords import is_chord, read_chord, transposed_symbol

KINDS = {
    "Maj7 MAJ7 ma7 M7 Δ Δ7 major7": (0, 4, 7, 11),
    "mi7 Min7 -7 minor7": (0, 3, 7, 10),
    "Dim DIM ° o": (0, 3, 6),
    "Sus4 sus SUS": (0, 5, 7),
    "sus2": (0, 2, 7),
    "Aug + (#5)": (0, 4, 8),
    "7sus4 7sus": (0, 5, 7, 10),
    "9sus4": (0, 5, 7, 10, 14),
    "madd9 m(add9) miAdd9": (0, 3, 7, 14),
    "add9 (add9)": (0, 4, 7, 14),
    "6/9 69": (0, 4, 7, 9, 14),
    "ø m7b5 m7-5 mi7(♭5)": (0, 3, 6, 10),
    "mMaj7 m(maj7) m/maj7": (0, 3, 7, 11),
    "7#9": (0, 4, 7, 10, 15),
    "7(b9,#9)": (0, 4, 7, 10, 13, 15),
    "7alt": (0, 4, 8, 10, 13, 15),
    "13b9": (0, 4, 7, 10, 13, 21),
    "5 (no3)": (0, 7),
    "7omit5": (0, 4, 10),
}
SPELLINGS = [(kind, tones) for kinds, tones in KINDS.items() for kind in kinds.split()]


@pytest.mark.parametrize(("kind", "tones"), SPELLINGS)
def test_a_kind_is_played_transposed_and_exchanged_in_each_spelling(kind, tones):
    assert read_chord(f"C{kind}") == (0, tones)
    assert transposed_symbol(f"C{kind}/G", 2, 2) == f"D{kind}/A"
    element = fromstring(harmony(f"C{kind}", (0, 0), 1))
    del element.find("kind").attrib["text"]
    assert read_chord(chord_symbol(element, (0, 0))) == (0, tones)


def test_a_suspended_seventh_has_no_third_in_musicxml():
    element = fromstring(harmony("G7sus4", (0, 0), 1))
    assert element.findtext("kind") == "suspended-fourth"
    assert [part.text for part in element.find("degree")] == ["7", "0", "add"]
    assert chord_symbol(element, (0, 0)) == "G7sus4"


@pytest.mark.parametrize(("old", "new"), [("G/D7", "A/E7"), ("C-G7", "D-A7"), ("G(Em)", "A(F#m)")])
def test_every_chord_in_one_text_moves(old, new):
    assert is_chord(old) and transposed_symbol(old, 2, 0) == new


@pytest.mark.parametrize("text", ["Fine", "D.C.", "Coda", "Andante", "Dim.", "Adagio", "DC"])
def test_words_are_no_chords(text):
    assert not is_chord(text)
