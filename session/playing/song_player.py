"""Playing the song that is being edited: each new version, and the commands for playing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from mutui.lang import Note, Score
from mutui.lang.score.model import Control
from mutui.lang.score.timing import Tempo
from mutui.midi.engine.protocol import Region
from mutui.midi.engine.timeline import Timeline
from mutui.session.compiling.versions import CANNOT_PLAY, Version, Versions
from mutui.session.editing import navigation
from mutui.session.editing.selection import Selection
from mutui.session.host import Host
from mutui.session.playing.transport import Transport

_SPEED_STEP = 0.05
# How many seconds Play waits for the newest edit, if there is an older version to play.
_PATIENCE = 1.0
_LONGEST_AUDITION_BEATS = 2
NOTHING_FROM_HERE = "No note is written at or after the cursor"


def take_up_edit(transport: Transport, score: Score, timeline: Timeline | None = None) -> None:
    if transport.status.playing and not score.length:
        # The text may have been cut only to paste another: play on in silence meanwhile.
        transport.load(replace(transport.score, notes=(), controls=(), cues=()))
    else:
        transport.load(score, timeline)


def play_from(transport: Transport, start: int, looped: tuple[int, int] | None = None) -> None:
    transport.pause()
    if looped:
        transport.set_loop(*looped)
    elif (old := transport.loop_ticks) and not old[0] <= start < old[1]:
        transport.adjust(loop=None)
    transport.seek(start)
    transport.play()


class SongPlayer:
    def __init__(
        self, transport: Transport, versions: Versions, selection: Selection, host: Host
    ) -> None:
        self._transport = transport
        self._versions = versions
        self._selection = selection
        self._host = host
        # A token for the request to play that is waiting for the compiler. Stopping drops it.
        self._wish: object = None
        versions.keeps_tune = lambda: bool(transport.playback.loop and transport.status.playing)

    def take(self, version: Version, before: Version | None) -> None:
        transport, score = self._transport, version.piece.score
        is_another_tune = before is not None and not before.is_same_tune(version)
        was_playing = transport.status.playing
        if is_another_tune:
            transport.pause()
            if transport.playback.loop:
                transport.set_loop()
            transport.load(score, version.timeline)
            transport.seek(0)
            if was_playing:
                transport.play()
        else:
            take_up_edit(transport, score, version.timeline)

    def forget_song(self) -> None:
        self._wish = None
        self._transport.pause()
        self._transport.load(Score())
        nothing: frozenset[int] = frozenset()
        self._transport.adjust(
            speed=1.0, transpose=0, muted=nothing, soloed=nothing, loop=None, faders={}
        )

    def play_or_pause(self, play: Callable[[], object] | None = None) -> object:
        """`play` starts the song in place of the transport's own command."""
        song = self._versions
        if self._wish:
            self._wish = None
        elif self._transport.status.playing or (song.is_current and song.latest is song.good):
            (play or self._transport.play_or_pause)()
        else:
            return self._play_when_ready(self._new_wish(), play or self._transport.play)
        return None

    def play_from_cursor(self) -> object:
        self._versions.go_to_cursors_tune()
        return self._play_from_cursor(self._new_wish())

    def stop(self) -> None:
        self._wish = None
        self._transport.stop()

    def panic(self) -> None:
        self._wish = None
        self._transport.panic()
        self._host.tell("Panic: every note was ended")

    def audition(self, chord: Sequence[Note]) -> None:
        """Sound notes that start together, with the instruments that their channels have there."""
        score, good, start = self._transport.score, self._versions.good, chord[0].start
        longest = _LONGEST_AUDITION_BEATS * score.resolution
        notes = tuple(note._replace(start=0, length=min(note.length, longest)) for note in chord)
        programs = [
            Control(0, channel, "program", program)
            for channel in sorted({note.channel for note in chord})
            if good and (program := good.notes.settings_at(channel, start).program)
        ]
        phrase = Score(
            resolution=score.resolution,
            length=max(note.length for note in notes),
            notes=notes,
            controls=() if self._transport.status.playing else tuple(programs),
            tempos=(Tempo(0, score.tempo_map.tempo_at(start).microseconds),),
        )
        self._transport.overlay("audition", phrase)

    def next_loop(self) -> None:
        loop, score = self._transport.playback.loop, self._transport.score
        if loop is None:
            self._transport.set_loop()
        elif loop == Region() and navigation.section_at(score, 0) != (0, score.length):
            self.loop_section()
        else:
            self._transport.adjust(loop=None)

    def loop_section(self) -> None:
        self._transport.set_loop(
            *navigation.section_at(self._transport.score, self._transport.tick)
        )

    def loop(self, start: int, end: int) -> None:
        self._transport.set_loop(start, end)
        if not start <= self._transport.tick < end:
            self._transport.seek(start)

    def jump_bar(self, step: int) -> None:
        self._jump(navigation.neighbouring_bar(self._transport.score, self._transport.tick, step))

    def jump_marker(self, step: int) -> None:
        score, tick = self._transport.score, self._transport.tick
        self._jump(navigation.neighbouring_marker(score, tick, step))

    def seek_seconds(self, seconds: float) -> None:
        """To the nearest beat: a column of the progress bar is far coarser than that."""
        score = self._transport.score
        tick = round(score.tempo_map.tick_at(seconds))
        half_beat = score.bars.metre_at(tick).beat_ticks(score.resolution) // 2
        beat, *_ = next(score.bars.beats_from(max(0, tick - half_beat)))
        self._transport.seek(beat)

    def change_speed(self, steps: int) -> None:
        self._transport.set_speed(round(self._transport.playback.speed + steps * _SPEED_STEP, 2))

    def transpose(self, semitones: int) -> None:
        self._transport.set_transposition(self._transport.playback.transpose + semitones)

    def as_written(self) -> None:
        self._transport.adjust(speed=1.0, transpose=0)

    def toggle_metronome(self) -> None:
        self._transport.adjust(metronome=not self._transport.playback.metronome)

    def _new_wish(self) -> object:
        self._wish = object()
        return self._wish

    async def _is_ready(self, wish: object) -> bool:
        """Wait for the newest edit and for any answers that it needs."""
        song = self._versions
        await song.compiled(_PATIENCE if song.good else None)
        if song.is_current:
            await song.ask_questions()
        if self._wish is not wish:
            return False
        self._wish = None
        if not song.can_play:
            self._host.tell(CANNOT_PLAY, "warning")
        return song.can_play

    async def _play_when_ready(self, wish: object, play: Callable[[], object]) -> None:
        if await self._is_ready(wish):
            play()

    async def _play_from_cursor(self, wish: object) -> None:
        if not await self._is_ready(wish):
            return
        looped = self._selection.ticks()
        start = looped[0] if looped else self._selection.first_tick()
        if start is None:
            self._host.tell(NOTHING_FROM_HERE)
        else:
            play_from(self._transport, start, looped)

    def _jump(self, tick: int | None) -> None:
        if tick is not None:
            self._transport.seek(tick)
