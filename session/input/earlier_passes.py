"""Playing what has been recorded so far along with the song, while a loop goes round."""

import asyncio
from copy import deepcopy
from dataclasses import replace

from mutui.lang import Score
from mutui.midi.engine.timeline import Timeline
from mutui.session.host import Host
from mutui.session.input.recording import Recording
from mutui.session.playing.transport import Transport


class EarlierPasses:
    """The engine takes up a new version at a bar line, so they are sent in the loop's last bar."""

    def __init__(self, transport: Transport, host: Host) -> None:
        self._transport = transport
        self._host = host
        self._recording: Recording | None = None
        self._is_sending = self._has_news = self._is_sounding = False

    def note_news(self) -> None:
        self._has_news = True

    def follow(self, recording: Recording, beat: float, start: float, channel: int) -> None:
        song, loop = self._transport.score, self._transport.loop_ticks
        if not (loop and self._has_news) or self._is_sending:
            return
        if song.bars.bar_at(beat * song.resolution) == song.bars.bar_at(loop[1] - 1):
            self._recording, self._is_sending, self._has_news = recording, True, False
            self._host.start(self._send(recording, song, start, channel))

    def end(self) -> None:
        self._recording, self._has_news = None, False
        if self._is_sounding:
            self._is_sounding = False
            self._transport.load(self._transport.score)

    async def _send(self, recording: Recording, song: Score, start: float, channel: int) -> None:
        try:
            timeline = await asyncio.to_thread(
                _with_take, song, deepcopy(recording), start, channel
            )
        finally:
            self._is_sending = False
        if self._recording is recording and self._transport.score is song:
            self._is_sounding = True
            self._transport.load(song, timeline)


def _with_take(song: Score, recording: Recording, start: float, channel: int) -> Timeline:
    """Only its notes, so that the pedal and the wheels stay in the player's hands."""
    take = recording.score(song, start, channel)
    scale = song.resolution / take.resolution
    notes = [
        note._replace(start=tick, length=max(1, min(round(note.end * scale), song.length) - tick))
        for note in take.notes
        if (tick := round(note.start * scale)) < song.length
    ]
    every = sorted([*song.notes, *notes], key=lambda note: note.start)
    return Timeline(replace(song, notes=every))
