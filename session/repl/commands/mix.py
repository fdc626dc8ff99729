"""Commands that change how everything plays: tempo, transposition, mute and solo."""

import re
from dataclasses import dataclass
from fractions import Fraction

from mutui.session.playing.transport import WIDEST_TRANSPOSITION, Transport
from mutui.session.repl.commands import offers
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.repl.commands.command import Command, listed
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.script_pace import ScriptPace

_TEMPO_USAGE = ":tempo [BPM|auto]"
_BEAT = re.compile(r"\s*([1-9][0-9]?/[1-9][0-9]?)\s*=")


@dataclass
class MixCommands:
    _transport: Transport
    _tempos: Tempos
    _pace: ScriptPace

    def commands(self) -> list[Command]:
        return [
            Command(_TEMPO_USAGE, "set the tempo of everything", self.tempo, offers.AUTO),
            Command(":transpose [SEMITONES]", "transpose everything but drums", self.transpose),
            Command(
                ":mute [CHANNEL|off]", "mute or unmute in the song and loops", self.mute, offers.OFF
            ),
            Command(
                ":solo [CHANNEL|off]", "solo or unsolo in the song and loops", self.solo, offers.OFF
            ),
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
        if arguments:
            semitones = arguments.number(
                "transposition", -WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION
            )
            arguments.end()
            self._pace.catch_up_if_running()
            self._transport.set_transposition(semitones)
        return f"transposed by {self._transport.playback.transpose:+} semitones"

    def mute(self, arguments: Arguments) -> str:
        channels = self._toggled(self._transport.playback.muted, arguments)
        self._transport.adjust(muted=channels)
        return f"muted: {listed(sorted(channels))}"

    def solo(self, arguments: Arguments) -> str:
        channels = self._toggled(self._transport.playback.soloed, arguments)
        self._transport.adjust(soloed=channels)
        return f"solo: {listed(sorted(channels))}"

    def _toggled(self, channels: frozenset[int], arguments: Arguments) -> frozenset[int]:
        if arguments.accept("off"):
            channels = frozenset()
        while arguments:
            channels ^= {arguments.number("channel", 1, 16)}
        self._pace.catch_up_if_running()
        return channels


def _quarters_a_minute(arguments: Arguments) -> Fraction:
    """From `78`, or from a tempo in another beat, such as `3/8=52`."""
    text = arguments.verbatim("the tempo")
    beat = _BEAT.match(text)
    rest = Arguments(text[beat.end() :] if beat else text, _TEMPO_USAGE)
    rate = rest.amount("tempo", 10, 1000)
    rest.end()
    return rate * 4 * Fraction(beat[1]) if beat else rate
