"""FluidSynth, where the system has its library."""

from ctypes import c_float, c_int, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from mutui.lang.reading.text import printable
from mutui.lang.score import controllers
from mutui.lang.score.sysex import DrumChannels, reset_of
from mutui.midi import messages
from mutui.midi.output import SEE_DOCTOR, PortError
from mutui.midi.sound.brightness import octaves_closed, peak_decibels
from mutui.midi.sound.quiet import quiet
from mutui.midi.sound.soundfonts import title_of
from mutui.midi.sound.synth import BLOCK, RATE, Events, Samples, follow_drums

_GAIN = 0.85
_LOG_LEVELS = range(5)
# A SoundFont's generators for its filter, in cents and in tenths of a decibel.
_CUTOFF, _RESONANCE = 8, 9
# Most instruments have closed their filter somewhat already, so an octave counts for less.
_CENTS_AN_OCTAVE = 900


def load_library() -> Any:
    """The `fluidsynth` module, with its log turned off. Raises `PortError`."""
    try:
        with quiet():
            import fluidsynth
    except (ImportError, OSError):
        missing = "a SoundFont needs FluidSynth, which is not installed"
        raise PortError(missing + SEE_DOCTOR) from None
    set_log = _function(fluidsynth, "fluid_set_log_function", c_int, c_void_p, c_void_p)
    for level in _LOG_LEVELS:
        set_log(level, None, None)
    return fluidsynth


def _function(library: Any, name: str, *types: type) -> Any:
    """A C function that pyfluidsynth does not wrap."""
    arguments = [(f"argument{place}", kind, 1) for place, kind in enumerate(types)]
    return library.cfunc(name, c_int, *arguments)


class FluidSynth:
    def __init__(self, soundfont: Path) -> None:
        """Raises `PortError`."""
        if title_of(soundfont) is None:
            raise PortError(f"cannot read {soundfont} as a SoundFont; name an .sf2 or .sf3 file")
        library = load_library()
        self.name = f"FluidSynth: {printable(soundfont.stem)}"
        buffer = (c_void_p, c_int, c_int)
        self._write = _function(library, "fluid_synth_write_float", c_void_p, c_int, *buffer * 2)
        self._count_voices = _function(library, "fluid_synth_get_active_voice_count", c_void_p)
        self._press = _function(library, "fluid_synth_channel_pressure", c_void_p, c_int, c_int)
        self._press_key = _function(library, "fluid_synth_key_pressure", c_void_p, *[c_int] * 3)
        self._set_type = _function(library, "fluid_synth_set_channel_type", c_void_p, c_int, c_int)
        self._offset = _function(library, "fluid_synth_set_gen", c_void_p, c_int, c_int, c_float)
        self._drums = DrumChannels()
        with quiet():
            self._synth = library.Synth(gain=_GAIN, samplerate=RATE, channels=16)
            try:
                loaded = self._synth.sfload(str(soundfont), update_midi_preset=1) >= 0
            except UnicodeError:
                loaded = False
        if not loaded:
            self.close()
            raise PortError(f"FluidSynth cannot load {soundfont}; the file may be damaged")
        self._set_reverb()

    @property
    def has_voices(self) -> bool:
        return bool(self._count_voices(self._synth.synth))

    def render(self, events: Events) -> Samples:
        block = np.empty((BLOCK, 2), np.float32)
        done = 0
        for frame, message in events:
            if frame > done:
                self._fill(block[done:frame])
                done = frame
            self._obey(message)
        self._fill(block[done:])
        return block

    def close(self) -> None:
        self._synth.delete()

    def _fill(self, frames: Samples) -> None:
        address = frames.ctypes.data
        self._write(self._synth.synth, len(frames), address, 0, 2, address, 1, 2)

    def _set_reverb(self) -> None:
        for channel in range(16):
            self._synth.cc(channel, controllers.REVERB, controllers.DEFAULTS[controllers.REVERB])

    def _follow_system(self, message: bytes) -> None:
        """Resets and drum channels, of which FluidSynth's own SysEx support depends on its age."""
        before = self._drums.channels
        follow_drums(self._drums, message)
        if message[0] == messages.SYSEX and reset_of(message):
            self._synth.system_reset()
            self._set_reverb()
            return
        for channel in before ^ self._drums.channels:
            self._set_type(self._synth.synth, channel - 1, channel in self._drums.channels)
            self._synth.bank_select(channel - 1, 0)
            self._synth.program_change(channel - 1, 0)

    def _obey(self, message: bytes) -> None:
        self._follow_system(message)
        channel = message[0] & 0x0F
        match messages.kind_of(message):
            case messages.NOTE_ON:
                self._synth.noteon(channel, message[1], message[2])
            case messages.NOTE_OFF:
                self._synth.noteoff(channel, message[1])
            # FluidSynth itself ignores these two.
            case messages.CONTROLLER if message[1] == controllers.CUTOFF:
                cents = -_CENTS_AN_OCTAVE * octaves_closed(message[2])
                self._offset(self._synth.synth, channel, _CUTOFF, cents)
            case messages.CONTROLLER if message[1] == controllers.RESONANCE:
                self._offset(self._synth.synth, channel, _RESONANCE, 10 * peak_decibels(message[2]))
            case messages.CONTROLLER:
                self._synth.cc(channel, message[1], message[2])
            case messages.PROGRAM:
                self._synth.program_change(channel, message[1])
            case messages.BEND:
                self._synth.pitch_bend(channel, (message[2] << 7 | message[1]) - 8192)
            case messages.KEY_PRESSURE:
                self._press_key(self._synth.synth, channel, message[1], message[2])
            case messages.PRESSURE:
                self._press(self._synth.synth, channel, message[1])
