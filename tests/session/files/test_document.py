import codecs
import os
import random
import resource
import signal

import pytest

from mutui.lang import compile_text
from mutui.lang.reading.decoding import with_line_feeds
from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.files.writer import midi_file
from mutui.session.errors import UserError
from mutui.session.files.document import ChangedOnDisk, Document, DoesNotFit
from mutui.session.files.line_ends import with_line_ends_of
from support.musicxml import EVERYTHING, read
from support.scores import pitches

TEXT = "TITLE 'Café'\n480: C3\n480: E3\n"
FORMS = {
    "UTF-8": TEXT.encode(),
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "Notepad": codecs.BOM_UTF16_LE + TEXT.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "Windows-1252": TEXT.encode("cp1252"),
    "DOS": TEXT.replace("\n", "\r\n").encode("cp437") + b"\x1a",
    "bare CR": TEXT.replace("\n", "\r").encode(),
    "mixed ends": b"TITLE 'x'\r\n480: C3\r480: E3\n\r\n// end",
    "control bytes": b"// \x1b[0m\x0b\x0c\x1c\xc2\x85\n480: C3",
}


@pytest.fixture
def song(tmp_path):
    path = tmp_path / "song.nas"
    path.write_text(TEXT, encoding="utf-8")
    return path


def edited(path, **options):
    document = Document.open(path, **options)
    document.text = document.text.replace("C3", "D3")
    return document


@pytest.mark.parametrize("data", FORMS.values(), ids=FORMS)
def test_saving_changes_only_the_bytes_that_were_edited(song, data):
    song.write_bytes(data)
    document = Document.open(song)
    assert not document.dirty and "\r" not in document.text
    document.save()
    assert song.read_bytes() == data
    document = edited(song)
    assert document.dirty
    document.save()
    assert [(a, b) for a, b in zip(data, song.read_bytes(), strict=True) if a != b] == [(*b"CD",)]
    assert not document.dirty and not document.changed_on_disk()


def test_an_untouched_file_keeps_a_spelling_that_its_encoding_would_not_choose(song):
    song.write_bytes(data := b"// \x87\x90\n")
    Document.open(song, encoding="cp932").save_as(copy := song.with_name("copy.nas"))
    assert copy.read_bytes() == data != data.decode("cp932").encode("cp932")


@pytest.mark.parametrize(
    ("text", "raw"),
    [
        ("new\na\nb\nc\nd\nE\n", "new\r\na\nb\r\nc\rd\r\nE\r\n"),
        ("A\nb\nC\nd\ne\n", "A\nb\r\nC\rd\r\ne\r\n"),
        ("c\na\n", "c\ra\n"),
    ],
)
def test_mixed_line_ends_stay_with_their_lines(text, raw):
    assert with_line_ends_of("a\nb\r\nc\rd\r\ne\r\n", text) == raw


def test_any_text_reads_back_the_same_whatever_the_line_ends():
    chance = random.Random(1)
    for _ in range(2000):
        original = "".join(chance.choices(["a", "b", "\r", "\n", "\r\n"], k=10))
        text = "".join(chance.choices("ab\n\n", k=10))
        assert with_line_feeds(with_line_ends_of(original, text)) == text
        assert with_line_ends_of(original, with_line_feeds(original)) == original


def test_permissions_and_a_link_are_kept(song):
    song.chmod(0o640)
    (link := song.with_name("link.nas")).symlink_to(song)
    edited(link).save()
    assert link.is_symlink() and "D3" in song.read_text() and song.stat().st_mode & 0o777 == 0o640


def test_text_that_does_not_fit_is_refused_until_it_is_saved_as_utf8(song):
    song.write_bytes(data := TEXT.replace("\n", "\r\n").encode("cp1252"))
    document = Document.open(song, encoding="cp1252")
    document.text += "// ♯\n"
    with pytest.raises(DoesNotFit, match=r"cp1252, which has no '♯' \(line 4\)"):
        document.save()
    assert song.read_bytes() == data and document.dirty
    document.save(as_utf8=True)
    assert song.read_bytes() == (TEXT + "// ♯\n").replace("\n", "\r\n").encode()
    document.reload()
    assert document.text == TEXT + "// ♯\n"


def test_a_write_that_runs_out_of_room_leaves_file_and_text_intact(song):
    document = edited(song)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5, limits[1]))
    try:
        with pytest.raises(UserError, match=r"cannot save .*song.nas: file too large"):
            document.save()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert song.read_text() == TEXT and list(song.parent.iterdir()) == [song]
    assert document.dirty and "D3" in document.text


def test_a_failed_save_as_keeps_the_old_file_open(song):
    document = edited(song)
    for path, cause in ((song / "x.nas", "cannot save"), (song.with_suffix(".MID"), "MIDI")):
        with pytest.raises(UserError, match=cause):
            document.save_as(path)
    assert document.path == song and document.dirty


def test_a_newer_file_is_overwritten_only_after_keep_mine(song):
    document = edited(song)
    song.write_text("480: G3\n")
    assert document.changed_on_disk()
    for save in (document.save, lambda: document.save_as(song)):
        with pytest.raises(ChangedOnDisk):
            save()
    document.keep_mine()
    document.text = TEXT
    assert document.dirty and not document.changed_on_disk()
    document.save()
    assert song.read_text() == TEXT


def test_reload_takes_the_new_text_and_survives_an_unreadable_one(song):
    document = edited(song)
    song.write_bytes(b"a\0\0\0\0b")
    with pytest.raises(UserError, match="binary"):
        document.reload()
    assert "D3" in document.text
    song.write_bytes(b"480: G3\r\n")
    document.reload()
    assert document.text == "480: G3\n" and not document.dirty and not document.changed_on_disk()


def test_a_removed_file_leaves_unsaved_text_that_can_be_saved_again(song):
    document = Document.open(song)
    song.unlink()
    assert not document.changed_on_disk() and document.dirty
    document.save()
    assert song.read_text() == TEXT


def test_a_new_name_starts_an_empty_file_that_overwrites_nothing(tmp_path):
    path = tmp_path / "new.abc"
    document = Document.open(path)
    assert (document.text, document.notation.name, document.dirty) == ("", "abc", False)
    assert document.notices == ["new.abc is a new file"] and not path.exists()
    path.write_text("X:1\n")
    with pytest.raises(ChangedOnDisk):
        document.save()


def test_an_untitled_document_gets_its_file_from_save_as(tmp_path):
    document = Document.untitled(NOTATIONS["nas"], TEXT)
    assert not document.dirty and document.source().name == "untitled.nas"
    with pytest.raises(UserError, match="Save as"):
        document.save()
    with pytest.raises(UserError, match="would be MML, and this text is NAMIDI"):
        document.save_as(path := tmp_path / "tune.mml")
    document.save_as(path, as_it_is=True)
    assert (document.name, document.notation.name) == ("tune.mml", "mml")
    assert document.source().path == path and path.read_text() == TEXT


def test_a_midi_file_opens_as_untitled_namidi(tmp_path):
    (path := tmp_path / "song.mid").write_bytes(midi_file(compile_text(TEXT, "nas").score))
    document = Document.open(path)
    assert (document.path, document.name) == (None, "song.nas")
    assert pitches(document.text, "nas") == [60, 64]


def test_musicxml_opens_as_untitled_abc_with_its_repeats(tmp_path):
    (path := tmp_path / "song.xml").write_text(EVERYTHING)
    document = Document.open(path)
    assert (document.path, document.name) == (None, "song.abc")
    assert ":|" in document.text and "w:Sing" in document.text
    assert sorted(pitches(document.text, "abc")) == sorted(
        note.pitch for note in read(EVERYTHING).score.notes
    )


def test_a_guessed_encoding_is_told(song):
    song.write_bytes(FORMS["Windows-1252"])
    document = Document.open(song)
    assert "--encoding" in document.notices[0] and document.source().guessed_encoding == "cp1252"
    assert Document.open(song, encoding="cp1250").notices == []


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("a.nas", os.mkdir, "is a folder"),
        ("a.nas", os.mkfifo, "not an ordinary file"),
        ("a.nas", lambda path: path.symlink_to(path), "symbolic links"),
        ("a.nas", lambda path: path.write_bytes(b"\x7fELF\0\0\0\1"), "binary"),
        ("a.mid", lambda path: None, "no such file"),
        ("a.txt", lambda path: path.write_text("Dear reader,"), "--lang"),
    ],
)
def test_what_cannot_be_opened_is_named_with_its_cause(tmp_path, name, make, cause):
    make(tmp_path / name)
    with pytest.raises(UserError, match=f"{name}: .*{cause}"):
        Document.open(tmp_path / name)
