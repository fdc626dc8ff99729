"""The settings of a scene, while they wait for their bar line."""

from dataclasses import replace
from typing import Any

from mutui.midi.engine.protocol import LoopMix, Playback, Scene
from mutui.midi.messages import PROGRAM, channel_of, kind_of
from mutui.midi.settings import without_patches


class ComingScene:
    def __init__(self, pulse: int) -> None:
        # It comes at the first bar line at or after this pulse.
        self.since = pulse
        self.mixes: dict[str, LoopMix] = {}
        self.changes: dict[str, Any] = {}
        self.messages: list[bytes] = []
        self.ending: set[str] = set()
        self.early: list[bytes] = []
        self.lead = 0.0

    def add(self, scene: Scene) -> None:
        self.mixes.update(scene.mixes)
        self.changes.update(scene.changes)
        if scene.early:
            # An earlier scene's controllers would come after this one's programs.
            renewed = {channel_of(one) for one in scene.early if kind_of(one) == PROGRAM}
            self.messages = without_patches(self.messages, renewed)
            self.early += scene.early
            self.lead = scene.lead
        self.messages += scene.messages
        self.ending.update(scene.ending)

    def held_back(self, wanted: Playback, present: Playback) -> Playback:
        """The front end's playback has the scene's values already, and they must not come early.

        A value that differs from the scene's was set since, and takes its place.
        """
        self.changes = {
            name: value for name, value in self.changes.items() if getattr(wanted, name) == value
        }
        return replace(wanted, **{name: getattr(present, name) for name in self.changes})
