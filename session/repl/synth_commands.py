"""Commands that set something on the synth."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from mutui.lang import controllers as cc
from mutui.lang.general_midi import PROGRAMS
from mutui.lang.score import Control, Score
from mutui.lang.text import counted
from mutui.lang.timing import Tempo
from mutui.midi.messages import timed_messages
from mutui.midi.ports.pacing import sending_seconds
from mutui.session.files.sysex import names_a_file, read_sysex, typed_sysex
from mutui.session.repl.arguments import Arguments, whole_number
from mutui.session.settings.profiles import controller_names

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl


def channel(repl: "Repl", arguments: Arguments) -> str:
    if arguments.accept("auto"):
        repl.choose_channel(None)
        return "the notation chooses the channel"
    if arguments:
        number = arguments.number("channel", 1, 16)
        arguments.end()
        repl.choose_channel(number)
    return f"channel {repl.channel}"


def program(repl: "Repl", arguments: Arguments) -> str:
    number = arguments.program()
    _send(repl, Control(0, repl.channel, "program", number))
    return f"program {number} ({PROGRAMS[number]}) · channel {repl.channel}"


def bank(repl: "Repl", arguments: Arguments) -> str:
    high, low = _two_bytes(re.sub(r"\s+", ":", arguments.name("the bank"), count=1), "bank")
    _send(repl, _controller(repl, cc.BANK, high), _controller(repl, cc.BANK_LSB, low))
    return f"bank {high}:{low} · channel {repl.channel} · it takes effect with the next :program"


def controller(repl: "Repl", arguments: Arguments) -> str:
    number = arguments.controller(controller_names(repl.profile))
    value = arguments.number("value", 0, 127)
    arguments.end()
    if not repl.scripted:
        repl.transport.overlay(_ramp_name(repl, number), Score())
    elif repl.take.has_ramp(repl.channel, number):
        repl.catch_up()
    _send(repl, _controller(repl, number, value))
    return f"{_controller_title(repl, number)} = {value} · channel {repl.channel}"


def bend(repl: "Repl", arguments: Arguments) -> str:
    value = arguments.number("bend", -8192, 8191)
    arguments.end()
    _send(repl, Control(0, repl.channel, "bend", value))
    return f"bend {value} · channel {repl.channel}"


def nrpn(repl: "Repl", arguments: Arguments) -> str:
    parameter = _two_bytes(arguments.word("the parameter"), "parameter")
    value = _two_bytes(arguments.word("the value"), "value")
    arguments.end()
    numbers = (cc.NRPN, cc.NRPN_LSB, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
    changes = zip(numbers, parameter + value, strict=True)
    _send(repl, *(_controller(repl, *change) for change in changes))
    return "NRPN {}:{} = {}:{} · channel {}".format(*parameter, *value, repl.channel)


def sysex(repl: "Repl", arguments: Arguments) -> str:
    text = arguments.verbatim("the message")
    is_file = names_a_file(text)
    whole = read_sysex(Arguments(text, "").path()) if is_file else typed_sysex(text)
    repl.transport.dump(*whole, channel=repl.channel if is_file else None, queued=repl.scripted)
    size = sum(map(len, whole))
    parts = ["SysEx", counted(size, "byte")]
    if is_file:
        seconds = sum(map(sending_seconds, whole))
        parts += [
            counted(len(whole), "message"),
            f"{seconds:.1f} s",
            f"channel {repl.channel}'s port",
        ]
    return " · ".join(parts)


def ramp(repl: "Repl", arguments: Arguments) -> str:
    number = arguments.controller(controller_names(repl.profile))
    first, last = arguments.number("first value", 0, 127), arguments.number("last value", 0, 127)
    beats = arguments.amount("number of beats", 0.01, 10_000)
    arguments.end()
    length = round(beats * Score().resolution)
    values = range(first, last + 1) if first < last else range(first, last - 1, -1)
    steps = (
        _controller(repl, number, value)._replace(tick=length * step // max(1, len(values) - 1))
        for step, value in enumerate(values)
    )
    sweep = Score(length=length, controls=tuple(steps), tempos=(Tempo(0, repl.tempo),))
    repl.catch_up()
    repl.transport.overlay(_ramp_name(repl, number), sweep)
    repl.take.keep_settings(sweep)
    return f"{_controller_title(repl, number)} {first} → {last} · {float(beats):g} beats"


def _send(repl: "Repl", *controls: Control) -> None:
    settings = Score(controls=controls)
    messages = [message for _, message in timed_messages(settings)]
    repl.transport.send(*messages, queued=repl.scripted)
    repl.take.keep_settings(replace(settings, tempos=()))


def _controller(repl: "Repl", number: int, value: int) -> Control:
    return Control(0, repl.channel, "controller", value, number)


def _controller_title(repl: "Repl", number: int) -> str:
    names = [name for name, known in controller_names(repl.profile).items() if known == number]
    return f"{names[0]} (CC {number})" if names else f"CC {number}"


def _ramp_name(repl: "Repl", number: int) -> str:
    return f"ramp {repl.channel} {number}"


def _two_bytes(word: str, what: str) -> tuple[int, int]:
    """Manuals give these either as one number or as MSB:LSB."""
    high, colon, low = word.partition(":")
    if not colon:
        return divmod(whole_number(word, what, 0, 16383), 128)
    return whole_number(high, f"{what}'s MSB", 0, 127), whole_number(low, f"{what}'s LSB", 0, 127)
