from fractions import Fraction
from random import Random

import pytest

from mutui.lang import compile_text
from mutui.lang.writing import edits
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Refusal
from support.edits import WRITTEN, literal_notes, main_source, songs

ABC = "X:1\nM:2/4\nL:1/4\nK:C\n"
BEAT = "PATTERN beat\n  960: C3\n  960: D3\nEND\n"
BARS = "".join(f"  960: {name}3\n  960: {name}4\n" for name in "CDEFGAB")
KICKS = "#define KICK C1 V=120\nCHANNEL 10\n"


def made(text, lang, edit):
    return apply_edit(compile_text(text, lang, options=WRITTEN), WRITTEN, edit)


def sounds(piece):
    beat = piece.score.resolution
    return sorted((*(Fraction(at, beat) for at in n[:2]), *n[2:5]) for n in piece.score.notes)


def apart(text, lang, *notes):
    """The new text, which sounds the same, and in which an edit changes only the chosen notes."""
    result = made(text, lang, edits.SetApart(notes))
    assert sounds(result.piece) == sounds(compile_text(text, lang))
    after = apply_edit(result.piece, WRITTEN, edits.Transpose(result.notes, 1))
    assert len(after.notes) == len(notes)
    return main_source(result.piece).text


@pytest.mark.parametrize(
    ("text", "note", "wanted"),
    [
        (
            f"EXPAND beat TIMES 16\n{BEAT}",
            14,
            f"EXPAND beat TIMES 7\n960: C3\n960: D3\nEXPAND beat TIMES 8\n{BEAT}",
        ),
        (f"EXPAND beat TIMES 2\n{BEAT}", 3, f"EXPAND beat\n960: C3\n960: D3\n{BEAT}"),
        (f"EXPAND beat\nEXPAND beat\n{BEAT}", 0, f"960: C3\n960: D3\nEXPAND beat\n{BEAT}"),
        ("REPEAT 4\n  480: C3\nEND\n", 3, "REPEAT 3\n  480: C3\nEND\n480: C3\n"),
        (
            f"EXPAND a\nEXPAND beat\nPATTERN a\n  EXPAND beat\nEND\n{BEAT}",
            0,
            f"EXPAND a\nEXPAND beat\nPATTERN a\n  960: C3\n  960: D3\nEND\n{BEAT}",
        ),
        (
            f"{KICKS}REPEAT 2\n  480: KICK\nEND\n480: KICK\n",
            1,
            f"{KICKS}480: KICK\n480: KICK\n480: KICK\n",
        ),
    ],
)
def test_namidi_writes_out_one_play(text, note, wanted):
    assert apart(text, "nas", note) == wanted


def test_a_long_pattern_gets_a_context_for_the_bar():
    bar = "    960: D3\n    960: D4\n  END\n"
    contexts = f"  CONTEXT default\n{bar}  CONTEXT bar9\n{bar}"
    body = BARS.replace("  960: D3\n  960: D4\n", contexts)
    assert (
        apart(f"EXPAND verse TIMES 4\nPATTERN verse\n{BARS}END\n", "nas", 16)
        == f"EXPAND verse\nEXPAND verse WITH bar9\nEXPAND verse TIMES 2\nPATTERN verse\n{body}END\n"
    )


def test_a_second_context_keeps_the_first_bar_playing():
    text = apart(f"EXPAND verse TIMES 4\nPATTERN verse\n{BARS * 2}END\n", "nas", 30)
    assert "CONTEXT default, bar40" in apart(text, "nas", 78)


def test_a_long_repeat_becomes_a_pattern():
    text = apart(f"REPEAT 9\n{BARS}END\n", "nas", 4 * 14)
    assert text.count("960: C3") == 2
    assert text.count("EXPAND repeated TIMES 4") == 2


@pytest.mark.parametrize(
    ("text", "note", "wanted"),
    [
        ("/:8 c d :/", 6, "/:3 c d :/ c d /:4 c d :/"),
        ("/: c d :/", 2, "c d c d"),
        ("/:4 c / d :/ e", 2, "c d c d /:2 c / d :/ e"),
        ("/:3 c / d :/ e", 4, "/:2 c d :/ c e"),
        ("/:3cd:/", 0, "cd /:2cd:/"),
        ("/:3 /:3 c :/ d :/", 0, "c /:2 c :/ d /:2 /:3 c :/ d :/"),
        ("/:3 c // low\n:/ d", 2, "/:2 c // low\n:/ c d"),
        ("$a = c d;\n$a $a", 2, "$a = c d;\n$a c d"),
        ("$a{x} = %x %x;\n$a{e}", 1, "$a{x} = %x %x;\ne e"),
    ],
)
def test_mml_splits_a_repeat(text, note, wanted):
    assert apart(text, "mml", note) == wanted


@pytest.mark.parametrize(
    ("text", "note", "wanted"),
    [
        ("|: CD | EF | GA :|", 10, "|: CD | EF | [1 GA :| [2 GA ||"),
        ("|: CD | EF :: GA :|", 2, "|: CD | [1 EF :| [2 EF ||: GA :|"),
        ("|: CD | EF |1 GA :|2 Bc |]", 2, "|: CD | [1 EF | GA :|2 EF | Bc |]"),
        ("|: CD | EF :|", 4, "CD | EF | CD | EF ||"),
        ("|: CD |1 EF :|2 GA |]", 0, "CD | EF | CD | GA |]"),
        ("CD|EF:|\nGA|Bc:|", 0, "CD|EF|CD|EF||\n|:GA|Bc:|"),
        ("CD!fine!|EF!D.C.!|]", 0, "CD|EF|\nCD|]"),
        ("|: CD |1,3 EF :|2 GA :|4 Bc |]", 2, "CD | EF | CD | GA | CD | EF | CD | Bc |]"),
        ("|: CD |[1 EF :|[2 GA |]", 0, "CD | EF | CD | GA |]"),
        ("|: CD |\nEF | GA :|", 2, "|: CD |\n[1 EF | GA :|\n[2 EF | GA ||"),
        ("|:: CD ::|", 2, "CD | CD | CD ||"),
        (
            "V:1\n|: CD | EF :|\nV:2\n|: C,2 | G,2 :|",
            4,
            "V:1\n|: CD | [1 EF :| [2 EF ||\nV:2\n|: C,2 | [1 G,2 :| [2 G,2 ||",
        ),
        (
            "|: CD | EF :|\nw: a b c d\nw: e f g h",
            6,
            "CD | EF |\nw: a b c d\nCD | EF ||\nw: e f g h",
        ),
    ],
)
def test_abc_gets_endings_or_is_written_out(text, note, wanted):
    assert apart(f"{ABC}{text}\n", "abc", note) == f"{ABC}{wanted}\n"


def test_an_abc_part_is_copied():
    tune = "X:1\nM:2/4\nL:1/4\nP:{}\nK:C\nP:A\nCD|\n{}P:B\nEF|\n"
    assert apart(tune.format("A2B", ""), "abc", 2) == tune.format("ACB", "P:C\nCD|\n")


@pytest.mark.parametrize(
    ("edit", "wanted"),
    [
        (edits.Remove((1,)), "480: KICK\n480:\n480: KICK\n"),
        (edits.Transpose((1,), 2), "480: KICK\n480: D1 V=120\n480: KICK\n"),
        (edits.ChangeVelocity((1,), -8), "480: KICK\n480: KICK V=112\n480: KICK\n"),
        (edits.Move((1,), Fraction(1, 2)), "480: KICK\n240:\n240: KICK GT=480\n480: KICK\n"),
    ],
)
def test_the_use_of_a_name_is_edited(edit, wanted):
    assert main_source(made(KICKS + "480: KICK\n" * 3, "nas", edit).piece).text == KICKS + wanted


@pytest.mark.parametrize(
    ("lang", "text", "notes", "wanted"),
    [
        ("mml", "$a = c d;\n$a $a", (2,), "$a = c d;\n$a d d"),
        ("mml", "$a = c d;\n$a $a", (0, 2), "$a = d d;\n$a $a"),
        ("mml", "$a = c;\n$a8 $a8", (0,), "$a = c;\nd8 $a8"),
        ("nas", "#define K C1\n1: K\n1: K\n", (0, 1), "#define K D1\n1: K\n1: K\n"),
        ("abc", "X:1\nm:T=CE\nK:C\nT T\n", (2,), "X:1\nm:T=CE\nK:C\nT DE\n"),
        ("abc", "X:1\nm:~n2=no\nK:C\n~c2 ~c2\n", (0,), "X:1\nm:~n2=no\nK:C\ndd ~c2\n"),
    ],
)
def test_a_macro_is_written_out_unless_all_its_uses_are_chosen(lang, text, notes, wanted):
    assert main_source(made(text, lang, edits.Transpose(notes, 2)).piece).text == wanted


@pytest.mark.parametrize("text", [KICKS + "480: KICK\n" * 2, "480: D#3\n480: D#3\n"])
def test_a_note_that_goes_up_and_down_has_its_old_name(text):
    up = made(text, "nas", edits.Transpose((0,), 1))
    down = apply_edit(up.piece, WRITTEN, edits.Transpose(up.notes, -1))
    assert main_source(down.piece).text == text


@pytest.mark.parametrize("kit", [KICKS, KICKS.replace(" V=120", "")])
@pytest.mark.parametrize("notes", [(0,), (0, 1)])
def test_a_hit_that_is_softer_and_louder_again_has_its_old_text(kit, notes):
    softer = made(text := kit + "480: KICK\n" * 2, "nas", edits.ChangeVelocity(notes, -8))
    louder = apply_edit(softer.piece, WRITTEN, edits.ChangeVelocity(notes, 8))
    assert main_source(louder.piece).text == text


def test_a_call_is_written_out_for_a_note_that_moves_into_it():
    result = made(f"480: G3\nEXPAND beat TIMES 2\n{BEAT}", "nas", edits.Move((0,), Fraction(1)))
    assert main_source(result.piece).text.count("EXPAND beat\n") == 1
    assert [note.pitch for note in result.piece.score.notes].count(67) == 1


def test_a_note_moves_back_over_a_macro():
    text = "X:1\nL:1/4\nm:T=CE\nK:C\nT G A\n"
    result = made(text, "abc", edits.Move((2,), Fraction(-1, 2)))
    assert main_source(result.piece).text.endswith("\nCE/ G z/ A\n")


def test_a_note_that_plays_once_says_so():
    with pytest.raises(Refusal, match="only once"):
        made("c d", "mml", edits.SetApart((0,)))


@pytest.mark.parametrize("lang", ["nas", "abc", "mml"])
def test_any_repeated_note_of_the_examples_is_set_apart(lang):
    random, done = Random(1), 0
    for piece in songs(lang):
        spans = [piece.score.notes[at].span for at in range(len(piece.score.notes))]
        repeated = [at for at in literal_notes(piece) if spans.count(spans[at]) > 1]
        for index in random.sample(repeated, min(2, len(repeated))):
            try:
                result = apply_edit(piece, WRITTEN, edits.SetApart((index,)))
            except Refusal:
                continue
            assert sounds(result.piece) == sounds(piece)
            done += 1
    assert done >= 3
