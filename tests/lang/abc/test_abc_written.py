"""What is kept of a tune's text beside its score."""

import pickle
from fractions import Fraction as F

import pytest

from support.scores import compiled, played, text_at
from support.written import stepped


def kept(text, **options):
    result = compiled(text, "abc", written=True, **options)
    assert result.score == compiled(text, "abc", **options).score
    return result


def statements(text):
    result = kept(text)
    return [
        (kind, value, text_at(result, span), tick)
        for kind, value, span, tick, _ in result.written.statements
    ]


def test_statements_are_kept_also_where_they_change_nothing():
    text = "X:1\nL:1/4\nQ:1/4=60\nK:D\n%%MIDI channel 3\nHC[Q:1/4=60]D[K:D]\nQ:1/2=60"
    assert statements(text) == [
        ("tempo", 1_000_000, "1/4=60", 0),
        ("key", 2, "D", 0),
        ("channel", 3, "3", 0),
        ("tempo", 1_000_000, "1/4=60", 960),
        ("key", 2, "D", 1440),
        ("tempo", 500_000, "1/2=60", 1440),
    ]


def test_defaults_and_what_a_repeat_brings_back_are_no_statements():
    assert statements("HC") == []
    assert [tick for *_, tick in statements("|:C2[Q:1/4=60]D2:|")] == [480, 1440]


def test_a_statement_that_is_never_played_has_no_tick():
    text = "X:1\nP:A\nK:C\nP:A\nC|\nP:B\n[K:F]D|"
    assert statements(text) == [("key", 0, "C", 0), ("key", -1, "F", None)]


def test_chord_symbols_are_kept_whether_or_not_they_are_played():
    for accompany in (False, True):
        result = kept('|:"Am"C2 "^slow""G7alt"D2 "Chorus"z2:|', accompany=accompany)
        chords = [(tick, text, text_at(result, span)) for tick, text, span in result.written.chords]
        assert chords[:3] == [(0, "Am", "Am"), (480, "G7alt", "G7alt"), (1440, "Am", "Am")]


def notes(text, **options):
    """The pitch's text, the length's text, the beats and the spelling of each note."""
    result = kept(text, **options)
    return [
        (pitch and text_at(result, pitch), length and text_at(result, length), beats, spelling)
        for pitch, length, beats, spelling, *_ in result.written.notes
    ]


NOTES = {
    "K:D transpose=2\nF,3/2 _e'": [("F,", "3/2", F(3, 4), ("F", 1)), ("_e'", "", 0.5, ("E", -1))],
    "[CE]2": [("C", "2", 1, ("C", 0)), ("E", "2", 1, ("E", 0))],
    "[C4E]": [("C", "4", 2, ("C", 0)), ("E", "4", 2, ("E", 0))],
    ".C>D": [("C", "", 0.75, ("C", 0)), ("D", "", 0.25, ("D", 0))],
    "(3Czz": [("C", "", F(1, 3), ("C", 0))],
    "H^F2-|F": [("^F", "2", 1.5, ("F", 1))],
    "m:~n2=on\n~G2": [(None, "", 0.5, ("A", 0)), (None, "", 0.5, ("G", 0))],
    "%%MIDI channel 10\n%%MIDI drummap D 38\nD": [("D", "", 0.5, ("D", 0))],
}


@pytest.mark.parametrize(("text", "expected"), NOTES.items())
def test_where_a_note_is_written(text, expected):
    assert notes(text) == expected


def test_a_note_keeps_its_ties_its_macro_call_and_its_voice():
    result = kept("m:W=^C\nV:alto\nW-^C2-|C")
    (note,) = result.written.notes
    assert [text_at(result, span) for span in (*note.calls, *note.ties)] == ["W", "^C", "C"]
    assert (note.voice, note.beats) == ("alto", 2)


def test_graces_ornaments_and_backing_are_told_apart():
    written = kept("K:G\n{A}PE4").written.notes
    assert [(note.role, note.spelling) for note in written] == [
        ("grace", ("A", 0)),
        *(("ornament", spelling) for spelling in (("E", 0), ("F", 1), ("E", 0))),
    ]
    backing = kept('"C"z8', accompany=True).written.notes
    assert {(note.role, note.pitch) for note in backing} == {("backing", None)}


def test_lyrics_have_their_spans():
    result = kept("CD\nw:hel-lo")
    assert [text_at(result, lyric.span) for lyric in result.score.lyrics] == ["hel", "lo"]


def state_at(marked, path=None):
    result = compiled(marked.replace("¦", ""), "abc", path, written=True)
    written = pickle.loads(pickle.dumps(result.written))
    return written.in_force(next(iter(result.sources)), marked.index("¦"))


def test_what_is_in_force_in_a_bar_even_after_a_mistake():
    state = state_at("X:1\nM:3/4\nL:1/4\nK:F\nV:1\nV:2 octave=-1\nC/0 C3|^F>G ¦[K:C]A|")
    assert state[:3] == (2, -1, -12)
    place = state.own
    assert (place.voice, place.unit, place.metre) == ("2", 480, (3, 4))
    assert (place.accidentals, place.filled) == (((3, 1),), 960)


def test_a_microtone_in_force_crosses_processes():
    assert state_at("^/F ¦G").own.accidentals[0][1].detune == 0.5


def test_an_included_field_is_in_force_and_points_to_its_include(tmp_path):
    (tmp_path / "a.abh").write_text("L:1/2\nQ:1/4=60\n")
    text, path = "X:1\nI:abc-include a.abh\nK:C\n¦C", tmp_path / "a.abc"
    assert state_at(text, path).own.unit == 960
    result = compiled(text.replace("¦", ""), "abc", path, written=True)
    (call,) = result.written.statements[0].calls
    assert text_at(result, call) == "abc-include a.abh"


STEPS = [
    ("", [([66], 1), ([66], 1), ([66], 1), ([65], 1)], "^F F | ^F =F | "),
    ("C", [([66], 4), ([66], 1)], " ^F- | ^F2- | ^F F | "),
    ("CD", [([], 3)], " | z2 | z "),
    ("C", [([65, 66], 2)], " [F^F]- | [=F^F] "),
    ("(3", [([60], 1), ([62], 1), ([64], 1), ([65], 1)], " C D E | F "),
]


@pytest.mark.parametrize(("start", "steps", "expected"), STEPS)
def test_steps_chain_through_bars(start, steps, expected):
    before = f"X:1\nM:2/4\nL:1/4\nK:C\n{start}"
    text = stepped(before, "abc", *steps).removesuffix("‸")
    assert text == before + expected
    added = [pitch for *_, pitch in played(text, "abc")[len(played(before, "abc")) :]]
    assert added == [pitch for chord, _ in steps for pitch in chord]
