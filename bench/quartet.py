"""A movement of a string quartet, from MusicXML to MIDI."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import distribution
from pathlib import Path

from harness import HERE, MUTUI, Row, medians, milliseconds

_MOVEMENT = "music21/corpus/beethoven/opus18no1/movement1.mxl"


def to_midi(folder: Path) -> Iterator[Row]:
    def process(*command: object) -> Callable[[], float]:
        words = [str(word) for word in command]
        return lambda: milliseconds(lambda: subprocess.run(words, check=True, capture_output=True))

    source, target = distribution("music21").locate_file(_MOVEMENT), folder / "quartet.mid"
    ours = process(MUTUI, "export", source, "-o", target)
    theirs = process(sys.executable, HERE / "baselines.py", "music21_convert", source, target)
    yield Row("MusicXML quartet to MIDI, against music21", *medians(3, ours, theirs), 1 / 20)
