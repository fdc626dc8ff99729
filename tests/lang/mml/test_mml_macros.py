import pytest

from mutui.lang.reading import limits
from support.scores import compiled, pitches, played, problems, text_at


def doubling(first, step, call):
    return first + "".join(step.format(new=n + 1, old=n) for n in range(40)) + call


SAME_AS = {
    "plain": ("$a = cd; $a $a", "cd cd"),
    "case matters": ("$a = c; $A = d; $A $a", "d c"),
    "arguments": ("$m{vol, note} = @V%vol %note; $m{90, CDE}", "@v90 cde"),
    "a length as an argument": ("$m{n} = c%n d%240; $m{8}", "c8 d8"),
    "a length after the name": ("$kick = o1 c ; $kick8", "o1 c8"),
    "a value": ("$low = 1; o$low c", "o1 c"),
    "the longest name": ("$a = c; $ab = d; $ab $ac", "d c c"),
    "signs in a name": ("$C# = d; $C#", "d"),
    "a tuplet as an argument": ("$m{a, b} = %b %a; $m{{cd}2, e}", "e {cd}2"),
    "a tuplet after a plain macro": ("$m = c; $m{de}", "c {de}"),
    "a call in its own argument": ("$m{a} = %a%a; $m{$m{c}}", "cccc"),
    "passed on": ("$in{a} = %a d; $out{a} = $in{e %a}; $out{c}", "e c d"),
    "swapped": ("$in{a, b} = %a %b; $out{a, b} = $in{%b, %a} %a; $out{c, d}", "d c c"),
    "ignored": ("$m{a, b} = %b; $m{h, c} $m{c, d}", "c d"),
    "redefined": ("$a = c; $b = $a; $b $a = d; $b", "c d"),
    "alike but for the letters": ("$m{a, b} = %b%a; $m{8,c} $m{2,d} $m{4,e}", "c8 d2 e4"),
    "padded in other ways": ("$m{a} = c%a; $m{8 } $m{ 2} $m{16} $m{ 4} $m{}", "c8 c2 c16 c4 c"),
    "redefined between alike calls": ("$a = c; $a $a $a = d; $a $a", "c c d d"),
    "alike calls of nothing": ("$a = ; $a $a $a c", "c"),
    "several lines": ("$a = c // one; two\n d /* ; */; $a", "cd"),
    "half a repeat": ("$open = /:3; $open c :/", "ccc"),
    "unused fragments": ("$a = 8.; $b = @v; $c{n} = o%n c+%n bt %n; $d = /:; c", "c"),
}
ERRORS = {
    "unknown": ("$riff = c; $rif", "$rif", "did you mean '$riff'"),
    "unknown as a value": ("@v$loud c", "$loud", "no macro"),
    "unknown with arguments": ("$m{1, 2}8", "$m", "no macro"),
    "no name": ("$ c", "$", "name"),
    "too few arguments": ("$m{a, b} = %a; $m{c}", "$m{c}", "takes 2 arguments"),
    "open arguments": ("$m{a} = %a; $m{c", "{", "not closed"),
    "unknown parameter": ("$m{a} = %x; $m{c}", "%x", "no parameter"),
    "doubled parameter": ("$m{a, a} = c;", "$m{a, a} =", "rename"),
    "open definition": ("$a = c\n$b = d;\n$a $b", "$a =", "end it with ;"),
    "recursion": ("$a = c $b; $b = $a; $a", "$a", "calls itself"),
    "in the body": ("$a = c o9; $a $a", "o9", "-2 to 8"),
    "in an argument": ("$m{v} = @v%v c; $m{200}", "200", "0 to 127"),
    "in a later argument": ("$m{v} = @v%v c; $m{100} $m{110} $m{200}", "200", "0 to 127"),
    "in an unused body": ("$a = c o9;", "o9", "-2 to 8"),
    "a macro of a missing file": ("#include 'none.mml' $kick8", "#include 'none.mml'", "no such"),
    "a missing file": ("#include 'none.mml'", "#include 'none.mml'", "no such file"),
}
BOMBS = {
    "notes": doubling("$a0 = c;", "$a{new} = $a{old} $a{old};", "$a40"),
    "nothing": doubling("$a0 = ;", "$a{new} = $a{old}$a{old};", "$a40"),
    "arguments": doubling("$a0{x} = %x;", "$a{new}{{x}} = $a{old}{{%x%x}};", "$a40{c}"),
    "different arguments": doubling(
        "$a0{x} = %x;", "$a{new}{{x}} = $a{old}{{%x c}} $a{old}{{%x d}};", "$a40{c}"
    ),
    "a call of a call": doubling(
        "$a0{x} = %x;", "$a{new}{{x}} = $a{old}{{$a{old}{{%x}}}};", "$a40{}"
    ),
    "nesting": "$m{a} = %a;" + "$m{" * 1000 + "}" * 1000,
}


@pytest.mark.parametrize(("text", "plain"), SAME_AS.values(), ids=SAME_AS)
def test_expansion(text, plain):
    assert played(text, "mml") == played(plain, "mml")


@pytest.mark.parametrize(("text", "marked", "advice"), ERRORS.values(), ids=ERRORS)
def test_an_error_points_at_what_was_written(text, marked, advice, tmp_path):
    [(severity, _, found, message)] = problems(text, "mml", path=tmp_path / "song.mml")
    assert (severity, found) == ("error", marked)
    assert advice in message


@pytest.mark.parametrize("text", BOMBS.values(), ids=BOMBS)
def test_limits(text):
    [(_, _, found, message)] = problems(text, "mml")
    assert found.startswith("$")
    assert "the limit" in message


def test_short_calls_do_not_count_against_the_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 100)
    monkeypatch.setattr(limits, "MAX_MACRO_EXPANSION", 0)
    assert len(pitches("$k = o1 c; $m{v, n} = @v%v %n;" + "$k8 $m{90, d}" * 500, "mml")) == 1000


def test_spans_cues_and_names():
    result = compiled("$a = c8; $m{x} = %x $a; r $m{d+}", "mml")
    assert [text_at(result, note.span) for note in result.score.notes] == ["d+", "c8"]
    cues = [(cue.start, cue.end, text_at(result, cue.span)) for cue in result.score.cues]
    assert sorted(cues) == [(480, 1200, "$m{d+}"), (960, 1200, "$a")]
    assert [text_at(result, symbol.span) for symbol in result.symbols] == ["$a", "$m"]


def test_alike_calls_each_have_their_own_spans_and_cues():
    result = compiled("$a = c; $m{x} = %x $a; $m{d+} $m{e-}$m{f#}", "mml")
    assert [text_at(result, note.span) for note in result.score.notes[::2]] == ["d+", "e-", "f#"]
    assert {text_at(result, note.span) for note in result.score.notes[1::2]} == {"c"}
    cues = [(cue.start // 480, text_at(result, cue.span)) for cue in result.score.cues]
    assert cues == [(0, "$m{d+}"), (1, "$a"), (2, "$m{e-}"), (3, "$a"), (4, "$m{f#}"), (5, "$a")]


def test_includes_are_found_beside_the_file_that_names_them(tmp_path):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/all.mml").write_text("#include 'snare.mml'\nc")
    (tmp_path / "kit/snare.mml").write_text("$snare = o1 d;")
    text, path = '#INCLUDE "kit/all.mml"\n$snare', tmp_path / "song.mml"
    assert pitches(text, "mml", path=path) == [48, 38]
    assert compiled(text, "mml", path=path).score.notes[1].span.source.endswith("snare.mml")


def test_an_include_cycle_is_an_error(tmp_path):
    (tmp_path / "a.mml").write_text("#include 'a.mml'")
    [(*_, message)] = problems("#include 'a.mml'", "mml", path=tmp_path / "song.mml")
    assert "includes itself" in message
