import pytest

from mutui.lang import Options, compile_text
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.editing.navigation import ticks_of_text

ABC = "X:1\nM:4/4\nL:1/4\nK:C\n"
# The selection is between « and », and the loop is in beats.
CASES = [
    ("abc", ABC + "«C ~D TE PF|GABc|»d4|", (0, 8)),
    ("abc", ABC + "C «D TE2|»d4|", (1, 4)),
    ("abc", ABC + "C «T[DF]2» E|", (1, 3)),
    ("abc", ABC + "|:«C ~D E F|»GABc:|", (0, 4)),
    ("abc", ABC + "|:«~CDEF:|»G4|", (0, 4)),
    ("abc", ABC + "«C4|:DEFG:|A4|»B4|", (0, 16)),
    ("abc", ABC + '«"C"CDEF|»GABc|', (0, 4)),
    ("abc", ABC + "«V:1\n|:C4:|\nV:2\n|:CDEF:|»", (0, 4)),
    ("nas", "#define UP 480: C 480: 480: D\n«UP\n480: E\nUP»\n480: G", (0, 7)),
    ("nas", "PATTERN p «1920: C» END\nEXPAND p\nEXPAND p", (0, 4)),
    ("nas", "PATTERN p «960: C 960: D» END\nEXPAND p\n1920: E\nEXPAND p", (0, 4)),
    ("mml", "@ch1 l4 «c /:2 d :/ e» f", (0, 4)),
    ("mux", "x = «[C D]»; play [x E x] on piano;", (0, 2)),
    ("melody", "play «repeat 3 times note(C4,Q) | note(D4,Q)»", (0, 4)),
]


@pytest.mark.parametrize(("lang", "marked", "beats"), CASES)
def test_a_selection_loops_until_all_of_it_has_played(lang, marked, beats):
    text = marked.replace("«", "").replace("»", "")
    piece = compile_text(text, lang, options=Options(accompany=True))
    assert piece.ok, piece.errors
    selected = marked.index("«"), marked.index("»") - 1
    ticks = ticks_of_text(ScoreIndex(piece.score), next(iter(piece.sources)), *selected)
    assert tuple(tick / piece.score.resolution for tick in ticks) == beats
