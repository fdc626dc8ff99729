"""Every notation's edits keep the guarantee, on its example and the songs of its reference page."""

from random import Random

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.verifying import rewriter_for
from support.edits import KINDS, WRITTEN, check_guarantee, random_edit, songs

EDITS_OF_A_KIND = 20
# What every notation can do to most notes.
USUAL = ("pitch", "passage", "piece", "remove")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("lang", [lang for lang in NOTATIONS if rewriter_for(lang)])
def test_an_edit_plays_just_the_intended_change_or_is_refused(lang, kind):
    random, made, reasons = Random(f"{lang} {kind}"), 0, set()
    for _ in range(EDITS_OF_A_KIND):
        piece = random.choice(songs(lang))
        edit = random_edit(random, piece, kind)
        try:
            result = apply_edit(piece, WRITTEN, edit)
        except Refusal as refusal:
            reasons.add(refusal.message)
            continue
        check_guarantee(piece, edit, result)
        made += 1
    print("SHARE", lang, kind, made, sorted(reasons))
