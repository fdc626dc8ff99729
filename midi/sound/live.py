"""The built-in output: a software synth, played on the system's audio device.

The synth has a process of its own. An audio callback needs the interpreter's lock, and rtmidi
holds that while it waits for a JACK cycle, which in turn waits for the callback.
"""

import time
from pathlib import Path

from mutui.midi.output import PortError
from mutui.midi.pipes import Child
from mutui.midi.sound.answers import Answers

_CLOSING_SECONDS = 1.2


def open_builtin(soundfont: str | None, wish: Path | None = None) -> "BuiltinOutput":
    """The arguments are those of `choice.open_synth`. Raises `PortError`."""
    child = Child("mutui.midi.sound.process")
    child.send((soundfont, wish))
    answers = Answers(child)
    works, text = answers.take()
    if not works:
        child.end(_CLOSING_SECONDS)
        raise PortError(text)
    return BuiltinOutput(text, child, answers)


class BuiltinOutput:
    def __init__(self, name: str, child: Child, answers: Answers) -> None:
        self.name = name
        self._child = child
        self._answers = answers
        self._problem: str | None = None

    @property
    def pid(self) -> int:
        return self._child.pid

    def send(self, message: bytes) -> None:
        # This clock is the same in every process.
        self._child.send((message, time.perf_counter()))

    def problem(self) -> str | None:
        if not self._problem and self._answers.waiting:
            self._problem = f"{self._answers.take().text}; choose the output again to restart it"
        return self._problem

    def close(self) -> None:
        """Waits while the notes fade."""
        self._child.end(_CLOSING_SECONDS)
