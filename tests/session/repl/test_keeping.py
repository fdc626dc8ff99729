"""`:save`, `:export` and `:insert`."""

from pathlib import Path

import pytest

from mutui.lang import Options
from mutui.lang.registry import NOTATIONS
from mutui.midi.messages import timed_messages
from mutui.session.loading import load
from support.repls import make_repl, refusal, say
from support.scores import pitches, score_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def performance(score):
    return [(round(score.seconds_at(at), 3), data.hex(" ")) for at, data in timed_messages(score)]


def saved(name):
    piece = load(Path(name), None, Options())
    assert piece.ok
    return performance(piece.score)


@pytest.mark.parametrize("lang", NOTATIONS)
def test_lines_are_saved_as_they_were_typed(lang):
    repl, notation = make_repl(lang), NOTATIONS[lang]
    sample = notation.reader.sample_entry
    say(repl, sample, sample, sample, ":undo", ":save take")
    file = Path("take" + notation.extensions[0])
    assert file.read_text() == repl.take.transcript.text
    assert saved(file) == performance(repl.take.score())


def test_what_the_text_cannot_say_is_saved_as_namidi():
    repl = make_repl()
    say(
        repl, "480: C3", ":tempo 60", ":lang abc", ":channel 2", ":program 5", ":ramp 7 1 2 1", "D4"
    )
    warning, done = repl.enter(":save take.abc")
    assert "only NAMIDI" in warning.text and "take.nas" in done.text
    assert sorted(saved("take.nas")) == [
        (0, "90 3c 64"),
        (0.5, "80 3c 00"),
        (0.5, "91 3e 64"),
        (0.5, "b1 07 01"),
        (0.5, "c1 04"),
        (1.5, "b1 07 02"),
        (2.5, "81 3e 00"),
    ]


def test_running_loops_are_saved_once_round():
    repl = make_repl()
    say(repl, ":loop a 960: C3", ":loop b 480: E3", ":loop c 480: G3", ":unloop c", ":save a.mid")
    onsets = [(seconds, data[3:5]) for seconds, data in saved("a.mid") if data[0] == "9"]
    assert onsets == [(0, "3c"), (0, "40"), (0.5, "40")]


def test_saving_asks_before_it_replaces_another_file():
    repl = make_repl()
    Path("song.nas").write_text("480: G")
    say(repl, "480: C")
    assert ":save! song.nas" in refusal(repl, ":save song.nas").text
    assert Path("song.nas").read_text() == "480: G"
    say(repl, ":save! song.nas", "480: D", ":save song.nas")
    assert Path("song.nas").read_text() == "480: C\n480: D\n"
    assert "cannot write" in refusal(repl, ":save no/folder.nas").text


def test_export_writes_the_song_but_never_over_it():
    repl = make_repl()
    Path("my song.nas").write_text("480: G")
    say(repl, "480: C", ":load my song.nas", ":export out.mid")
    assert saved("out.mid") == saved("my song.nas")
    assert "choose another name" in refusal(repl, ":export my song.nas").text


def test_insert_takes_each_line_once():
    repl = make_repl()
    say(repl, "480: C3", ":insert", "E3", ":insert")
    assert repl.front_end.text == "480: C3\n480: E3\n"
    assert "since the last :insert" in refusal(repl, ":insert").text
    say(repl, ":loop a 240: G3", ":insert a")
    assert repl.front_end.text.endswith("240: G3\n")


def test_insert_brings_a_heading_only_to_an_empty_file():
    for song, is_whole_tune in (("", True), ("480: C", False)):
        repl = make_repl("abc")
        repl.front_end.lang = "abc"
        repl.transport.load(score_of(song, "nas"))
        say(repl, "CDEF|", ":insert")
        assert repl.front_end.text.endswith("CDEF|\n")
        assert ("X:" in repl.front_end.text) is is_whole_tune
        assert not is_whole_tune or pitches(repl.front_end.text, "abc") == [60, 62, 64, 65]


def test_another_notation_is_inserted_as_namidi_or_refused():
    repl = make_repl("abc")
    say(repl, "CDEF|")
    repl.front_end.lang = "mml"
    assert "the file is MML" in refusal(repl, ":insert").text
    repl.front_end.lang = "nas"
    say(repl, ":insert")
    assert pitches(repl.front_end.text, "nas") == [60, 62, 64, 65]
