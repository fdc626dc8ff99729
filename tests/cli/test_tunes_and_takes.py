from pathlib import Path

import mido
import pytest
from pypdf import PdfReader

from mutui.cli.main import main
from mutui.lang import compile_file
from mutui.midi.files.writer import midi_file
from support.sheets import score_of

BOOK = """\
X:3\nT:Jig\nM:6/8\nQ:3/8=60\nK:G\n%%MIDI program 40\n%%MIDI control 7 30\nG3 A3|

X:7\nT:Reel\nM:4/4\nQ:1/4=60\nK:D\n(3d2e2f2 g4|

X:12\nT:Waltz\nM:3/4\nK:F\nF6|
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.abc").write_text(BOOK)
    notes = ((700 + 801 * at, 700, (62, 66, 69)[at % 3]) for at in range(12))
    Path("take.mid").write_bytes(midi_file(score_of(*notes)))

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as leaving:
            status = leaving.code
        return status, "".join(capsys.readouterr())

    return run


def test_a_set_has_no_gap_and_each_tune_has_its_own_tempo_and_instrument(run):
    assert run("export book.abc --tune 3,7,3 -o set.mid") == (0, "")
    now, program, volume, heard = 0, 0, 100, []
    for message in mido.MidiFile("set.mid"):
        now += message.time
        program = getattr(message, "program", program)
        volume = message.value if message.is_cc(7) else volume
        if message.type == "note_on" and message.velocity:
            heard.append((round(now, 2), program, volume))
    reel = [(at, 0, 100) for at in (2, 2.67, 3.33, 4)]
    assert heard == [(0, 40, 30), (1, 40, 30), *reel, (6, 40, 30), (7, 40, 30)]


@pytest.mark.parametrize(
    ("tunes", "titles"), [("", ["Jig", "Reel", "Waltz"]), ("--tune 12,3", ["Waltz", "Jig"])]
)
def test_a_book_prints_whole_and_a_set_together(run, monkeypatch, tunes, titles):
    monkeypatch.setenv("LC_ALL", "en_US.UTF-8" if tunes else "C.UTF-8")
    assert run(f"export book.abc {tunes} -o out.pdf") == (0, "")
    (page,) = PdfReader("out.pdf").pages
    assert [
        word for word in page.extract_text().split() if word in BOOK and len(word) > 2
    ] == titles
    assert round(page.mediabox.width) == (612 if tunes else 595)
    assert run(f"export book.abc {tunes} -o out.abc") == (0, "")
    assert [tune.title for tune in compile_file("out.abc").tunes] == titles


def test_a_tune_with_errors_is_named_and_the_rest_of_the_book_is_written(run):
    Path("book.abc").write_text(BOOK.replace("g4", "C,,,,,,,,"))
    status, said = run("export book.abc -o out.abc")
    assert (status, said.splitlines()[-1].endswith("their errors: X:7")) == (1, True)
    assert [tune.number for tune in compile_file("out.abc").tunes] == [3, 12]
    assert run("export book.abc --tune 3,7 -o set.abc")[0] == 1
    assert not Path("set.abc").exists()


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("export book.abc -o a.mid", 0, "a.mid has only X:3, of the book's 3 tunes"),
        ("export book.abc --tune 3,7 -o a.musicxml", 0, "has the tunes as one piece"),
        ("export book.abc --tune 3,8 -o a.mid", 1, "there is no tune X:8"),
        ("check book.abc --tune 3,8", 1, "there is no tune X:8"),
        ("show book.abc --tune 3,12 --events", 0, "Waltz"),
        ("export book.abc --tune 3,,7 -o a.mid", 2, "is not a tune's number"),
        ("repl --tune 3,7", 2, "give one tune"),
        ("export take.mid --tune 3,7 -o a.mid", 1, "is not a tune book"),
        ("export take.mid --paper a4 -o a.mid", 2, "--paper is for"),
        ("export take.mid --metre 3/5 -o a.mid", 2, "is not a metre"),
        ("export take.mid --tempo nan -o a.mid", 2, "is not a tempo"),
        ("export take.mid -o a.abc", 0, "at 1/4=72, from a bar line, in D major; --metre and"),
        ("export take.mid --metre 3/8 --tempo 25 -o a.nas", 0, "written in 3/8 at 3/8=25"),
    ],
)
def test_what_is_said(run, line, status, words):
    ended, said = run(line)
    assert (ended, words in said) == (status, True), said
