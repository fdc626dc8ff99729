"""The IDE. It passes each key and message on to the part that deals with it."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalGroup
from textual.message import Message

from mutui.midi.engine.protocol import Report
from mutui.session.compiling.background import Result
from mutui.session.setup import Setup
from mutui.session.signals import Signal
from mutui.tui.editor.widget import Editor
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.key_order import KeyOrder
from mutui.tui.layout.panes import Panes
from mutui.tui.terminal.base_app import TerminalApp
from mutui.tui.terminal.textual_private.settling import paint_when_settled
from mutui.tui.terminal.theming import ThemeChoice


@dataclass
class Arrived(Message):
    """From the engine's or the compiler's thread."""

    news: Report | Result


class MutuiApp(TerminalApp, inherit_bindings=False):
    """The text is painted first. Only then are the `Parts` imported and made, while keys wait."""

    TITLE = "mutui"
    CSS = TerminalApp.CSS + "#bars { min-height: 2; }"
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = "Editor, Dialog *, Help *"
    BINDINGS: ClassVar = [Binding("ctrl+c", "interrupt")]

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.animation_level = "none"
        self.transport = setup.transport
        self.panes: Panes = Panes(Editor(setup.document.text, setup.document.notation))
        self.panes.title.show(setup.document.name, False, "")
        self.assembled = asyncio.Event()
        # Once the whole IDE has been painted.
        self.started: Signal[()] = Signal()
        self._setup = setup
        self._bars = VerticalGroup(id="bars")
        self._key_order = KeyOrder(self, self.assembled)
        self._themes = ThemeChoice(self, setup.config)
        self._styled_as = self.theme

    def compose(self) -> ComposeResult:
        yield from (self.panes, self._bars)

    async def on_ready(self) -> None:
        self.transport.listeners.append(self._arrive)
        self._setup.compiler.on_result = self._arrive
        self.transport.start()
        from mutui.tui.parts import Parts

        with self.batch_update():
            self._parts = parts = Parts(self, self._setup, self.panes, self._themes)
            await parts.mount(self._bars, self._arrive)
        self.workspace, self.files, self.repl = parts.workspace, parts.files, parts.repl
        self.keymap, self.transport_bar = parts.keymap, parts.transport_bar
        parts.begin()
        self.assembled.set()
        # These wait their turn, so that a first compile that has ended is in the first picture.
        self.call_later(paint_when_settled, self.panes.screen)
        self.call_later(self.started.emit)

    def close(self) -> None:
        """After running: keep any unsaved edits, end every note, and end the other processes."""
        if self.assembled.is_set():
            self.files.keeper.recovery.close()
            self.repl.keeper.close(is_wanted_end=self.return_code == 0)
        self.transport.close()
        self._setup.compiler.close()

    def refresh_css(self, animate: bool = True) -> None:
        # Textual calls this on choosing the first theme too, which would parse every style twice.
        if self.theme != self._styled_as:
            self._styled_as = self.theme
            super().refresh_css(animate)

    def end(self, status: int) -> None:
        """Leave without a question, from any thread. Unsaved edits are offered next time."""
        self.transport.stop()
        # As a worker, so that compiles can still arrive while it waits for them.
        self.call_later(lambda: self.run_worker(self._keep_edits_and_exit(status)))

    async def _keep_edits_and_exit(self, status: int) -> None:
        if self.assembled.is_set():
            # The edits are kept first, in case there is no time left to write a take.
            self.files.keeper.follow_edit()
            await self.workspace.keyboards.finish()
            self.files.keeper.follow_edit()
        self.exit(return_code=status)

    # Commands and keys

    async def on_event(self, event: events.Event) -> None:
        if not self.assembled.is_set() and isinstance(event, events.Key) and event.key == "ctrl+j":
            # An Enter that was typed before Textual set up the terminal arrives as Ctrl+J.
            event = events.Key("enter", "\r")
        if self._key_order.holds_back(event):
            return
        if self.assembled.is_set() and self._parts.prefix.takes(event):
            self._key_order.end_typing()
        else:
            await super().on_event(event)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "command" or self._parts.may_run(str(parameters[0]))

    def action_command(self, name: str) -> None:
        self._parts.run_command(name)

    def action_undo_edit(self) -> None:
        self.workspace.edit_queue.undo()

    def action_redo_edit(self) -> None:
        self.workspace.edit_queue.redo()

    def action_interrupt(self) -> None:
        if not (self.transport.status.playing or self.transport.status.levels):
            self.tell(f"{' or '.join(key_names(self.keymap.commands['quit'].keys))} quits")
        self.workspace.player.stop()

    # Messages

    def on_arrived(self, event: Arrived) -> None:
        self.workspace.receive(event.news)

    def on_text_area_changed(self, event: Editor.Changed) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.workspace.follow_edit()

    def on_text_area_selection_changed(self, event: Editor.SelectionChanged) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.workspace.follow_cursor()

    def on_repl_pane_entered(self) -> None:
        self._parts.show_profile()
        self._parts.show_playing()

    def _arrive(self, news: Report | Result) -> None:
        # The event loop may have ended.
        with suppress(RuntimeError):
            self.post_message(Arrived(news))
