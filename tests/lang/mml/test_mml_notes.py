from fractions import Fraction as F

import pytest

from support.scores import compiled, pitches, played, problems, score_of, text_at

PITCHES = {
    "signs": ("c C+ c# c++ C## d- d-- d♭", [48, 49, 49, 50, 50, 49, 48, 49]),
    "octaves": ("o3 c < c >> c o-2 c o8 g", [60, 72, 48, 0, 127]),
    "reversed octaves": ("#octave reverse\n> c", [60]),
    "note shift": ("ns2 c ns-2 c @ns3 c", [50, 46, 49]),
    "comments": ("c // d\n/* e\n; */ f", [48, 53]),
    "repeat with an exit": ("/:3 c / d :/", [48, 50, 48, 50, 48]),
    "nested repeats": ("/: c /: d / e :/ :/", [48, 50, 52, 50] * 2),
    "repeats that touch": ("/:c://:d:/// e", [48, 48, 50, 50]),
    "no passes": ("/:0 c :/ d", [50]),
    "b before a tempo": ("bt120 bt3/4", [59]),
    "silence": ("q0 c q16 @v0 c @v1 c%0", []),
}
# Each is played after q16.
NOTES = {
    "lengths": ("c8 c4.. l2 c.", [(0, F(1, 2), 48), (F(1, 2), F(7, 4), 48), (F(9, 4), 3, 48)]),
    "ticks": ("#timebase 96\nr%48 c%96", [(F(1, 2), 1, 48)]),
    "finer than a tick": ("#timebase 1\nr12 c", [(F(1, 3), 1, 48)]),
    "gatetime": ("q14 c", [(0, F(14, 16), 48)]),
    "gatetime cut": ("@q2 c", [(0, F(190, 192), 48)]),
    "tracks keep settings": ("l2 o3 c; d", [(0, 2, 60), (0, 2, 62)]),
    "chord": ("[c2 e] g", [(0, 2, 48), (0, 1, 52), (2, 1, 55)]),
    "rests in a chord": ("[c r e r2] g", [(0, 1, 48), (1, 1, 52), (2, 1, 55)]),
    "tuplet": ("{c r [eg]}2.", [(0, 1, 48), (2, 1, 52), (2, 1, 55)]),
    "nested tuplets": ("l2 {c {de}}", [(0, 1, 48), (1, F(1, 2), 50), (F(3, 2), F(1, 2), 52)]),
    "an uneven tuplet does not drift": ("{rrrrrrr}4 c", [(1, 1, 48)]),
    "tie": ("q8 c & c & c8", [(0, 2, 48)]),
    "tie of other pitches": ("c & d", [(0, 1, 48), (1, 1, 50)]),
    "tie of chords": ("[ce] & [cg] & c", [(0, 3, 48), (0, 1, 52), (1, 1, 55)]),
    "tie through a repeat": ("/:3 c & :/", [(0, 3, 48)]),
    "a rest ends a tie": ("c & r c", [(0, 1, 48), (2, 1, 48)]),
    "a track ends a tie": ("c & ; r c", [(0, 1, 48), (1, 1, 48)]),
}
VELOCITIES = {
    "default": ("c", [100]),
    "coarse": ("v10 c (2 c ) c", [87, 103, 95]),
    "fine": ("@v100 )5 c ( c", [95, 96]),
    "reversed": ("#velocity reverse\n@v100 )5 c", [105]),
}
ERRORS = {
    "open repeat": ("/:3 c", "/:3", "end it with :/"),
    "repeat open at a track's end": ("/: c ; / d :/", "/:", "before the ;"),
    "open chord": ("[ce [df]", "[", "end it with ]"),
    "open tuplet in a repeat": ("/: {c :/", "{", "end it with }"),
    "wrong bracket": ("[ce}", "[", "end it with ]"),
    "stray bracket": ("c ]", "]", "closes nothing"),
    "stray exit": ("c / d", "/", "outside a repeat"),
    "tie in a chord": ("[c&c]", "&", "tie"),
    "length": ("c5", "c5", "no length 5"),
    "default length": ("l0", "l0", "no length 0"),
    "tuplet's length": ("{cd}7", "}7", "no length 7"),
    "three sharps": ("c+++", "c+++", "two sharps"),
    "octave": ("o9", "o9", "-2 to 8"),
    "pitch": ("o8 a o2", "a", "above the highest"),
    "program": ("@pc0", "@pc0", "1 to 128"),
    "tempo": ("t201", "t201", "30 to 200"),
    "decimals": ("t99.125", "t99.125", "two decimals"),
    "metre": ("bt 3/5", "bt 3/5", "lower number"),
    "no number": ("@ch", "@ch", "needs a number"),
    "unknown letter": ("h4", "h4", "notes are a to g"),
    "unknown command": ("@e1,0,0", "@e1,0,0", "not a command"),
    "unknown directive": ("#titel 'a'\n", "#titel", "did you mean '#title'"),
    "loose length": ("[ce]2", "2", "belongs to no note"),
    "second title": ("#title 'a'\n#title 'b'", "#title 'b'", "only one"),
    "no string": ("#title Air\n", "#title Air", "in quotes"),
    "open string": ("#title 'Air\n", "'Air", "not closed"),
    "open comment": ("/* c", "/*", "end it with */"),
    "late timebase": ("c #timebase 96", "#timebase 96", "before the first note"),
    "in music that never plays": ("/:0 v16 :/", "v16", "0 to 15"),
    "once however often it plays": ("/:9 o-2 c- :/", "c-", "below the lowest"),
}
WARNINGS = {
    "another dialect": ("c > d < e", ">", "#octave reverse"),
    "a title is no sign": ("#title 'a'\nc > d", ">", "#octave reverse"),
    "nor is any other text": ("#copyright '<@ch>'\n#marker 'a'\nc >d", ">", "#octave reverse"),
    "length in a tuplet": ("{c8 d}4", "c8", "equally long"),
    "velocity": ("v15 ( c", "(", "stops at 127"),
    "two exits": ("/: c / d / e :/", "/", "earlier /"),
}
BOMBS = {
    "notes": ("/:2 /:1000000000 c :/ :/", "/:1000000000"),
    "rests": ("/:1000000000 r :/", "/:1000000000"),
    "nothing": ("/:1000000000 :/", "/:1000000000"),
    "nested counts": ("/:999 /:99 /:99 c :/ :/ :/", "/:999"),
    "brackets": ("{" * 10_000, "{"),
    "digits": ("c" + "9" * 10_000, "c" + "9" * 10_000),
    "length of the piece": ("r%999999999999", "r%999999999999"),
}


@pytest.mark.parametrize(("text", "expected"), PITCHES.values(), ids=PITCHES)
def test_pitches(text, expected):
    assert pitches(text, "mml") == expected


@pytest.mark.parametrize(("text", "expected"), NOTES.values(), ids=NOTES)
def test_notes(text, expected):
    assert sorted(played("q16\n" + text, "mml")) == sorted(expected)


@pytest.mark.parametrize(("text", "expected"), VELOCITIES.values(), ids=VELOCITIES)
def test_velocities(text, expected):
    assert [note.velocity for note in score_of(text, "mml").notes] == expected


@pytest.mark.parametrize(
    ("severity", "text", "marked", "advice"),
    [("error", *case) for case in ERRORS.values()]
    + [("warning", *case) for case in WARNINGS.values()],
    ids=[*ERRORS, *WARNINGS],
)
def test_each_problem_is_reported_once(severity, text, marked, advice):
    [(found_severity, _, found, message)] = problems(text + " c", "mml")
    assert (found_severity, found) == (severity, marked)
    assert advice in message


@pytest.mark.parametrize(("text", "marked"), BOMBS.values(), ids=BOMBS)
def test_limits(text, marked):
    [(_, _, found, message)] = problems(text, "mml")
    assert found == marked
    assert "the limit" in message


def test_a_directive_can_follow_a_note_with_no_blank():
    score = score_of("c#marker 'x' d#e", "mml")
    assert ([note.pitch for note in score.notes], score.markers) == ([48, 51, 52], ((480, "x"),))


def test_lengths_after_an_open_tuplet_are_no_further_slips():
    assert [found[:3] for found in problems("{cde\nd8 e4", "mml")] == [("error", 1, "{")]


def test_repeats_that_are_left_open_do_not_multiply():
    result = compiled("$kick = /:3 g /:3 g;" + " $kick" * 10, "mml")
    assert [text_at(result, error.span) for error in result.errors] == ["/:3", "/:3"]
    assert len(result.score.notes) == 20


def test_independent_errors_are_all_reported():
    assert [line for _, line, _, _ in problems("o9\nc\n[ce\n;\nh", "mml")] == [1, 3, 5]


@pytest.mark.parametrize("start", ["@ch1", "#octave reverse\n"])
def test_a_file_of_this_dialect_is_not_warned_about_octaves(start):
    assert problems(start + " < c", "mml") == []


def test_spans_are_tight():
    result = compiled("/* a */ c+8. [e g2] {d}4 f&f", "mml")
    spans = [text_at(result, note.span) for note in result.score.notes]
    assert spans == ["c+8.", "e", "g2", "d", "f"]


def test_the_longest_track_gives_the_length():
    assert score_of("c r1 ; c", "mml").length == 5 * 480
