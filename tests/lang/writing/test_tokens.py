"""The tokens that each reader keeps are the whole text, in order, whatever slips it has."""

from random import Random

import pytest
from pygments.token import Comment

from mutui.lang.reading import lexing
from mutui.lang.reading.registry import NOTATIONS
from support.edits import main_source, songs
from support.written import written_piece


def tokens_of(piece):
    source = main_source(piece)
    tokens = piece.written.tokens(source)
    assert "".join(source.text[start:end] for _, start, end, *_ in tokens) == source.text
    return tokens


@pytest.mark.parametrize("lang", NOTATIONS)
def test_notes_and_comments_are_told_apart(lang):
    assert songs(lang)
    for piece in songs(lang):
        source = main_source(piece)
        kinds = [kind for kind, start, end, *_ in tokens_of(piece) for _ in range(start, end)]
        for note in piece.written.notes:
            if note.pitch and note.pitch.source == source.name and "SOUND" not in source.text:
                assert kinds[note.pitch.start] in ("note", "word", "graces", "string")
        for at, kind, text in NOTATIONS[lang].reader.lexer().get_tokens_unprocessed(source.text):
            is_comment = kind in Comment and kind not in lexing.DIRECTIVE and text.strip()
            if is_comment and (lang != "abc" or text.startswith("%")):
                assert set(kinds[at : at + len(text)]) <= {"comment", "space"}, text


@pytest.mark.parametrize("lang", NOTATIONS)
def test_the_tokens_of_a_damaged_text_join_to_it(lang):
    random, read = Random(lang), 0
    for _ in range(60):
        text = main_source(random.choice(songs(lang))).text[:1500]
        for _ in range(random.randint(1, 4)):
            at, other = random.randrange(len(text)), random.randrange(len(text))
            text = text[:at] + text[other : other + random.randint(0, 5)] + text[at + 1 :] or " "
        if (piece := written_piece(text, lang)).written:
            read += any(kind not in ("space", "comment") for kind, *_ in tokens_of(piece))
    assert read > 50
