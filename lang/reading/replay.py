"""What a notation can offer a live loop, beyond the score of its first round."""

from typing import Protocol

from mutui.lang.reading.memory import Memory
from mutui.lang.score.model import Score


class Replay(Protocol):
    """A REPL's line, which can be played again without being read again."""

    @property
    def has_cycles(self) -> bool:
        """If so, a round is as long as its steps, however long its notes last."""

    @property
    def varies(self) -> bool:
        """Whether one round may differ from another."""

    def round(self, number: int) -> Score:
        """It begins at tick 0. Any thread may ask, and what cannot be played is left out."""

    def renewed(self, memory: Memory) -> "Replay":
        """With the patterns as they are now; itself, if they are the same. Raises ValueError."""
