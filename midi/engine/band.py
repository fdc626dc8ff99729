"""The song and the live loops: all that plays in step with the bar lines, and how it is mixed."""

from collections.abc import Callable
from dataclasses import replace

from mutui.lang.score.model import CHANNELS
from mutui.midi.engine.loops import LiveLoop
from mutui.midi.engine.protocol import LoopMix, Playback, Scene
from mutui.midi.engine.pulse import Pulse
from mutui.midi.engine.rounds import Wish
from mutui.midi.engine.scenes import ComingScene
from mutui.midi.engine.song import Song
from mutui.midi.engine.timeline import PULSES, Timeline
from mutui.midi.engine.voices import Voices

_NONE: frozenset[int] = frozenset()


class Band:
    def __init__(
        self,
        pulse: Pulse,
        voices: Voices,
        on_jump: Callable[[int, int], None],
        end_overlay: Callable[[str], None],
    ) -> None:
        self.playback = Playback()
        self.song = Song(pulse, voices, on_jump)
        self.loops: dict[str, LiveLoop] = {}
        # While a master clock is stopped, the loops are kept but do not play.
        self.is_held = False
        self._pulse = pulse
        self._voices = voices
        self._end_overlay = end_overlay
        self._scene: ComingScene | None = None
        # The pulse at which the song, or the master's, would have begun to be where it is now.
        self._origin = 0
        # Where a master that has stopped says that it will go on from.
        self._master_position: int | None = None

    @property
    def playing(self) -> bool:
        return not self.is_held and (self.song.playing or bool(self.loops))

    def dues(self, reached: int) -> list[int | None]:
        if self.is_held:
            return []
        pulses = [self.song.due(), *(loop.due(reached) for loop in self.loops.values())]
        if self._scene:
            pulses.append(self._scene_due(self._scene, reached))
        return pulses

    def advance(self, pulse: int) -> None:
        if self.is_held:
            return
        if self._scene and self._scene.early and self._scene_due(self._scene, pulse) == pulse:
            self._send_early(self._scene)
        self._change_scene_on_a_bar_line(pulse)
        # The song goes before the loops, since it may move the tempo and the bar lines.
        if self.song.due() == pulse:
            into_bar = self._pulse.into_bar(pulse)
            self.song.advance(pulse)
            if self.song.playing and self._pulse.into_bar(pulse) != into_bar:
                self._start_loops_again(pulse)
            self._change_scene_on_a_bar_line(pulse)
        for name, loop in list(self.loops.items()):
            if loop.due(pulse) == pulse:
                loop.advance(pulse)
                if loop.anchor is None and loop.origin is not None:
                    has_song = self.song.playing or self._pulse.is_led
                    loop.anchor = loop.origin - self._origin if has_song else 0
            if loop.ended:
                del self.loops[name]

    def start(self, pulse: int) -> None:
        if self._pulse.is_led:
            self.song.start_in_step(pulse)
        else:
            self.song.start(pulse)
            self._origin = pulse - (position := self.song.position(pulse))
            for loop in self.loops.values():
                loop.anchor = loop.anchor if position else 0
                loop.follow_song(pulse, self._origin)

    def wishes(self, pulse: int) -> tuple[tuple[str, Wish], ...]:
        position = self._master_position if self.is_held else None
        loops = self.loops.items()
        return tuple((name, wish) for name, loop in loops for wish in loop.wishes(pulse, position))

    def move_with_master(self, position: int, pulse: int) -> None:
        self._master_position = position
        self.song.rest_as_if_played_to(position, pulse)

    def start_with_master(self, pulse: int, position: int, from_the_top: bool) -> None:
        """`position` is the song's. The loops go on from their places, unless `from_the_top`."""
        song, origin = self.song, pulse - position
        self.is_held = False
        self._pulse.begin_bar(origin)
        if song.timeline.length and song.rest_as_if_played_to(position, pulse):
            place = song.position(pulse)
            metre = song.timeline.bars.metre_at(place)
            self._pulse.metre = metre._replace(tick=metre.tick + pulse - place)
            song.start(pulse)
        for loop in self.loops.values():
            loop.anchor = position if from_the_top else loop.anchor
            loop.go_on(pulse, origin)
        self._origin, self._master_position = origin, None

    def let_loose(self, pulse: int) -> None:
        """There is no master any more. Loops that waited for it begin now."""
        if self.is_held:
            self.is_held = False
            self._pulse.begin_bar(pulse)
            self._start_loops_again(pulse)

    def end_loops(self, pulse: int) -> None:
        self.loops.clear()
        if self._scene:
            self._scene.messages.clear()
            self._scene.early.clear()
            self._change_scene(self._scene, pulse)
        self._remix()

    def loop(
        self, name: str, phrase: Timeline | None, pulse: int, from_the_top: bool = False
    ) -> None:
        self._begin_bar_if_idle(pulse)
        if phrase and not (self.song.playing or self.song.timeline.length):
            self._pulse.change_metre(pulse, phrase.bars.metre_at(0))
        if phrase or name in self.loops:
            loop = self.loops.setdefault(name, LiveLoop(self._pulse, self._voices))
            loop.change(phrase, pulse, from_the_top)
            if self.is_held and not phrase:
                del self.loops[name]
            elif not phrase and loop.mix != LoopMix():
                # Its solo must be over before the others play their next bar.
                self._coming_scene(pulse).mixes[name] = LoopMix()
            self._remix()

    def mix(self, name: str, mix: LoopMix) -> None:
        if self._scene:
            self._scene.mixes.pop(name, None)
        if name in self.loops:
            self.loops[name].mix = mix
            self._remix()

    def cue(self, scene: Scene, pulse: int) -> None:
        was_idle = self._is_idle
        self._begin_bar_if_idle(pulse)
        for name, phrase in scene.loops.items():
            self.loop(name, phrase, pulse, from_the_top=True)
        (coming := self._coming_scene(pulse)).add(scene)
        if coming.early and was_idle:
            self._pulse.begin_bar(pulse + self._lead_pulses(coming))
        if coming.early and (was_idle or self.is_held):
            self._send_early(coming)

    def spare(self, overlay: str) -> None:
        """One that begins after a scene was called is meant to play on into it."""
        if self._scene:
            self._scene.ending.discard(overlay)

    def adjust(self, playback: Playback, pulse: int) -> None:
        if self._scene:
            playback = self._scene.held_back(playback, self.playback)
        self._set_playback(playback, pulse)
        self.song.keep_within_loop(pulse)

    def _coming_scene(self, pulse: int) -> ComingScene:
        self._scene = self._scene or ComingScene(pulse)
        return self._scene

    def _scene_due(self, scene: ComingScene, earliest: int) -> int:
        bar = self._pulse.next_bar(max(scene.since, earliest))
        return max(earliest, bar - self._lead_pulses(scene)) if scene.early else bar

    def _lead_pulses(self, scene: ComingScene) -> int:
        return round(scene.lead * self._pulse.bpm / 60 * PULSES)

    def _send_early(self, scene: ComingScene) -> None:
        for message in scene.early:
            self._voices.command(self, message)
        scene.early.clear()

    def _change_scene_on_a_bar_line(self, pulse: int) -> None:
        if self._scene and self._scene.since <= pulse == self._pulse.next_bar(pulse):
            self._change_scene(self._scene, pulse)

    def _change_scene(self, scene: ComingScene, pulse: int) -> None:
        self._scene = None
        self._send_early(scene)
        for name in scene.mixes.keys() & self.loops.keys():
            self.loops[name].mix = scene.mixes[name]
        # What is due on the bar line itself has yet to be played.
        self._set_playback(replace(self.playback, **scene.changes), pulse, earliest=pulse)
        for name in scene.ending:
            self._end_overlay(name)
        for message in scene.messages:
            self._voices.command(self, message)

    def _set_playback(self, playback: Playback, pulse: int, earliest: int | None = None) -> None:
        silenced = playback.silenced - self.playback.silenced
        if playback.swing != self.playback.swing:
            players: list[Song | LiveLoop] = [self.song, *self.loops.values()]
            for player in players:
                player.change_swing(playback.swing, pulse + 1 if earliest is None else earliest)
        self.playback = playback
        self._pulse.set_speed(pulse, playback.speed)
        self._remix()
        if silenced:
            self._voices.lift_pedals(silenced)
            self._voices.press_pedals(silenced)

    def _remix(self) -> None:
        """Work out once how each is played, so that no note has to."""
        everyone = self.playback
        silent = replace(everyone, muted=frozenset(CHANNELS), soloed=_NONE)
        has_solo = any(loop.mix.soloed for loop in self.loops.values())
        usual = silent if has_solo and not everyone.soloed else everyone
        self._play_as(self.song, usual)
        for loop in self.loops.values():
            heard = silent if loop.mix.muted else usual
            if loop.mix.soloed:
                heard = replace(everyone, muted=_NONE, soloed=_NONE)
            self._play_as(loop, replace(heard, transpose=heard.transpose + loop.mix.transpose))

    def _play_as(self, player: Song | LiveLoop, playback: Playback) -> None:
        player.playback = playback
        if playback.silenced == frozenset(CHANNELS):
            self._voices.dismiss(player)
        else:
            self._voices.release(player, keep=lambda key: not playback.silences(key[0]))

    @property
    def _is_idle(self) -> bool:
        return not (self.song.playing or self.loops or self._pulse.is_led)

    def _begin_bar_if_idle(self, pulse: int) -> None:
        """With nothing to be in step with, the next bar may as well begin now."""
        if self._is_idle:
            self._pulse.begin_bar(pulse)

    def _start_loops_again(self, pulse: int) -> None:
        for loop in self.loops.values():
            loop.start_again(pulse)
