"""What the workspace needs from the program that shows it."""

from collections.abc import Coroutine
from typing import Any, Literal, Protocol

Severity = Literal["information", "warning", "error"]


class Host(Protocol):
    @property
    def is_asking(self) -> bool:
        """Whether a question is waiting for the user's answer."""

    def tell(self, message: str, severity: Severity = "information") -> None: ...

    async def ask_line(self, title: str, question: str) -> str | None:
        """None if the user declines to answer."""

    def start(self, work: Coroutine[Any, Any, object]) -> None:
        """Run something that waits, and tell the user of its `UserError`."""
