"""All that a line says reaches its phrase, wherever that is moved to."""

from mutui.midi.messages import timed_messages
from support.repls import make_repl, say


def sent(*entries):
    repl = make_repl()
    say(repl, *entries)
    return [message.hex(" ") for _, message in timed_messages(repl.entered.score())]


def test_sysex_is_sent_once_at_its_place():
    assert sent("480: C3", "SYSEX 'F0 7D 01 F7'", "480: D3") == [
        *("90 3c 64", "80 3c 00", "f0 7d 01 f7", "90 3e 64", "80 3e 00")
    ]


def test_lyrics_keep_their_notes():
    repl = make_repl()
    say(repl, "480: LYRIC 'la' C3", "480: LYRIC 'di' D3")
    assert [one[:2] for one in repl.entered.score().lyrics] == [(0, "la"), (480, "di")]


def test_an_order_follows_its_notes_to_another_channel_and_key():
    entries = "480: D3", ":channel 2", ":transpose 2", "480: C3 THEN SUSTAIN ON"
    assert sent(*entries)[2:4] == ["91 3e 64", "b1 40 7f"]


def test_key_pressure_is_transposed_with_its_key():
    assert "a0 3e 28" in sent(":transpose 2", "480: C3 PRESSURE C3 40")
