"""Every action of the IDE, declared once for the keys, the palette, the key bar and the help."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from mutui.session.compiling.versions import Versions
from mutui.session.editing.note_edits import NoteEdits
from mutui.session.editing.selection import Selection
from mutui.session.playing.song_player import SongPlayer
from mutui.session.playing.transport import Transport
from mutui.tui.dialogs import prompts
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.editor.song_marks import SongMarks
from mutui.tui.editor.widget import Editor
from mutui.tui.files.actions import Files
from mutui.tui.input.piano_control import PianoControl
from mutui.tui.layout.panes import Panes
from mutui.tui.repl.loop_views import LoopViews
from mutui.tui.roll.edit_prompts import EditPrompts
from mutui.tui.roll.part_prompts import PartPrompts
from mutui.tui.transport import timing
from mutui.tui.transport.port_choice import PortChoice


@dataclass(frozen=True, kw_only=True)
class Targets:
    """The parts of the IDE that commands act on."""

    versions: Versions
    selection: Selection
    edits: NoteEdits
    music: EditPrompts
    parts: PartPrompts
    transport: Transport
    player: SongPlayer
    user: Conversation
    panes: Panes
    editor: Editor
    marks: SongMarks
    files: Files
    ports: PortChoice
    piano: PianoControl
    loops: LoopViews
    copy: Callable[[str], None]
    choose_theme: Callable[[], object]
    show_letters: Callable[[], object]
    show_palette: Callable[[], object]
    show_help: Callable[[], object]


@dataclass(frozen=True)
class Command:
    """`id` is its name in the configuration. `run` may return a coroutine, to ask questions."""

    id: str
    title: str
    keys: str
    run: Callable[[Targets], object]
    # Its name in the key bar, if it is shown there.
    label: str = ""
    works_in_dialogs: bool = False

    @property
    def single_keys(self) -> list[str]:
        """Its keys, without the prefix and letter that the keymap adds."""
        return [key for key in self.keys.split(",") if key and " " not in key]


class Letter(NamedTuple):
    """What to type after the prefix key for a command, and its short name in the pop-up."""

    character: str
    command: str
    label: str


def _always(command: Command) -> Command:
    return replace(command, works_in_dialogs=True)


C = Command
# fmt: off
GROUPS = {
    "Playing": (
        _always(C("play", "Play or pause", "f5,ctrl+r",
                  lambda a: a.loops.play_or_pause(), "Play")),
        _always(C("stop", "Stop", "shift+f5,f17", lambda a: a.player.stop(), "Stop")),
        C("play_from_cursor", "Play from the cursor; loop a selection", "f8",
          lambda a: a.player.play_from_cursor(), "From cursor"),
        _always(C("panic", "Panic: silence everything", "f12", lambda a: a.player.panic())),
        C("loop", "Loop: the piece, the section, or off", "ctrl+l",
          lambda a: a.player.next_loop(), "Loop"),
        C("loop_section", "Loop the marker's section", "", lambda a: a.player.loop_section()),
        C("previous_bar", "Previous bar", "alt+left", lambda a: a.player.jump_bar(-1)),
        C("next_bar", "Next bar", "alt+right", lambda a: a.player.jump_bar(1)),
        C("previous_marker", "Previous marker", "alt+up", lambda a: a.player.jump_marker(-1)),
        C("next_marker", "Next marker", "alt+down", lambda a: a.player.jump_marker(1)),
        C("go_to_bar", "Go to bar…", "",
          lambda a: prompts.go_to_bar(a.user, a.transport, a.selection)),
        C("faster", "Faster", "ctrl+up", lambda a: a.player.change_speed(1)),
        C("slower", "Slower", "ctrl+down", lambda a: a.player.change_speed(-1)),
        C("transpose_up", "Transpose up", "ctrl+shift+up", lambda a: a.player.transpose(1)),
        C("transpose_down", "Transpose down", "ctrl+shift+down", lambda a: a.player.transpose(-1)),
        C("as_written", "Speed and pitch as written", "", lambda a: a.player.as_written()),
        C("tap", "Tap the tempo", "shift+f1,f13", lambda a: timing.tap(a.user, a.transport)),
        C("swing", "Swing…", "", lambda a: timing.choose_swing(a.user, a.transport)),
        C("metronome", "Metronome on or off", "shift+f8", lambda a: a.player.toggle_metronome()),
        C("follow", "Follow the playing text, or not", "", lambda a: a.marks.toggle_following()),
        C("tune", "Choose a tune of the book…", "ctrl+t",
          lambda a: prompts.tune(a.user, a.versions, a.editor)),
        C("accompany", "Accompany the chord symbols, or not", "",
          lambda a: a.versions.toggle_accompaniment()),
        C("ask_again", "Answer the piece's questions again", "", lambda a: a.versions.ask_again()),
    ),
    "Files": (
        C("save", "Save", "ctrl+s", lambda a: a.files.keeper.save(), "Save"),
        C("save_as", "Save as…", "", lambda a: a.files.keeper.save_as()),
        C("open", "Open…", "ctrl+o", lambda a: a.files.browse()),
        C("open_example", "Open an example…", "", lambda a: a.files.open_example()),
        C("open_related", "Open an included or .aux file…", "", lambda a: a.files.open_related()),
        C("back", "Back to the previous file", "ctrl+b", lambda a: a.files.go_back()),
        C("new", "New from a template…", "ctrl+n", lambda a: a.files.new()),
        C("export", "Export as MIDI, WAV, ABC, sheet music…", "", lambda a: a.files.export()),
    ),
    "Editing": (
        C("find", "Find and replace", "ctrl+f", lambda a: a.panes.find()),
        C("find_next", "Find next", "f3", lambda a: a.panes.find(1)),
        C("find_previous", "Find previous", "shift+f3", lambda a: a.panes.find(-1)),
        C("next_problem", "Next error or warning", "f4", lambda a: a.panes.problems.choose_next()),
        C("previous_problem", "Previous error or warning", "shift+f4",
          lambda a: a.panes.problems.choose_next(-1)),
        C("go_to_line", "Go to line…", "ctrl+g", lambda a: prompts.go_to_line(a.user, a.panes)),
        C("definition", "Go to definition", "ctrl+right_square_bracket",
          lambda a: a.selection.go_to_definition()),
        C("comment", "Toggle comment", "ctrl+slash,ctrl+underscore",
          lambda a: a.editor.action_toggle_comment()),
        C("complete", "Complete the word", "", lambda a: a.editor.action_complete()),
        C("select_all", "Select all", "", lambda a: a.editor.select_all()),
        C("cut", "Cut", "", lambda a: a.editor.action_cut()),
        C("copy", "Copy", "", lambda a: a.copy(a.editor.selected_text)),
        C("paste", "Paste", "", lambda a: a.editor.action_paste()),
        C("undo", "Undo", "", lambda a: a.editor.undo()),
        C("redo", "Redo", "", lambda a: a.editor.redo()),
    ),
    "Rewriting the selection or the piece": (
        C("rewrite_semitones", "Transpose the text by semitones…", "",
          lambda a: a.music.transpose()),
        C("rewrite_steps", "Transpose the text by scale steps…", "",
          lambda a: a.music.transpose_in_scale()),
        C("rewrite_key", "Transpose the text to a key…", "", lambda a: a.music.transpose_to_key()),
        C("double_lengths", "Double the lengths", "", lambda a: a.edits.double_lengths()),
        C("halve_lengths", "Halve the lengths", "", lambda a: a.edits.halve_lengths()),
        C("velocity", "Change the velocity…", "", lambda a: a.music.change_velocity()),
        C("quantise", "Quantise…", "", lambda a: a.music.quantise()),
        C("make_pattern", "Make the selection a pattern…", "", lambda a: a.music.make_pattern()),
        C("expand_call", "Expand in place", "", lambda a: a.edits.expand_call()),
    ),
    "Parts": (
        C("add_part", "Add a part…", "", lambda a: a.parts.add()),
        C("part_instrument", "Choose the part's instrument…", "",
          lambda a: a.parts.choose_instrument()),
        C("part_name", "Name the part…", "", lambda a: a.parts.rename()),
        C("part_output", "Give the part its own port or SoundFont…", "",
          lambda a: a.parts.choose_output()),
    ),
    "Instruments": (
        C("output", "Choose the output…", "shift+f2", lambda a: a.ports.pick_output()),
        C("input", "Choose a MIDI keyboard…", "", lambda a: a.ports.pick_input()),
        C("clock", "Send MIDI clock, or not", "", lambda a: a.ports.toggle_clock()),
        C("clock_always", "Send MIDI clock also while stopped, or not", "",
          lambda a: a.ports.toggle_clock_always()),
        C("sync", "Follow a MIDI clock…", "", lambda a: a.ports.pick_sync()),
        C("delay", "Delay an output…", "", lambda a: timing.choose_delay(a.user, a.transport)),
        C("piano", "Play the computer's keys as a piano", "f9", lambda a: a.piano.toggle_piano()),
        C("step_entry", "Step entry on or off", "shift+f9", lambda a: a.piano.toggle_step_entry()),
        C("record", "Record, or end the recording", "f10", lambda a: a.piano.toggle_recording()),
        C("grid", "Choose the grid for recording and editing…", "", lambda a: a.piano.pick_grid()),
    ),
    "Panes": (
        C("repl", "To the REPL, and back", "f2", lambda a: a.panes.visit("repl"), "REPL"),
        C("views", "To the roll's pane, and back", "f6", lambda a: a.panes.visit("views")),
        C("next_view", "Next view: roll, events and so on", "f7", lambda a: a.panes.next_view()),
        C("show_roll", "Show the piano roll", "", lambda a: a.panes.show_view("Roll")),
        C("show_events", "Show the event list", "", lambda a: a.panes.show_view("Events")),
        C("show_mixer", "Show the mixer", "", lambda a: a.panes.show_view("Mixer")),
        C("show_controls", "Show the controls", "", lambda a: a.panes.show_view("Controls")),
        C("show_form", "Show the form", "", lambda a: a.panes.show_view("Form")),
        C("maximise", "Maximise or restore this pane", "shift+f6", lambda a: a.panes.maximise()),
        C("hide_views", "Hide or show the roll's pane", "shift+f7",
          lambda a: a.panes.toggle("views")),
        C("hide_repl", "Hide or show the REPL", "", lambda a: a.panes.toggle("repl")),
        C("narrower", "Narrower editor", "alt+shift+left", lambda a: a.panes.widen_editor(-4)),
        C("wider", "Wider editor", "alt+shift+right", lambda a: a.panes.widen_editor(4)),
        C("taller_repl", "Taller REPL", "alt+shift+up", lambda a: a.panes.heighten_repl(1)),
        C("shorter_repl", "Shorter REPL", "alt+shift+down", lambda a: a.panes.heighten_repl(-1)),
        C("theme", "Choose a theme…", "", lambda a: a.choose_theme()),
    ),
    "mutui": (
        # Of the keys that the editor leaves free, every common terminal passes this one on.
        _always(C("prefix", "The prefix: then a letter for a command", "ctrl+backslash,ctrl+4",
                  lambda a: a.show_letters(), "Keys")),
        C("palette", "All commands…", "ctrl+p", lambda a: a.show_palette(), "Menu"),
        C("help", "Help: tutorial, keys and notation", "f1", lambda a: a.show_help(), "Help"),
        _always(C("quit", "Quit", "ctrl+q", lambda a: a.files.quit(), "Quit")),
    ),
}
# Every command that has a key has a letter too. The palette reaches the others.
LETTERS = tuple(Letter(*letter) for letter in (
    ("p", "play", "Play or pause"), ("s", "stop", "Stop"), ("r", "record", "Record"),
    ("c", "play_from_cursor", "From the cursor"), ("x", "panic", "Panic"), ("l", "loop", "Loop"),
    ("m", "metronome", "Metronome"), ("t", "tune", "Tune…"), ("T", "tap", "Tap tempo"),
    (",", "previous_bar", "Previous bar"), (".", "next_bar", "Next bar"),
    ("<", "previous_marker", "Previous marker"), (">", "next_marker", "Next marker"),
    ("+", "faster", "Faster"), ("-", "slower", "Slower"),
    ("u", "transpose_up", "Transpose up"), ("d", "transpose_down", "Transpose down"),
    ("k", "piano", "Piano keys"), ("K", "step_entry", "Step entry"),
    ("O", "output", "Output…"), ("I", "input", "MIDI keyboard…"),
    ("w", "save", "Save"), ("o", "open", "Open…"), ("n", "new", "New…"),
    ("b", "back", "Previous file"),
    ("f", "find", "Find"), ("j", "find_next", "Find next"), ("J", "find_previous", "Find previous"),
    ("e", "next_problem", "Next error"), ("E", "previous_problem", "Previous error"),
    ("g", "go_to_line", "Go to line…"), ("D", "definition", "Definition"),
    ("/", "comment", "Comment"), ("C", "complete", "Complete"),
    ("i", "repl", "REPL"), ("v", "views", "Roll's pane"), ("V", "next_view", "Next view"),
    ("F", "show_form", "Form"),
    ("z", "maximise", "Maximise"), ("H", "hide_views", "Hide the roll"),
    ("[", "narrower", "Narrower editor"), ("]", "wider", "Wider editor"),
    ("{", "taller_repl", "Taller REPL"), ("}", "shorter_repl", "Shorter REPL"),
    (" ", "palette", "All commands"), ("h", "help", "Help"), ("q", "quit", "Quit"),
))
# fmt: on
