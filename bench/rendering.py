"""The built-in synth against the `fluidsynth` command: whole processes, with the same notes."""

import shutil
import sys
import wave
from collections.abc import Iterator
from pathlib import Path

from compiling import process
from harness import MUTUI, Row, medians

from mutui.lang import compile_file
from mutui.midi.files.writer import midi_file
from mutui.midi.sound.synth import RATE

_SOUNDFONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
# Piano, organ, guitar, violin, strings, trumpet, clarinet and flute.
_PROGRAMS = (1, 20, 25, 41, 49, 57, 72, 74)
_CHORDS = ("C2 G2 C3 E3 G3 C4 E4 G4", "D2 A2 D3 F3 A3 D4 F4 A4")
_SECONDS = 60


def voices(folder: Path) -> Iterator[Row]:
    """Eight instruments each hold eight notes, and change their chord every two seconds."""
    if not (shutil.which("fluidsynth") and _SOUNDFONT.exists()):
        print(f"the synth is not measured: it needs fluidsynth and {_SOUNDFONT}", file=sys.stderr)
        return
    yield _rendering(folder, "", "")
    sweep = "CONTROL resonance 100; LFO CONTROL cutoff sine 20 TO 120 OVER 7680"
    yield _rendering(folder, sweep, ", all with a filter sweep")


def _rendering(folder: Path, sweep: str, how: str) -> Row:
    song, midi = folder / "voices.nas", folder / "voices.mid"
    ours, theirs = folder / "ours.wav", folder / "theirs.wav"
    bars = "".join(f"1920: {chord}; {sweep}\n" for chord in _CHORDS)
    steps = f"REPEAT {_SECONDS // 4}\n{bars}END\n"
    parts = (f"CHANNEL {at}\nPROGRAM {number}\n{steps}" for at, number in enumerate(_PROGRAMS, 1))
    song.write_text("".join(parts))
    midi.write_bytes(midi_file(compile_file(song).score))
    times = medians(
        3,
        process(MUTUI, "export", song, "--soundfont", "none", "-o", ours),
        process("fluidsynth", "-ni", "-r", RATE, "-F", theirs, _SOUNDFONT, midi),
    )
    for path in (ours, theirs):
        with wave.open(str(path)) as sound:
            assert sound.getnframes() >= _SECONDS * RATE
    return Row(f"render 64 voices for {_SECONDS} s{how}, against fluidsynth", *times, 2)
