"""What text in quotes plays."""

from fractions import Fraction

import pytest

from mutui.lang import Options, compile_text
from mutui.lang.namidi.cycles.chance import throw
from mutui.lang.namidi.cycles.rhythm import bjorklund
from mutui.lang.namidi.cycles.vocabulary import DRUMS, SCALES
from mutui.lang.namidi.lexer import NamidiLexer
from mutui.lang.reading import lexing
from mutui.lang.score.parameters import Names, Parameter
from support.scores import score_of


def repeated(cycle, times=1, before=""):
    return score_of(f"{before}\nREPEAT {times}\n1920: {cycle}\nEND", "nas")


def pitches(cycle, times=1, before=""):
    return [note.pitch for note in repeated(cycle, times, before).notes]


def grid(cycle, times, steps):
    """A letter for each note that starts on a step, and a space between cycles."""
    score = repeated(cycle, times)
    cells = ["."] * (times * steps)
    for note in score.notes:
        place = Fraction(note.start * steps, 4 * score.resolution)
        assert place.denominator == 1
        cells[int(place)] = cells[int(place)].strip(".") + "c d ef g a b"[note.pitch % 12]
    return " ".join("".join(cells[at : at + steps]) for at in range(0, len(cells), steps))


def values(cycle, times=1):
    return [(control.tick, control.value) for control in repeated(cycle, times).controls]


@pytest.mark.parametrize(
    ("signs", "steps", "played"),
    [
        ("c ~ - [d e]", 8, "c.....de"),
        ("c d . e", 4, "cde."),
        ("c, ~ d", 2, "cd"),
        ("c@3 d", 4, "c..d"),
        ("c _ _ d", 4, "c..d"),
        ("c@1.5 d", 5, "c..d."),
        ("c!3 d", 4, "cccd"),
        ("c ! ! d", 4, "cccd"),
        ("c!2 _ d", 4, "cc.d"),
        ("c*2 d", 4, "ccd."),
        ("[c d e]/2", 3, "c.d .e. c.d"),
        ("[c d]*1.5", 3, "cdc dcd"),
        ("<c <d e>>", 1, "c d c e"),
        ("<c@2 d>", 1, "c . d c"),
        ("{c d e}%4", 4, "cdec decd"),
        ("{c ~, ~ ~ e}", 2, "c. ce. ce"),
        ("c(3,8)", 8, "c..c..c."),
        ("c(3,8,2)", 8, "c.c..c.."),
        ("c(3,8,-1)", 8, "..c..c.c"),
        ("[c d](3,8)", 8, "c..c..d."),
        ("c(<1 2>,4)", 4, "c... c.c."),
        ("c*<1 2 ~>", 2, "c. cc .."),
        ("c?0 d?1", 2, "c."),
    ],
)
def test_signs(signs, steps, played):
    assert grid(f'"{signs}"', played.count(" ") + 1, steps) == played


def test_bjorklund():
    known = ["x.xx.xx.", "x..x.x.x..x.x.x.", "xxxx.", "x.x..", "....", "xxx"]
    assert [bjorklund(one.count("x"), len(one)) for one in known] == known


def test_chance_never_changes():
    """Users' songs depend on every one of these."""
    assert [throw(0), throw(7, 1, 2), throw(-1, 10**12)] == [3378752407, 2480764891, 3369804658]
    assert grid('"c*8?"', 4, 8) == "ccc..c.. cccc...c ccc...cc c.ccc.cc"
    assert grid('"c*8?" SEED 7', 2, 8) == "ccc.cccc ....c..c"
    assert grid('"[c | d | e]!4"', 4, 4) == "dedc edce cede eced"
    assert grid('CHORD "C" ARP random 240', 2, 8) == "egeccgcc ccgeecgc"
    assert [note.velocity for note in repeated('"c*4" V="[1|2|3]*4"', 2).notes] == [
        3,
        3,
        3,
        1,
        2,
        1,
        2,
        2,
    ]
    assert values("LFO VOLUME random 0 TO 127 OVER 480") == [
        (0, 0),
        (480, 30),
        (960, 85),
        (1440, 17),
    ]


def test_chance_is_fair_and_does_not_repeat():
    bars = grid('"c*32?0.2"', 64, 32).split()
    assert len(set(bars)) == 64
    assert "".join(bars).count(".") / (64 * 32) == pytest.approx(0.2, abs=0.025)


def test_only_a_seed_changes_the_luck():
    def kept(before):
        return [note.start for note in repeated('"hh*16?"', 2, before).notes if note.pitch == 42]

    assert kept("") == kept('CHANNEL 2 1920: "c*8?" CHANNEL 3') != kept("SEED 7")
    assert kept("SEED 7") == [note.start for note in repeated('"hh*16?" SEED 7', 2).notes]


@pytest.mark.parametrize(
    ("before", "cycle", "played"),
    [
        ("KEY F major TRANSPOSE 1", '"B3 Bn g 60 bd"', [71, 72, 68, 61, 36]),
        ("PERCUSSION ON TRANSPOSE 1", '"C1 40"', [36, 40]),
        ("", '"Kick low-conga closed-hi-hat c" ADD 2', [36, 64, 42, 50]),
        ("", 'SCALE D3 dorian "1 3 8 0 -6"', [62, 65, 74, 60, 50]),
        ("", 'SCALE A2 minor-pentatonic "1 5" ADD 1', [60, 69]),
        ("KEY F# minor 0: C4 V=0", 'SCALE "1 3"', [78, 81]),
        ("", 'CHORD "F E N.C."', [53, 57, 60, 64, 68, 71]),
        ("", 'CHORD C2 "Am/E"', [52, 57, 60, 64]),
        ("KEY D major", 'CHORD "C6/9 C7(b9)"', [60, 64, 67, 69, 74, 60, 64, 67, 70, 73]),
        ("", 'CHORD "C5(2,4) C5/2"', [60, 67] * 3),
        ("", 'CHORD "C F G/B" SMOOTH', [60, 64, 67, 60, 65, 69, 47, 59, 62, 67]),
        ("", 'CHORD "C" ARP updown 320', [60, 64, 67, 64, 60, 64]),
        ("", '"[c3,e,g]" ARP down 480 ADD "0 12"', [67, 64, 72, 79]),
    ],
)
def test_items(before, cycle, played):
    score = repeated(cycle, 1, before)
    assert [pitch for _, pitch in sorted((n.start, n.pitch) for n in score.notes)] == played


def test_tables():
    assert SCALES["dorian"] == (0, 2, 3, 5, 7, 9, 10)
    assert [DRUMS[name] for name in ("snare", "clap", "cowbell", "open-triangle")] == [
        38,
        39,
        56,
        81,
    ]


def test_smooth_chords_do_not_drift_away():
    played = pitches('CHORD "<C F Bb Eb Ab Db F# B E A D G>" SMOOTH', 120)
    assert max(played) - min(played) < 36


def test_lengths():
    def lengths(cycle, before=""):
        return [note.length for note in repeated(cycle, 1, before).notes]

    assert lengths('"c d" GATE "100 25"') == [960, 240]
    assert lengths('"c d" GT=60') == lengths('"c d"', "GATETIME 60") == [60, 60]
    assert lengths('"c d"', "GATETIME STEP -10") == [950, 950]
    assert lengths('"c/2"') == [3840]
    assert lengths('CHORD "C" ARP up 800') == [800, 800, 320]


def test_times_are_exact_and_swing():
    assert grid('"c*7, d*11"', 1, 77).count("c") == 7
    assert [note.start for note in repeated('"c*8"', 1, "SWING 75").notes][:3] == [0, 360, 480]


def test_values():
    assert values('CONTROL cutoff "20 <60 90>"', 2) == [(0, 20), (960, 60), (1920, 20), (2880, 90)]
    assert values('PAN "-64 ~ +63 ~"') == [(0, 0), (960, 127)]
    assert values('PROGRAM "<1 128>"', 2) == [(0, 1), (1920, 128)]
    assert values('PITCH "-8192"') == [(0, -8192)]
    assert repeated('PRESSURE C3 "5"').controls[0][2:5] == ("key_pressure", 5, 60)


def test_a_profiles_names():
    names = Names({"depth": Parameter(20, "pair", 52, highest=16383)}, {"bd": 50})
    piece = compile_text('1920: "bd sd" CONTROL depth "129"', "nas", options=Options(names=names))
    assert [note.pitch for note in piece.score.notes] == [50, 38]
    assert [(one.controller, one.value) for one in piece.score.controls] == [(20, 1), (52, 1)]


def test_a_wave_goes_on_where_it_left_off():
    sine = dict(values("LFO CONTROL 74 sine 20 TO 120 OVER 7680", 5))
    assert [sine[1920 * bar] for bar in range(5)] == [20, 70, 120, 70, 20]
    assert max(abs(sine[b] - sine[a]) for a, b in zip(sine, list(sine)[1:], strict=False)) == 1
    assert values("LFO PAN square -64 TO 63 OVER 1280") == [(0, 0), (640, 127), (1280, 0)]
    assert dict(values("LFO VOLUME triangle 0 TO 96"))[480] == 48
    saw = [value for _, value in values("LFO VOLUME saw 0 TO 9", 2)]
    assert saw == [*range(10)] * 2


def test_a_keyword_can_be_a_name():
    for name in ("chorus", "end", "with", "include", "key", "pattern"):
        text = f"PATTERN {name} CONTEXT {name} 480: C3 END END EXPAND {name} WITH {name}"
        assert len(score_of(text, "nas").notes) == 1


def test_bar_checks():
    def warnings(text):
        return [found.message for found in compile_text(text, "nas").diagnostics]

    assert warnings("1440: C3 |\nCHANNEL 2 TIME 3/4") == []
    assert warnings("1680: C3 |") == ["this is not on a bar line of 4/4: 240 ticks too few"]
    assert warnings("1921: C3 |") == ["this is not on a bar line of 4/4: 1 tick too many"]


@pytest.mark.parametrize(
    ("cycle", "place", "says"),
    [
        ('"c [d e"', "[", "not closed"),
        ('"c d]"', "]", "closes nothing"),
        ('"c,, d"', ",", "missing"),
        ('"c* d"', "*", "number must follow"),
        ('"c*0"', "0", "more than 0"),
        ('"c/<1 0>"', "0", "more than 0"),
        ('"c?2"', "2", "from 0 to 1"),
        ('"c(9,8)"', "(9,8)", "hits"),
        ('"c(3,1000000000)"', "(3,1000000000)", "limit"),
        ('"c!999999999"', "c!999999999", "limit"),
        ('"[[[[C3*999]*999]*999]*999]"', "*999", "limit"),
        ('"<c c*99999>"', "*99999", "limit"),
        pytest.param('"' + "[" * 10_000 + '"', "[", "nested", id="brackets"),
        pytest.param('"c' + "*1" * 10_000 + '"', "*1", "nested", id="signs"),
        ('"bd snar"', "snar", "did you mean 'snare'"),
        ('"Am"', "Am", "write CHORD"),
        ('"<c C8>" ADD 12', "C8", "above the highest"),
        ('CHORD "C Fmja7"', "Fmja7", "did you mean 'Fmaj7'"),
        ('SCALE D3 dorain "1"', "dorain", "did you mean 'dorian'"),
        ('"c" V="90 200"', "200", "out of range"),
        ('"c" ARP up', "up", "number must follow"),
        ('CHANNEL 2 "c"', '"c"', "no step"),
        ('C3\n"c"', '"c"', "no step"),
    ],
)
def test_a_mistake_is_pointed_at(cycle, place, says):
    text = f"1920: {cycle}"
    (error,) = compile_text(text, "nas").diagnostics
    assert (text[error.span.start : error.span.end], says in error.message) == (place, True)


def test_a_cycle_that_is_repeated_too_often_is_refused_before_it_plays():
    piece = compile_text('REPEAT 900000 1: "c*999" END', "nas")
    assert "the limit" in piece.errors[0].message
    assert piece.errors[0].span.start == 0


def test_each_note_knows_its_item():
    text = '#define HATS "hh*2"\n1920: "Bb2 <d e>" HATS'
    piece = compile_text(text, "nas", options=Options(written=True))
    assert [text[n.span.start : n.span.end] for n in piece.score.notes] == [
        "Bb2",
        "HATS",
        "d",
        "HATS",
    ]
    assert [text[n.pitch.start : n.pitch.end] for n in piece.written.notes] == [
        "Bb2",
        "hh",
        "d",
        "hh",
    ]
    assert piece.written.notes[0].spelling == ("B", -1)


def test_colours():
    line = '1920: "bd*4 ~" CHORD C2 "C/E" MARKER "it\'s [a]"'
    colours = {line[start:end]: token for start, end, token in NamidiLexer().lex_line(line)[0]}
    assert colours["bd"] == colours["C/E"] == lexing.NOTE
    assert (colours["*4"], colours["~"]) == (lexing.LENGTH, lexing.REST)
    assert colours['"it\'s [a]"'] == lexing.STRING
