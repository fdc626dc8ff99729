"""Commands that change how everything plays: tempo, transposition, mute and solo."""

import re
from dataclasses import dataclass
from fractions import Fraction

from mutui.session.editing.completion import Completion
from mutui.session.playing.transport import WIDEST_TRANSPOSITION, Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.script_pace import ScriptPace

_TEMPO_USAGE = ":tempo [BPM|auto]"
_BEAT = re.compile(r"\s*([1-9][0-9]?/[1-9][0-9]?)\s*=")


@dataclass
class MixCommands:
    _transport: Transport
    _tempos: Tempos
    _pace: ScriptPace
    _loops: LiveLoops

    def commands(self) -> list[Command]:
        return [
            Command(_TEMPO_USAGE, "set the tempo of everything", self.tempo, offers.AUTO),
            Command(
                ":transpose [LOOP] [SEMITONES]",
                "transpose a loop, or all but drums",
                self.transpose,
                offers.loops(self._transport),
            ),
            Command(":mute [CHANNEL|LOOP|off]", "mute or unmute", self.mute, self._switches),
            Command(":solo [CHANNEL|LOOP|off]", "solo or unsolo", self.solo, self._switches),
        ]

    def tempo(self, arguments: Arguments) -> str:
        if arguments:
            bpm = None if arguments.accept("auto") else _quarters_a_minute(arguments)
            self._transport.require_own_tempo()
            self._pace.catch_up_if_running()
            self._tempos.set_for_lines(None)
            if bpm:
                # The speed depends on where the song is, and a seek may still be on its way.
                self._transport.wait()
                self._transport.set_tempo(float(bpm))
            else:
                self._transport.set_speed(1)
        return self._tempos.sign

    def transpose(self, arguments: Arguments) -> str:
        if name := arguments.named():
            self._loops.require(name)
        if arguments:
            semitones = arguments.number(
                "transposition", -WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION
            )
            arguments.end()
            self._pace.catch_up_if_running()
            if name:
                self._loops.mix(name, transpose=semitones)
            else:
                self._transport.set_transposition(semitones)
        if name:
            return f"loop {name} is transposed by {self._loops.mix_of(name).transpose:+} semitones"
        return f"transposed by {self._transport.playback.transpose:+} semitones"

    def mute(self, arguments: Arguments) -> str:
        return f"muted: {self._toggle('muted', arguments)}"

    def solo(self, arguments: Arguments) -> str:
        return f"solo: {self._toggle('soloed', arguments)}"

    def _toggle(self, switch: str, arguments: Arguments) -> str:
        names = self._switched_on(switch) if arguments.accept("off") else []
        while arguments:
            if name := arguments.named():
                self._loops.mix_of(name)
            names.append(name or str(arguments.number("channel", 1, 16)))
        self._pace.catch_up_if_running()
        for name in names:
            self._loops.toggle(switch, name)
        return listed(self._switched_on(switch))

    def _switched_on(self, switch: str) -> list[str]:
        channels = sorted(getattr(self._transport.playback, switch))
        loops = (part.name for part, mix in self._loops.on_show if getattr(mix, switch))
        return [*map(str, channels), *loops]

    def _switches(self, typed: str) -> list[Completion]:
        return offers.matching(typed.rpartition(" ")[2], [*self._transport.live_loops, "off"])


def _quarters_a_minute(arguments: Arguments) -> Fraction:
    """From `78`, or from a tempo in another beat, such as `3/8=52`."""
    text = arguments.verbatim("the tempo")
    beat = _BEAT.match(text)
    rest = Arguments(text[beat.end() :] if beat else text, _TEMPO_USAGE)
    rate = rest.amount("tempo", 10, 1000)
    rest.end()
    return rate * 4 * Fraction(beat[1]) if beat else rate
