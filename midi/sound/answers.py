"""How a process that tries the sound says whether it works."""

from queue import Empty, SimpleQueue
from typing import NamedTuple

from mutui.midi.pipes import Child, get_within, in_background

# Loading a large SoundFont is slow.
_PATIENCE_SECONDS = 25


class Answer(NamedTuple):
    """`text` names what works, or else says what is wrong."""

    works: bool
    text: str


STILL_PLAYING = Answer(True, "")


class Answers:
    def __init__(self, child: Child) -> None:
        # How often the child has said that it is still playing.
        self.heartbeats = 0
        self.has_crashed = False
        self._child = child
        self._arrived: SimpleQueue[Answer | None] = SimpleQueue()
        in_background(self._read)

    @property
    def waiting(self) -> bool:
        """Whether `take` would return at once."""
        return not self._arrived.empty()

    def take(self) -> Answer:
        try:
            answer = get_within(self._arrived, _PATIENCE_SECONDS)
        except Empty:
            return Answer(False, f"the sound system gave no answer in {_PATIENCE_SECONDS} seconds")
        self.has_crashed = answer is None
        cause = f" ({self._child.last_output})" if "Error" in self._child.last_output else ""
        return answer or Answer(False, f"the built-in output has crashed{cause}")

    def _read(self) -> None:
        for answer in self._child.received():
            if answer == STILL_PLAYING:
                self.heartbeats += 1
            else:
                self._arrived.put(answer)
        self._arrived.put(None)
