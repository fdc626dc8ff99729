"""The built-in output: a software synth, played on the system's audio device.

The synth has a process of its own. An audio callback needs the interpreter's lock, and rtmidi
holds that while it waits for a JACK cycle, which in turn waits for the callback.
"""

import sys
import time

from mutui.midi.output import PortError
from mutui.midi.pipes import SYNTH_CRASHED, Child
from mutui.midi.sound.answers import Answers
from mutui.midi.sound.soundfonts import Wishes

_CLOSING_SECONDS = 1.2
_DYING_SECONDS = 0.05
# A dying JACK server can take the child's interpreter lock with it, so silence counts as failure.
_SILENT_SECONDS = 3.0
# A longer time between two looks counts as this, so that a computer may sleep.
_LONGEST_GAP_SECONDS = 0.5


def open_builtin(soundfont: str | None, wishes: Wishes = ()) -> "BuiltinOutput":
    """The arguments are those of `choice.open_synth`. Raises `PortError`."""
    child = Child("mutui.midi.sound.process")
    child.send((soundfont, wishes))
    answers = Answers(child)
    works, text = answers.take()
    if not works:
        _pass_on_crash(child, answers)
        child.end(_CLOSING_SECONDS)
        raise PortError(text)
    return BuiltinOutput(text, child, answers)


def _pass_on_crash(child: Child, answers: Answers) -> None:
    if answers.has_crashed:
        child.end(_DYING_SECONDS)
        words = child.last_words().encode("unicode_escape").decode()
        print(SYNTH_CRASHED + words, file=sys.stderr, flush=True)


class BuiltinOutput:
    def __init__(self, name: str, child: Child, answers: Answers) -> None:
        self.name = name
        self._child = child
        self._answers = answers
        self._problem: str | None = None
        self._heartbeats, self._looked, self._silence = 0, time.perf_counter(), 0.0

    @property
    def pid(self) -> int:
        return self._child.pid

    def send(self, message: bytes) -> None:
        # This clock is the same in every process.
        self._child.send((message, time.perf_counter()))

    def problem(self) -> str | None:
        if not self._problem and (self._answers.waiting or self._has_fallen_silent()):
            answers = self._answers
            cause = answers.take().text if answers.waiting else "the audio device has stopped"
            _pass_on_crash(self._child, answers)
            self._problem = f"{cause}; choose the output again to restart it"
        return self._problem

    def close(self) -> None:
        """Waits while the notes fade."""
        self._child.end(_CLOSING_SECONDS)

    def _has_fallen_silent(self) -> bool:
        now, heartbeats = time.perf_counter(), self._answers.heartbeats
        gap = min(now - self._looked, _LONGEST_GAP_SECONDS)
        self._silence = self._silence + gap if heartbeats == self._heartbeats else 0.0
        self._heartbeats, self._looked = heartbeats, now
        return self._silence > _SILENT_SECONDS
