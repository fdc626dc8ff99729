"""A question whose answer is a line of text."""

from __future__ import annotations

from collections.abc import Callable

from textual import widgets
from textual.app import ComposeResult
from textual.widgets import Static

from mutui.tui.dialogs.dialog import Complaint, Dialog, plain


class Ask(Dialog[str]):
    DEFAULT_CSS = "Ask #prompt { margin-bottom: 1; max-height: 10; }"

    def __init__(
        self,
        title: str,
        prompt: str = "",
        *,
        value: str = "",
        validate: Callable[[str], str | None] | None = None,
    ) -> None:
        """`validate` returns what is wrong with an answer, or None if it will do."""
        super().__init__(title, "enter OK · esc Cancel")
        self._prompt = prompt
        self._value = value
        self._validate = validate

    def compose_body(self) -> ComposeResult:
        if self._prompt:
            yield Static(plain(self._prompt), id="prompt")
        yield widgets.Input(self._value)
        yield Complaint()

    def on_input_changed(self, event: widgets.Input.Changed) -> None:
        event.stop()
        self.query_one(Complaint).say(None)

    def on_input_submitted(self, event: widgets.Input.Submitted) -> None:
        event.stop()
        if self._validate and (complaint := self._validate(event.value)):
            self.query_one(Complaint).say(complaint)
        else:
            self.answer(event.value)
