"""Trying the parts of the built-in output in another process, where they may crash or hang."""

from queue import Empty, SimpleQueue
from typing import Literal, NamedTuple

from mutui.midi.pipes import Child, in_background

_PATIENCE_SECONDS = 20

# The audio device, FluidSynth's library, or the synth that a `soundfont` setting means.
Part = Literal["device", "library", "synth"]


class Answer(NamedTuple):
    """`text` is the sound system, the version or the synth's name, or else what is wrong."""

    works: bool
    text: str


def probe(part: Part, soundfont: str | None = None) -> Answer:
    child = Child("mutui.midi.sound.examiner")
    child.send((part, soundfont))
    answers: SimpleQueue[Answer | None] = SimpleQueue()
    in_background(lambda: answers.put(next(child.received(), None)))
    try:
        answer = answers.get(timeout=_PATIENCE_SECONDS)
    except Empty:
        return Answer(False, f"no answer after {_PATIENCE_SECONDS} seconds")
    finally:
        child.end(patience=1)
    return answer or Answer(False, f"the test of it crashed: {child.last_output or 'no message'}")
