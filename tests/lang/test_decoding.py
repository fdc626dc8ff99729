"""From bytes to text."""

import codecs

import pytest

from mutui.lang.reading.decoding import UnreadableFile, decode, refuse_binary

IN_BOTH = [
    *("Für Elise", "Frère Jacques", "À la", "Ça ira", "Über allen Gipfeln", "ÉTUDE", "Noël"),
    *("¿Qué será?", "Mañana", "Straße", "Grüß Gott", "Heiß", "Såg du", "Où es-tu", "Così"),
    *("Sí Bheag, Sí Mhór", "Tá", "Sebastián", "Música", "Août", "90°", "£5 note"),
]
TITLES = {
    "cp1252": [
        *(*IN_BOTH, "Canção", "Bjørn", "Città", "Œuvre", "O’Neill’s", "Rock ’n’ roll", "“Air”"),
        *("Air – slow", "Air—slow", "1914–18", "© 1990", "Wait…", "c\xa0d\xa0e", "C3\xa0E3"),
    ],
    "cp437": [*(title for title in IN_BOTH if "À" not in title), "═══ Song ═══", "░▒▓ BBS ▓▒░"],
}


@pytest.mark.parametrize(
    ("encoding", "title"), [(name, title) for name, titles in TITLES.items() for title in titles]
)
def test_a_western_title_is_guessed_right(encoding, title):
    text = f"TITLE '{title}'\n480: C3\n"
    decoded = decode(text.encode(encoding))
    assert (decoded.text, decoded.guessed) == (text, True)


@pytest.mark.parametrize(
    "title",
    [
        "小さな歌",
        "東京",
        "桜",
        "春",
        "ソナタ 第1番",
        "ｻｸﾗ ｻｸﾗ",
        "Pianoのための曲",
        "荒城の月",
        "ＢＧＭ①",
    ],
)
def test_shift_jis_is_recognised(title):
    text = f"TITLE '{title}'\n480: C3\n"
    assert decode(text.encode("cp932")).text == text


@pytest.mark.parametrize(
    ("encoding", "title"),
    [("cp437", "Mélodie élégante"), ("cp437", "Größe"), ("cp1252", "Air—slow"), ("cp1252", "I’m")],
)
def test_western_text_that_is_valid_shift_jis(encoding, title):
    data = title.encode(encoding)
    assert data.decode("cp932")
    assert decode(data).text == title


def test_the_order_of_authority():
    def declared(data):
        return "cp1251"

    assert decode(codecs.BOM_UTF8 + "é".encode(), "cp437", declared).text == "é"
    assert decode("é".encode(), "latin-1", declared).text == "Ã©"
    assert decode("é".encode(), None, declared).text == "é"
    assert decode(b"\xe9", None, declared).text == "й"
    assert not decode(b"\xe9", None, declared).guessed


def test_line_ends_are_kept_for_saving():
    decoded = decode(b"a\r\nb\rc\n")
    assert (decoded.raw, decoded.text) == ("a\r\nb\rc\n", "a\nb\nc\n")


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"a\rb\r\n\xff", "utf-8", "line 3 is not valid utf-8"),
        (codecs.BOM_UTF16_LE + b"a\0b", None, "line 1 is not valid utf-16-le"),
        (b"a", "klingon", "'klingon' is not a text encoding"),
        (b"a", "base64", "'base64' is not a text encoding"),
        (b"\xff", "idna", "idna"),
    ],
)
def test_what_cannot_be_decoded_names_the_cause(data, encoding, cause):
    with pytest.raises(UnreadableFile, match=cause):
        decode(data, encoding)


def test_zeros_are_binary_unless_they_pad_the_end():
    refuse_binary("text\x1a\0\0")
    with pytest.raises(UnreadableFile, match="binary"):
        refuse_binary("te\0xt")
