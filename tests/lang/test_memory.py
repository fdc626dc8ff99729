"""Text that would not fit in memory is refused, by a count that is near the truth."""

import gc
import tracemalloc

import pytest

from mutui.lang import compile_text
from mutui.lang.reading import limits

ABC = "X:1\nL:1/64\nM:none\nK:C\n"
# What comes first, what is repeated, and what comes last.
TEXTS = [
    ("nas", "1:", "C ", ""),
    ("nas", "", "REPEAT 1 1:C END\n", ""),
    ("nas", "", "9:C CURVE PAN 0@0\n", ""),
    ("abc", ABC, "C-C", ""),
    ("abc", ABC, ".C|", ""),
    ("abc", ABC, "[K:G]{d}^C", ""),
    ("mux", "play [", "C", "] on piano;"),
    ("mux", "", "at 1 play C on piano;", ""),
    ("mux", "s = [C];", "at 1 play s + 2 on piano;", ""),
    ("mml", "$n{a,b} = o%a %b;", "$n{3,c}", ""),
    ("ansi", "", 'PLAY "C"\n', ""),
    ("melody", "play ", "note(C4,Q)|", "pause(Q)"),
]
ROOM = 500_000


@pytest.mark.parametrize(("lang", "first", "each", "last"), TEXTS)
def test_the_longest_text_that_is_accepted_takes_about_the_limit(
    monkeypatch, lang, first, each, last
):
    monkeypatch.setattr(limits, "MAX_HELD_BYTES", ROOM)
    (error,) = compile_text(first + each * 2000 + last, lang).diagnostics
    assert "memory, the limit" in error.message

    text = first + each * ((error.span.start - len(first)) // len(each) - 3) + last
    if lang == "ansi":
        # A listing's statements are all counted before its sounds are.
        text = each * (ROOM // 2000)
    assert compile_text(text, lang).ok
    # This empties the lists of tuples that Python keeps for reuse, which would go uncounted.
    gc.collect()
    tracemalloc.start()
    compile_text(text, lang)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.6 * ROOM < peak < 1.25 * ROOM
