"""The REPL's two tempos, each in microseconds a quarter note."""

from dataclasses import dataclass

from mutui.lang.timing import MICROSECONDS_A_MINUTE, Tempo
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines


@dataclass(frozen=True)
class Tempos:
    """A line that sets a tempo changes the lines after it, but never a song that is open."""

    _transport: Transport
    _entered: EnteredLines

    @property
    def of_song(self) -> int:
        """The transport's tempo, which the song and the live loops play at."""
        return round(MICROSECONDS_A_MINUTE / self._transport.bpm)

    @property
    def of_lines(self) -> int:
        """The tempo that a line set last, or the song's if none has."""
        return self._entered.tempo or self.of_song

    @property
    def sign(self) -> str:
        """Such as `♩=90`, or `♩=90 (song ♩=120)` where the two differ."""
        lines, song = (f"♩={Tempo(0, tempo).bpm:g}" for tempo in (self.of_lines, self.of_song))
        return f"{lines} (song {song})" if self._transport.score.length and lines != song else lines

    def share_with_loops(self, tempo: int | None) -> None:
        """Let the live loops play at a line's tempo, unless they have a song to keep time with."""
        if tempo and not self._transport.score.length:
            self._transport.set_tempo(MICROSECONDS_A_MINUTE / tempo)

    def set_for_lines(self, tempo: int | None) -> None:
        """With None, the lines follow the song's tempo again."""
        self._entered.tempo = tempo
