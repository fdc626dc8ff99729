from random import Random

import numpy as np
import pytest

from mutui.midi.messages import controller, note_off, note_on, program
from mutui.midi.sound.stream import Stream
from mutui.midi.sound.synth import RATE
from mutui.midi.sound.wavetable.synth import WavetableSynth
from support.audio import level, onsets, share_above


class Rig:
    """A stream whose clock is set by hand."""

    def __init__(self, number=81):
        self.now = 0.0
        self.stream = Stream(WavetableSynth(), lambda: self.now)
        self.stream.send(program(1, number), 0)
        self.stream.send(controller(1, 91, 0), 0)

    def run(self, reads, sends):
        """`reads` are (seconds, frames), and `sends` (seconds, message)."""
        audio = []
        for self.now, what in sorted([*reads, *sends], key=lambda pair: pair[0]):
            if isinstance(what, bytes):
                self.stream.send(what, self.now)
            else:
                audio.append(self.stream.read(what))
                assert len(audio[-1]) == what
        return np.concatenate(audio)


def blips(starts):
    ends = [(start + 0.02, note_off(1, 69)) for start in starts]
    return [(start, note_on(1, 69, 100)) for start in starts] + ends


def steady(start, end):
    return [(at, 480) for at in np.arange(start, end, 0.01)]


@pytest.mark.parametrize("frames", [256, 480, 1024, 4096])
@pytest.mark.parametrize("drift", [1, 1.0001, 0.9999])
def test_rhythm_does_not_depend_on_when_or_how_much_the_device_reads(frames, drift):
    chance = Random(frames)
    reads = [
        (first / RATE * drift + chance.choice([0, 0, chance.uniform(0, 0.005)]), frames)
        for first in range(0, 7 * RATE, frames)
    ]
    starts = 3 + 0.1373 * np.arange(20)
    delays = onsets(Rig().run(reads, blips(starts))) - starts
    assert np.ptp(delays) < 0.002
    assert 0 < delays.min() < frames / RATE + 0.025


def test_notes_sent_while_the_device_stood_still_are_dropped_and_later_ones_are_prompt():
    audio = Rig().run(steady(0, 1) + steady(5, 6), blips([2, 3, 4, 5.5]))
    assert onsets(audio) == pytest.approx([1.515], abs=0.005)


def test_a_message_that_was_slow_to_arrive_sounds_on_time():
    prompt, slow = Rig(), Rig()
    expected = prompt.run(steady(0, 0.2), [(0.099, note_on(1, 69, 100))])
    before = slow.run(steady(0, 0.105), [])
    slow.stream.send(note_on(1, 69, 100), 0.099)
    after = slow.run(steady(0.11, 0.2), [])
    assert onsets(np.concatenate((before, after))) == onsets(expected)


def test_finishing_fades_a_held_note_without_a_click():
    rig = Rig(number=90)
    before = rig.run(steady(0, 1), [(0, controller(1, 64, 127)), (0, note_on(1, 48, 100))])
    assert not rig.stream.finished
    rig.stream.finish()
    after = rig.run(steady(1, 1.3), [])
    assert rig.stream.finished
    assert level(after, 0, 0.05) > level(before, 0.9) / 3
    assert level(after, 0.14, 0.15) < level(before, 0.9) / 100
    assert level(after, 0.15) == 0
    assert share_above(12_000, np.concatenate((before[-4800:], after[:9600]))) < 1e-6


def test_what_is_not_a_whole_channel_message_is_ignored():
    odd = [b"", b"\xf8", b"\xf0\x7e\xf7", b"\x90", b"\x90\x3c", b"\x3c\x40", b"\xc0\xff"]
    assert level(Rig().run(steady(0, 0.1), [(0, message) for message in odd])) < 1e-9
