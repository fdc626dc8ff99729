"""NAMIDI for step entry."""

from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.namidi.annotator import NamidiInForce
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE, is_writable, note_text
from mutui.lang.reading.reader import Step
from mutui.lang.score.pitch import pitch_name, split_pitch
from mutui.lang.score.written import InForce


def step(pitches: Sequence[int], beats: Fraction, state: InForce, before: str) -> Step:
    own = state.own if isinstance(state.own, NamidiInForce) else NamidiInForce()
    ticks = beats * own.resolution
    if ticks.denominator != 1:
        raise ValueError(f"{beats} of a beat is not a whole step at RESOLUTION {own.resolution}")
    words = [f"{ticks}:"]
    for pitch in pitches:
        written = pitch - state.transposition
        if not is_writable(written):
            name = pitch_name(pitch, MIDDLE_C_OCTAVE)
            raise ValueError(f"{name} cannot be written under TRANSPOSE {state.transposition:+}")
        words.append(note_text(written, state.sharps))
        own = own._replace(octave=split_pitch(written, MIDDLE_C_OCTAVE)[1])
    line = before[before.rfind("\n") + 1 :]
    new_line = "\n" + line[: len(line) - len(line.lstrip())]
    text = (new_line if line.strip() else "") + " ".join(words) + new_line
    return Step(text, state._replace(own=own))
