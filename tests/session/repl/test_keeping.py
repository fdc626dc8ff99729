"""`:save`, `:export` and `:insert`."""

from pathlib import Path

import pytest

from mutui.lang import Options, Score
from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.messages import timed_messages
from mutui.session.files.loading import load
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
    assert file.read_text() == repl.entered.transcript.text
    assert saved(file) == performance(repl.entered.score())


def test_what_the_text_cannot_say_is_saved_as_namidi():
    repl = make_repl()
    say(
        repl, "480: C3", ":tempo 60", ":lang abc", ":channel 2", ":program 5", ":ramp 7 1 2 1", "D4"
    )
    warning, done = repl.enter(":save take")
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


def inserted(lang, before, *entries):
    """(pitch, channel) for each note of the editor's text afterwards."""
    repl = make_repl(lang)
    repl.front_end.lang, repl.front_end.text = lang, before
    repl.transport.load(score_of("480: C", "nas") if before else Score())
    for entry in entries:
        assert {reply.kind for reply in repl.enter(entry)} == {"echo"}
    return sorted(note[2:5:2] for note in score_of(repl.front_end.text, lang).notes)


@pytest.mark.parametrize(
    ("lang", "before", "kick", "lead"),
    [
        ("nas", "", "CHANNEL 10 480: C1", "720: G3"),
        ("nas", "CHANNEL 10\n", "CHANNEL 10 480: C1", "720: G3"),
        ("nas", "", "TRANSPOSE 12 CHANNEL 10 480: C0", "720: G3"),
        ("mml", "", "@ch10 o1 c", "o3 g"),
        ("abc", "X:1\nK:C\n", "[I:MIDI channel 10] C,,", "G"),
    ],
)
def test_one_loops_channel_and_settings_do_not_reach_the_next(lang, before, kick, lead):
    entries = f":loop kick {kick}", f":loop lead {lead}", ":insert kick", ":insert lead"
    assert inserted(lang, before, *entries) == [(36, 10), (67, 1)]


@pytest.mark.parametrize(
    ("lang", "before", "line"),
    [
        ("nas", "KEY D major\n", "480: F3"),
        ("abc", "X:1\nK:D\n", "F2 z2 F|"),
        ("mml", "@ch1 o1 r\n", "f"),
        ("ansi", "O1 P4\n", "F"),
    ],
)
def test_an_inserted_line_keeps_its_pitches_under_the_files_settings(lang, before, line):
    heard = make_repl(lang)
    say(heard, line)
    assert inserted(lang, before, line, ":insert") == [
        (note.pitch, 1) for note in heard.entered.score().notes
    ]


def test_lines_take_the_cursors_channel_unless_they_had_their_own():
    assert inserted("nas", "CHANNEL 2\n", "C3", ":insert") == [(60, 2)]
    assert inserted("nas", "CHANNEL 2\n", ":channel 3", "C3", ":insert") == [(60, 3)]
    entries = "CHANNEL 4 C3", ":insert", "D3", ":insert"
    assert inserted("nas", "CHANNEL 2\n", *entries) == [(60, 4), (62, 4)]


def test_lines_that_cannot_be_made_to_play_the_same_get_a_warning():
    repl = make_repl("mml")
    repl.front_end.lang, repl.front_end.text = "mml", "@ch1 o1 r\n"
    say(repl, "@pc5 c")
    assert "does not play as it was heard" in repl.enter(":insert")[0].text


def test_save_never_writes_text_that_the_name_belies():
    repl = make_repl()
    say(repl, "480: C3", ":save x.bas", ":save x.abc")
    assert Path("x.abc").read_text().startswith("X:1")
    assert "cannot write" in refusal(repl, ":save x.m4a").text
    Path("y.nas").write_text("480: G")
    assert "y.nas exists" in refusal(repl, ":save! y.bas").text
    assert sorted(path.name for path in Path().iterdir()) == ["x.abc", "x.nas", "y.nas"]


@pytest.mark.parametrize(
    ("lang", "before", "kick", "after"),
    [
        ("nas", "CHANNEL 3\n", "CHANNEL 10 480: C1", "CHANNEL 3\n"),
        ("mml", "@ch3\n", "@ch10 o1 c", "@ch3\n"),
        ("abc", "X:1\nK:C\n%%MIDI channel 3\n", "[I:MIDI channel 10] C,,", "%%MIDI channel 3\n"),
        ("abc", "X:1\nK:C\nV:1\nC|\nV:2\n", "[I:MIDI channel 10] C,,", "%%MIDI channel 2\n"),
    ],
)
def test_the_text_after_an_insertion_keeps_its_channel(lang, before, kick, after):
    repl = make_repl(lang)
    repl.front_end.lang, repl.front_end.text = lang, before
    repl.transport.load(score_of("480: C", "nas"))
    say(repl, kick, ":insert")
    assert repl.front_end.text.endswith(f"{kick}\n{after}")


@pytest.mark.parametrize(
    ("lang", "before", "line", "after"),
    [
        ("mml", "@ch1 o3 c\n", "o5 c", "d e\n"),
        ("mml", "@ch1 o3 c", "o3 l8 g", "\nd e\n"),
        ("ansi", "O2 C\n", "O5 C", "D E\n"),
        ("nas", "480: C3\n", "480: C5", "480: D\n480: E\n"),
        ("nas", "480: C3\n", "TRANSPOSE 12 480: C3", "480: D3\n480: E3\n"),
        ("nas", "480: C3\n", "CHANNEL 10 480: C1", "480: D3\n480: E3\n"),
        ("abc", "X:1\nK:C\nC\n", "^F", "F F|\n"),
    ],
)
def test_the_notes_after_an_insertion_stay_as_they_were(lang, before, line, after):
    repl = make_repl(lang)
    editor = repl.front_end
    editor.lang, editor.text, editor.tail = lang, before + after, len(after)
    repl.transport.load(old := score_of(editor.text, lang))
    say(repl, line)
    assert [reply.kind for reply in repl.enter(":insert")] == ["echo"]
    notes = sorted(score_of(editor.text, lang).notes, key=lambda note: note.span)
    assert notes.pop(1).pitch == repl.entered.score().notes[0].pitch
    assert [note[1:5] for note in notes] == [note[1:5] for note in old.notes]


def test_an_inserted_call_leaves_its_pattern_alone():
    pattern, later = "PATTERN p 480: C3 END\n", "TRANSPOSE 5\nEXPAND p\n"
    repl = make_repl()
    say(repl, pattern, ":insert")
    repl.front_end.text, repl.front_end.tail = pattern + later, len(later)
    say(repl, "EXPAND p", ":insert")
    assert repl.front_end.text == f"{pattern}EXPAND p\n{later}"


@pytest.mark.parametrize("calls", ["", "EXPAND p TIMES 2\n"])
def test_lines_go_into_a_pattern_as_they_were_typed(calls):
    repl = make_repl()
    editor = repl.front_end
    editor.text, editor.tail = f"PATTERN p\nEND\n{calls}", len(f"END\n{calls}")
    assert say(repl, "480: C3 240: E3", ":insert") == "inserted 1 line"
    assert editor.text == f"PATTERN p\n480: C3 240: E3\nEND\n{calls}"
