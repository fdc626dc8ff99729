import json
import subprocess
import sys
import wave

import mido
import pytest

from mutui.cli.main import COMMANDS, main
from mutui.lang import compile_file
from mutui.midi.messages import timed_messages
from support.terminal import mutui

SONG = """\
TITLE '夜の歌 é'
TEMPO 90
TIME 3/4
KEY Ebmaj
MARKER 'Припев'
VOICE 0 0 4
480: C3 E3
CHANNEL 2
960: G2
"""
BOOK = "X:1\nK:C\nCD|\n\nX:2\nK:C\nC,,,,,,,,|\n\nX:1\nK:C\nEF|\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as leaving:
            status = leaving.code
        return status, "".join(capsys.readouterr())

    return run


def test_check_prints_one_line_for_each_mistake_in_each_file(run, write):
    write("480: C3\n  480: H3\nVOLUME 999\n")
    write("480: C3", "good.nas")
    status, output = run("check", "song.nas", "good.nas", "missing.nas")
    places = [line.split(" error: ")[0] for line in output.splitlines()]
    assert (status, places) == (1, ["song.nas:2:8:", "song.nas:3:8:", "missing.nas:1:1:"])


def test_warnings_alone_are_success(run, write):
    status, output = run("check", write("hello |>C 4 100;", "a.jrmi"))
    assert (status, ":1:1: warning: " in output) == (0, True)


def test_check_covers_every_tune_of_a_book(run, write):
    status, output = run("check", write(BOOK, "b.abc"))
    assert (status, "b.abc:7:1: error" in output) == (1, True)


def test_on_a_terminal_check_marks_the_span(terminal, write, tmp_path):
    write("/* 歌\x1b[2J */ 480: H#3")
    screen = terminal("check", "song.nas", cwd=tmp_path)
    assert screen.exit_status() == 1
    assert "    1 | /* 歌␛[2J */ 480: H#3\n      |                   ^^^" in screen.text


def test_a_question_is_put_on_the_terminal(terminal, write, tmp_path):
    write('play [C] on piano getInt("Times?") times;', "a.mux")
    screen = terminal("check", "a.mux", cwd=tmp_path)
    screen.wait_for("Times?")
    screen.type("3\r")
    screen.wait_for("no errors, 3 notes")


def test_check_loads_nothing_heavy(write):
    program = (
        "import json, sys; from mutui.cli.main import main; main(['check', sys.argv[1]]);"
        "print(json.dumps(list(sys.modules)))"
    )
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", program, write(SONG)]))
    assert not {"textual", "numpy", "rtmidi", "rich", "pygments", "mido"} & set(loaded)


def test_an_export_holds_the_text_and_the_messages_that_playing_sends(run, write):
    path = write(SONG)
    assert run("export", path, "-o", "out.mid") == (0, "")
    file = mido.MidiFile("out.mid", charset="utf-8")
    meta = {message.type: message for message in file.tracks[0]}
    assert (file.type, len(file.tracks), file.tracks[0].name) == (1, 3, "夜の歌 é")
    assert (meta["set_tempo"].tempo, meta["time_signature"].numerator) == (666_667, 3)
    assert (meta["key_signature"].key, meta["marker"].text) == ("Eb", "Припев")
    now, stored = 0, []
    for message in mido.merge_tracks(file.tracks):
        now += message.time
        if not message.is_meta:
            stored.append((now, bytes(message.bytes())))
    assert sorted(stored) == sorted(timed_messages(compile_file(path).score))


def test_export_by_extension(run, write):
    path = write(SONG)
    assert run("export", path, "-o", "out.WAV", "--soundfont", "none")[0] == 0
    with wave.open("out.WAV") as sound:
        assert sound.getnframes() / sound.getframerate() > 1.3
    assert run("export", path, "-o", "out.mid")[0] == run("export", "out.mid", "-o", "out.nas")[0]
    assert timed_messages(compile_file("out.nas").score) == timed_messages(compile_file(path).score)


def test_a_failed_export_leaves_the_old_file(run, write):
    old = write("old", "out.mid")
    assert run("export", write("480: H3"), "-o", old)[0] == 1
    assert old.read_text() == "old"
    status, output = run("export", write(SONG), "-o", "no/folder.mid")
    assert (status, "cannot write no/folder.mid: no such file" in output) == (1, True)


@pytest.mark.parametrize("target", ["song.nas", "link.nas", "part.nas"])
def test_an_export_never_replaces_a_source(run, write, tmp_path, target):
    write("480: C3", "part.nas")
    (tmp_path / "link.nas").symlink_to(write("INCLUDE 'part.nas'"))
    before = (tmp_path / target).read_text()
    assert run("export", "song.nas", "-o", target)[0] == 1
    assert (tmp_path / target).read_text() == before


def test_a_book_tells_of_each_mistake_once_and_numbers_twins(run, write, tmp_path):
    write("Y:what\n", "bad.abh")
    book = "X:1\nK:C\nI:abc-include bad.abh\nC\n\n" * 2
    status, output = run("export", write(book, "b.abc"), "--all-tunes", "-o", "out")
    assert (status, output.count("bad.abh:1:")) == (0, 1)
    assert {path.name for path in tmp_path.glob("out/*")} == {"b-1.mid", "b-1-2.mid"}


def test_all_tunes_writes_the_good_ones_and_names_the_others(run, write, tmp_path):
    status, output = run("export", write(BOOK, "b.abc"), "--all-tunes", "-o", "new/tunes")
    assert (status, "errors: X:2" in output) == (1, True)
    assert sorted(path.name for path in tmp_path.glob("new/tunes/*")) == ["b-1-2.mid", "b-1.mid"]


@pytest.mark.parametrize(
    "words",
    ["check", "export a.nas", "export a.nas -o a.m4a", "check a --lang c", "play a --from 0", "-x"],
)
def test_wrong_usage_is_status_2(run, words):
    status, output = run(*words.split())
    assert (status, output.startswith("usage: mutui")) == (2, True)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_and_lang(run, command):
    status, output = run(command, "--help")
    assert (status, "examples:\n  mutui" in output, "--lang" in output) == (0, True, True)


def test_any_locale_and_any_path(write):
    path = write("480: Hé", "mi canción.nas")
    plain = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = mutui("check", path, env=plain)
    assert (done.returncode, done.stderr, ":1:6: error" in done.stdout) == (1, "", True)


def test_export_prints_one_channel_in_the_format_that_is_asked_for(run, write):
    write(SONG)
    status, output = run("export", "song.nas", "--channel", 2, "--to", "jrmi", "-o", "-")
    assert status == 0 and "|>G 3 1333;" in output and "|>C" not in output


def test_every_tune_of_a_book_is_exported_in_the_format_that_is_asked_for(run, write, tmp_path):
    write(BOOK, "book.abc")
    run("export", "book.abc", "--all-tunes", "--to", "mml", "--quantise", "1/8", "-o", "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "book-1-2.mml",
        "book-1.mml",
    ]
    assert "o3 e f" in (tmp_path / "out/book-1-2.mml").read_text()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("-o -", "give --to FORMAT"),
        ("-o a.abc --to mml", "not named as a .mml file"),
        ("-o a --to png", "'png' is not one of"),
        ("-o a.abc --channel 17", "write 1 to 16"),
        ("-o a.abc --quantise 1/5", "is not a grid"),
        ("-o - --to abc --all-tunes", "give -o a folder"),
    ],
)
def test_export_explains_wrong_options(run, options, complaint):
    status, output = run("export", "song.nas", *options.split())
    assert status == 2 and complaint in output
