import io

import mido
import pytest

from mutui.midi.files.writer import midi_file
from support.scores import score_of

CLOSE_RPN = ["b0 65 7f", "b0 64 7f"]
MESSAGES = {
    "@ch16 @pc128": ["cf 7f"],
    "@bs 130 @pc1": ["b0 00 01", "b0 20 02", "c0 00"],
    "@VL100": ["b0 07 64"],
    "@p-64 @p0 @p+64": ["b0 0a 00", "b0 0a 40", "b0 0a 7f"],
    "@cs40": ["b0 5d 28"],
    "@rv40": ["b0 5b 28"],
    "@x100": ["b0 0b 64"],
    "p r x": ["b0 40 7f", "b0 40 00"],
    "pb +63 pb-64": ["e0 00 7f", "e0 00 00"],
    "@pb +8191 @pb0": ["e0 7f 7f", "e0 00 40"],
    "@ps 4": ["b0 65 00", "b0 64 00", "b0 06 04", *CLOSE_RPN],
    "@d-250": [
        *["b0 65 00", "b0 64 01", "b0 06 20", "b0 26 00"],
        *["b0 65 00", "b0 64 02", "b0 06 3e", *CLOSE_RPN],
    ],
    "c @vl1 d": ["90 30 64", "80 30 00", "b0 07 01", "90 32 64", "80 32 00"],
}


def exported(text):
    return mido.MidiFile(file=io.BytesIO(midi_file(score_of(text, "mml"))))


@pytest.mark.parametrize(("text", "expected"), MESSAGES.items(), ids=MESSAGES)
def test_channel_messages(text, expected):
    assert [message.hex().lower() for message in exported(text) if not message.is_meta] == expected


def test_the_first_track_describes_the_piece():
    midi = exported(
        "#timebase 96\n#title ‘It’s // me’\n#copyright \"A; 'B'\"\nbt 3,4 t128.99\n"
        "c2. #marker 'Coda'\n{cdefg}4"
    )
    found = {message.type: message for message in midi.tracks[0]}
    assert midi.ticks_per_beat == 96
    assert "// me" in found["track_name"].name
    assert found["copyright"].text == "A; 'B'"
    assert (found["marker"].text, found["marker"].time) == ("Coda", 288)
    assert found["time_signature"].numerator == 3
    assert found["set_tempo"].tempo == round(60_000_000 / 128.99)


def test_a_synth_belongs_to_its_channel():
    assert score_of("@ch2 @sy 'Soft Piano'", "mml").synths == ((2, "Soft Piano"),)
