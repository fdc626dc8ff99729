"""Plain lines are read without tokens, and must come out just as they would with them."""

import random
import re

import pytest

from mutui.lang import Options, compile_text
from mutui.lang.namidi import preprocessor
from mutui.lang.namidi.plain_lines import PLAIN_LINES

USUAL = ("240:", "0:", "C3", "f#", "Bb-1", "bbb", "en8", "90", "V=127", "v=0", "GT=9999", "- 5")
ODD = (
    *("C9", "C-3", "C03", "128", "007", "1.5", "V=128", "V =1", "GT=70000", "5 :", "-", "-5", ";"),
    *("// C3", "--1:", "==", "/* 1:", "*/", "\\", "'C3", "9" * 19 + ":", "TEMPO", "SWING 60"),
    *("KEY Eb major", "TRANSPOSE 30", "PERCUSSION ON", "GATETIME 7", "GATETIME STEP -300"),
    *("VELOCITY 3", "1: SUSTAIN ON THEN", "RESOLUTION 1", "999999999:"),
    *("CHANNEL 2", "REPEAT 2", "PATTERN p", "END", "EXPAND p", "INCLUDE 'part.nas'"),
    *("#define K C1", "K", "#define C3 D4", "#undef C3", "#define N(a) a:", "N(5)", "N("),
)


def random_text(chance):
    def word():
        space = chance.choice((" ",) * 8 + ("", "\t "))
        return chance.choice(ODD if chance.random() < 0.12 else USUAL) + space

    lines = ("".join(word() for _ in range(chance.randrange(4))) for _ in range(12))
    return "\n".join(line.rstrip() if chance.random() < 0.7 else f" {line}" for line in lines)


@pytest.mark.parametrize("written", [False, True])
def test_random_lines_give_what_their_tokens_give(monkeypatch, write, written):
    path = write("1: D3\n2: E 5 6\n3: F GT=2 // the end", "part.nas").with_name("song.nas")
    chance = random.Random(1)
    texts = [random_text(chance) for _ in range(150)]
    quick = [compile_text(text, path=path, options=Options(written=written)) for text in texts]
    monkeypatch.setattr(preprocessor, "PLAIN_LINES", re.compile("(?!)"))
    for text, piece in zip(texts, quick, strict=True):
        assert compile_text(text, path=path, options=Options(written=written)) == piece, text


def test_the_usual_forms_are_plain():
    lines = "240: C3 E G\n\n  0:Bb-1 90 120 // low\n// bar 2\n120: f# - 60 A V=1 GT=2 60:"
    assert PLAIN_LINES.match(f"{lines}\n240: C3 V=128")[0] == lines
