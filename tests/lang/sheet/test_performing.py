import pytest

from mutui.lang import compile_text
from mutui.lang.musicxml.writer import write
from mutui.lang.sheet.model import Losses
from support.musicxml import (
    CLOSE,
    OPEN,
    TRIPLET,
    direction,
    document,
    ending,
    lyric,
    marked,
    note,
    played,
    read,
    words,
)
from support.sheets import abc_of

C, D, E, F, G = (note(f"{letter}4", 16) for letter in "CDEFG")
SEGNO, CODA = direction("<segno/>"), direction("<coda/>")
DOUBLE = "<barline><bar-style>light-light</bar-style></barline>"
LETTERS = {60: "C", 62: "D", 64: "E", 65: "F", 67: "G"}


@pytest.mark.parametrize(
    ("bars", "order"),
    [
        ([C, OPEN + D, E + CLOSE, F], "CDEDEF"),
        ([C + CLOSE, D + CLOSE], "CCDD"),
        ([C + CLOSE.replace("/>", ' times="3"/>'), D], "CCCD"),
        ([C, ending(1, D) + CLOSE, ending(2, E), F], "CDCEF"),
        ([C, ending("1, 2", D) + CLOSE, ending(3, E)], "CDCDCE"),
        ([C, ending(1, D) + CLOSE, E], "CDCE"),
        ([C, ending(1, D), E + CLOSE, ending(2, F)], "CDECF"),
        ([C, ending(1, D) + CLOSE, ending(2, OPEN + E), F + CLOSE], "CDCEFEF"),
        ([C + CLOSE, D + words("Fine"), E + words("D.C. al Fine")], "CCDECD"),
        ([C + '<sound fine="yes"/>', D + '<sound dacapo="yes"/>'], "CDC"),
        ([C, SEGNO + D + words("To Coda"), E + words("D.S. al Coda"), CODA + F], "CDEDF"),
        ([C + CODA, D + words("Da Capo"), CODA + E], "CDCE"),
        ([C, ending(1, D) + CLOSE, ending(2, E), F + words("D.C."), G], "CDCEFCEFG"),
        ([C, ending(1, D + words("D.C.")), ending(2, E)], "CDCE"),
        ([OPEN + C, OPEN + D + CLOSE, E + CLOSE, F], "CDDECDDEF"),
        ([C, OPEN + D + CLOSE, E + CLOSE, F], "CDDECDDEF"),
        ([note("C4"), OPEN + D + CLOSE, E + CLOSE], "CDDEE"),
        ([OPEN + C, OPEN + D + CLOSE, ending(1, E) + CLOSE, ending(2, F)], "CDDECDDF"),
        ([OPEN + C, OPEN + D, ending(1, E) + CLOSE, ending(2, F) + CLOSE, G], "CDEDFCDEDFG"),
        ([OPEN + C, OPEN + D + CLOSE, E + CLOSE, F + words("D.C.")], "CDDECDDEFCDEF"),
        ([OPEN + C, OPEN + D + CLOSE], "CDD"),
        ([C + CLOSE, D + DOUBLE, E + CLOSE], "CCDEDE"),
        ([C, ending("1, 2", D) + CLOSE, E], "CDCDCE"),
        ([C, '<sound forward-repeat="yes"/>' + D + CLOSE], "CDD"),
        ([C, ending(2, D), E], "CDE"),
        ([C, ending(1, D), ending(2, E)], "CDCE"),
        ([C + SEGNO, D + words("D.S.")], "CDD"),
        ([C + "<barline><segno/></barline>", D + words("D.S.")], "CDD"),
        ([C + words("To Coda"), D + '<sound dacapo="yes"/><sound coda="a"/>', E], "CDCE"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_order_of_bars(bars, order):
    assert "".join(LETTERS[pitch] for _, _, pitch in played(*bars)) == order
    as_abc = compile_text(abc_of(read(document(*bars)))[0], "abc")
    assert "".join(LETTERS[one.pitch] for one in as_abc.score.notes) == order


def test_a_damaged_tuplet_keeps_its_duration():
    assert played(note("C4", 4, TRIPLET.replace(">3<", ">99999999999<"))) == [(0, 1, 60)]


def test_a_sound_gives_the_exact_velocity():
    forte = direction("<dynamics><f/></dynamics>", '<sound dynamics="100"/>')
    piece = read(document(forte + C, '<sound dynamics="50"/>' + D, E))
    again = read(write(piece.sheet, Losses()))
    for one in (piece, again):
        assert [note.velocity for note in one.score.notes] == [90, 45, 45]
    assert "exact velocities" in abc_of(piece)[1]


def test_a_grace_note_takes_the_share_that_it_asks_for():
    grace = note("D4", 0, before='<grace steal-time-following="25"/>')
    assert played(grace + C) == [(0, 1, 62), (1, 3, 60)]
    early = grace.replace("following", "previous")
    assert played(C, early + E) == [(0, 3, 60), (3, 1, 62), (4, 4, 64)]
    assert played(C + early + E) == played(C, early + E)
    assert "the length of grace notes" in abc_of(read(document(grace + C)))[1]


def test_a_jump_with_nowhere_to_go_is_named():
    [warning] = read(document(C, D + words("D.S."))).diagnostics
    assert warning.message.startswith("bar 2: no segno")


def test_a_grace_note_takes_its_time_from_its_note():
    assert played(note("D4", 0, before="<grace/>") + note("C4")) == [
        (0, 0.125, 62),
        (0.125, 0.875, 60),
    ]


@pytest.mark.parametrize(
    ("sign", "pitches"),
    [
        ("<trill-mark/>", [66, 64, 66, 64]),
        ("<mordent/>", [64, 62, 64]),
        ("<turn/>", [66, 64, 62, 64]),
        ("<tremolo>1</tremolo>", [64, 64]),
    ],
)
def test_ornaments_are_played_in_the_key(sign, pitches):
    key = "<attributes><key><fifths>1</fifths></key></attributes>"
    notes = played(key + note("E4", 2, marked(f"<ornaments>{sign}</ornaments>")))
    assert [pitch for _, _, pitch in notes] == pitches
    assert sum(length for _, length, _ in notes) == 0.5


def test_a_hairpin_leads_to_the_next_dynamic():
    soft, loud = (direction(f"<dynamics><{name}/></dynamics>") for name in "pf")
    start, stop = (direction(f'<wedge type="{kind}"/>') for kind in ("crescendo", "stop"))
    score = read(document(soft + start + note("C4") * 3 + stop, loud + note("C4"))).score
    assert [one.velocity for one in score.notes] == [60, 75, 90, 105]


def test_a_repeat_brings_back_its_tempo_and_a_fermata_holds():
    held = note("D4", 16, marked("<fermata/>"))
    score = read(document(C, '<sound tempo="60"/>' + held + CLOSE)).score
    assert score.duration == 2 * (2 + 8)


def test_each_time_through_has_its_verse():
    verses = note("C4", 8, lyric("Hel", 1, "begin") + lyric("Good", 2)) + note("D4", 8, lyric("lo"))
    score = read(document(verses + CLOSE)).score
    assert [one[:2] for one in score.lyrics] == [(0, "Hel"), (960, "lo "), (1920, "Good ")]


def test_a_pedal_that_is_left_down_is_let_go():
    score = read(document(direction('<pedal type="start"/>') + C)).score
    assert [(one.tick, one.value) for one in score.controls] == [(0, 127), (1920, 0)]
