from dataclasses import replace

import pytest

from mutui.lang import Note, Options, Score, compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import Source
from mutui.lang.writing.takes import add_take

BAR = 1920
# The second beat of bar 2, and the start of bar 3.
TAKE = Score(notes=(Note(BAR + 480, 480, 65, 100, 1), Note(2 * BAR, 960, 67, 100, 1)))
# The cursor is at the ^.
SONGS = {
    "an empty channel": "7680: C3\nCHANNEL 2\n^",
    "after its notes": "CHANNEL 2\n1920: C2^",
    "over its last note": "CHANNEL 2\n1920: C2\n1920: D2\n^",
    "above its notes": "CHANNEL 2\n^1920: C2\nCHANNEL 3\nTRANSPOSE 3\n1920: D2 // end",
    "in a long rest": "CHANNEL 2^\n9600:\n480: C\n",
    "sticky octaves": "CHANNEL 2\n^3840: C1 E 90 G V=70 // chord\n1920: D\n1920: E\n",
    "steps on one line": "CHANNEL 2^\n1920: C2 1920: D - 100 1920: E\n",
    "settings": "KEY D major\nCHANNEL 2\nGATETIME STEP -9\n5760: F2; VOLUME 9\nTEMPO 60\n^",
    "a tempo after the cursor": "CHANNEL 2\n480: C2\n^TEMPO 60\n",
    "other metres": "TIME 7/8\n1680:\nTIME 3/4\nCHANNEL 2\n100: C2\n^",
    "a macro": "#define K C1 V=120\nCHANNEL 2\n5760: K\n^",
}


def notes_of(text, path=None):
    piece = compile_text(text, "nas", path=path)
    assert piece.ok, text
    return sorted(note[:5] for note in piece.score.notes)


def overdub(source, cursor, take, channel):
    metres = compile_text(source.text, "nas").score.metres
    take = replace(
        take, notes=[note._replace(channel=channel) for note in take.notes], metres=metres
    )
    return add_take(source, NOTATIONS["nas"], Options(), cursor, take)[:2]


def dubbed(song, channel=2, path=None):
    """The notes that the song has gained, the warning and the new text."""
    text = song.replace("^", "")
    new, warning = overdub(Source("song", text, path), song.index("^"), TAKE, channel)
    old, now = notes_of(text, path), notes_of(new, path)
    assert set(old) <= set(now), new
    return [note for note in now if note not in old], warning, new


def on(channel, later=0):
    return [(note.start + later, *note[1:4], channel) for note in TAKE.notes]


@pytest.mark.parametrize("song", SONGS.values(), ids=SONGS)
def test_a_take_keeps_its_time_and_channel_and_moves_nothing(song):
    assert dubbed(song)[:2] == (on(2), "")


def test_what_an_included_file_sets_is_in_force(write):
    write("RESOLUTION 96\nTRANSPOSE 2\nCHANNEL 2\n384: C2\n", "head.nas")
    gained = dubbed("#include 'head.nas'\n^", path=write(""))[0]
    assert gained == [(480, 96, 65, 100, 2), (768, 192, 67, 100, 2)]


def test_over_a_pattern_it_takes_a_free_channel_with_the_same_sound():
    gained, warning, text = dubbed("PATTERN p 5760: C2 END\nCHANNEL 2\nPROGRAM 33\nEXPAND p\n^")
    assert gained == on(1) and warning.endswith("on channel 1")
    assert "CHANNEL 1\nPROGRAM 33\n" in text


def test_over_a_drum_pattern_it_stays_drums():
    gained, warning, _ = dubbed("PATTERN p 5760: C1 END\nCHANNEL 10\nEXPAND p\n^", channel=10)
    assert [note[::2] for note in gained] == [note[::2] for note in on(10, later=2 * BAR)]
    assert warning.endswith("from bar 4")


def test_inside_a_pattern_it_begins_with_its_first_bar():
    assert dubbed("PATTERN p\n^END\nCHANNEL 2\nEXPAND p\n")[:2] == (on(2, later=-BAR), "")


def test_a_take_over_swung_steps_is_not_swung_again():
    take = Score(notes=(Note(300, 50, 72, 100, 1),), length=480)
    text, _ = overdub(Source("song.nas", "SWING 75\n240: C3\n240: D3\n"), 0, take, 1)
    played = [note[:3] for note in compile_text(text, "nas").score.notes]
    assert played == [(0, 360, 60), (300, 50, 72), (360, 120, 62)]
