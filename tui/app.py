"""The IDE. It only connects things: each part of its behaviour has a module of its own."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalGroup
from textual.message import Message

from mutui.lang import Options
from mutui.midi.engine.protocol import Heard, Notice, Report, Status
from mutui.midi.messages import control_message
from mutui.session.compiling.background import BackgroundCompiler, Result
from mutui.session.errors import UserError
from mutui.session.files.document import Document
from mutui.session.files.watching import POLL_SECONDS
from mutui.session.playing.lyrics import SungLine, sung_line
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config
from mutui.session.settings.profiles import Profile
from mutui.session.settings.theme_library import choose_theme, theme_library
from mutui.tui.editor.widget import Editor
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.key_order import KeyOrder
from mutui.tui.layout.panes import Panes
from mutui.tui.terminal.base_app import TerminalApp
from mutui.tui.terminal.textual_private import bind_before_widgets
from mutui.tui.terminal.theming import register_themes

if TYPE_CHECKING:
    from mutui.tui.dialogs.dialog import Dialog
    from mutui.tui.editor.live_song import LiveSong
    from mutui.tui.editor.problems import Problems
    from mutui.tui.files.actions import Files
    from mutui.tui.input.keyboards import Keyboards
    from mutui.tui.input.piano_bar import PianoBar
    from mutui.tui.keys.key_bar import KeyBar
    from mutui.tui.keys.keymap import Keymap
    from mutui.tui.keys.letters import Prefix
    from mutui.tui.mixer.controls import ControlsPanel
    from mutui.tui.mixer.widget import Mixer
    from mutui.tui.roll.event_list import EventList
    from mutui.tui.roll.widget import PianoRoll
    from mutui.tui.transport.bar import TransportBar
    from mutui.tui.transport.playback import PlaybackActions
    from mutui.tui.transport.port_choice import PortChoice

Answer = TypeVar("Answer")


@dataclass
class Arrived(Message):
    """From the engine's or the compiler's thread."""

    news: Report | Result


class Setup(NamedTuple):
    """What the IDE starts with. It starts the transport, and `close` ends all of it."""

    document: Document
    transport: Transport
    compiler: BackgroundCompiler
    config: Config
    options: Options
    profile: Profile | None = None


class MutuiApp(TerminalApp, inherit_bindings=False):
    """The text is painted first. Only then is the rest imported and made, while keys wait."""

    TITLE = "mutui"
    CSS = TerminalApp.CSS + "#bars { min-height: 2; }"
    ENABLE_COMMAND_PALETTE = False
    AUTO_FOCUS = "Editor, Dialog *, Help *"
    BINDINGS: ClassVar = [Binding("ctrl+c", "interrupt")]

    files: Files
    song: LiveSong
    player: PlaybackActions
    ports: PortChoice
    keys: Keyboards
    keymap: Keymap
    prefix: Prefix

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.animation_level = "none"
        self.transport = setup.transport
        self.panes: Panes = Panes(Editor(setup.document.text, setup.document.notation))
        self.panes.title.show(setup.document.name, False, "")
        self.assembled = asyncio.Event()
        self._setup = setup
        self._bars = VerticalGroup(id="bars")
        self._key_order = KeyOrder(self, self.assembled)
        self._styled_as = ""
        self._theme_problems = self._use_themes(setup.config)

    def compose(self) -> ComposeResult:
        yield from (self.panes, self._bars)

    async def on_ready(self) -> None:
        self.transport.listeners.append(self._arrive)
        self._setup.compiler.on_result = self._arrive
        self.transport.start()
        with self.batch_update():
            await self._assemble()
        self.files.begin(is_first=True)
        self.ports.show_profile()
        self.player.show()
        self.set_interval(POLL_SECONDS, self.files.poll)
        for problem in (*self._setup.config.problems, *self._theme_problems, *self.keymap.problems):
            self.tell(problem, "warning")
        self.warn_unless_kitty_protocol(list(self.keymap.problems_without_kitty_protocol()))
        self.start(self.files.offer_recovery())
        self.assembled.set()

    def close(self) -> None:
        """After running: keep any unsaved edits, end every note, and end the other processes."""
        if self.assembled.is_set():
            self.files.recovery.close()
        self.transport.close()
        self._setup.compiler.close()

    def refresh_css(self, animate: bool = True) -> None:
        # Choosing the first theme asks for this too, which would parse every style twice.
        if self.theme != self._styled_as:
            self._styled_as = self.theme
            super().refresh_css(animate)

    def end(self, status: int) -> None:
        """Leave without a question, from any thread. Unsaved edits are offered next time."""
        self.transport.stop()
        if self.assembled.is_set():
            self.call_later(self.keys.finish_take)
            self.call_later(self.files.follow_edit)
        self.call_later(self.exit, return_code=status)

    # For the parts

    async def ask(self, dialog: Dialog[Answer]) -> Answer | None:
        answer: asyncio.Future[Answer | None] = asyncio.get_running_loop().create_future()
        self.push_screen(dialog, lambda value: None if answer.done() else answer.set_result(value))
        return await answer

    def start(self, work: Coroutine[Any, Any, object]) -> None:
        """Run something that waits, for a dialog or a thread, and show its `UserError`."""

        async def guarded() -> None:
            try:
                await work
            except UserError as error:
                self.tell(str(error), "error")
            self.player.show()

        self.run_worker(guarded())

    def run_command(self, name: str) -> None:
        try:
            outcome = self.keymap.commands[name].run(self)
        except UserError as error:
            self.tell(str(error), "error")
        else:
            if isinstance(outcome, Coroutine):
                self.start(outcome)
            self.player.show()

    async def choose_output(self) -> None:
        # The transport bar has room for only the start of a long reason.
        if self.transport_bar.is_notice_cut:
            self.tell(str(self.transport.status.connections.problem), "warning")
        await self.ports.pick_output()

    # Keys

    async def on_event(self, event: events.Event) -> None:
        if self._key_order.holds_back(event):
            return
        if self.assembled.is_set() and self.prefix.takes(event):
            self._key_order.end_typing()
        else:
            await super().on_event(event)

    def may_run(self, name: str) -> bool:
        return len(self.screen_stack) == 1 or self.keymap.commands[name].works_in_dialogs

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "command" or self.may_run(str(parameters[0]))

    def action_command(self, name: str) -> None:
        self.run_command(name)

    def action_interrupt(self) -> None:
        if not (self.transport.status.playing or self.transport.status.levels):
            self.tell(f"{' or '.join(key_names(self.keymap.commands['quit'].keys))} quits")
        self.player.stop()

    # Messages

    def on_arrived(self, event: Arrived) -> None:
        match event.news:
            case Result() as result:
                self.song.take(result)
            case Status() as status:
                self.player.show()
                words = sung_line(self.transport.score, self.transport.tick)
                self.transport_bar.sing(SungLine() if status.state == "stopped" else words)
                self.ports.follow(status)
                self.keys.follow(status)
            case Heard() as heard:
                self.keys.hear(heard)
            case Notice(text, severity):
                self.tell(text, severity)

    def on_text_area_changed(self, event: Editor.Changed) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.song.follow_edit()
            self.files.follow_edit()

    def on_text_area_selection_changed(self, event: Editor.SelectionChanged) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.song.follow_cursor()

    def on_editor_defined_elsewhere(self, event: Editor.DefinedElsewhere) -> None:
        self.start(self.files.open_at(event.symbol.span))

    def on_problems_chosen(self, event: Problems.Chosen) -> None:
        self.song.go_to_problem(event.diagnostic)

    def on_piano_roll_note_chosen(self, event: PianoRoll.NoteChosen) -> None:
        self.player.audition(event.note)
        self.song.go_to_played(event.note.span)

    def on_piano_roll_seek_requested(self, event: PianoRoll.SeekRequested) -> None:
        self.transport.seek(event.tick)

    def on_piano_roll_loop_requested(self, event: PianoRoll.LoopRequested) -> None:
        self.player.loop(event.start, event.end)

    def on_event_list_event_chosen(self, event: EventList.EventChosen) -> None:
        self.transport.seek(event.tick)
        if event.span:
            self.song.go_to_played(event.span)

    def on_mixer_mute_toggled(self, event: Mixer.MuteToggled) -> None:
        self.transport.toggle_mute(event.channel)
        self.player.show()

    def on_mixer_solo_toggled(self, event: Mixer.SoloToggled) -> None:
        self.transport.toggle_solo(event.channel)
        self.player.show()

    def on_mixer_fader_moved(self, event: Mixer.FaderMoved) -> None:
        self.transport.set_fader(event.channel, event.controller, event.value, event.holds)

    def on_controls_panel_changed(self, event: ControlsPanel.Changed) -> None:
        self.transport.send(control_message(event.setting))

    def on_controls_panel_channel_changed(self, event: ControlsPanel.ChannelChanged) -> None:
        self.repl.choose_channel(event.channel)
        self.ports.show_settings()

    def on_repl_pane_entered(self) -> None:
        self.ports.show_profile()
        self.player.show()

    def on_piano_bar_pressed(self, event: PianoBar.Pressed) -> None:
        self.keys.press(event.character)

    def on_piano_bar_left(self) -> None:
        self.keys.toggle_piano()

    def on_key_bar_chosen(self, event: KeyBar.Chosen) -> None:
        self.run_command(event.command)

    def on_transport_bar_seek_requested(self, event: TransportBar.SeekRequested) -> None:
        self.player.seek_seconds(event.seconds)

    def on_transport_bar_chosen(self, event: TransportBar.Chosen) -> None:
        self.run_command(event.command)

    async def _assemble(self) -> None:
        from mutui.session.repl.session import Repl
        from mutui.tui.editor import live_song
        from mutui.tui.files import actions as files
        from mutui.tui.input import keyboards
        from mutui.tui.keys import key_bar, keymap, letters
        from mutui.tui.repl import front_end as repl_front_end
        from mutui.tui.transport import bar as transport_bar
        from mutui.tui.transport import playback as player
        from mutui.tui.transport import port_choice

        document, transport, compiler, config, options, profile = self._setup
        front_end = repl_front_end.InTheIde(self)
        self.repl = Repl(transport, front_end, config, document.notation, profile)
        await self.panes.fill(self.repl)
        self.files = files.Files(self, document)
        self.song = live_song.LiveSong(self, compiler, options)
        self.player = player.PlaybackActions(self)
        self.ports = port_choice.PortChoice(self)
        self.keys = keyboards.Keyboards(self)
        self.keymap = keymap.Keymap(config, self.panes.views.values())
        self.set_keymap(self.keymap.in_panes)
        commands = self.keymap.commands.values()
        for command in commands:
            for key in command.single_keys:
                bind_before_widgets(self, key, f"command({command.id!r})")
        self.prefix = letters.Prefix(self)
        self.transport_bar = transport_bar.TransportBar()
        await self._bars.mount(self.transport_bar, key_bar.KeyBar(commands))

    def _arrive(self, news: Report | Result) -> None:
        # The event loop may have ended.
        with suppress(RuntimeError):
            self.post_message(Arrived(news))

    def _use_themes(self, config: Config) -> list[str]:
        library = theme_library()
        theme, problem = choose_theme(library, config.theme)
        register_themes(self, library.themes, self.has_256_colours)
        self.theme = theme.name
        self._styled_as = theme.name
        self.stylesheet.set_variables(self.get_css_variables())
        return [
            *library.problems,
            *([f"{config.place('theme')}: {problem}"] if problem else []),
        ]
