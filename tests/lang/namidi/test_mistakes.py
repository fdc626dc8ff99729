"""Each mistake gets one message, at its own text."""

import pytest

from mutui.lang.reading import limits
from support.scores import compiled, problems

# text: (marked text, part of the message)
MISTAKES = {
    "480: H3 V=9 C3": ("H3", "not a note"),
    "480: EB3": ("EB3", "not a note"),
    "480: C9": ("C9", "-2 to 8"),
    "480: G#8": ("G#8", "pitch 128"),
    "TRANSPOSE -1 480: C-2": ("C-2", "pitch -1"),
    "480: C 128": ("128", "0 to 127"),
    "480: C V=128": ("128", "0 to 127"),
    "480: C GT=65536": ("65536", "0 to 65535"),
    "480: C V=": ("V=", "velocity must follow"),
    "480: C -": ("-", "gatetime must follow"),
    "480: V=90": ("V=", "after a note"),
    "480 C3": ("480", "480: C3"),
    "480: C 1.5": ("1.5", "whole number"),
    "#define H 1.5\nH: C": ("H", "whole number"),
    "9" * 10_000 + ": C": ("9" * 10_000 + ":", "too long"),
    "(" * 10_000: ("(", "does not belong"),
    "VOLUM 100": ("VOLUM", "did you mean 'VOLUME'"),
    "PATERN p\n1: C\nEND\nEXPAND p": ("PATERN", "did you mean 'PATTERN'"),
    "CHANNEL\n": ("CHANNEL", "as in CHANNEL 2"),
    "TEMPO fast": ("fast", "as in TEMPO 120"),
    "TEMPO 3": ("3", "out of range"),
    "TIME 4": ("TIME 4", "as in TIME 3/4"),
    "TIME 4/3": ("4/3", "lower number"),
    "TIME 0/4": ("0/4", "upper number"),
    "KEY G# major": ("G# major", "not a key"),
    "KEY C": ("C", "not a key"),
    "SUSTAIN 127": ("127", "as in SUSTAIN ON"),
    "GATETIME -5": ("-", "as in GATETIME"),
    "VOICE 0 0": ("VOICE 0 0", "lacks a value"),
    "TITLE 'a'\nTITLE 'b'": ("TITLE 'b'", "one TITLE"),
    "COPYRIGHT 'a' COPYRIGHT 'b'": ("COPYRIGHT 'b'", "one COPYRIGHT"),
    "RESOLUTION 96 RESOLUTION 48": ("RESOLUTION 48", "one RESOLUTION"),
    "TITLE 'open\n1: C": ("'open", "not closed"),
    "TITLE My long time ago": ("My", "as in TITLE"),
    "1: C /* open\n1: H": ("/*", "not closed"),
    "PATTERN p\n1: C\nPATTERN q\nEND\nEXPAND p": ("PATTERN p", "not closed"),
    "1: C\nEND": ("END", "closes nothing"),
    "PATTERN\n1: C\nEND\nEXPAND p": ("PATTERN", "name must follow"),
    "PATTERN p END PATTERN P END": ("P", "already"),
    "EXPAND verse": ("EXPAND verse", "no pattern 'verse'"),
    "PATTERN p PATTERN q END END EXPAND q": ("EXPAND q", "did you mean 'p:q'"),
    "PATTERN p EXPAND q END PATTERN q EXPAND p END EXPAND q EXPAND q": ("EXPAND q", "for ever"),
    "PATTERN unused EXPAND unused END": ("EXPAND unused", "for ever"),
    "PATTERN unused TEMPO 0 END": ("0", "out of range"),
    "PATTERN p 1: A8 END EXPAND p EXPAND p": ("A8", "pitch 129"),
    "#define T(a,b) a b\n1: T(C,Z)": ("Z", "not a note"),
    "#define X C V=200\n1: X\n1: X": ("X", "in the macro 'X': velocity 200"),
    "#define X H3\n#define Y(a) X a\n1: Y(C)": ("Y(C)", "in the macro 'X'"),
    "#define T(a,b) a b\n1: T(C) V=9": ("T(C)", "takes 2 arguments, not 1"),
    "#define T(a) a\n1: T(C": ("(", "not closed"),
    "#define TWO(a) a\n1: TWO": ("TWO", "needs its arguments"),
    "#define T(a,a) a\n1: T(C,C)": ("T(a,a)", "name of its own"),
    "#define X Y\n#define Y X\n1: X": ("X", "uses itself"),
    "1: CHORD(C, E) G": ("CHORD", "not a note, a keyword or a macro"),
    "#define SD E1\n#undef SD\n1: SD": ("SD", "not a note"),
    "#define": ("#define", "name must follow"),
    "#pragma once": ("#pragma", "not a directive"),
    "#include kit.nas": ("#include", "in quotes"),
    "#include 'no such.nas'\n1: KICK BD\nEXPAND beat": ("'no such.nas'", "no such file"),
}
RANGES = {
    "RESOLUTION": (1, 32767),
    "CHANNEL": (1, 16),
    "TRANSPOSE": (-64, 64),
    "PAN": (-64, 64),
    "PROGRAM": (1, 128),
    "BANK": (0, 16383),
    "PITCH": (-8192, 8191),
    "PITCH SENSE": (0, 24),
    "DETUNE": (-2400, 2400),
    **dict.fromkeys(["VELOCITY", "VOLUME", "CHORUS", "REVERB", "EXPRESSION"], (0, 127)),
    "VOICE 0 0": (0, 127),
}


@pytest.mark.parametrize("text", MISTAKES, ids=lambda text: text[:40])
def test_one_mistake(text):
    [(severity, _, marked, message)] = problems(text, "nas")
    assert (severity, marked) == ("error", MISTAKES[text][0])
    assert MISTAKES[text][1] in message


@pytest.mark.parametrize("keyword", RANGES)
def test_ranges_hold_also_in_a_pattern_that_never_plays(keyword):
    low, high = RANGES[keyword]
    for value in (low - 1, low, high, high + 1):
        marked = [found[2] for found in problems(f"PATTERN p {keyword} {value} END", "nas")]
        assert marked == ([] if low <= value <= high else [str(value)])


def test_independent_mistakes_are_all_found():
    found = problems("CHANNEL 17\n1: H3 C V=200 X1; PAN 99\nCHANNEL\n1\nEXPAND p", "nas")
    assert [(line, marked) for _, line, marked, _ in found] == [
        *((1, "17"), (2, "H3"), (2, "200"), (2, "X1"), (2, "99")),
        *((3, "CHANNEL"), (5, "EXPAND p")),
    ]


@pytest.mark.parametrize(
    ("text", "marked"), [("C3", "C3"), ("PATTERN p END EXPAND p WITH lats", "lats")]
)
def test_warnings(text, marked):
    assert [found[:3:2] for found in problems(text, "nas")] == [("warning", marked)]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("PATTERN a\nPATTERN b\nEND\nEXPAND a\nEXPAND c", [1, 5]),
        ("TITLE\n'Air'\nTEMPO\nPAN 99\nTIME\n3/4\n7", [1, 3, 4, 5, 7]),
        ("PATTERN a\nCHANNEL\nEND\nEXPAND a", [2]),
    ],
)
def test_a_mistake_neither_hides_nor_causes_another(text, lines):
    assert [line for _, line, _, _ in problems(text, "nas")] == lines


def test_short_calls_do_not_count_against_the_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 100)
    monkeypatch.setattr(limits, "MAX_MACRO_EXPANSION", 0)
    text = "#define N(note, pan) 240: note V=90 PAN pan\n" + "N(C3, 5)\n" * 500
    assert len(compiled(text, "nas").score.notes) == 500


def test_an_include_cycle(tmp_path):
    (tmp_path / "a.nas").write_text("INCLUDE 'song.nas'")
    (tmp_path / "song.nas").write_text("INCLUDE 'a.nas'")
    [error] = compiled("INCLUDE 'a.nas'", "nas", path=tmp_path / "song.nas").errors
    assert error.span.source.endswith("a.nas")
    assert "includes itself" in error.message


def levels(first, level, last, count=40):
    return "\n".join([first, *(level.format(n=n + 1, m=n) for n in range(count)), last])


DOUBLING = "PATTERN p{n} EXPAND p{m} EXPAND p{m} END"
BOMBS = {
    "notes": (levels("PATTERN p0 1: C END", DOUBLING, "EXPAND p40"), "EXPAND p40"),
    "rests": (levels("PATTERN p0 1: END", DOUBLING, "EXPAND p40"), "EXPAND p40"),
    "nothing": (levels("PATTERN p0 END", DOUBLING, "EXPAND p40"), "EXPAND p40"),
    "macros": (levels("#define M0 1: C", "#define M{n} M{m} M{m}", "M40"), "M40"),
    "calls": (levels("#define M0(x) x", "#define M{n}(x) M{m}(x) M{m}(x)", "M40(C)"), "M40(C)"),
    "in all": (levels("PATTERN p0 1: C END", DOUBLING, "EXPAND p18 " * 4, 18), "EXPAND p18"),
    "nested blocks": ("PATTERN p\n" * 10_000, "PATTERN p"),
    "a chain": (
        levels("PATTERN p0 END", "PATTERN p{n} EXPAND p{m} END", "EXPAND p99", 99),
        "EXPAND p35",
    ),
    "a long rest": ("999999999999:", "999999999999:"),
}


@pytest.mark.parametrize(("text", "marked"), BOMBS.values(), ids=BOMBS)
def test_limits(text, marked):
    [(_, _, found, message)] = problems(text, "nas")
    assert found == marked
    assert message.endswith("the limit")
