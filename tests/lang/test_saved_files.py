"""The same song comes from a file however people save it, in every notation."""

import codecs
import os
import subprocess
import sys

import pytest

from mutui.lang import Options, compile_file
from mutui.lang.reading.registry import NOTATIONS
from support.scores import in_beats

TITLE = "Frère Müller"
PITCHES = [60, 66, 70]
# The braces stand for a sharp, a flat and quotes.
SONGS = {
    "nas": "TITLE {q}{title}{u} // Größe\n480: C3\n480: F{s}3\n480: B{f}3\n",
    "mml": "#title {q}{title}{u} // Größe\no3 c\nf{s} b{f}\n",
    "jrmi": "|>TITULO {title};\n|>C 4 500; |>F{s} 4 500;\n|>B{f} 4 500;\n",
    "abc": "X:1\nT:{title}\nL:1/4\nK:C\nC ^F | % Größe\n_B |\n",
    "ansi": "10 REM {title}\n20 PLAY {Q}O2 C{U}\n30 PLAY {Q}F{s} B{f}{U}\n",
    "mux": "// {title}\nsequence s = [C F{s} B{f}];\nplay s on piano;\n",
    "melody": "define melody is note(C4, Q)\n| note(F{s}4, Q) | note(B{f}4, Q)\n",
}
TITLED = ["nas", "mml", "jrmi", "abc"]
# The main file, and the name and text of the file that it reads.
INCLUDES = {
    "nas": ("#include 'é p.nas'\n", "é p.nas", SONGS["nas"]),
    "mml": ("#include 'é p.mml'\n", "é p.mml", SONGS["mml"]),
    "abc": ("X:1\nI:abc-include é.abh\nC F B|\n", "é.abh", "T:{title}\nL:1/4\nK:C ^f _b\n"),
    "mux": ("play [C hi lo] on piano;\n", "song.aux", "// {title}\nhi = F{s}4;\nlo = B{f}4;\n"),
}
TYPED = {"q": "'", "u": "'", "Q": '"', "U": '"', "s": "#"}


def written(song, lang, title=TITLE, **signs):
    flat = NOTATIONS[lang].reader.flat_sign
    return song.format(**{**TYPED, "f": flat, "title": title, **signs})


WAYS = {
    "UTF-8": str.encode,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "Notepad's UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian UTF-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "CP437": lambda text: text.encode("cp437"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: TITLE.join(s.replace(" ", "\t") for s in text.split(TITLE)).encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "non-breaking spaces in Windows-1252": lambda t: t.replace(" ", "\xa0").encode("cp1252"),
    "trailing spaces": lambda text: text.replace("\n", " \t\xa0\n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "Ctrl+Z": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "Ctrl+Z on the last line": lambda text: text.rstrip().encode() + b"\x1a",
    "padding": lambda text: text.encode() + b"\x1a\0\0\0",
}
SIGNS = {
    "curly quotes": {"q": "‘", "u": "’", "Q": "“", "U": "”"},
    "curly double quotes": {"q": "“", "u": "”"},
    "music's signs": {"s": "♯", "f": "♭"},
}

every_notation = pytest.mark.parametrize("lang", NOTATIONS)


def saved(folder, lang, data, **options):
    path = folder / f"song{NOTATIONS[lang].extensions[0]}"
    path.write_bytes(data)
    return compile_file(path, options=Options(**options))


def check_song(result, lang):
    assert [str(error) for error in result.errors] == []
    assert all("is a guess" in found.message for found in result.diagnostics)
    assert [(start, pitch) for start, _, pitch in in_beats(result.score)] == [*enumerate(PITCHES)]
    assert result.score.title == (TITLE if lang in TITLED else "")


@every_notation
@pytest.mark.parametrize("way", WAYS)
def test_ways_of_saving(lang, way, tmp_path):
    check_song(saved(tmp_path, lang, WAYS[way](written(SONGS[lang], lang))), lang)


@every_notation
@pytest.mark.parametrize("signs", SIGNS)
def test_a_word_processor_s_signs(lang, signs, tmp_path):
    check_song(saved(tmp_path, lang, written(SONGS[lang], lang, **SIGNS[signs]).encode()), lang)


@pytest.mark.parametrize("lang", INCLUDES)
@pytest.mark.parametrize("way", WAYS)
def test_ways_of_saving_an_included_file(lang, way, tmp_path):
    main, name, part = INCLUDES[lang]
    folder = tmp_path / "Mes chansons d'été"
    folder.mkdir()
    (folder / name).write_bytes(WAYS[way](written(part, lang)))
    check_song(saved(folder, lang, main.encode()), lang)


@every_notation
@pytest.mark.parametrize("way", ["UTF-8", "Notepad's UTF-16", "CP437", "non-breaking spaces"])
def test_the_content_tells_the_notation_in_any_encoding(lang, way, tmp_path):
    (tmp_path / "song.txt").write_bytes(WAYS[way](written(SONGS[lang], lang)))
    check_song(compile_file(tmp_path / "song.txt"), lang)


@pytest.mark.parametrize("lang", TITLED)
@pytest.mark.parametrize(
    ("title", "encoding"), [("さくら", "shift_jis"), ("Łódź", "cp1250"), ("Калинка", "cp1251")]
)
def test_a_guessed_title_is_told_and_an_encoding_settles_it(lang, title, encoding, tmp_path):
    data = written(SONGS[lang].replace("Größe", ""), lang, title).encode(encoding)
    [warning] = saved(tmp_path, lang, data).diagnostics
    assert (warning.severity, warning.line) == ("warning", 2 if lang == "abc" else 1)
    assert "--encoding" in warning.message
    settled = saved(tmp_path, lang, data, encoding=encoding)
    assert (settled.score.title, settled.diagnostics) == (title, ())


@pytest.mark.parametrize(
    ("lang", "text"),
    [("jrmi", "|>TITULO Łódź\n by night;"), ("abc", "X:1\nT:Łódź \\& caf\\'e\nK:C\nC")],
)
def test_a_guess_is_told_also_where_the_title_is_not_as_written(lang, text, tmp_path):
    [warning] = saved(tmp_path, lang, text.encode("cp1250")).diagnostics
    assert "--encoding" in warning.message
    assert warning.line == (2 if lang == "abc" else 1)


def test_a_guess_in_an_included_file_is_told_there(tmp_path):
    (tmp_path / "part.nas").write_bytes("TITLE 'Łódź'".encode("cp1250"))
    [warning] = saved(tmp_path, "nas", b"INCLUDE 'part.nas'").diagnostics
    assert warning.span.source.endswith("part.nas")
    assert saved(tmp_path, "nas", b"INCLUDE 'part.nas'", encoding="cp1250").score.title == "Łódź"


def test_a_guess_that_changes_only_a_comment_is_not_told(tmp_path):
    assert saved(tmp_path, "nas", "480: C // Größe".encode("cp1252")).diagnostics == ()


@pytest.mark.parametrize("lang", TITLED)
def test_markup_and_escapes_in_a_title_are_text(lang, tmp_path):
    title = "[bold]é\x1b[2J"
    result = saved(tmp_path, lang, written(SONGS[lang], lang, title).encode("cp1252"))
    assert result.score.title == title
    [warning] = result.diagnostics
    assert "[bold]é␛[2J" in str(warning)


NOT_SONGS = {
    "binary file": lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff"),
    "folder": lambda path: path.mkdir(),
    "no such file": lambda path: None,
    "too many levels of symbolic links": lambda path: path.symlink_to(path),
}


@every_notation
@pytest.mark.parametrize("cause", NOT_SONGS)
def test_what_is_no_song_names_the_cause(lang, cause, tmp_path):
    NOT_SONGS[cause](tmp_path / "song")
    [error] = compile_file(tmp_path / "song", lang).errors
    assert cause in error.message


@pytest.mark.parametrize("lang", ["nas", "mml", "abc"])
@pytest.mark.parametrize("cause", NOT_SONGS)
def test_an_include_that_is_no_song_names_the_cause(lang, cause, tmp_path):
    main, name, _ = INCLUDES[lang]
    NOT_SONGS[cause](tmp_path / name)
    assert any(cause in found.message for found in saved(tmp_path, lang, main.encode()).diagnostics)


@every_notation
@pytest.mark.parametrize("data", [b"", b" \r\n\x1a", codecs.BOM_UTF8, codecs.BOM_UTF16_LE])
def test_an_empty_file(lang, data, tmp_path):
    assert [error.message for error in saved(tmp_path, lang, data).errors] == ["the file is empty"]


def test_a_file_that_may_not_be_read(tmp_path):
    (tmp_path / "song.nas").touch(mode=0)
    # The superuser may read any file, so the program first becomes somebody else.
    program = (
        "import os; from mutui.lang import compile_file; os.getuid() or os.setuid(65534); "
        "print(*compile_file('song.nas').errors)"
    )
    shown = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert shown == "song.nas:1:1: error: cannot be read: permission denied\n"


def test_the_locale_does_not_matter(tmp_path):
    main, name, part = INCLUDES["nas"]
    (tmp_path / name).write_bytes(written(part, "nas").encode())
    (tmp_path / "été.nas").write_bytes(main.encode())
    program = (
        "import sys; from mutui.lang import compile_file; "
        "print(ascii(compile_file(sys.argv[1]).score.title))"
    )
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    shown = subprocess.check_output(
        [sys.executable, "-c", program, tmp_path / "été.nas"], env=ascii_only, text=True
    )
    assert shown.strip() == ascii(TITLE)
