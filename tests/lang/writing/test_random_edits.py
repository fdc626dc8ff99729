"""Every notation's edits keep the guarantee, on its example and the songs of its reference page."""

from fractions import Fraction
from random import Random

import pytest

from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Add, Refusal, Remove
from support.edits import KINDS, WRITTEN, check_guarantee, edited, main_source, random_edit, songs
from support.written import written_piece

EDITS_OF_A_KIND = 16
# Of the edits that ask for something possible, so many must be made.
USUAL_SHARE = 0.7
_ONE_LINE = "one note at a time: most random notes fall on another"
_NO_VELOCITY = 0, "there are no velocities"
# (notation, kind): a lower share, and why the notation cannot say more.
LOWER = {
    ("nas", "move"): (0.5, "most of these notes stand at the edge of a short pattern or macro"),
    ("abc", "move"): (0.5, "a note cannot cross a repeat sign, and these tunes are short"),
    ("mml", "velocity"): (0.6, "the first v of an MML@ score changes all its notes"),
    ("mux", "velocity"): _NO_VELOCITY,
    ("mux", "add"): (0.6, "a sequence that is played in several ways cannot take a note in one"),
    ("ansi", "velocity"): (0.1, "only a BASIC listing has V"),
    ("ansi", "move"): (0.4, _ONE_LINE),
    ("ansi", "add"): (0, _ONE_LINE),
    ("jrmi", "velocity"): _NO_VELOCITY,
    ("jrmi", "move"): (0.4, _ONE_LINE),
    ("jrmi", "add"): (0, _ONE_LINE),
    ("melody", "velocity"): _NO_VELOCITY,
    ("melody", "move"): (0.1, "with no dots or ties, a neighbour can seldom be shortened"),
    ("melody", "lengthen"): (0.2, "there are no dots or ties"),
    ("melody", "add"): (0.1, "the notes of a chord share one length"),
}
# No notation could make these.
IMPOSSIBLE = ("drums are left alone", "before the piece does", "there already")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("lang", NOTATIONS)
def test_most_edits_are_made_and_play_just_the_intended_change(lang, kind):
    random, made, refused = Random(f"{lang} {kind}"), 0, []
    for _ in range(EDITS_OF_A_KIND):
        piece = random.choice(songs(lang))
        edit = random_edit(random, piece, kind)
        try:
            result = apply_edit(piece, WRITTEN, edit)
        except Refusal as refusal:
            refused += [refusal.message] * (not refusal.message.endswith(IMPOSSIBLE))
        else:
            check_guarantee(piece, edit, result)
            made += 1
    share, _ = LOWER.get((lang, kind), (USUAL_SHARE, ""))
    assert made + len(refused) > EDITS_OF_A_KIND / 2
    assert made >= share * (made + len(refused)), refused


@pytest.mark.parametrize("lang", NOTATIONS)
def test_a_note_can_always_be_added_where_one_was_removed(lang):
    """Random notes seldom find room in a notation that plays one at a time."""
    piece = written_piece(NOTATIONS[lang].reader.template, lang)
    start, _, pitch, _, channel, _ = piece.score.notes[1]
    add = Add(Fraction(start, piece.score.resolution), piece.written.notes[1].beats, pitch, channel)
    without = edited(main_source(piece).text, lang, Remove((1,)))
    assert edited(without, lang, add) == main_source(piece).text
