"""Putting lines into the transport's queue, and taking them back."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from mutui.midi.engine.timeline import Timeline
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines, Line, Reading
from mutui.session.repl.lines.foresight import MOST_SECONDS
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.script_pace import ScriptPace


class _Ready(NamedTuple):
    """A line that has only to be sent and kept, for as long as the circumstances stay the same."""

    circumstances: object
    reading: Reading
    timeline: Timeline


@dataclass
class LineQueue:
    _transport: Transport
    _entered: EnteredLines
    _tempos: Tempos
    _pace: ScriptPace
    _prepared: _Ready | None = None
    # Each line is compiled with all before it, so the next will take about as long as the last.
    _last_seconds: float = 0.0

    def prepare(self, music: str, keeps_sound: bool) -> None:
        """Do ahead what `play` would, short of any effect. Raises as that does."""
        # What would be broken off could only delay the line.
        if self._last_seconds < MOST_SECONDS / 2 and not self.has_prepared(music, keeps_sound):
            ready = self._read(music, (), keeps_sound)
            is_stale = ready.circumstances != self._circumstances(music, keeps_sound)
            # An included file may change before the line is entered.
            self._prepared = None if is_stale or ready.reading.line.includes else ready

    def has_prepared(self, music: str, keeps_sound: bool) -> bool:
        ready = self._prepared
        return bool(ready and ready.circumstances == self._circumstances(music, keeps_sound))

    def play_if_prepared(self, music: str, keeps_sound: bool) -> list[Reply]:
        """If it is not, there is no reply."""
        ready = self._prepared
        return self._send(ready) if ready and self.has_prepared(music, keeps_sound) else []

    def play(self, music: str, answers: tuple[str, ...], keeps_sound: bool) -> list[Reply]:
        """Play a line after those before it. Raises as `EnteredLines.read` does."""
        replies = [] if answers else self.play_if_prepared(music, keeps_sound)
        return replies or self._send(self._read(music, answers, keeps_sound))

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

    def _send(self, ready: _Ready) -> list[Reply]:
        transport, (_, reading, timeline) = self._transport, ready
        if reading.sets_tempo and transport.live_loops:
            self._pace.catch_up()
            self._tempos.share_with_loops(reading.line.after.tempo)
        phrase = reading.line.phrase
        is_sent = phrase.length or phrase.controls or phrase.sysex
        ticket = transport.enqueue(phrase, timeline) if is_sent else None
        self._entered.keep(reading, ticket)
        return [*reading.warnings, reply("echo", reading.echo)]

    def _read(self, music: str, answers: tuple[str, ...], keeps_sound: bool) -> _Ready:
        start, circumstances = time.perf_counter(), self._circumstances(music, keeps_sound)
        tempo, semitones = self._tempos.of_lines, self._transport.playback.transpose
        reading = self._entered.read(music, tempo, semitones, answers, keeps_sound)
        ready = _Ready(circumstances, reading, Timeline(reading.line.phrase))
        self._last_seconds = time.perf_counter() - start
        return ready

    def _circumstances(self, music: str, keeps_sound: bool) -> object:
        """All that a reading depends on. Keys, knobs and the song change it, besides entries."""
        played = self._tempos.of_lines, self._transport.playback.transpose
        return music, keeps_sound, played, self._entered.circumstances
