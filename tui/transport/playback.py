"""The IDE's hold on the transport: its commands, and showing what it reports."""

from dataclasses import replace
from typing import TYPE_CHECKING

from mutui.lang import Note, Score
from mutui.lang.score import Control
from mutui.lang.timing import Tempo
from mutui.midi.engine.protocol import Region
from mutui.midi.engine.timeline import Timeline
from mutui.session.editing import navigation
from mutui.tui.editor.live_song import CANNOT_PLAY
from mutui.tui.keys.key_names import key_names
from mutui.tui.transport.bar import TransportView

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp

_SPEED_STEP = 0.05
# How long Play waits for the newest edit, if there is an older version to play.
_PATIENCE = 1.0
_LONGEST_AUDITION_BEATS = 2


class PlaybackActions:
    def __init__(self, app: "MutuiApp") -> None:
        self._app = app
        self._transport = app.transport
        # Stands for a wish to play that is waiting for the compiler; stopping takes it back.
        self._wish: object = None

    def take(self, score: Score, timeline: Timeline, is_another_tune: bool) -> None:
        transport = self._transport
        was_playing = transport.status.playing
        if is_another_tune:
            transport.pause()
            if transport.playback.loop:
                transport.set_loop()
        if was_playing and not (score.length or is_another_tune):
            # The text may have been cut only to paste another: play on in silence meanwhile.
            transport.load(replace(transport.score, notes=(), controls=(), cues=()))
        else:
            transport.load(score, timeline)
        if is_another_tune:
            transport.seek(0)
            if was_playing:
                transport.play()
        self.show()

    def forget_song(self) -> None:
        self._wish = None
        self._transport.pause()
        self._transport.load(Score())
        self._app.panes.mixer.release_faders()
        nothing: frozenset[int] = frozenset()
        self._transport.adjust(
            speed=1.0, transpose=0, muted=nothing, soloed=nothing, loop=None, faders={}
        )

    def show(self) -> None:
        """Bring the screen up to date. The widgets repaint only what has changed."""
        transport, panes = self._transport, self._app.panes
        status, playback, score = transport.status, transport.playback, transport.score
        tick = transport.tick
        sounds = status.state in ("playing", "recording")
        panes.roll.set_playhead(tick, status.playing)
        panes.roll.set_loop(transport.loop_ticks)
        panes.roll.set_held(status.held)
        panes.roll.set_silenced(transport.silenced)
        panes.events.set_playhead(tick, sounds)
        panes.mixer.set_playhead(tick)
        panes.mixer.set_switches(playback.muted, playback.soloed)
        panes.mixer.set_levels(status.levels)
        self._app.song.light(tick if sounds else None)
        bar, beat = score.bars.position(tick)
        connections = status.connections
        self._app.transport_bar.show(
            TransportView(
                state=status.state,
                bar=bar,
                beat=beat,
                seconds=score.seconds_at(tick),
                duration=score.duration,
                bpm=transport.bpm,
                speed=playback.speed,
                transpose=playback.transpose,
                metre=str(score.bars.metre_at(tick)),
                loop=self._loop_name(),
                metronome=playback.metronome,
                dumped=status.dumped,
                output=connections.output or ("" if connections.output_problem else "…"),
                silence=connections.problem.in_one_line if connections.problem else "",
                remedy=self._remedy(),
            )
        )

    def play_or_pause(self) -> object:
        song = self._app.song
        if self._wish:
            self._wish = None
        elif self._transport.status.playing or (song.is_current and song.latest is song.good):
            self._transport.play_or_pause()
        else:
            return self._play_when_ready(self._new_wish())
        return None

    def play_from_cursor(self) -> object:
        return self._play_from_cursor(self._new_wish())

    def stop(self) -> None:
        self._wish = None
        self._transport.stop()

    def panic(self) -> None:
        self._wish = None
        self._transport.panic()
        self._app.tell("Panic: every note was ended")

    def audition(self, note: Note) -> None:
        """Sound one note of the song, with the instrument that its channel has there."""
        score, good = self._transport.score, self._app.song.good
        program = good and good.notes.settings_at(note.channel, note.start).program
        length = min(note.length, _LONGEST_AUDITION_BEATS * score.resolution)
        needs_program = program and not self._transport.status.playing
        phrase = Score(
            resolution=score.resolution,
            length=length,
            notes=(note._replace(start=0, length=length),),
            controls=(Control(0, note.channel, "program", program or 1),) if needs_program else (),
            tempos=(Tempo(0, score.tempo_map.tempo_at(note.start).microseconds),),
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
        self.show()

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
        song = self._app.song
        await song.compiled(_PATIENCE if song.good else None)
        if song.is_current:
            await song.ask_questions()
        if self._wish is not wish:
            return False
        self._wish = None
        if not song.can_play:
            self._app.tell(CANNOT_PLAY, "warning")
        return song.can_play

    async def _play_when_ready(self, wish: object) -> None:
        if await self._is_ready(wish):
            self._transport.play()

    async def _play_from_cursor(self, wish: object) -> None:
        if not await self._is_ready(wish):
            return
        song, transport = self._app.song, self._transport
        looped = None if self._app.panes.editor.selection.is_empty else song.selected_ticks()
        start = looped[0] if looped else song.start_at_cursor()
        if start is None:
            self._app.tell("No note is written at or after the cursor")
            return
        transport.pause()
        if looped:
            transport.set_loop(*looped)
        elif (old := transport.loop_ticks) and not old[0] <= start < old[1]:
            transport.adjust(loop=None)
        transport.seek(start)
        transport.play()

    def _jump(self, tick: int | None) -> None:
        if tick is not None:
            self._transport.seek(tick)

    def _remedy(self) -> str:
        keys = key_names(self._app.keymap.commands["output"].keys)
        is_output = self._transport.status.connections.output_problem
        return f"{keys[0]} chooses an output" if is_output and keys else ""

    def _loop_name(self) -> str:
        ticks, score = self._transport.loop_ticks, self._transport.score
        if ticks is None:
            return ""
        if self._transport.playback.loop == Region():
            return "piece"
        first, last = score.bars.bar_at(ticks[0]), score.bars.bar_at(ticks[1] - 1)
        return f"bar {first}" if first == last else f"bars {first}-{last}"
