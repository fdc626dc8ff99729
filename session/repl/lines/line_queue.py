"""Putting lines into the transport's queue, and taking them back."""

from dataclasses import dataclass

from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace


@dataclass
class LineQueue:
    _transport: Transport
    _entered: EnteredLines
    _tempos: Tempos
    _pace: ScriptPace

    def play(self, music: str, answers: tuple[str, ...], keeps_sound: bool) -> list[Reply]:
        """Play a line after those before it. Raises as `EnteredLines.read` does."""
        transport = self._transport
        tempo, semitones = self._tempos.of_lines, transport.playback.transpose
        reading = self._entered.read(music, tempo, semitones, answers, keeps_sound)
        if reading.addition.sets_tempo and transport.live_loops:
            self._pace.catch_up()
            self._tempos.share_with_loops(reading.line.after.tempo)
        phrase = reading.line.phrase
        is_sent = phrase.length or phrase.controls or phrase.sysex
        self._entered.keep(reading, transport.enqueue(phrase) if is_sent else None)
        return [*reading.addition.warnings, reply("echo", reading.echo)]

    def undo(self) -> Line | None:
        """Forget the last line, silence it, and put back what it had set."""
        tempo, line = self._entered.tempo, self._entered.undo()
        if line is None:
            return None
        self._pace.catch_up()
        if line.ticket is not None:
            self._transport.withdraw(line.ticket)
        if settings := self._entered.settings_without(line):
            self._transport.send(*settings, queued=True)
        if self._entered.tempo != tempo and tempo == self._tempos.of_song:
            self._tempos.share_with_loops(line.inherited_tempo)
        return line
