"""The table of commands. It also feeds `:help` and completion, and a test holds docs/ to it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from mutui.lang.text import quote, suggestion
from mutui.session.editing.completion import Completion, completions
from mutui.session.errors import UserError
from mutui.session.repl import offers, syntax
from mutui.session.repl import play_commands as playing
from mutui.session.repl import port_commands as ports
from mutui.session.repl import synth_commands as synth
from mutui.session.repl import text_commands as text
from mutui.session.repl import view_commands as view
from mutui.session.repl.arguments import Arguments
from mutui.session.repl.offers import Offer
from mutui.session.repl.replies import Reply, reply

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl


class Command(NamedTuple):
    usage: str
    summary: str
    # A string is an echo.
    run: Callable[["Repl", Arguments], str | list[Reply]]
    offer: Offer | None = None

    @property
    def name(self) -> str:
        return self.usage.split()[0][1:]


def _help(repl: "Repl", arguments: Arguments) -> list[Reply]:
    if arguments:
        command = _find(arguments.name("the command").lstrip(":").lower())
        return [reply("info", f"{command.usage}  {command.summary}")]
    width = max(len(command.usage) for command in COMMANDS)
    rows = [f"{command.usage:<{width}}  {command.summary}" for command in COMMANDS]
    sample = repl.notation.reader.sample_entry
    rows.append(f"Any other line is {repl.notation.title}, such as {sample}")
    return [reply("info", "\n".join(rows))]


def _quit(repl: "Repl", arguments: Arguments) -> list[Reply]:
    arguments.end()
    repl.front_end.quit()
    return []


def _names(repl: "Repl", typed: str) -> list[Completion]:
    return offers.matching(typed, {command.name: command.summary for command in COMMANDS})


COMMANDS = (
    Command(":lang [NAME]", "type in another notation", text.lang, offers.notations),
    Command(":undo", "take back the last line of music", text.undo),
    Command(":clear", "forget all the lines and their names", text.clear),
    Command(":save FILE", "write what was entered, to play the same", text.save, offers.files),
    Command(":save! FILE", "the same, over a file that exists", text.save_over, offers.files),
    Command(":insert [LOOP]", "put lines or a loop in the editor", text.insert, offers.loops),
    Command(":loop NAME PHRASE", "repeat a phrase from the next bar", playing.loop, offers.loops),
    Command(":unloop [NAME]", "end a loop, or all, at the bar line", playing.unloop, offers.loops),
    Command(":load FILE", "open a song", playing.load, offers.files),
    Command(":play [BAR]", "play the song, or else the lines", playing.play, offers.markers),
    Command(":pause", "pause the song", playing.pause),
    Command(":stop", "stop the song, lines and loops", playing.stop),
    Command(":panic", "stop, and silence every channel", playing.panic),
    Command(":seek BAR", "go to a bar, BAR:BEAT or a marker", playing.seek, offers.markers),
    Command(":tempo [BPM|auto]", "set the tempo of everything", playing.tempo, offers.AUTO),
    Command(":transpose [SEMITONES]", "transpose everything but drums", playing.transpose),
    Command(
        ":mute [CHANNEL|off]", "mute or unmute in the song and loops", playing.mute, offers.OFF
    ),
    Command(
        ":solo [CHANNEL|off]", "solo or unsolo in the song and loops", playing.solo, offers.OFF
    ),
    Command(":show [BAR]", "draw the piano roll", view.show, offers.markers),
    Command(":list [BAR]", "list the events", view.list_events, offers.markers),
    Command(":export FILE", "write the song as .mid, .wav or .nas", text.export_song, offers.files),
    Command(":channel [N|auto]", "send what is entered to a channel", synth.channel, offers.AUTO),
    Command(":program N|NAME", "1-128, or a General MIDI name", synth.program, offers.programs),
    Command(":bank N", "choose a bank: 0 to 16383, or MSB:LSB", synth.bank),
    Command(":cc N|NAME VALUE", "set a controller", synth.controller, offers.controllers),
    Command(":ramp CC FROM TO BEATS", "sweep a controller", synth.ramp, offers.controllers),
    Command(":bend VALUE", "bend the pitch: -8192 to 8191", synth.bend),
    Command(":nrpn N VALUE", "set an NRPN: each 0 to 16383, or MSB:LSB", synth.nrpn),
    Command(":sysex HEX|FILE", "send SysEx, or a .syx file", synth.sysex, offers.files),
    Command(":profile [NAME|off]", "use a synth profile", ports.profile, offers.profiles),
    Command(":ports", "list the MIDI ports", ports.ports),
    Command(":port [NAME]", "choose the output", ports.port, offers.outputs),
    Command(":in [NAME|off]", "play a keyboard through", ports.input_port, offers.inputs),
    Command(":thru [move|keep]", "whether the keyboard follows :channel", ports.thru, offers.MOVE),
    Command(":route [CHANNEL NAME|off]", "give a channel its own port", ports.route, offers.routes),
    Command(":clock [on|off|always]", "send MIDI clock", ports.clock, offers.CLOCK),
    Command(":help [COMMAND]", "list the commands", _help, _names),
    Command(":quit", "leave mutui", _quit),
)
BY_NAME = {command.name: command for command in COMMANDS}
_ALIASES = {"": "help", "?": "help", "h": "help", "q": "quit", "exit": "quit"}


def run_command(repl: "Repl", entry: str) -> list[Reply]:
    name, start = syntax.split_command(entry) or ("", len(entry))
    command = _find(name)
    result = command.run(repl, Arguments(entry[start:], command.usage))
    return [reply("echo", result)] if isinstance(result, str) else result


def complete(repl: "Repl", line: str) -> list[Completion]:
    """What could follow the start of a line: a command, its argument, or a word of music."""
    if (start := syntax.music_start(line)) is not None:
        return completions(repl.notation, repl.take.transcript.compiled.symbols, line[start:])
    name, start = syntax.split_command(line) or ("", 0)
    if line.lstrip().lower() == f":{name}":
        return _names(repl, name)
    offer = BY_NAME[name].offer if name in BY_NAME else None
    return offer(repl, line[start:]) if offer else []


def _find(name: str) -> Command:
    if command := BY_NAME.get(_ALIASES.get(name, name)):
        return command
    hint = suggestion(f":{name}", (f":{known}" for known in BY_NAME)) or "; :help lists them"
    raise UserError(f"there is no command {quote(f':{name}')}{hint}")
