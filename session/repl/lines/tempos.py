"""The REPL's two tempos, each in microseconds a quarter note."""

from dataclasses import dataclass

from mutui.lang.score.timing import MICROSECONDS_A_MINUTE, Metre
from mutui.session.playing.beat import tempo_sign
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.entered import EnteredLines


@dataclass(frozen=True)
class Tempos:
    """A line that sets a tempo changes the lines after it, but never a song that is open."""

    _transport: Transport
    _entered: EnteredLines

    def __post_init__(self) -> None:
        self._entered.song_beat = lambda: self._transport.tempo_beat
        self._entered.song_metre = self._song_metre

    def _song_metre(self) -> Metre | None:
        song = self._transport.score
        return song.bars.metre_at(self._transport.tick) if song.length else None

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
        beat = self._transport.tempo_beat
        typed = self._entered.transcript.ending.score.tempo_beats
        lines = tempo_sign(MICROSECONDS_A_MINUTE / self.of_lines, typed.get(self.of_lines, beat))
        song = tempo_sign(MICROSECONDS_A_MINUTE / self.of_song, beat)
        return f"{lines} (song {song})" if self._transport.score.length and lines != song else lines

    def share_with_loops(self, tempo: int | None) -> None:
        """Let the live loops play at a line's tempo, unless they have a song to keep time with."""
        if tempo and not self._transport.score.length:
            self._transport.set_tempo(MICROSECONDS_A_MINUTE / tempo)

    def tap(self) -> bool:
        """Returns whether the taps so far have set the tempo of everything."""
        if is_set := self._transport.tap():
            self.set_for_lines(None)
        return is_set

    def set_for_lines(self, tempo: int | None) -> None:
        """With None, the lines follow the song's tempo again."""
        self._entered.tempo = tempo
