"""Commands that say where the sound goes and where notes come from."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from mutui.lang.reading.text import counted
from mutui.midi.output import BUILTIN, VIRTUAL
from mutui.midi.ports.names import Port, PortList
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.playing.engine_link import AmbiguousPort
from mutui.session.playing.outputs import clock_notice
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.commands.offers import matching
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.config import Config, remember
from mutui.session.settings.profiles import find_profile, profile_names

_MOST_LISTED = 20


@dataclass
class PortCommands:
    _transport: Transport
    _synth: TargetSynth
    _pace: ScriptPace
    _config: Config
    # The ports as they were last listed. Completion cannot wait for a fresh list.
    _known: PortList = field(default_factory=PortList)

    def commands(self) -> list[Command]:
        return [
            Command(":profile [NAME|off]", "use a synth profile", self.profile, self._profiles),
            Command(":ports", "list the MIDI ports", self.ports),
            Command(":port [NAME]", "choose the output", self.port, self.outputs),
            Command(":in [NAME|off]", "play a keyboard through", self.input_port, self.inputs),
            Command(
                ":thru [move|keep]",
                "whether the keyboard follows :channel",
                self.thru,
                offers.words("move", "keep"),
            ),
            Command(
                ":route [CHANNEL NAME|off]", "give a channel its own port", self.route, self._routes
            ),
            Command(
                ":clock [on|off|always]",
                "send MIDI clock",
                self.clock,
                offers.words("on", "off", "always"),
            ),
        ]

    def find_ports(self) -> None:
        with suppress(UserError):
            self._known = self._transport.ports()

    def profile(self, arguments: Arguments) -> list[Reply]:
        replies = []
        if arguments.accept("off"):
            self._synth.use_profile(None)
        elif arguments:
            chosen = find_profile(arguments.name("the profile"), self._config)
            self._synth.use_profile(chosen)
            if chosen.port:
                self._pace.catch_up()
                try:
                    self._transport.choose_output(chosen.port)
                except UserError as error:
                    if isinstance(error, AmbiguousPort) and not self._pace.is_scripted:
                        raise
                    replies.append(reply("warning", str(error)))
        if not (profile := self._synth.profile):
            return [reply("echo", f"no profile; known: {listed(profile_names(self._config))}")]
        facts = [profile.name, f"channel {self._synth.channel}"]
        facts.append(_some(profile.names.parameters, "named controller"))
        facts += [_some(profile.names.notes, "named note")] if profile.names.notes else []
        return [*replies, reply("echo", " · ".join(facts))]

    def ports(self, arguments: Arguments) -> list[Reply]:
        arguments.end()
        found = self._known = self._transport.ports()
        outputs = _names([*found.outputs, Port(BUILTIN), Port(VIRTUAL)])
        listing = reply("info", f"outputs:{outputs}\ninputs:{_names(found.inputs) or ' none'}")
        return [listing, reply("warning", found.problem)] if found.problem else [listing]

    def port(self, arguments: Arguments) -> str:
        if arguments:
            self._pace.catch_up()
            remember(port=self._transport.choose_output(arguments.name("the port")))
        self._transport.wait()
        connections = self._transport.status.connections
        return f"output: {connections.output or connections.output_problem or 'none'}"

    def input_port(self, arguments: Arguments) -> str:
        if arguments:
            name = None if arguments.accept("off") else arguments.name("the port")
            self._pace.catch_up()
            remember(in_port=self._transport.choose_input(name))
        self._transport.wait()
        connections = self._transport.status.connections
        return f"input: {connections.input or connections.input_problem or 'none'}"

    def thru(self, arguments: Arguments) -> str:
        if arguments:
            moves = arguments.choice("move", "keep") == "move"
            arguments.end()
            self._synth.moves_input = moves
            self._transport.adjust(thru_channel=self._synth.channel if moves else None)
        moved_to = self._transport.playback.thru_channel
        return f"the keyboard plays on {f'channel {moved_to}' if moved_to else 'its own channel'}"

    def route(self, arguments: Arguments) -> str:
        if arguments:
            channel = arguments.number("channel", 1, 16)
            name = None if arguments.accept("off") else arguments.name("the port")
            self._pace.catch_up()
            self._transport.route(channel, name)
        routes = sorted(self._transport.wiring.routes.items())
        shown = " · ".join(f"channel {channel} → {name}" for channel, name in routes)
        return shown or "every channel goes to the output"

    def clock(self, arguments: Arguments) -> str:
        if arguments:
            wanted = arguments.choice("on", "off", "always")
            arguments.end()
            self._pace.catch_up()
            self._transport.adjust(clock=wanted != "off", clock_runs_on=wanted == "always")
        return clock_notice(self._transport.playback)

    def _profiles(self, typed: str) -> list[Completion]:
        return matching(typed, [*profile_names(self._config), "off"])

    def outputs(self, typed: str) -> list[Completion]:
        names = [port.stable_name for port in self._known.outputs]
        return matching(typed, [*names, BUILTIN, VIRTUAL], anywhere=True)

    def inputs(self, typed: str) -> list[Completion]:
        names = [port.stable_name for port in self._known.inputs]
        return matching(typed, [*names, "off"], anywhere=True)

    def _routes(self, typed: str) -> list[Completion]:
        _, space, port = typed.partition(" ")
        return self.outputs(port) + offers.OFF(port) if space else []


def _some(names: Collection[str], noun: str) -> str:
    return ", ".join(names) if 0 < len(names) <= _MOST_LISTED else counted(len(names), noun)


def _names(ports: Sequence[Port]) -> str:
    return "".join(f"\n  {port.name}" for port in ports)
