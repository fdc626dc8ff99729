"""The lines and loops as one score, for saving and showing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mutui.lang import Compilation, Score
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines import phrases
from mutui.session.repl.lines.entered import EnteredLines, Line
from mutui.session.repl.lines.tempos import Tempos

NOTHING_ENTERED = "nothing has been entered yet"


@dataclass(frozen=True)
class Heard:
    _transport: Transport
    _entered: EnteredLines
    _loops: Mapping[str, Line]
    _tempos: Tempos
    _song: Callable[[], Compilation | None]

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
        lang, octave = self._entered.notation.name, self._entered.transcript.middle_c_octave
        return Compilation(self.score(), lang=lang, middle_c_octave=octave)
