"""Making audio with mutui's synths, and measuring it. Audio is shaped (frames, 2)."""

import io
import subprocess
import wave
from contextlib import closing
from functools import lru_cache

import numpy as np

from mutui.lang.score.model import Control, Note, Score
from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.fluid import load_library
from mutui.midi.sound.renderer import LOOKAHEAD, Renderer
from mutui.midi.sound.soundfonts import find_soundfont
from mutui.midi.sound.synth import BLOCK, RATE
from mutui.midi.sound.wav import write_wav
from mutui.midi.sound.wavetable import waves
from support.jack import eventually
from support.needs import need

# Each new synth would work out the same tables again.
waves._table = lru_cache(512)(waves._table)


def installed_soundfont():
    try:
        load_library()
    except PortError:
        need(False, "needs FluidSynth: install fluidsynth")
    need(find_soundfont("TimGM6mb"), "needs a SoundFont: install timgm6mb-soundfont")
    return "TimGM6mb"


def install_silent_soundfont(name, folder, monkeypatch):
    """A real SoundFont with its samples zeroed, so that it can be told from the default."""
    data = find_soundfont(installed_soundfont()).read_bytes()
    start = data.index(b"smpl") + 8
    size = int.from_bytes(data[start - 4 : start], "little")
    monkeypatch.setenv("XDG_DATA_HOME", str(folder))
    (folder / "soundfonts").mkdir()
    path = folder / f"soundfonts/{name}.sf2"
    path.write_bytes(data[:start] + bytes(size) + data[start + size :])


def piece(notes, program=1, controls=(), length=0, channel=1, **fields):
    """A tick is a millisecond. Notes are (start, length, pitch), and controls (tick, cc, value)."""
    notes = tuple(Note(*note, 100, channel) for note in notes)
    settings = [Control(tick, channel, "controller", value, cc) for tick, cc, value in controls]
    return Score(
        resolution=500,
        length=max(length, *(note.end for note in notes), 0),
        notes=notes,
        controls=(Control(0, channel, "program", program), *settings),
        **fields,
    )


def exported(score, soundfont):
    file = io.BytesIO()
    write_wav(score, file, soundfont, lambda _: None)
    return read_wav(io.BytesIO(file.getvalue()))


def read_wav(file):
    with wave.open(file) as wav:
        assert (wav.getnchannels(), wav.getsampwidth(), wav.getframerate()) == (2, 2, RATE)
        data = wav.readframes(wav.getnframes())
        assert len(data) == 4 * wav.getnframes()
    return np.frombuffer(data, "<i2").reshape(-1, 2) / 32768


def performed(soundfont, seconds, *timed):
    """Each of `timed` is (seconds, message, ...). Reverb is off unless a message turns it on."""
    dry = [(0, bytes((0xB0 + channel, 91, 0))) for channel in range(16)]
    events = dry + [(round(at * RATE), message) for at, *group in timed for message in group]
    with closing(open_synth(soundfont)) as synth:
        renderer = Renderer(synth)
        blocks = [
            renderer.render([(at - start, sent) for at, sent in events if 0 <= at - start < BLOCK])
            for start in range(0, round(seconds * RATE) + LOOKAHEAD, BLOCK)
        ]
    return np.concatenate(blocks)[LOOKAHEAD:]


def between(audio, start, end):
    return audio[round(start * RATE) : round(end * RATE)]


def level(audio, start=0, end=1e6):
    return float(np.sqrt(np.mean(np.square(between(audio, start, end)))))


def spectrum(audio):
    """(frequencies, strengths), through a window whose side lobes are negligible."""
    mono = audio.sum(axis=1) * np.hanning(len(audio)) ** 2
    return np.fft.rfftfreq(4 * len(mono), 1 / RATE), np.abs(np.fft.rfft(mono, 4 * len(mono)))


def cents_from(hertz, audio):
    """How far from a frequency the sound within a minor third of it is centred."""
    frequencies, strengths = spectrum(audio)
    near = (frequencies > hertz / 1.19) & (frequencies < hertz * 1.19)
    assert strengths[near].max() > strengths.max() / 20, f"there is nothing near {hertz} Hz"
    return 1200 * np.log2(np.average(frequencies[near], weights=strengths[near] ** 2) / hertz)


def share_above(hertz, audio):
    """The part of the power that lies above a frequency."""
    frequencies, strengths = spectrum(audio)
    return np.sum(strengths[frequencies > hertz] ** 2) / np.sum(strengths**2)


def onsets(audio, gap=0.05):
    """The seconds at which sound begins, each time after a silence of `gap`."""
    loud = np.flatnonzero(np.abs(audio).max(axis=1) > np.abs(audio).max() / 20)
    return loud[np.diff(loud, prepend=-RATE) > gap * RATE] / RATE


def jack_ports(prefix):
    listed = subprocess.run(["jack_lsp"], capture_output=True, text=True).stdout.splitlines()
    return [port for port in listed if port.startswith(prefix)]


def record(folder, seconds):
    """What mutui sends to JACK from now on, as JACK's own recorder hears it."""
    ports = eventually(lambda: len(found := jack_ports("mutui:")) == 2 and found)
    path = folder / "recording.wav"
    command = ["jack_rec", "-f", path, "-d", str(seconds), "-b", "16", "-B", "480000", *ports]
    # JACK lists a client's ports a moment before they can be connected.
    eventually(lambda: subprocess.run(command, capture_output=True, timeout=60).returncode == 0)
    return read_wav(str(path))
