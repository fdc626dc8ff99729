"""Trying the parts of the built-in output in another process, where they may crash or hang."""

from typing import Literal

from mutui.midi.pipes import Child
from mutui.midi.sound.answers import Answer, Answers


def probe(part: Literal["device", "library", "synth"], soundfont: str | None = None) -> Answer:
    """One that works is named by its sound system, FluidSynth's version or the synth's name."""
    child = Child("mutui.midi.sound.examiner")
    child.send((part, soundfont))
    try:
        return Answers(child).take()
    finally:
        child.end(patience=1)
