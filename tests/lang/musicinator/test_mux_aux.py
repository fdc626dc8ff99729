import pytest

from mutui.lang import compile_file
from support.programs import programs
from support.scores import compiled, text_at

MANY = "".join(f"instrument i{n}: {n};" for n in range(1, 21))
BAND = f"band = [{', '.join(f'i{n}' for n in range(1, 21))}];"

# The .aux file, the song, and (pitch, program) for each note.
SONGS = {
    "number and alias": ("instrument a: 74; instrument b: a;", "play [C] on b;", [(60, 74)]),
    "built-in redefined": ("instrument violin: 40;", "play [C] on violin;", [(60, 40)]),
    "the last range wins": (
        "instrument k: B0-C4 -> drums, A4-G5 -> guitar, C5 -> piano;",
        "play [C A C5] on k;",
        [(60, 119), (69, 25), (72, 1)],
    ),
    "ranges are added": (
        "instrument k: piano; instrument k: C-1-C2 -> bass;",
        "play [C2 D2] on k;",
        [(36, 44), (38, 1)],
    ),
    "the range goes by the transposed note": (
        "low = C2; instrument k: low -> bass, D2 -> cello;",
        "play [low] + 2 on k;",
        [(38, 43)],
    ),
    "note names": (
        "kick = C2; hat = F#2;",
        "play [kick|hat{2} hat'] on drums;",
        [(36, 119), (42, 119), (42, 119)],
    ),
    "channels are reused": (
        MANY,
        f"{BAND} play [C] on band sequentially 2 times;",
        [(60, n) for n in range(1, 21)] * 2,
    ),
}

# The .aux file, the song, the file with the error, what is marked, and words of the message.
ERRORS = {
    "program": ("instrument a: 129;", "play [C] on a;", "aux", "129", "1 to 128"),
    "alias": ("instrument a: pianno;", "play [C] on a;", "aux", "pianno", "'piano'"),
    "range": ("instrument a: C5-C4 -> bass;", "", "aux", "C5-C4", "downwards"),
    "note": ("kick = 36;", "play [kick] on drums;", "aux", "36", "a note"),
    "semicolon": ("BPM = 90\ninstrument a: 3;", "play [C] on a;", "aux", "0", "add ;"),
    "song in it": ("play [C] on piano;", "", "aux", "play", "BPM = 120"),
    "unmapped": ("instrument a: C4 -> bass;", "s = [C D]; play s on a;", "mux", "s on a", "D4"),
    "taken name": ("instrument a: 3;", "number a = 1;", "mux", "a", "another name"),
    "sixteen at once": (MANY, f"{BAND} play [C] on band[:16];", "mux", "[C] on band[:16]", "15"),
}


@pytest.fixture
def pair(tmp_path):
    def compile_pair(aux, song, name="song.aux"):
        (tmp_path / name).write_text(aux)
        return compiled(song, "mux", tmp_path / "song.mux")

    return compile_pair


@pytest.mark.parametrize(("aux", "song", "notes"), SONGS.values(), ids=SONGS)
def test_configured_songs(pair, aux, song, notes):
    result = pair(aux, song)
    assert result.diagnostics == ()
    assert programs(result.score) == notes
    assert 10 not in result.score.channels


@pytest.mark.parametrize(("aux", "song", "file", "marked", "words"), ERRORS.values(), ids=ERRORS)
def test_errors_name_their_own_file(pair, aux, song, file, marked, words):
    result = pair(aux, song)
    [error] = result.diagnostics
    assert (error.span.source[-3:], text_at(result, error.span)) == (file, marked)
    assert words in error.message


def test_program_zero_is_read_as_one(pair):
    result = pair("instrument a: 0;", "play [C] on a;")
    assert [found.severity for found in result.diagnostics] == ["warning"]
    assert programs(result.score) == [(60, 1)]


def test_the_songs_tempo_wins(pair):
    assert pair("bpm = 90;", "").score.tempos[0].bpm == 90
    assert pair("bpm = 90;", "BPM = 60;").score.tempos[0].bpm == 60


def test_the_sibling_is_found_in_any_case(pair):
    assert pair("BPM = 90;", "", "SONG.AUX").score.tempos[0].bpm == 90


def test_a_missing_sibling_is_still_a_dependency(tmp_path):
    result = compiled("", "mux", tmp_path / "song.mux")
    assert result.ok
    assert result.dependencies == (tmp_path / "song.aux",)


def test_the_option_replaces_the_sibling_and_must_exist(tmp_path):
    (tmp_path / "song.aux").write_text("nonsense")
    song, other = tmp_path / "song.mux", tmp_path / "other.aux"
    [error] = compiled("play [C] on sax;", "mux", song, aux=other).errors
    assert "no such file" in error.message
    other.write_text("instrument sax: 66;")
    assert compiled("play [C] on sax;", "mux", song, aux=other).ok


def test_an_aux_file_is_checked_alone_or_plays_its_song(tmp_path):
    aux = tmp_path / "song.aux"
    aux.write_text("instrument sax: 66;")
    assert compile_file(aux).diagnostics == ()
    (tmp_path / "song.mux").write_text("play [C] on sax;")
    assert programs(compiled("instrument sax: 67;", None, aux).score) == [(60, 67)]
