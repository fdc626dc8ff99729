"""What the compiler does around every notation: choosing it, includes, and the limits."""

import gc
import os
import pickle

import pytest

from mutui.lang import compile_file, compile_text
from mutui.lang.reading import limits
from mutui.lang.reading.cursor import Cursor, plain_text
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import printable
from mutui.lang.score.source import Source
from support.scores import problems


def test_the_notation_is_the_named_one_or_the_extension_s_or_the_content_s():
    text = "|>C 4 500;"
    assert compile_text(text, "mml", path="a.nas").lang == "mml"
    assert compile_text(text, path="a.NAS").lang == "nas"
    assert compile_text(text, path="a.txt").lang == "jrmi"


def test_prose_is_no_notation():
    [error] = compile_text("Dear Ann, the concert begins at 8: be there.").errors
    assert "--lang" in error.message


def test_an_unknown_notation_is_the_caller_s_mistake():
    with pytest.raises(ValueError, match="nas, mux"):
        compile_text("", "lilypond")


def test_diagnostics_are_in_the_order_of_the_text_and_count_from_one():
    errors = compile_text("EXPAND p\r\n\t1: G#8\rPAN 99", "nas", path="a.nas").errors
    places = [str(error).partition(": error: ")[0] for error in errors]
    assert places == ["a.nas:1:1", "a.nas:2:5", "a.nas:3:5"]


def test_a_result_survives_pickling():
    result = compile_text("PATTERN p 480: C3 END EXPAND p PAN 99", "nas")
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_collector_runs_again_afterwards():
    compile_text("PATTERN p\n" * 100, "nas")
    assert gc.isenabled()


def test_endless_errors_are_cut_short():
    found = problems("h " * 5000, "mml")
    assert len(found) == limits.MAX_DIAGNOSTICS + 1
    assert any("is --lang right?" in message for *_, message in found)


def test_an_error_that_is_played_without_end_is_kept_beside_the_limit():
    limit, error = problems("o8 /:900000 b :/", "mml")
    assert "the limit" in limit[3]
    assert "pitch 131" in error[3]


def test_too_large_a_file(tmp_path):
    with (tmp_path / "song.nas").open("wb") as file:
        file.truncate(limits.MAX_SOURCE_BYTES + 1)
    [error] = compile_file(tmp_path / "song.nas").errors
    assert "16 MB, the limit" in error.message


def test_dependencies_include_files_that_are_missing(tmp_path):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit/a.nas").write_text("INCLUDE 'b.nas'")
    result = compile_text("INCLUDE 'kit\\a.nas'", path=tmp_path / "song.nas")
    assert result.dependencies == (tmp_path / "kit/a.nas", tmp_path / "kit/b.nas")


def test_a_cycle_is_seen_through_a_link(tmp_path):
    (tmp_path / "song.nas").write_text("INCLUDE 'link.nas'")
    (tmp_path / "link.nas").symlink_to("song.nas")
    [error] = compile_file(tmp_path / "song.nas").errors
    assert "includes itself" in error.message


@pytest.mark.parametrize(
    ("files", "each", "excess"), [(20, 1, "more than 16 deep"), (15, 2, "more than 10,000 times")]
)
def test_runaway_includes(files, each, excess, tmp_path):
    for number in range(files):
        (tmp_path / f"{number}.nas").write_text(f"INCLUDE '{number + 1}.nas'\n" * each)
    (tmp_path / f"{files}.nas").write_text("1: C")
    [error] = compile_file(tmp_path / "0.nas").errors
    assert excess in error.message


@pytest.mark.parametrize("name", ["pipe", "a\0b", "a" * 5000, "\ud800"], ids=range(4))
def test_an_include_of_no_ordinary_file_neither_hangs_nor_raises(name, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    [error] = compile_text(f"INCLUDE '{name}'", path=tmp_path / "song.nas").errors
    assert "cannot include" in error.message


@pytest.mark.parametrize(
    ("written", "contents"),
    [
        ("'a “b”' c", "a “b”"),
        ('"it\'s" c', "it's"),
        ("‘it’s’ c", "it’s"),
        ("„Lied“ c", "Lied"),
        ("'half’ c", "half"),
    ],
)
def test_strings(written, contents):
    cursor = Cursor(Source("", written))
    assert cursor.take_quoted() == contents
    assert written[cursor.position :] == " c"


def test_an_open_string_ends_with_its_line():
    with pytest.raises(Mistake, match="not closed") as raised:
        Cursor(Source("", "'a\nb'")).take_quoted()
    assert raised.value.span[1:] == (0, 2)


def test_plain_text_keeps_every_offset():
    assert plain_text("“C♯\xa0B♭” –1\x1a−2\x1a\n\0", "-") == '"C# B-" -1\x1a-2 \n '


def test_nothing_that_a_terminal_obeys_is_printable():
    assert printable("é\x1b[2J\x9b\u202e\t\x7f") == "é␛[2J\ufffd\ufffd ␡"


@pytest.mark.parametrize(
    ("text", "lang", "kind", "subject"),
    [
        ('number n = getInt("How many?");', "mux", "unanswered", "How many?"),
        ("INCLUDE 'absent.nas'", "nas", "unreadable include", "absent.nas"),
        ("/:9999 /:9999 c :/ :/", "mml", "limit", ""),
        ("480: H3", "nas", "other", ""),
    ],
)
def test_a_diagnostic_carries_its_kind(text, lang, kind, subject):
    (error,) = compile_text(text, lang).errors
    assert (error.kind, error.subject) == (kind, subject)
