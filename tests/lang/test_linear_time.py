"""No lexer or test of content does more than linear work on a long line.

A regular expression's work cannot be counted, so two sizes are compared in processor time. Linear
work gives a ratio of 1 and quadratic work one of 32, which no busy machine makes up.
"""

import time

import pytest

from mutui.lang.registry import NOTATIONS

SHORT, TIMES = 250, 32
RUNS = [
    *" 1aC#$%'\"‘“([{<|!+-.:/\\\x1b",
    *("C ", "1 ", "a-", "/*", "$a{", "|>", "\x1b[", "PLAY ", "1,", "[K:", "‘a", "\n "),
]


def lex(text, lang):
    for _ in NOTATIONS[lang].reader.lexer().get_tokens_unprocessed(text):
        pass


def recognise(text, lang):
    NOTATIONS[lang].reader.likeness(text)


def seconds(work, text, lang, times):
    start = time.process_time()
    for _ in range(times):
        work(text, lang)
    return time.process_time() - start


def is_linear(work, run, lang):
    short, long = (f"{run * (size // len(run))}?" for size in (SHORT, SHORT * TIMES))
    expected = seconds(work, short, lang, TIMES) + 0.002
    return any(seconds(work, long, lang, 1) < 8 * expected for _ in range(3))


@pytest.mark.parametrize("lang", NOTATIONS)
@pytest.mark.parametrize("work", [lex, recognise])
def test_a_long_run_of_one_thing(work, lang):
    assert [run for run in RUNS if not is_linear(work, run, lang)] == []
