"""MIDI messages, turned into voices."""

import numpy as np

from mutui.lang.score.controllers import ALL_SOUND_OFF, CUTOFF, RESONANCE
from mutui.lang.score.model import CHANNELS
from mutui.lang.score.sysex import DrumChannels, reset_of
from mutui.midi import messages
from mutui.midi.sound.synth import BLOCK, RATE, Events, Samples, follow_drums
from mutui.midi.sound.wavetable.channel import Channel
from mutui.midi.sound.wavetable.drums import CHOKES, KIT
from mutui.midi.sound.wavetable.filters import Filters
from mutui.midi.sound.wavetable.instruments import patch_for
from mutui.midi.sound.wavetable.reverb import Reverb
from mutui.midi.sound.wavetable.sounding import STEP, STEPS, ChannelCurves, SoundingLayers

_GAIN = 0.28
_VELOCITY_CURVE = 1.7
# A controller glides to its new value over this many steps, because a jump would click.
_GLIDE = 10


class WavetableSynth:
    name = "built-in synth"

    def __init__(self) -> None:
        self._channels = [Channel() for _ in CHANNELS]
        self._drums = DrumChannels()
        self._voices = SoundingLayers()
        self._filters = Filters()
        self._reverb = Reverb()
        # Shaped (setting, knot, channel), from `_GLIDE` knots before the block to its end.
        settings = np.array(Channel().settings, np.float32)[:, None, None]
        self._settings = np.tile(settings, (1, _GLIDE + STEPS + 1, len(CHANNELS)))
        window = sum(np.eye(STEPS + 1, _GLIDE + STEPS + 1, k + 1) for k in range(_GLIDE))
        self._moving_average = np.asarray(window / _GLIDE, np.float32)
        # Tables of noise are too slow to make while a block is awaited.
        for key, patch in KIT.items():
            for layer in patch:
                self._voices.prepare(layer, key)

    @property
    def has_voices(self) -> bool:
        return len(self._voices) > 0

    def render(self, events: Events) -> Samples:
        for frame, message in events:
            self._obey(message, frame // STEP)
        settings = self._settings
        curves = ChannelCurves(*(self._moving_average @ settings))
        apart = self._filters.channels(self._voices.channels) if self._filters.settings else []
        # A jump in pitch does not click, and a glide would be heard.
        buses = self._voices.render(curves._replace(bend=settings[-1, _GLIDE:]), apart)
        if apart:
            filtered = self._filters.filtered(apart, buses[4:].reshape(-1, 2, BLOCK))
            buses[:2] += filtered.sum(axis=0)
            buses[2:4] += curves.reverb[-1, apart] @ filtered.swapaxes(0, 1)
        settings[:, : _GLIDE + 1] = settings[:, STEPS:]
        settings[:, _GLIDE + 1 :] = settings[:, -1:]
        return (buses[:2] + self._reverb.echoes(buses[2:4])).T

    def close(self) -> None:
        """It holds nothing but memory."""

    def _obey(self, message: bytes, step: int) -> None:
        follow_drums(self._drums, message)
        if message[0] == messages.SYSEX:
            if reset_of(message):
                self._reset(step)
            return
        number = messages.channel_of(message) - 1
        channel = self._channels[number]
        time = step * STEP / RATE
        match messages.kind_of(message):
            case messages.NOTE_ON:
                self._strike(number, message[1], message[2] / 127, time)
            case messages.NOTE_OFF:
                channel.lift(message[1])
            case messages.PROGRAM:
                channel.program = message[1] + 1
            case messages.BEND:
                channel.wheel = message[2] << 7 | message[1]
                self._follow(number, step)
            case messages.CONTROLLER:
                channel.control(message[1], message[2])
                self._follow(number, step)
                if message[1] == ALL_SOUND_OFF:
                    self._voices.cut(number, None, time)
                elif message[1] in (CUTOFF, RESONANCE):
                    self._filters.settings[number] = channel.filter
        for key in channel.take_released():
            self._voices.release(number, key, time)

    def _reset(self, step: int) -> None:
        self._filters.switch_off()
        for number in range(len(CHANNELS)):
            self._channels[number] = Channel()
            self._follow(number, step)
            self._voices.cut(number, None, step * STEP / RATE)

    def _strike(self, number: int, key: int, force: float, time: float) -> None:
        channel = self._channels[number]
        if number + 1 in self._drums.channels:
            patch = KIT.get(key, ())
            for choked in CHOKES.get(key, ()):
                self._voices.cut(number, choked, time)
        else:
            patch = patch_for(channel.program)
            self._voices.release(number, key, time)
            channel.press(key)
        bend = channel.bend
        for layer in patch:
            gain = _GAIN * layer.level * force ** (_VELOCITY_CURVE + layer.touch)
            self._voices.start(layer, number, key, gain, bend, time)

    def _follow(self, number: int, step: int) -> None:
        channel = self._channels[number]
        sounding = self._voices.any_on(number)
        # A silent channel has nothing to click, and its next note must start as it is set.
        first = _GLIDE + step + 1 if sounding else 0
        if sounding and channel.bend > self._settings[-1, -1, number]:
            self._voices.prepare_for_bend(number, channel.bend)
        self._settings[:, first:, number] = np.array(channel.settings)[:, None]
