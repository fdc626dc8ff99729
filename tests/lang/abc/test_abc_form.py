"""The order of playing: repeats, endings, parts, jumps and voices."""

import pytest

from mutui.lang.score.pitch import pitch_name
from support.scores import score_of


def letters(text, channel=1):
    """Each bar is one whole note, so the letters name the bars."""
    score = score_of(f"X:1\nM:4/4\nL:1\n{text}\n", "abc")
    return "".join(pitch_name(note.pitch)[0] for note in score.notes if note.channel == channel)


FORMS = {
    "a repeat": ("C |: D | E :| F", "CDEDEF"),
    "no opening": ("C | D :| E :|", "CDCDEE"),
    "the first repeat passes a double bar": ("C || D :|", "CDCD"),
    "a later repeat stops at a double bar": ("C :| D || E :|", "CCDEE"),
    "an opening outweighs a double bar": ("C :|: D || E :|", "CCDEDE"),
    "back to back": ("|: C :: D :|: E :||: F :|\n|: G :|]", "CCDDEEFFGG"),
    "three times": ("|:: C ::| D", "CCCD"),
    "a missing close before an opening": ("|: C |: D :|", "CCDD"),
    "a missing close at the end": ("|: C | D", "CD"),
    "signs with spaces": ("C | : D : | E", "CDDE"),
    "odd bar lines": ("[| C .| D [|] E |[| F [|: G :|]", "CDEFGG"),
    "two endings": ("|: C |1 D :|2 E || F", "CDCEF"),
    "endings over a line end": ("|: C |\n[1 D :|\n[2 E |]", "CDCE"),
    "three endings": ("|: C |[1 D :|[2 E :|[3 F |]", "CDCECF"),
    "lists": ("|: C |[1,3 D :|[2,4 E :| F", "CDCECDCEF"),
    "a range": ("|: C |[1-3 D :|[4 E |]", "CDCDCDCE"),
    "only a first ending": ("|: C |1 D :| E", "CDCE"),
    "an empty first ending": ("|: C |1 :|2 D |]", "CCD"),
    "endings without dots": ("C |[1 D ||[2 E ||", "CDCE"),
    "two strains with endings": ("C |1 D :|2 E || F |1 G :|2 A |]", "CDCEFGFA"),
    "a second ending runs on": ("C |1 D :|2 E | F | G :|", "CDCEFGFG"),
    "a second ending runs into a first": ("C |1 D :|2 E | F |1 G :|2 A |]", "CDCEFGFA"),
    "dots close the tune": ("|: C |1 D :|2 E :|", "CDCE"),
    "dots open the next repeat": ("C |1 D :|2 E :| F :|", "CDCEFF"),
    "dots after a second ending": ("|: C |1 D :|2 E :| F", "CDCEF"),
    "a two-way sign after a second ending": ("|: C |1 D :|2 E :: F :|", "CDCEFF"),
    "the same with a line": ("|: C |1 D :|2 E :|: F :|", "CDCEFF"),
    "dots after the wrong ending": ("|: C |1 D |2 E :| F", "CDCEF"),
    "a double bar within a first ending": ("|: C |1 D || E :|2 F || G", "CDECFG"),
    "endings with spaces": ("|: C |[ 1, 2 D :|[ 3 E |]", "CDCDCE"),
    "endings in quotes": ('|: C ["1,2." D :| ["3rd time" E |]', "CDCDCE"),
    "a fingering is no ending": ('["1"C"3"E] D', "CED"),
    "da capo": ("C | D !D.C.!|]", "CDCD"),
    "da capo al fine": ("C | !fine!D || E | !D.C.!F |]", "CDEFCD"),
    "fine within a bar": ("C | !fine!D/ E/ | F !dacapo!|]", "CDEFCD"),
    "no repeats on the way back": ("|: C |1 D :|2 E !fine!|: F !D.C.!:|", "CDCEFFCE"),
    "fine in a first ending": ("|: C |1 D !fine!:|2 E | F !D.C.!|", "CDCEFCD"),
    "dal segno": ("C | SD | E !fine!| F !D.S.!|]", "CDEFDE"),
    "a segno within a bar": ("C/ SD/ | E !D.S.!|]", "CDEDE"),
    "two coda signs": ("C | SD O| E !D.S.!|| OF |: G :|", "CDEDFGG"),
    "to the coda": ("C | !dacoda!D | E !D.C.alcoda!|| !coda!F |]", "CDECDF"),
    "one coda sign": ("C | D !D.C.!|| OE |]", "CDCDE"),
    "signs without a jump": ("SC | !fine!D | OE", "CDE"),
    "a double bar before a first ending": ("C :| D | E ||1 F :|2 G |]", "CCDEFDEG"),
    "the same in brackets": ("C :| D |]\n[1 F :|[2 G |]", "CCDFDG"),
    "a pickup with no room to come again": ("C/4 || D | E :|", "CDEDE"),
    "a pickup with room": ("C/4 || D | E3/4 :|", "CDECDE"),
    "a last time": ('|: C |1,2 D :|["last time" E |]', "CDCDCE"),
    "endings all in words": ('|: C |["to repeat" D :|["to finish" E |]', "CDCE"),
    "ordinals": ('|: C |["first and third" D :|["Second time" E :|["4th" F |]', "CDCECDCF"),
    "a chord symbol in a chord is no ending": ('["Am"CE] D', "CED"),
    "a stray number": ("C |20 D | E", "CDE"),
    "a stray number in a repeat": ("|: C |[3 D | E :| F", "CDECDEF"),
    "a stray number apart": ("C | 4 D |\n12 E |=20\nF", "CDEF"),
    "a stray number after endings": ("|: C |1 D :|2 E | F |3 G | A |]", "CDCEFGA"),
    "a wrong number for an ending": ("|: C |1 D :|22 E |]", "CDCE"),
    "a microtone is no ending": ("C | ^3/2D | _1/4E", "CDE"),
    "loose endings": ("|: C | 1 D :| 2 E :|\n3 F |]", "CDCECF"),
    "da capo in words": ('C "^Fine"| D "^D.C."|', "CDC"),
    "words after the bar line": ('C |] "FINE"\nD |] "Da Capo al Fine"', "CDC"),
    "fine over a last bar": ('C | "Fine"D/ E/ || F "DC"|]', "CDEFCDE"),
    "to the coda in words": ('C | "Segno"D "To Coda"| E "D.S. al Coda"|| "Coda"F |]', "CDEDF"),
    "words and signs": ('C | SD O| E "_D. S. al coda"|| OF |]', "CDEDF"),
    "words in a decoration": ("C !Fine!| D !Da Capo al Fine!|", "CDC"),
    "words in a symbol line": ('C | D |\ns:"Fine" "D.C."', "CDC"),
    "al fine passes a coda": ('C O| D "Fine"| E "D.C. al Fine"|| OF', "CDECD"),
    "jumps as labels": ("C |]\nP:Fine\nD |]\nP:D.C. al Fine", "CDC"),
    "labels over their notes": ("C |\nP:segno\nD/ [P:Fine]E/ | F/\nP:D.S.\nG/ ||", "CDEFGDE"),
    "end for fine": ('C "End"|| D "D.C."|]', "CDC"),
    "to the end": ('C | "^The End"D || E "D.C. to the End"|]', "CDECD"),
    "a last part called End": ('C | D "D.C."||\nP:End\nE |]', "CDCDE"),
    "end over the last note": ('C "D.C."|| "End"D |]', "CCD"),
    "words that are no jump": ('"D"C "Dsus"| "a fine tune"D "DC 3d. measure"| "dc"E', "CDE"),
}


@pytest.mark.parametrize(("body", "expected"), FORMS.values(), ids=FORMS)
def test_forms(body, expected):
    assert letters(f"K:C\n{body}") == expected


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("BA", "GBBA"),
        ("A2.B", "GAABB"),
        ("((AB)2 A)2", "G" + "ABBABBA" * 2),
        ("AC", "GA"),
        ("Play AABA last time", "GABGAB"),
        ("(AB", "GABGAB"),
    ],
)
def test_order_of_parts(order, expected):
    assert letters(f"P:{order}\nK:C\nG |\nP:A\nA |\nP:B\nB :|") == expected


@pytest.mark.parametrize(
    ("order", "part", "expected"),
    [
        ("A3", "C |[1 D :|[2 E :|[3 F |]", "CDCECF"),
        ("A3", "|: C |[1,2 D :|[3 E |]", "CDCDCE" * 3),
        ("A2", "C |[1 D ||[2 E ||", "CDCE"),
        ("A2", "|: C |1 D :|2 E ||", "CDCECDCE"),
        ("A2", "C |\nP:D.S.\nD |", "CDCD"),
    ],
)
def test_endings_in_parts(order, part, expected):
    assert letters(f"P:{order}\nK:C\nP:A\n{part}") == expected


@pytest.mark.parametrize("label", ["A", "A.", "A part", "Part A", "A (slow)", "A - the reel"])
def test_a_parts_label_may_have_a_remark(label):
    assert letters(f"P:BAB\nK:C\nP:{label}\nC|\nP:B\nD|") == "DCD"


LAYOUTS = {
    "voices within parts": "P:A\nV:1\nC|\nV:2\nE|\nP:B\nV:1\nD|\nV:2\nF|",
    "the first voice unnamed": "P:A\nC|\nV:2\nE|\nP:B\nD|\nV:2\nF|",
    "parts within voices": "V:1\nP:A\nC|\nP:B\nD|\nV:2\nP:A\nE|\nP:B\nF|",
    "inline": "[V:1][P:A]C|[P:B]D|\n[V:2][P:A]E|[P:B]F|",
}


@pytest.mark.parametrize("body", LAYOUTS.values(), ids=LAYOUTS)
def test_parts_with_voices(body):
    assert [letters(f"P:ABA\nK:C\n{body}", channel) for channel in (1, 2)] == ["CDC", "EFE"]


def test_a_voice_that_enters_in_a_later_part_waits_for_it():
    score = score_of("P:AB\nL:1\nK:C\nP:A\nC|C|\nP:B\nV:1\nD|\nV:2\nF|", "abc")
    assert [note.start / score.resolution for note in score.notes] == [0, 4, 8, 8]


def test_a_jump_in_one_voice_guides_the_others():
    assert letters("K:C\nV:1\nC !fine!| D !D.C.!|\nV:2\nE | F |", channel=2) == "EFE"


VOICES = {
    "no endings": ("|: C |1 D :|2 E |]", "|: F | G :| A |]", "FGFA"),
    "no signs at all": ("|: C |1 D :|2 E |]", "F | G | A |]", "FGFA"),
    "the other way round": ("|: F | G :| A |]", "|: C |1 D :|2 E |]", "CDCE"),
    "a long rest": ("|: C |1 D :|2 E | F |]", "Z3 | A |]", "A"),
    "written out": ("|: C |1 D :|2 E |]", "F | G | F | A |]", "FGFA"),
    "one bar for both endings": ("|: C |1 D :|2 E |]", "|: F | G :|", "FGFG"),
    "words at a line's end": ('C "Fine"| D |] "D.C."', "E | F |]", "EFE"),
    "the signs shared out": ('C "Fine"| D |]', 'E | F "D.C."|]', "EFE"),
}


@pytest.mark.parametrize(("first", "second", "expected"), VOICES.values(), ids=VOICES)
def test_voices_stay_together(first, second, expected):
    text = f"K:C\nV:1\n{first}\nV:2\n{second}"
    assert letters(text, channel=2) == expected
    score = score_of(f"M:4/4\nL:1\n{text}", "abc")
    assert {note.channel for note in score.notes if note.end == score.length} == {1, 2}


def test_parts_become_markers():
    score = score_of("P:ABA\nL:1\nK:C\nP:A\n|:C:|\nP:B\n|:D|[P:Slow]E:|", "abc")
    markers = [(tick / score.resolution, text) for tick, text in score.markers]
    assert markers == [(0, "A"), (8, "B"), (12, "Slow"), (24, "A")]


BAR_LINES = {
    "full bars": ("C4 | D4 |", [0, 4, 8]),
    "a pickup": ("C | D4 | E4 |", [0, 1, 5, 9]),
    "a pickup that the last bar leaves room for": ("C | D4 | E3 :|", [0, 1, 5, 9, 13]),
    "a pickup after a full bar": ("C | D4 :|", [0, 1, 5, 6, 10]),
    "a change of metre": ("C4 |[M:3/4] D3 | E3 :|", [0, 4, 7, 10, 14, 17, 20]),
    "many bars' rest": ("C | Z2 | D4 |", [0, 1, 5, 9, 13]),
    "a fermata": ("C3 HD | E4 |", [0, 4, 5, 9]),
}


@pytest.mark.parametrize(("body", "expected"), BAR_LINES.values(), ids=BAR_LINES)
def test_the_scores_bar_lines_fall_on_the_tunes(body, expected):
    score = score_of(f"M:4/4\nL:1/4\nK:C\n{body}", "abc")
    bars = range(1, score.bars.bar_at(score.length) + 1)
    assert [score.bars.start_of(bar) / score.resolution for bar in bars] == expected
