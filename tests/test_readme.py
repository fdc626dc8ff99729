"""The music in README.md is what the README says it is."""

import re
from pathlib import Path

from mutui.lang.reading.registry import NOTATIONS
from support.scores import compiled

README = (Path(__file__).parent.parent / "README.md").read_text(encoding="utf-8")
# What a file needs around one note.
FILES = {"abc": "X:1\nK:C\n{}", "mux": "play {} on piano;", "melody": "play {}"}


def test_the_first_music_is_four_bars_for_four_instruments():
    piece = compiled(re.search(r"^```nas\n(.*?)^```", README, re.M | re.S)[1], "nas")
    assert piece.diagnostics == ()
    assert (piece.score.channels, piece.score.length) == ((1, 2, 3, 10), 4 * 1920)
    # Pasted into the REPL, it must leave the drums chosen, for the tutorial's claps.
    assert re.findall(r"CHANNEL (\d+)", README)[-1] == "10"


def test_the_table_gives_middle_c_in_every_notation():
    rows = dict(re.findall(r"^\| \[.*?notations/(\w+)\.md.* \| `(.*)` \|$", README, re.M))
    assert rows.keys() == NOTATIONS.keys()
    for lang, note in rows.items():
        piece = compiled(FILES.get(lang, "{}").format(note.replace("\\|", "|")), lang)
        assert [note.pitch for note in piece.score.notes] == [60], lang
