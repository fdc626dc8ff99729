import pytest

from support.scores import compiled, problems

# The text, what is marked, and words of the message.
ERRORS = {
    "note": ("s = [C H4 D];", "H4", "A to G"),
    "small note": ("s = [C d];", "d", "capitals"),
    "octave": ("s = [C9];", "C9", "-1 to 8"),
    "length": ("s = [C{x} D];", "{x}", "not a length"),
    "open length": ("s = [C{2 D];", "{2", "not closed"),
    "half a chord": ("s = [C D|];", "|", "each side"),
    "rest in a chord": ("s = [C|R];", "R", "rest"),
    "stray sign": ("s = [C ?! D];", "?", "does not belong"),
    "commas": ("s = [C]; t = [s s, s];", ",", "no commas"),
    "no brackets": ("sequence s = C D;", "C D", "brackets"),
    "no inner brackets": ("s = [C D, E];", "C D", "brackets"),
    "open sequence": ("s = [C D;\nplay s on piano;", "[", "not closed"),
    "open sequence before play": ("s = [C D\nplay s on piano;", "[", "not closed"),
    "open sequence before on": ("play [C D on piano;", "[", "not closed"),
    "open bracket": ("n = (1 + 2;", "(", "not closed"),
    "open block": ("if 1 < 2 {\nn = 1;", "{", "not closed"),
    "open comment": ("if 1 < 2 { s = [C /* D]; }", "/*", "not closed"),
    "open string": ('n = getInt("how many);\nat n play [C] on bass;', '"', "not closed"),
    "no semicolon": ("n = 1\nat n play [C] on piano;", "1", "add ;"),
    "no semicolon before a name": ("play [C] on piano\nn = 1;", "o", "add ;"),
    "no times": ("play [C] on piano 2;", "2", "'times'"),
    "counted loop": ("loop [C] on piano 2 times;", "2", "no count"),
    "misspelt play": ("paly [C] on piano;", "paly", "'play'"),
    "misspelt type": ("sequnce s = [C];\nplay s on piano;", "sequnce", "'sequence'"),
    "wrong heading": ("for number 3 in 1->2 { at i play [C] on bass; }", "3", "a name"),
    "no brace": ("if 1 < 2 play [C] on bass;\nn = 1;", "play", "{"),
    "stray brace": ("n = 1; }", "}", "closes nothing"),
    "stray else": ("else { n = 1; }", "else", "'if'"),
    "note as a name": ("sequence A = [C];", "A", "is a note"),
    "keyword as a name": ("number BPM = 3;", "BPM", "keyword"),
    "instrument in a song": ("instrument sax: 66;\nplay [C] on sax;", "sax", ".aux"),
    "declared type": ("sequence s = 4; play s on piano;", "4", "must be a sequence"),
    "assigned type": ("n = 4; n = [C];", "[C]", "|name|"),
    "not an array": ("sequence[] s = [C D];", "[C D]", "array of sequences"),
    "branch not taken": ("if 1 > 2 { play 3; }", "3", "cannot be played"),
    "no instrument": ("play [C];", "[C]", "on piano"),
    "unknown instrument": ("play [C] on violim;", "violim", "'violin'"),
    "arrays on arrays": ("play [C, D] on [piano, bass];", "on [piano, bass]", "'for'"),
    "mixed array": ("a = [1, piano];", "piano", "must be a number"),
    "adding sequences": ("s = [C] + [D];", "+ [D]", "[first second]"),
    "out of scope": ("for number i in 1->2 { } n = i;", "i", "nothing is called"),
    "condition": ("if 1 { }", "1", "compare"),
    "wrong element type": ("for sequence s in 1->2 { }", "1->2", "array of sequences"),
    "index of no array": ("n = 1; m = n[0];", "n", "not an array"),
    "length of a number": ("n = |3|;", "3", "no length"),
    "at music": ("at [C] play [C] on bass;", "[C]", "|name|"),
    "unplayed division": ("if 1 > 2 { s = [C] / 0; }", "/ 0", "zero"),
    "computed zero": ("z = 0; n = 1 / z; at n play [C] on bass;", "/ z", "zero"),
    "speed": ("s = [C] * 0;", "* 0", "above 0"),
    "quarter tone": ("s = [C] + .5;", "+ .5", "0.5"),
    "index": ("a = [1, 2]; for number i in 0->5 { n = a[i]; }", "i", "0 to 1"),
    "negative count": ("play [C] on bass (-1) times;", "(-1)", "negative"),
    "before the start": ("at -1 play [C] on bass;", "-1", "before the start"),
    "pitch": ("play [C C8] + 24 on bass 3 times;", "C8", "pitch 132"),
    "two lengths": ("play [C'{2}] on bass;", "'{2}", "not a length"),
    "tempo": ("BPM = 0;", "0", "out of range"),
    "empty loop": ("loop [R{0}] on bass; play [C] on bass;", "[R{0}] on bass", "no length"),
    "nobody to ask": ("n = getInt(); at n play [C] on bass;", "getInt()", "--input"),
    "long number": (f"n = {'9' * 10_000};", "9" * 10_000, "too long"),
}

BOMBS = {
    "doubling": "s = [C'']; for number i in 1->40 { s = [s s]; }",
    "doubling rests": "s = [R]; for number i in 1->40 { s = [s s]; }",
    "doubling arrays": "a = 1 and 2; for number i in 1->40 { a = a and a; }",
    "squaring": "n = 3; for number i in 1->40 { n = n * n; }",
    "slowing": "s = [R{0}]; for number i in 1->99 { s = s / 9; }",
    "notes": "play [C] on piano 1000000000 times;",
    "rests": "play [R] on piano 1000000000 times;",
    "nothing": "play [] on piano 1000000000 times;",
    "range": "for number i in 0->1000000000 { }",
    "copying": "a = 1->99999; for number i in a { b = a and a and a and a; }",
    "short loop": "loop [C{.00001}] on piano; play [C{100}] on bass;",
    "late": "at 1000000000 play [C] on piano;",
    "brackets": "s = " + "[" * 10_000,
    "parentheses": "n = " + "(" * 10_000,
    "signs": "n = " + "-" * 10_000,
    "indexes": "n = a" + "[0:]" * 10_000,
    "blocks": "if 1 < 2 {" * 10_000,
}


@pytest.mark.parametrize(("text", "marked", "words"), ERRORS.values(), ids=ERRORS)
def test_one_mistake_is_one_error(text, marked, words):
    [(severity, _, found, message)] = problems(text, "mux")
    assert (severity, found) == ("error", marked)
    assert words in message


@pytest.mark.parametrize("text", BOMBS.values(), ids=BOMBS)
def test_bombs_meet_a_limit(text):
    result = compiled(text, "mux")
    [error] = result.errors
    assert "the limit" in error.message
    assert not result.score.notes


def test_independent_errors_are_all_reported():
    text = "s = [C D;\nnumber n = [C];\nplay s on kazoo;\nif (n > ) {\nplay x;\n}\nn = n + 1;"
    assert [line for _, line, *_ in problems(text, "mux")] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("question", "answer"),
    [("getInt()", "2.5"), ("getInt()", "٣"), ("getSequence()", "[C H]"), ("getSequence()", "C9")],
)
def test_a_wrong_answer_is_reported_at_the_question(question, answer):
    [(_, _, marked, message)] = problems(f"x = {question};", "mux", inputs=(answer,))
    assert marked == question
    assert answer in message
