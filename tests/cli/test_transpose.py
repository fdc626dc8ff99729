import codecs

import pytest

from mutui.cli.main import main
from mutui.midi.files.writer import midi_file
from mutui.session.files import transposing
from support import midi_files
from support.musicxml import EVERYTHING, read
from support.scores import score_of

BOOK = """\
%abc-2.1
L:1/4

X:1
T:Première
K:G
"G"GAB^c| % GAB

Words between the tunes.

X:2
T:Second
K:Ador
"Am"AB "D/F#"F2|
"""
HIGHER = (
    BOOK.replace('K:G\n"G"GAB^c', 'K:A\n"A"ABc^d')
    .replace("K:Ador", "K:Bdor")
    .replace('"Am"AB "D/F#"F2', '"Bm"Bc "E/G#"G2')
)
BROKEN = "\nX:3\nT:Too low\nK:C\nC,,,,,,,|\n"


@pytest.fixture
def run(capsysbinary, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words, **files):
        for name, text in files.items():
            data = text if isinstance(text, bytes) else text.encode()
            (tmp_path / name.replace("_", ".")).write_bytes(data)
        try:
            status = main(["transpose", *words.split()])
        except SystemExit as leaving:
            status = leaving.code
        out, err = capsysbinary.readouterr()
        return status, out, err.decode()

    return run


def test_a_whole_book_is_printed_or_written(run, tmp_path):
    assert run("b.abc --by 2", b_abc=BOOK) == (0, HIGHER.encode(), "")
    assert run("b.abc --by 2 -o -") == (0, HIGHER.encode(), "")
    assert run("b.abc --by 2 -o c.abc") == (0, b"", "")
    assert run("c.abc --by -2 --in-place") == (0, b"", "")
    assert (tmp_path / "c.abc").read_bytes() == (tmp_path / "b.abc").read_bytes() == BOOK.encode()


def test_one_tune_goes_to_a_key_and_the_rest_is_copied(run):
    wanted = BOOK.replace("Ador", "Gdor").replace('"Am"AB "D/F#"F2', '"Gm"GA "C/E"E2')
    assert run("b.abc --tune 2 --to G", b_abc=BOOK) == (0, wanted.encode(), "")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: codecs.BOM_UTF16_BE + text.replace("\n", "\r").encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n", 5).rstrip().encode("cp1252"),
        # Shift-JIS has another code for the last sign, which Python would write.
        lambda text: (
            text.replace("Première", "さくら≒").encode("cp932").replace(b"\x81\xe0", b"\x87\x90")
        ),
    ],
)
def test_every_other_byte_stays(run, saved):
    assert run("b.abc --by 2", b_abc=saved(BOOK)) == (0, saved(HIGHER), "")


def test_a_book_with_a_bad_tune_is_written_only_on_request(run, tmp_path):
    status, _, said = run("b.abc --by 2 --in-place", b_abc=BOOK + BROKEN)
    assert status == 1
    assert "b.abc:16: X:3 'Too low' cannot be transposed: it has an error" in said
    assert "nothing was written" in said
    assert (tmp_path / "b.abc").read_bytes() == (BOOK + BROKEN).encode()
    status, out, said = run("b.abc --by 2 --keep-going")
    assert (status, out) == (1, (HIGHER + BROKEN).encode())
    assert "1 of 3 tunes stayed in the old key" in said


def test_a_tune_is_compiled_without_the_rest_of_its_book(run, monkeypatch):
    sizes, compile_source = [], transposing.compile_source

    def measured(source, *rest):
        sizes.append(len(source.text))
        return compile_source(source, *rest)

    monkeypatch.setattr(transposing, "compile_source", measured)
    book = "X:1\nK:C\nCDE|\n\n" * 30
    assert run("b.abc --by 2", b_abc=book)[:2] == (0, b"X:1\nK:D\nDEF|\n\n" * 30)
    assert 0 < sum(sizes) <= len(book)


def test_included_files_are_named_and_never_changed(run):
    song = "INCLUDE 'more.nas'\n480: C3\n"
    status, out, said = run("s.nas --by 2", s_nas=song, more_nas="TEMPO 90\n")
    assert (status, out) == (0, song.replace("C3", "D3").encode())
    assert "more.nas is read by s.nas, and was not transposed" in said
    assert "the song reads more.nas" in run("s.nas --by 2 -o more.nas")[2]
    status, out, said = run("s.nas --by 2", more_nas="\n480: E3\n")
    assert (status, out) == (1, b"")
    assert "included file (more.nas:2)" in said


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("b.abc", 2, "--by --to is required"),
        ("b.abc --to X", 2, "'X' is not a key"),
        ("b.abc --to Em", 1, "the music is major"),
        ("b.abc --by 99", 1, "above the range of MIDI"),
        ("b.abc --by 1 --tune 7", 1, "there is no tune X:7"),
        ("b.abc --by 1 -o no/folder.abc", 1, "cannot write no/folder.abc"),
        ("missing.abc --by 1", 1, "there is no such file"),
        ("m.mid --by 1", 1, "this MIDI file is damaged"),
    ],
)
def test_what_cannot_be_done_is_said(run, words, status, message):
    result = run(words, b_abc=BOOK, m_mid=b"MThd")
    assert result[:2] == (status, b"")
    assert message in result[2]


MOVES = {
    "chart": ('K:F\n"F"z4|"Bb"z4|', 'K:G\n"G"z4|"C"z4|'),
    "drum's voice": (
        "V:1\nV:2 clef=perc\nK:C\nV:1\nC|\nV:2\nF|",
        "V:1\nV:2 clef=perc\nK:D\nV:1\nD|\nV:2\n[K:C]F|",
    ),
    "drum's bar": (
        "K:C\nC|[K:clef=perc]F|[K:clef=treble]C|",
        "K:D\nD|[K:clef=perc]=F|[K:clef=treble]D|",
    ),
    "spellings": ('K:C\n"CMaj7"C "F\\u266fmi"F|', 'K:D\n"DMaj7"D "G#mi"G|'),
    "drone": (
        "K:C\n%%MIDI drone 70 0\n%%MIDI droneon\nC|",
        "K:D\n%%MIDI drone 70 47 35\n%%MIDI droneon\nD|",
    ),
    "usual drone": (
        "K:C\n%%MIDI droneon\nC|",
        "K:D\n%%MIDI drone 70 47 35 80 80\n%%MIDI droneon\nD|",
    ),
}


@pytest.mark.parametrize(("old", "new"), MOVES.values(), ids=MOVES)
def test_all_that_has_a_pitch_moves_and_nothing_else(run, old, new):
    assert run("b.abc --by 2", b_abc=f"X:1\n{old}\n") == (0, f"X:1\n{new}\n".encode(), "")


def test_what_looks_like_a_chord_and_stays_is_named(run):
    tune = 'X:1\nT:"Am"\nK:C\n"Hm"C "^Am"C "Sol7"C "G"C "^A part"C "N.C."C "Fine"C|\n'
    assert run("b.abc --by 2", b_abc=tune)[2].endswith("old key: 'Hm', '^Am', 'Sol7'\n")


@pytest.mark.parametrize("name", ["up.musicxml", "up.mxl"])
def test_musicxml_keeps_all_but_its_key(run, tmp_path, name):
    assert run(f"a.xml --by 3 -o {name}", a_xml=EVERYTHING) == (0, b"", "")
    old, new = read(EVERYTHING), read((tmp_path / name).read_bytes())
    assert [one._replace(pitch=one.pitch + 3) for one in old.score.notes] == list(new.score.notes)
    assert new.sheet.bars[0].key == (-4, "minor")
    assert new.sheet.parts[0].staves[0].bars[1][0][0].chord_symbol == "Gbm7/Fb"
    assert run(f"{name} --to Dm -o back.mid")[0] == 0
    back = midi_files.read((tmp_path / "back.mid").read_bytes()).score
    assert sorted(one.pitch for one in back.notes) == sorted(one.pitch for one in old.score.notes)


def test_a_midi_file_changes_only_in_its_keys(run):
    def song(key, note):
        text = f"X:1\nT:Air\nK:{key}\nV:1\n{note}4|\nV:2\n%%MIDI channel 10\n=C,,4|\n"
        return midi_file(score_of(text, "abc"))

    assert run("a.mid --to Bb", a_mid=song("G", "G")) == (0, song("Bb", "B"), "")
    assert "above the range" in run("a.mid --by 70")[2]


def test_a_tune_for_drums_alone_and_a_chords_brackets_are_no_trouble(run):
    book = 'X:1\nK:C\n"C(add9)"C8|\n\nX:2\nK:C clef=perc\nc8|\n'
    status, text, said = run("b.abc --by 2", b_abc=book)
    assert (status, text) == (0, book.replace('C\n"C(add9)"C', 'D\n"D(add9)"D').encode())
    assert said.endswith("has no notes to transpose; drums are left alone\n")
    assert "old key" not in said
