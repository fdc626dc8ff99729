"""A question with a few answers, each a button with a hot key."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from time import monotonic
from typing import ClassVar

from textual import events, widgets
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup
from textual.widgets import Static

from mutui.tui.dialogs.dialog import Dialog, plain

_TYPING_PAUSE = 0.6


class Choose(Dialog[str]):
    DEFAULT_CSS = """
    Choose {
        & #question { max-height: 14; }
        & HorizontalGroup { margin-top: 1; align-horizontal: right; }
        & #box Button {
            min-width: 0;
            margin-left: 2;
            color: $foreground;
            background: $panel;
            background-tint: transparent;
            text-style: none;
            &:focus { color: $primary; background: $background; text-style: bold reverse; }
        }
    }
    """
    BINDINGS: ClassVar = [
        Binding("left,up", "app.focus_previous", show=False),
        Binding("right,down", "app.focus_next", show=False),
    ]

    def __init__(
        self,
        title: str,
        question: str,
        answers: Mapping[str, str],
        *,
        interrupts: bool = False,
        guarded: Collection[str] = (),
    ) -> None:
        """`answers` gives each result its label. The first has the focus, so make it a safe one.

        A label's hot key is the first of its letters that no earlier label has taken. A question
        that `interrupts` takes no keys until there is a pause, as they were meant for the text.
        An answer that is `guarded` has no hot key, since a stray one could not be undone.
        """
        self._last_typed = monotonic() if interrupts else None
        self._question = question
        self._buttons: list[widgets.Button] = []
        self._hot_keys: dict[str, str] = {}
        for result, label in answers.items():
            shown = plain(label)
            for place, letter in enumerate("" if result in guarded else label.lower()):
                if letter.isalnum() and letter not in self._hot_keys:
                    self._hot_keys[letter] = result
                    shown = shown.stylize("underline", place, place + 1)
                    break
            self._buttons.append(widgets.Button(shown, name=result, compact=True))
        super().__init__(title, f"{' / '.join(self._hot_keys)} Choose · esc Cancel")

    def compose_body(self) -> ComposeResult:
        yield Static(plain(self._question), id="question")
        yield HorizontalGroup(*self._buttons)

    def on_button_pressed(self, event: widgets.Button.Pressed) -> None:
        event.stop()
        self.answer(event.button.name)

    def on_key(self, event: events.Key) -> None:
        if self._last_typed is not None and monotonic() - self._last_typed < _TYPING_PAUSE:
            self._last_typed = monotonic()
            event.stop()
        elif (letter := event.key.lower()) in self._hot_keys:
            event.stop()
            self.answer(self._hot_keys[letter])
        else:
            self._last_typed = None
