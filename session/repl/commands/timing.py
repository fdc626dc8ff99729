"""Commands for keeping time: with a master clock, by tapping, with swing, and port by port."""

import re
from dataclasses import dataclass

from mutui.lang.reading.text import quote
from mutui.midi.engine.swing import Swing
from mutui.midi.output import LONGEST_DELAY_MS
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.playing.beat import TRIPLET_SWING, read_nudge, swing_sign
from mutui.session.playing.outputs import milliseconds, sync_notice
from mutui.session.playing.transport import Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command
from mutui.session.repl.commands.ports import PortCommands
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.script_pace import ScriptPace

_PERCENT = re.compile(r"([5-7][0-9](?:\.[0-9]{1,3})?)%?")
_MOST_SWING = 75
# Time for a master's first clock to come, so that a :play right after :sync can join it.
_FIRST_CLOCK_SECONDS = 0.2


@dataclass
class TimingCommands:
    _transport: Transport
    _tempos: Tempos
    _pace: ScriptPace
    _ports: PortCommands

    def commands(self) -> list[Command]:
        return [
            Command(":tap", "tap the tempo, once on each beat", self.tap),
            Command(
                ":swing [on|off|PERCENT [8|16]]",
                "swing everything",
                self.swing,
                offers.words("on", "off"),
            ),
            Command(":sync [NAME|off]", "follow a MIDI clock", self.sync, self._ports.inputs),
            Command(
                ":nudge [+|-]N [beats|pulses]",
                "move ahead of the master, or behind",
                self.nudge,
                offers.words("+1 beat", "-1 beat", "+1 pulse", "-1 pulse"),
            ),
            Command(":delay [MS [PORT]]", "delay a port's sound", self.delay, self._delayed),
        ]

    def tap(self, arguments: Arguments) -> str:
        arguments.end()
        return self._tempos.sign if self._tempos.tap() else "tap again on the next beat"

    def swing(self, arguments: Arguments) -> str:
        if arguments:
            word = arguments.word("the swing").lower()
            named = {"on": TRIPLET_SWING, "off": Swing()}.get(word)
            share = named.share if named else _share(word)
            note = int(arguments.choice("8", "16")) if arguments else 8
            arguments.end()
            self._pace.catch_up_if_running()
            self._transport.adjust(swing=Swing(share, note))
        return swing_sign(self._transport.playback.swing) or "no swing"

    def sync(self, arguments: Arguments) -> str:
        if arguments:
            name = None if arguments.accept("off") else arguments.name("the port")
            self._pace.catch_up()
            self._transport.choose_sync(name)
            self._transport.wait(
                lambda now: not now.sync or bool(now.sync.bpm), _FIRST_CLOCK_SECONDS
            )
        self._transport.wait()
        return sync_notice(self._transport.status)

    def nudge(self, arguments: Arguments) -> str:
        nudge = read_nudge(arguments.verbatim("how far"))
        self._pace.catch_up()
        self._transport.nudge(nudge)
        return f"nudged {nudge}"

    def delay(self, arguments: Arguments) -> str:
        if arguments:
            word = arguments.word("the delay")
            if (delay := 0 if word.lower() == "off" else milliseconds(word)) is None:
                limits = f"-{LONGEST_DELAY_MS} to {LONGEST_DELAY_MS}"
                raise UserError(f"the delay is from {limits} milliseconds, not {quote(word)}")
            name = arguments.name("the port") if arguments else None
            self._pace.catch_up()
            self._transport.set_delay(name, delay)
        delays = self._transport.wiring.delays.items()
        return " · ".join(f"{name} {ms:+g} ms" for name, ms in delays if ms) or "no port is delayed"

    def _delayed(self, typed: str) -> list[Completion]:
        _, space, port = typed.partition(" ")
        return self._ports.outputs(port) if space else []


def _share(word: str) -> float:
    if (found := _PERCENT.fullmatch(word)) and float(found[1]) <= _MOST_SWING:
        return float(found[1]) / 100
    raise UserError(
        f"swing is on, off, or a percentage from 50 (none) to {_MOST_SWING}, not {quote(word)}"
    )
