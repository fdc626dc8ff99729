"""Telling the user things and asking questions. It is the IDE's `Host` for the workspace."""

import asyncio
from collections.abc import Coroutine
from typing import Any, TypeVar

from textual.screen import Screen

from mutui.session.errors import UserError
from mutui.session.host import Severity
from mutui.session.signals import Signal
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.dialog import Dialog
from mutui.tui.terminal.base_app import TerminalApp

Answer = TypeVar("Answer")


class Conversation:
    def __init__(self, terminal: TerminalApp) -> None:
        # Something that was given to `start` has ended.
        self.finished: Signal[()] = Signal()
        self._terminal = terminal

    @property
    def is_asking(self) -> bool:
        return len(self._terminal.screen_stack) > 1

    @property
    def is_over(self) -> bool:
        return not self._terminal.is_running

    def end(self) -> None:
        self._terminal.exit()

    def tell(self, message: str, severity: Severity = "information") -> None:
        self._terminal.tell(message, severity)

    def show(self, page: Screen[None]) -> None:
        self._terminal.push_screen(page)

    async def ask(self, dialog: Dialog[Answer]) -> Answer | None:
        answer: asyncio.Future[Answer | None] = asyncio.get_running_loop().create_future()
        self._terminal.push_screen(
            dialog, lambda value: None if answer.done() else answer.set_result(value)
        )
        return await answer

    async def ask_line(self, title: str, question: str) -> str | None:
        return await self.ask(Ask(title, question))

    def start(self, work: Coroutine[Any, Any, object]) -> None:
        """Run something that waits, for a dialog or a thread, and show its `UserError`."""

        async def guarded() -> None:
            try:
                await work
            except UserError as error:
                self.tell(str(error), "error")
            self.finished.emit()

        self._terminal.run_worker(guarded())
