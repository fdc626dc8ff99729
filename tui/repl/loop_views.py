"""The REPL's loops in the rest of the IDE: in the roll, in the mixer, and under the Play key."""

from operator import attrgetter

from mutui.lang import Score
from mutui.lang.score import controllers as cc
from mutui.midi import messages
from mutui.midi.engine.protocol import Status
from mutui.session.compiling.score_index import ChannelSettings, ScoreIndex
from mutui.session.playing.song_player import SongPlayer
from mutui.session.playing.transport import Transport
from mutui.session.repl.live import views
from mutui.session.repl.live.loops import Lineup, LiveLoops
from mutui.tui.layout.panes import Panes
from mutui.tui.mixer.widget import LoopRow
from mutui.tui.repl.loop_texts import LoopText

# The loops' texts take at most one row in so many of the screen.
_ROWS_FOR_A_TEXT = 6


class LoopViews:
    def __init__(
        self, panes: Panes, loops: LiveLoops, transport: Transport, player: SongPlayer
    ) -> None:
        self._panes = panes
        self._loops = loops
        self._transport = transport
        self._player = player
        self._drawn: object = (), (), 0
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
        status = transport.status
        shown = lineup, views.first_rounds(lineup, status), transport.playback.transpose
        if shown == self._drawn and not lineup:
            return
        if shown != self._drawn:
            self._drawn, picture = shown, views.picture(*shown)
            self._resolution = picture.resolution
            octave = lineup[0][0].line.notation.reader.middle_c_octave if lineup else 4
            roll.show(ScoreIndex(picture), octave, fit=True)
        self._panes.share_roll(bool(lineup), has_song=bool(transport.score.length))
        self._panes.mixer.set_loops(self._rows(lineup))
        self._panes.loop_texts.show(self._texts(lineup, status))
        if lineup:
            beat = status.loop_beats.get(views.longest(lineup))
            roll.set_playhead((beat or 0) * self._resolution, beat is not None)
            roll.set_silenced(transport.playback.silenced)

    def _texts(self, lineup: Lineup, status: Status) -> list[LoopText]:
        """Where there is no room for all, those that were entered last."""
        cycles = [part for part, _ in lineup if part.line.replay and part.line.replay.has_cycles]
        room = self._panes.size.height // _ROWS_FOR_A_TEXT + 1
        latest, heard = sorted(cycles, key=attrgetter("serial"))[-room:], views.heard(lineup)
        return [
            LoopText(
                part.name,
                part.line,
                views.sounding_text(part, status) if part in heard else frozenset(),
            )
            for part in cycles
            if part in latest
        ]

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
