"""The REPL's loops in the rest of the IDE: in the roll, in the mixer, and under the Play key."""

from dataclasses import replace

from mutui.lang import Score
from mutui.lang.score import controllers as cc
from mutui.midi import messages
from mutui.session.compiling.score_index import ChannelSettings, ScoreIndex
from mutui.session.playing.song_player import SongPlayer
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines import phrases
from mutui.session.repl.live.loops import Lineup, LiveLoops
from mutui.tui.layout.panes import Panes
from mutui.tui.mixer.widget import LoopRow

# A loop that would come round more often than this in the picture is left out of it.
_MOST_ROUNDS = 256


class LoopViews:
    def __init__(
        self, panes: Panes, loops: LiveLoops, transport: Transport, player: SongPlayer
    ) -> None:
        self._panes = panes
        self._loops = loops
        self._transport = transport
        self._player = player
        self._drawn: tuple[Lineup, int] = (), 0
        self._resolution = Score.resolution

    def play_or_pause(self) -> object:
        """A set starts with the song. With no song, the key starts and stops the set."""
        transport = self._transport
        sync = transport.status.sync
        if sync and sync.may_be_running and (transport.score.length or self._loops):
            if self._loops.are_a_set or not transport.score.length:
                self._loops.resume()
            transport.join_master()
            return None
        if not self._loops.are_a_set or transport.status.playing:
            return self._player.play_or_pause()
        if transport.score.length:
            return self._player.play_or_pause(self._loops.play_song)
        if not self._loops.resume():
            self._player.stop()
        return None

    def show(self) -> None:
        """It is cheap to call often."""
        transport, lineup, roll = self._transport, self._loops.on_show, self._panes.loop_roll
        if (lineup, transport.playback.transpose) != self._drawn:
            self._drawn = lineup, transport.playback.transpose
            picture = _one_round(*self._drawn)
            self._resolution = picture.resolution
            octave = lineup[0][0].line.notation.reader.middle_c_octave if lineup else 4
            roll.show(ScoreIndex(picture), octave, fit=True)
        self._panes.share_roll(bool(lineup), has_song=bool(transport.score.length))
        self._panes.mixer.set_faders(transport.playback.faders)
        self._panes.mixer.set_loops(self._rows(lineup))
        if lineup:
            longest = max(lineup, key=lambda loop: _beats(loop[0].line.phrase))[0].name
            beat = transport.status.loop_beats.get(longest)
            roll.set_playhead((beat or 0) * self._resolution, beat is not None)
            roll.set_silenced(transport.silenced)

    def _rows(self, lineup: Lineup) -> list[LoopRow]:
        sent = {one[:2]: one[-1] for one in self._transport.status.settings} if lineup else {}
        rows = []
        for part, mix in lineup:
            channel = next(iter(part.line.phrase.channels), part.line.after.channels.current)
            volume, pan = (
                sent.get(messages.controller(channel, number, 0)[:2], cc.DEFAULTS[number])
                for number in (cc.VOLUME, cc.PAN)
            )
            rows.append(LoopRow(part.name, channel, mix, ChannelSettings(None, volume, pan)))
        return rows


def _one_round(lineup: Lineup, semitones: int) -> Score:
    """As it is heard: transposed, and without the loops that are silent."""
    if not lineup:
        return Score()
    has_solo = any(mix.soloed for _, mix in lineup)
    shortest = max(_beats(part.line.phrase) for part, _ in lineup) / _MOST_ROUNDS
    heard = []
    for part, mix in lineup:
        phrase = part.line.phrase
        is_heard = mix.soloed or not (has_solo or mix.muted)
        phrase = replace(phrase, notes=phrase.notes if is_heard else ())
        if _beats(phrase) >= shortest:
            heard.append(phrases.transposed(phrase, semitones + mix.transpose))
    return phrases.together(heard, Score.tempos[0].microseconds)


def _beats(phrase: Score) -> float:
    return phrase.length / phrase.resolution
