"""What the engine needs of anything that it plays to."""

from typing import Protocol

# What stands for these two outputs wherever a port is named.
BUILTIN = "builtin"
VIRTUAL = "virtual"


class PortError(Exception):
    """The message says what is wrong and what to do, in words for the user."""


class Output(Protocol):
    @property
    def name(self) -> str:
        """What the transport bar calls it."""

    def send(self, message: bytes) -> None:
        """Pass on one whole MIDI message, without waiting."""

    def problem(self) -> str | None:
        """Why it has stopped working, if it knows that it has."""

    def close(self) -> None: ...
