"""What the engine needs of anything that it plays to."""

from typing import Literal, NamedTuple, Protocol

# What stands for these two outputs wherever a port is named.
BUILTIN = "builtin"
VIRTUAL = "virtual"
LONGEST_DELAY_MS = 500
# Ends the message of a failure whose remedy depends on the system.
SEE_DOCTOR = "; 'mutui doctor' says what to do"


class PortProblem(NamedTuple):
    """`summary` says what is wrong and what to do, in one line for the user."""

    kind: Literal["missing", "ambiguous", "feedback", "failed"]
    summary: str
    # The names of the ports that could be chosen instead.
    choices: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n  ".join([self._lead, *self.choices])

    @property
    def in_one_line(self) -> str:
        return f"{self._lead} {', '.join(self.choices)}".rstrip()

    @property
    def _lead(self) -> str:
        offer = "choose one of" if self.kind == "ambiguous" else "there are"
        return f"{self.summary}; {offer}:" if self.choices else self.summary


class PortError(Exception):
    """Given only words, it is an output or input that has failed."""

    def __init__(self, problem: PortProblem | str) -> None:
        super().__init__(problem)
        self.problem = PortProblem("failed", problem) if isinstance(problem, str) else problem


class Output(Protocol):
    @property
    def name(self) -> str:
        """What the transport bar calls it."""

    def send(self, message: bytes) -> None:
        """Pass on one whole MIDI message, without waiting."""

    def problem(self) -> str | None:
        """Why it has stopped working, if it knows that it has."""

    def close(self) -> None: ...
