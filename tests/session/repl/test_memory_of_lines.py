"""Each line is read once, and still plays as it does in the file of all the lines."""

import os
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.repl.lines import transcript
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.transcript import Rejected
from support.entries import LINES, random_lines
from support.repls import make_repl, refusal, say
from support.scores import score_of


def lang_of(kind):
    return "mml" if kind == "game" else kind


def evening(kind, chance):
    """Lines among mistakes, undoing, and loops, which are read but never kept."""
    entered = EnteredLines(NOTATIONS[lang_of(kind)])
    # These reach back, so that the file plays more than was heard.
    vocabulary = [line for line in LINES[kind] if not line.startswith(("loop [C3", "MML@ceg"))]
    for line in [LINES[kind][0], *random_lines(vocabulary, chance, 30)]:
        with suppress(Rejected):
            reading = entered.read(line, entered.tempo or 500_000, 0, (), keeps_sound=False)
            # A file cannot define a pattern again, as the REPL can.
            known = {one[:2] for one in entered.transcript.symbols if one.kind == "pattern"}
            if known.intersection(one[:2] for one in reading.addition.defined):
                continue
            if not entered.lines or chance.random() < 0.8:
                entered.keep(reading, None)
        while len(entered.lines) > 1 and chance.random() < 0.15:
            entered.undo()
    return entered


def notes_of(score):
    return [
        (note.pitch, note.velocity, round(Fraction(note.length, score.resolution), 2))
        for note in score.notes
    ]


@pytest.mark.parametrize("kind", LINES)
def test_lines_play_as_their_file_does(kind):
    chance, count = random.Random(1), 0
    for _ in range(6):
        entered = evening(kind, chance)
        heard, text = entered.score(), entered.transcript.text
        saved = score_of(text, lang_of(kind), interactive=True)
        assert notes_of(heard) == notes_of(saved), text
        assert [heard.seconds_at(note.start) for note in heard.notes] == pytest.approx(
            [saved.seconds_at(note.start) for note in saved.notes], abs=0.002
        ), text
        count += len(heard.notes)
    assert count > 40


@pytest.mark.parametrize("kind", LINES)
def test_a_late_line_is_no_more_text_to_read_than_an_early_one(kind, monkeypatch):
    sizes, run = [], transcript.run
    monkeypatch.setattr(
        transcript, "run", lambda job, how: sizes.append(len(job.source.text)) or run(job, how)
    )
    say(make_repl(lang_of(kind)), *[LINES[kind][0]] * 40, ":undo", ":undo", LINES[kind][0])
    assert len(sizes) == 41
    assert sizes[-1] <= max(sizes[:10]) + 4


def test_a_mistake_leaves_an_earlier_pattern_as_it_was():
    repl = make_repl()
    say(repl, "PATTERN a\nCONTEXT b\nEXPAND a WITH b\nEND\n480: C\nEND")
    assert refusal(repl, "EXPAND a WITH b").text == refusal(repl, "EXPAND a WITH b").text


def test_an_included_file_is_read_again_when_it_has_changed(write):
    path, repl = write("#define K C3\n", "kit.nas"), make_repl()
    assert say(repl, f"#include '{path}'", "480: K").startswith("C3")
    path.write_text("#define K D3\n")
    os.utime(path, (1, 1))
    assert say(repl, "480: K").startswith("D3")
    path.unlink()
    assert "cannot include" in refusal(repl, "480: K").text
    assert say(repl, ":undo", ":undo", ":undo", "480: E3").startswith("E3")


def test_a_musicinator_loop_goes_on_under_later_lines():
    repl = make_repl("mux")
    say(repl, "loop [C3 D3 E3] on cello; [R{2}]", "[R{2}]")
    assert [note.pitch for note in repl.entered.lines[-1].phrase.notes] == [52, 48]


def test_abc_drums_keep_their_place_from_line_to_line():
    repl = make_repl("abc")
    say(repl, "M:2/4\nL:1/4\n%%MIDI drum dddd 1 2 3 4\n%%MIDI drumbars 2\n%%MIDI drumon")
    say(repl, "zz|", "z", "z|", "z", "z|z")
    assert [note.pitch for note in repl.entered.score().notes] == [1, 2, 3, 4, 1, 2, 3]


def test_a_tempo_can_go_back_before_anything_has_played_at_it():
    repl = make_repl()
    say(repl, "480: C", "TEMPO 90", "TEMPO 120")
    assert say(repl, "480: C").endswith("=120")
