"""The lines and loops as one score, for saving and showing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mutui.lang import Compilation, Score
from mutui.midi.engine.protocol import Heard as KeyHeard
from mutui.midi.engine.protocol import Report, Status
from mutui.midi.knobs import Turned
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.lines.tempos import Tempos

NOTHING_ENTERED = "nothing has been entered yet"


@dataclass
class Heard:
    _transport: Transport
    _entered: EnteredLines
    _loops: Mapping[str, Line]
    _tempos: Tempos
    _song: Callable[[], Compilation | None]
    # Whether anything has been played whose timing the lines do not hold.
    _is_performed: bool = False

    def follow(self, report: Report) -> None:
        if isinstance(report, KeyHeard | Turned) or (isinstance(report, Status) and report.loops):
            self._is_performed = True

    def forget_performance(self) -> None:
        self._transport.wait()
        self._transport.performance.clear()
        self._is_performed = False

    def performance(self) -> Score | None:
        """All that was heard, at its times; but None if there were only typed lines."""
        self._transport.wait()
        if not (self._is_performed or self._entered.has_ramps):
            return None
        score = self._transport.performed()
        running = (self._loops[name].phrase for name in self._transport.live_loops)
        longest = max((loop.length / loop.resolution for loop in running), default=0)
        # Loops that have only just begun are better saved whole.
        return score if score.notes and score.length / score.resolution >= longest else None

    def score(self) -> Score:
        """The lines, and after them one round of the loops that are running."""
        running = self._transport.live_loops
        loops = [self._loops[name].phrase for name in running if name in self._loops]
        if not (loops or self._entered.lines):
            raise UserError(NOTHING_ENTERED)
        if not loops:
            return self._entered.score()
        one_round = phrases.together(loops, self._tempos.of_song)
        one_round = phrases.transposed(one_round, self._transport.playback.transpose)
        return phrases.in_sequence([self._entered.score(), one_round])

    def song_or_lines(self) -> Compilation:
        """The song, or where there is none, what has been entered."""
        if (song := self._song()) and song.score.length:
            return song
        lang, octave = self._entered.notation.name, self._entered.transcript.ending.middle_c_octave
        return Compilation(self.score(), lang=lang, middle_c_octave=octave)
