"""The IDE. It only connects things: each part of its behaviour has a module of its own."""

from __future__ import annotations

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalGroup
from textual.message import Message

from mutui.lang import Options
from mutui.midi.engine.protocol import Report
from mutui.midi.messages import control_message
from mutui.session.compiling.background import BackgroundCompiler, Result
from mutui.session.errors import UserError
from mutui.session.files.document import Document
from mutui.session.files.watching import POLL_SECONDS
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import Config
from mutui.session.settings.profiles import Profile
from mutui.session.settings.theme_library import choose_theme, theme_library
from mutui.session.signals import Signal
from mutui.tui.editor.widget import Editor
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.key_order import KeyOrder
from mutui.tui.layout.panes import Panes
from mutui.tui.terminal.base_app import TerminalApp
from mutui.tui.terminal.textual_private import bind_before_widgets
from mutui.tui.terminal.textual_private.settling import paint_when_settled
from mutui.tui.terminal.theming import register_themes

if TYPE_CHECKING:
    from mutui.session.repl.sets.contents import LiveSet
    from mutui.tui.editor.problems import Problems
    from mutui.tui.input.piano_bar import PianoBar
    from mutui.tui.keys.key_bar import KeyBar
    from mutui.tui.mixer.controls import ControlsPanel
    from mutui.tui.mixer.widget import Mixer
    from mutui.tui.roll.event_list import EventList
    from mutui.tui.roll.widget import PianoRoll
    from mutui.tui.transport.bar import TransportBar

# These commands take the text as it stands, so they wait for edits that the roll has asked for.
_AFTER_EDITS = {"play", "play_from_cursor", "save", "save_as", "export", "undo", "redo", "quit"}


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
    live_set: tuple[Path, LiveSet] | None = None


class MutuiApp(TerminalApp, inherit_bindings=False):
    """The text is painted first. Only then is the rest imported and made, while keys wait."""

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
        self.started: Signal[()] = Signal()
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
        self.files.begin()
        self.ports.show_profile()
        self._show_playing()
        self.set_interval(POLL_SECONDS, self.files.poll)
        for problem in (*self._setup.config.problems, *self._theme_problems, *self.keymap.problems):
            self.tell(problem, "warning")
        self.warn_unless_kitty_protocol(list(self.keymap.problems_without_kitty_protocol()))
        self.panes.repl.begin(self._setup.live_set)
        self._user.start(self.files.offer_recovery())
        self.assembled.set()
        # Behind the first compile's result, if that has come.
        self.call_later(paint_when_settled, self.panes.screen)
        self.call_later(self.started.emit)

    def close(self) -> None:
        """After running: keep any unsaved edits, end every note, and end the other processes."""
        if self.assembled.is_set():
            self.files.recovery.close()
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
            self.files.follow_edit()
            await self.workspace.keyboards.finish()
            self.files.follow_edit()
        self.exit(return_code=status)

    # Commands and keys

    def run_command(self, name: str) -> None:
        if name in _AFTER_EDITS:
            self.workspace.edit_queue.in_turn(partial(self._run_now, name))
        else:
            self._run_now(name)

    def _run_now(self, name: str) -> None:
        try:
            outcome = self.keymap.commands[name].run(self._targets)
        except UserError as error:
            self.tell(str(error), "error")
        else:
            if isinstance(outcome, Coroutine):
                self._user.start(outcome)
            self._show_playing()

    async def on_event(self, event: events.Event) -> None:
        if self._key_order.holds_back(event):
            return
        if self.assembled.is_set() and self.prefix.takes(event):
            self._key_order.end_typing()
        else:
            await super().on_event(event)

    def may_run(self, name: str) -> bool:
        return not self._user.is_asking or self.keymap.commands[name].works_in_dialogs

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "command" or self.may_run(str(parameters[0]))

    def action_command(self, name: str) -> None:
        self.run_command(name)

    def action_interrupt(self) -> None:
        if not (self.transport.status.playing or self.transport.status.levels):
            self.tell(f"{' or '.join(key_names(self.keymap.commands['quit'].keys))} quits")
        self._player.stop()

    # Messages

    def on_arrived(self, event: Arrived) -> None:
        self.workspace.receive(event.news)

    def on_text_area_changed(self, event: Editor.Changed) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.workspace.follow_edit()

    def on_text_area_selection_changed(self, event: Editor.SelectionChanged) -> None:
        if event.text_area is self.panes.editor and self.assembled.is_set():
            self.workspace.follow_cursor()

    def on_problems_chosen(self, event: Problems.Chosen) -> None:
        if self._selection.go_to(event.diagnostic.span):
            self.panes.go_to("editor")

    def on_editable_roll_grid_requested(self) -> None:
        self.run_command("grid")

    def on_piano_roll_seek_requested(self, event: PianoRoll.SeekRequested) -> None:
        self.transport.seek(event.tick)

    def on_piano_roll_loop_requested(self, event: PianoRoll.LoopRequested) -> None:
        self._player.loop(event.start, event.end)
        self._show_playing()

    def on_event_list_event_chosen(self, event: EventList.EventChosen) -> None:
        self.transport.seek(event.tick)
        if event.span:
            self._selection.go_to_played(event.span)

    def on_mixer_mute_toggled(self, event: Mixer.MuteToggled) -> None:
        self.transport.toggle_mute(event.channel)
        self._show_playing()

    def on_mixer_solo_toggled(self, event: Mixer.SoloToggled) -> None:
        self.transport.toggle_solo(event.channel)
        self._show_playing()

    def on_mixer_loop_toggled(self, event: Mixer.LoopToggled) -> None:
        # The loop may have ended since it was drawn.
        with suppress(UserError):
            self.repl.loops.toggle(event.switch, event.name)
        self.repl.keeper.note_change()
        self._show_playing()

    def on_mixer_fader_moved(self, event: Mixer.FaderMoved) -> None:
        self.transport.set_fader(event.channel, event.controller, event.value, event.holds)

    def on_controls_panel_changed(self, event: ControlsPanel.Changed) -> None:
        self.transport.send(control_message(event.setting))

    def on_controls_panel_channel_changed(self, event: ControlsPanel.ChannelChanged) -> None:
        self.repl.choose_channel(event.channel)
        self.ports.show_settings()

    def on_repl_pane_entered(self) -> None:
        self.ports.show_profile()
        self._show_playing()

    def on_piano_bar_pressed(self, event: PianoBar.Pressed) -> None:
        self._piano.press(event.character)

    def on_piano_bar_left(self) -> None:
        self._piano.toggle_piano()

    def on_key_bar_chosen(self, event: KeyBar.Chosen) -> None:
        self.run_command(event.command)

    def on_transport_bar_seek_requested(self, event: TransportBar.SeekRequested) -> None:
        self._player.seek_seconds(event.seconds)

    def on_transport_bar_chosen(self, event: TransportBar.Chosen) -> None:
        self.run_command(event.command)

    # Making and connecting the parts

    async def _assemble(self) -> None:
        from mutui.session.workspace import Workspace
        from mutui.tui.dialogs.conversation import Conversation

        document, transport, compiler, config, options, profile, _ = self._setup
        editor = self.panes.editor
        self._user = Conversation(self)
        self.workspace = space = Workspace(
            document, editor, transport, compiler, options, self._user
        )
        # The result waits in the app's queue until all is connected.
        space.versions.recompile()
        from mutui.session.repl.session import Repl
        from mutui.tui.files.actions import Files
        from mutui.tui.keys.keymap import Keymap
        from mutui.tui.repl.front_end import InTheIde

        self._player, self._selection = space.player, space.selection
        self.files = Files(space, self.panes, self._user)
        leave = partial(self.run_command, "quit")
        front_end = InTheIde(
            space.document, space.versions, editor, self.files.open, leave, self.call_from_thread
        )
        self.repl = Repl(transport, front_end, config, document.notation, profile)
        await self.panes.fill(self.repl, space.edits)
        self.files.notation_chosen.connect(self.panes.repl.use_notation)
        self.keymap = Keymap(config, self.panes.views.values())
        self._connect_views()
        await self._connect_keys()

    def _connect_views(self) -> None:
        from mutui.tui.editor.song_marks import SongMarks
        from mutui.tui.input.piano_control import PianoControl
        from mutui.tui.layout.song_views import SongViews
        from mutui.tui.repl.loop_views import LoopViews
        from mutui.tui.transport.bar import TransportBar
        from mutui.tui.transport.display import TransportDisplay
        from mutui.tui.transport.port_choice import PortChoice

        panes, transport, space, user = self.panes, self.transport, self.workspace, self._user
        self.transport_bar = bar = TransportBar()
        self._views = SongViews(panes, space, user)
        self._loops = LoopViews(panes, self.repl.loops, transport, self._player)
        self._marks = SongMarks(panes.editor, panes.problems, space.versions, transport, user)
        self._bar_display = TransportDisplay(bar, transport, self.keymap.commands["output"].keys)
        self.ports = PortChoice(transport, self.repl, panes.controls, bar, user)
        self._piano = PianoControl(
            panes, space.keyboards, space.versions, transport, lambda: self.repl.channel, user
        )
        space.versions.accepted.connect(self._show_playing)
        space.reported.connect(self._show_playing)
        space.reported.connect(self._bar_display.sing)
        space.reported.connect(self.ports.follow)
        self.repl.knobs.acted.connect(lambda: self._arrive(transport.status))
        user.finished.connect(self._show_playing)

    async def _connect_keys(self) -> None:
        from mutui.tui.dialogs import prompts
        from mutui.tui.keys.commands import Targets
        from mutui.tui.keys.key_bar import KeyBar
        from mutui.tui.keys.letters import Prefix
        from mutui.tui.keys.menus import Menus
        from mutui.tui.roll.edit_prompts import EditPrompts

        user, keys = self._user, self.keymap.commands["prefix"].single_keys
        self.prefix = Prefix(keys, lambda: self.screen, self.may_run, self.run_command, user)
        menus = Menus(self.keymap, self.run_command, self.panes, self.workspace.document, user)
        use_theme = partial(setattr, self, "theme")
        music = EditPrompts(self.workspace.edits, user, self.files.open_at)
        self.workspace.edit_queue.found_elsewhere.connect(music.offer_file)
        self._targets = Targets(
            versions=self.workspace.versions,
            selection=self._selection,
            edits=self.workspace.edits,
            music=music,
            transport=self.transport,
            player=self._player,
            user=user,
            panes=self.panes,
            editor=self.panes.editor,
            marks=self._marks,
            files=self.files,
            ports=self.ports,
            piano=self._piano,
            loops=self._loops,
            copy=self.copy_to_clipboard,
            choose_theme=lambda: prompts.theme(user, self.available_themes, self.theme, use_theme),
            show_letters=self.prefix.open,
            show_palette=menus.palette,
            show_help=menus.help,
        )
        self.set_keymap(self.keymap.in_panes)
        commands = self.keymap.commands.values()
        for command in commands:
            for key in command.single_keys:
                bind_before_widgets(self, key, f"command({command.id!r})")
        await self._bars.mount(self.transport_bar, KeyBar(commands))

    def _show_playing(self, *_: object) -> None:
        self._views.show_playing()
        self._loops.show()
        self._marks.light()
        self._bar_display.show()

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
