"""Commands that set something on the synth."""

import math
import re
from dataclasses import dataclass, replace

from mutui.lang import Score
from mutui.lang.reading.text import counted
from mutui.lang.score import controllers as cc
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import Control
from mutui.lang.score.parameters import Parameter
from mutui.lang.score.timing import Tempo
from mutui.midi.messages import timed_messages
from mutui.midi.parameters import setting_of
from mutui.midi.ports.pacing import sending_seconds
from mutui.session.editing.completion import Completion
from mutui.session.files.sysex import names_a_file, read_sysex, typed_sysex
from mutui.session.playing.transport import Transport, ramp_name
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments, whole_number
from mutui.session.repl.commands.command import Command
from mutui.session.repl.commands.offers import matching
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.target_synth import TargetSynth

# A step of a pair or an NRPN takes a cable up to 4 ms, and the notes need time too.
_WIDE_STEPS_A_SECOND = 50


@dataclass
class SynthCommands:
    _transport: Transport
    _synth: TargetSynth
    _entered: EnteredLines
    _tempos: Tempos
    _pace: ScriptPace

    def commands(self) -> list[Command]:
        return [
            Command(
                ":channel [N|auto]", "send what is entered to a channel", self.channel, offers.AUTO
            ),
            Command(":program N|NAME", "1-128, or a General MIDI name", self.program, _programs),
            Command(":bank N", "choose a bank: 0 to 16383, or MSB:LSB", self.bank),
            Command(":cc N|NAME VALUE", "set a controller", self.controller, self._controllers),
            Command(":ramp CC FROM TO BEATS", "sweep a controller", self.ramp, self._controllers),
            Command(":bend VALUE", "bend the pitch: -8192 to 8191", self.bend),
            Command(":nrpn N VALUE", "set an NRPN: each 0 to 16383, or MSB:LSB", self.nrpn),
            Command(":sysex HEX|FILE", "send SysEx, or a .syx file", self.sysex, offers.files),
        ]

    def channel(self, arguments: Arguments) -> str:
        if arguments.accept("auto"):
            self._synth.choose_channel(None)
            return "the notation chooses the channel"
        if arguments:
            number = arguments.number("channel", 1, 16)
            arguments.end()
            self._synth.choose_channel(number)
        return f"channel {self._synth.channel}"

    def program(self, arguments: Arguments) -> str:
        number = arguments.program()
        self._send(Control(0, self._synth.channel, "program", number))
        return f"program {number} ({PROGRAMS[number]}) · channel {self._synth.channel}"

    def bank(self, arguments: Arguments) -> str:
        high, low = _two_bytes(re.sub(r"\s+", ":", arguments.name("the bank"), count=1), "bank")
        self._send(self._controller(cc.BANK, high), self._controller(cc.BANK_LSB, low))
        channel = self._synth.channel
        return f"bank {high}:{low} · channel {channel} · it takes effect with the next :program"

    def controller(self, arguments: Arguments) -> str:
        parameter = arguments.parameter(self._synth.names)
        value = arguments.value("value", parameter)
        arguments.end()
        setting = setting_of(self._synth.channel, parameter)
        if not self._pace.is_scripted:
            self._transport.overlay(ramp_name(setting), Score())
        elif setting in self._synth.ramped:
            self._pace.catch_up()
        self._synth.ramped.discard(setting)
        self._send(*self._changes(parameter, value))
        return f"{self._title(parameter)} = {value} · channel {self._synth.channel}"

    def ramp(self, arguments: Arguments) -> str:
        parameter = arguments.parameter(self._synth.names)
        first, last = (arguments.value(f"{end} value", parameter) for end in ("first", "last"))
        beats = arguments.amount("number of beats", 0.01, 10_000)
        arguments.end()
        length, steps = round(beats * Score().resolution), abs(last - first)
        if parameter.kind != "controller":
            seconds = beats * self._tempos.of_lines / 1_000_000
            steps = min(steps, math.ceil(seconds * _WIDE_STEPS_A_SECOND))
        controls = (
            control._replace(tick=length * step // (steps or 1))
            for step in range(steps + 1)
            for control in self._changes(parameter, first + (last - first) * step // (steps or 1))
        )
        sweep = Score(
            length=length, controls=tuple(controls), tempos=(Tempo(0, self._tempos.of_lines),)
        )
        self._pace.catch_up()
        setting = setting_of(self._synth.channel, parameter)
        self._transport.overlay(ramp_name(setting), sweep)
        self._synth.ramped.add(setting)
        self._entered.keep_settings(sweep)
        return f"{self._title(parameter)} {first} → {last} · {float(beats):g} beats"

    def bend(self, arguments: Arguments) -> str:
        value = arguments.number("bend", -8192, 8191)
        arguments.end()
        self._send(Control(0, self._synth.channel, "bend", value))
        return f"bend {value} · channel {self._synth.channel}"

    def nrpn(self, arguments: Arguments) -> str:
        parameter = _two_bytes(arguments.word("the parameter"), "parameter")
        value = _two_bytes(arguments.word("the value"), "value")
        arguments.end()
        numbers = (cc.NRPN, cc.NRPN_LSB, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
        changes = zip(numbers, parameter + value, strict=True)
        self._send(*(self._controller(*change) for change in changes))
        return "NRPN {}:{} = {}:{} · channel {}".format(*parameter, *value, self._synth.channel)

    def sysex(self, arguments: Arguments) -> str | list[Reply]:
        text, transport = arguments.verbatim("the message"), self._transport
        if not names_a_file(text):
            typed = typed_sysex(text)
            transport.dump(*typed, queued=self._pace.is_scripted)
            return f"SysEx · {counted(sum(map(len, typed)), 'byte')}"
        path, channel = Arguments(text, "").path(), self._synth.channel
        transport.wait()
        whole, skipped = read_sysex(path, transport.status.connections.longest_sysex.get(channel))
        transport.dump(*whole, channel=channel, queued=self._pace.is_scripted)
        parts = [
            "SysEx",
            counted(sum(map(len, whole)), "byte"),
            counted(len(whole), "message"),
            f"{sum(map(sending_seconds, whole)):.1f} s",
            f"channel {channel}'s port",
        ]
        warnings = [reply("warning", f"{path}: skipped {part}") for part in skipped]
        return [*warnings, reply("echo", " · ".join(parts))]

    def _send(self, *controls: Control) -> None:
        settings = Score(controls=controls)
        messages = [message for _, message in timed_messages(settings)]
        self._transport.send(*messages, queued=self._pace.is_scripted)
        self._entered.keep_settings(replace(settings, tempos=()))

    def _controller(self, number: int, value: int) -> Control:
        return Control(0, self._synth.channel, "controller", value, number)

    def _changes(self, parameter: Parameter, value: int) -> list[Control]:
        return [self._controller(*change) for change in parameter.changes(value)]

    def _title(self, parameter: Parameter) -> str:
        known = self._synth.names.all_parameters
        names = [name for name in known if known[name] is parameter] or [
            name for name in known if known[name].address == parameter.address
        ]
        return f"{names[0]} ({parameter.address})" if names else parameter.address

    def _controllers(self, typed: str) -> list[Completion]:
        return offers.parameters(typed, self._synth.names.all_parameters)


def _programs(typed: str) -> list[Completion]:
    return matching(typed, {name: str(number) for number, name in PROGRAMS.items()}, anywhere=True)


def _two_bytes(word: str, what: str) -> tuple[int, int]:
    """Manuals give these either as one number or as MSB:LSB."""
    high, colon, low = word.partition(":")
    if not colon:
        return divmod(whole_number(word, what, 0, 16383), 128)
    return whole_number(high, f"{what}'s MSB", 0, 127), whole_number(low, f"{what}'s LSB", 0, 127)
