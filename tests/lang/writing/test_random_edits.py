"""Every notation's edits keep the guarantee, on its example and the songs of its reference page."""

import re
from functools import cache
from random import Random

import pytest

from mutui import reference
from mutui.lang import compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.verifying import rewriter_for
from mutui.session.files.document import Document
from support.edits import KINDS, WRITTEN, check_guarantee, literal_notes, random_edit

EDITS_OF_A_KIND = 12
# What every notation can do to most notes.
USUAL = ("pitch", "passage", "piece", "remove")


@cache
def songs(lang):
    example = Document.example(NOTATIONS[lang])
    blocks = re.findall(rf"```{lang} plays=.*\n([^`]*)```", reference.page(lang))
    texts = [example.text, NOTATIONS[lang].reader.template, *blocks]
    pieces = (compile_text(text, lang, options=WRITTEN) for text in texts)
    return [piece for piece in pieces if piece.ok and literal_notes(piece)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("lang", [lang for lang in NOTATIONS if rewriter_for(lang)])
def test_an_edit_plays_just_the_intended_change_or_is_refused(lang, kind):
    random, made = Random(f"{lang} {kind}"), 0
    for _ in range(EDITS_OF_A_KIND):
        piece = random.choice(songs(lang))
        edit = random_edit(random, piece, kind)
        try:
            result = apply_edit(piece, WRITTEN, edit)
        except Refusal:
            continue
        check_guarantee(piece, edit, result)
        made += 1
    assert kind not in USUAL or made >= EDITS_OF_A_KIND / 2
