"""From .mid to .nas to .mid, with mido writing the first and reading the last."""

import io
import random
from pathlib import Path

import mido
import pytest

from mutui.lang.namidi.writer import write_namidi
from mutui.midi.files.reader import read_midi
from mutui.midi.files.writer import midi_file
from support.round_trip import round_trip_problems
from support.scores import score_of

CONTROLLERS = [0, 32, 1, 6, 38, 7, 10, 64, 64, 98, 99, 100, 101, 121, 123]


def played(chance):
    """(tick, message). No key moves twice in a tick, which a score could not hold."""
    tick, down, moved = 0, set(), set()
    for _ in range(400):
        if chance.random() < 0.4:
            tick, moved = tick + chance.choice([1, 7, 48]), set()
        channel, pitch, value = chance.randrange(2), chance.randrange(60, 64), chance.randrange(128)
        data = chance.choice(
            [
                *[[0x90, pitch, value or 1]] * 3,
                *[[0xB0, chance.choice(CONTROLLERS), value]] * 2,
                *([0xA0, pitch, value], [0xC0, value], [0xD0, value], [0xE0, pitch, value]),
                [0xF0, 0x7D, value, 0xF7],
            ]
        )
        if data[0] == 0x90:
            if (key := (channel, pitch)) in moved:
                continue
            data = [0x80, pitch, 0] if key in down else data
            down ^= {key}
            moved.add(key)
        yield tick, bytes([data[0] + channel * (data[0] < 0xF0), *data[1:]])
    yield from ((tick + 1, bytes([0x80 + channel, pitch, 0])) for channel, pitch in sorted(down))


def score_from(timed):
    track, now, data = mido.MidiTrack(), 0, io.BytesIO()
    for tick, message in timed:
        track.append(mido.Message.from_bytes(message, time=tick - now))
        now = tick
    mido.MidiFile(tracks=[track]).save(file=data)
    return read_midi(data.getvalue(), Path("take.mid")).score


def heard(data):
    tick = 0
    for message in mido.merge_tracks(mido.MidiFile(file=io.BytesIO(data)).tracks):
        tick += message.time
        if not message.is_meta:
            yield tick, bytes(message.bytes())


def settings(timed, channel):
    return [
        (at, data)
        for at, data in timed
        if data[0] == 0xF0 or data[0] in range(0xA0 + channel, 0xF0, 16)
    ]


@pytest.mark.parametrize("seed", range(12))
def test_every_message_comes_back(seed):
    before = list(played(random.Random(seed)))
    score = score_from(before)
    text, losses = write_namidi(score)
    after = list(heard(midi_file(score_of(text, "nas"))))
    assert (sorted(after), losses) == (sorted(before), ())
    assert [settings(after, n) for n in (0, 1)] == [settings(before, n) for n in (0, 1)]
    assert round_trip_problems(score) == []


def test_dense_controllers_are_kept_apart_from_the_notes():
    pedal = [(tick, bytes([0xB0, 64, tick % 127])) for tick in range(5, 3840, 5)]
    score = score_from(sorted([(0, b"\x90\x3c\x64"), (3840, b"\x80\x3c\0"), *pedal]))
    music, curves = write_namidi(score).text.split("PATTERN ch1-curves\n")
    assert "EXPAND ch1-curves\n" in music
    assert "sustain" not in music.lower()
    assert curves.startswith("  CURVE CONTROL sustain FROM 0 5@5 10@10 ")
    assert curves.count("\n") < len(pedal) / 10
    assert round_trip_problems(score) == []
