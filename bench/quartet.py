"""A movement of a string quartet, from MusicXML to MIDI."""

import sys
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from compiling import around_one_run, process
from harness import HERE, MUTUI, Row

_MOVEMENT = "music21/corpus/beethoven/opus18no1/movement1.mxl"


def to_midi(folder: Path) -> Iterator[Row]:
    source, target = distribution("music21").locate_file(_MOVEMENT), folder / "quartet.mid"
    ours = process(MUTUI, "export", source, "-o", target)
    theirs = process(sys.executable, HERE / "baselines.py", "music21_convert", source, target)
    yield Row("MusicXML quartet to MIDI, against music21", *around_one_run(ours, theirs), 1 / 20)
