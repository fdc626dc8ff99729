"""All of the IDE that comes after the first paint, made and connected."""

from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial

from textual.widget import Widget

from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.score.source import Span
from mutui.midi.engine.protocol import Report
from mutui.session.errors import UserError
from mutui.session.files.watching import POLL_SECONDS
from mutui.session.repl.session import Repl
from mutui.session.settings.profiles import Profile, names_of
from mutui.session.setup import Setup
from mutui.session.workspace import Workspace
from mutui.tui.dialogs import prompts
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.editor.song_marks import SongMarks
from mutui.tui.files.actions import Files
from mutui.tui.input.piano_control import PianoControl
from mutui.tui.keys.commands import Targets
from mutui.tui.keys.key_bar import KeyBar
from mutui.tui.keys.keymap import Keymap
from mutui.tui.keys.letters import Prefix
from mutui.tui.keys.menus import Menus
from mutui.tui.layout.panes import Panes
from mutui.tui.layout.song_views import SongViews
from mutui.tui.repl.front_end import InTheIde
from mutui.tui.repl.loop_views import LoopViews
from mutui.tui.roll.edit_prompts import EditPrompts
from mutui.tui.roll.part_prompts import PartPrompts
from mutui.tui.terminal.base_app import TerminalApp
from mutui.tui.terminal.textual_private.keys import bind_before_widgets
from mutui.tui.terminal.theming import ThemeChoice
from mutui.tui.transport.bar import TransportBar
from mutui.tui.transport.display import TransportDisplay
from mutui.tui.transport.port_choice import PortChoice

# These commands take the text as it stands, so they wait for edits that the roll has asked for.
_AFTER_EDITS = {"play", "play_from_cursor", "save", "save_as", "export", "undo", "redo", "quit"}


class Parts:
    def __init__(self, app: TerminalApp, setup: Setup, panes: Panes, themes: ThemeChoice) -> None:
        document, transport, compiler, config, options, profile, _ = setup
        self._app, self._setup, self._panes, self._themes = app, setup, panes, themes
        self._shown_profile: Profile | None = None
        editor = panes.editor
        self.user = Conversation(app)
        self.workspace = space = Workspace(
            document, editor, transport, compiler, options, self.user
        )
        # The result waits in the app's queue until all is connected.
        space.versions.recompile()
        self.files = Files(space, panes, self.user)
        leave = partial(self.run_command, "quit")
        front_end = InTheIde(
            space.document, space.versions, editor, self.files.open, leave, app.call_from_thread
        )
        self.repl = Repl(transport, front_end, config, document.notation, profile)

    async def mount(self, bars: Widget, report: Callable[[Report], None]) -> None:
        """`report` takes news from any thread, as if from the engine."""
        await self._panes.fill(self.repl, self.workspace)
        self.files.keeper.notation_chosen.connect(self._panes.repl.use_notation)
        self.keymap = Keymap(self._setup.config, self._panes.views.values())
        self._connect_views()
        self._connect_requests()
        self._connect_keys()
        self.repl.knobs.acted.connect(lambda: report(self._setup.transport.status))
        key_bar = KeyBar(self.keymap.commands.values())
        key_bar.clicked.connect(self.run_command)
        await bars.mount(self.transport_bar, key_bar)

    def begin(self) -> None:
        self.files.keeper.begin()
        self.show_profile()
        self.show_playing()
        self._app.set_interval(POLL_SECONDS, self.files.keeper.poll)
        config = self._setup.config
        for problem in (*config.problems, *self._themes.problems, *self.keymap.problems):
            self.user.tell(problem, "warning")
        self._app.warn_unless_kitty_protocol(list(self.keymap.problems_without_kitty_protocol()))
        self._panes.repl.begin(self._setup.live_set)
        self.user.start(self.files.keeper.offer_recovery())

    def may_run(self, name: str) -> bool:
        return not self.user.is_asking or self.keymap.commands[name].works_in_dialogs

    def run_command(self, name: str) -> None:
        if name in _AFTER_EDITS:
            self.workspace.edit_queue.in_turn(partial(self._run_now, name))
        else:
            self._run_now(name)

    def show_profile(self) -> None:
        """The REPL may have chosen another."""
        self.ports.show_profile()
        if (profile := self.repl.synth.profile) is not self._shown_profile:
            self._shown_profile, names = profile, names_of(profile)
            self.workspace.versions.use_names(names.for_songs)
            self._panes.editor.synth_names = names.for_songs
            for roll in (self._panes.roll, self._panes.loop_roll):
                roll.name_notes(names.notes, profile.channel if profile else None)

    def show_playing(self, *_: object) -> None:
        self._views.show_playing()
        self._loops.show()
        self._marks.light()
        self._bar_display.show()

    def _run_now(self, name: str) -> None:
        try:
            outcome = self.keymap.commands[name].run(self._targets)
        except UserError as error:
            self.user.tell(str(error), "error")
        else:
            if isinstance(outcome, Coroutine):
                self.user.start(outcome)
            self.show_playing()

    def _connect_views(self) -> None:
        panes, space, user = self._panes, self.workspace, self.user
        transport = space.transport
        self.transport_bar = bar = TransportBar()
        self._views = SongViews(panes, space, user)
        self._loops = LoopViews(panes, self.repl.loops, transport, space.player)
        self._marks = SongMarks(panes.editor, panes.problems, space, user)
        self._bar_display = TransportDisplay(bar, transport, self.keymap.commands["output"].keys)
        self.ports = PortChoice(transport, self.repl.synth, panes.controls, bar, user)
        self.piano = PianoControl(panes, space, lambda: self.repl.synth.channel, user)
        space.versions.accepted.connect(self.show_playing)
        space.reported.connect(self.show_playing)
        space.reported.connect(self._bar_display.sing)
        space.reported.connect(self.ports.follow)
        user.finished.connect(self.show_playing)

    def _connect_requests(self) -> None:
        """What the user asks for with a view's own keys, or with the mouse."""
        panes, space, user = self._panes, self.workspace, self.user
        self.transport_bar.clicked.connect(self.run_command)
        self.transport_bar.seconds_wanted.connect(space.player.seek_seconds)
        panes.problems.chosen.connect(self._go_to_problem)
        panes.events.chosen.connect(self._go_to_event)
        panes.lane.subject_wanted.connect(lambda: user.start(panes.lane.choose_subject(user)))
        panes.roll.seek_wanted.connect(space.transport.seek)
        panes.roll.loop_wanted.connect(space.player.loop)
        panes.roll.loop_wanted.connect(self.show_playing)
        panes.mixer.toggled.connect(self._toggle)
        panes.mixer.fader_moved.connect(space.transport.set_fader)
        panes.mixer.fader_moved.connect(self.show_playing)

    def _go_to_problem(self, problem: Diagnostic) -> None:
        if self.workspace.selection.go_to(problem.span):
            self._panes.go_to("editor")

    def _go_to_event(self, tick: int, span: Span | None) -> None:
        self.workspace.transport.seek(tick)
        if span:
            self.workspace.selection.go_to_played(span)

    def _toggle(self, switch: str, name: str) -> None:
        # A loop may have ended since it was drawn.
        with suppress(UserError):
            self.repl.loops.toggle(switch, name)
        self.repl.keeper.note_change()
        self.show_playing()

    def _connect_keys(self) -> None:
        app, panes, space, user = self._app, self._panes, self.workspace, self.user
        keys = self.keymap.commands["prefix"].single_keys
        self.prefix = Prefix(keys, lambda: app.screen, self.may_run, self.run_command, user)
        menus = Menus(self.keymap, self.run_command, panes, space.document, user)
        music = EditPrompts(space.edits, user, self.files.open_at)
        space.edit_queue.found_elsewhere.connect(music.offer_file)
        self._targets = Targets(
            versions=space.versions,
            selection=space.selection,
            edits=space.edits,
            music=music,
            parts=PartPrompts(space, panes, user),
            transport=space.transport,
            player=space.player,
            user=user,
            panes=panes,
            editor=panes.editor,
            marks=self._marks,
            files=self.files,
            ports=self.ports,
            piano=self.piano,
            loops=self._loops,
            copy=app.copy_to_clipboard,
            choose_theme=lambda: prompts.theme(user, self._themes),
            show_letters=self.prefix.open,
            show_palette=menus.palette,
            show_help=menus.help,
        )
        app.set_keymap(self.keymap.in_panes)
        for command in self.keymap.commands.values():
            for key in command.single_keys:
                bind_before_widgets(app, key, f"command({command.id!r})")
