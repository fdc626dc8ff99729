from random import Random

from mutui.lang.writing.draft import Draft, replaced
from mutui.lang.writing.edits import Replacement
from mutui.lang.writing.song import Song
from support.written import WRITTEN, written_piece


def test_replacements_of_several_rounds_add_up_to_the_new_text():
    random, text = Random(1), "// " + "abcdefghij" * 3
    for _ in range(100):
        draft = Draft(Song(written_piece(text, "nas")), WRITTEN)
        for _ in range(3):
            a, b, c, d = sorted(random.choices(range(3, len(draft.song.source.text) + 1), k=4))
            new = ["XYZ"[: random.randint(0, 3)] for _ in range(2)]
            draft = draft.rewritten([Replacement(a, b, new[0]), Replacement(c, d, new[1])])
        assert replaced(text, draft.replacements) == draft.song.source.text
