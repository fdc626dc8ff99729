"""Scenes: all that is playing, kept under a name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score import controllers as cc
from mutui.midi.engine.swing import Swing
from mutui.midi.messages import CONTROLLER, PROGRAM, SYSEX, channel_of, kind_of
from mutui.midi.settings import Setting, SettingsMemory, Stage, replay
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.live.loops import Lineup, LiveLoops
from mutui.session.repl.target_synth import TargetSynth

_PLAYBACK = ("transpose", "swing", "muted", "soloed", "faders")
# These pass with the note that they belong to.
_PASSING = (Stage.PRESSURE, Stage.SELECTION)


@dataclass(frozen=True)
class Scene:
    lineup: Lineup = ()
    bpm: float = 120.0
    transpose: int = 0
    swing: Swing = Swing()  # noqa: RUF009 (it cannot change)
    muted: frozenset[int] = frozenset()
    soloed: frozenset[int] = frozenset()
    faders: Mapping[tuple[int, int], int] = field(default_factory=dict)
    # The messages that set the programs and controllers.
    settings: tuple[bytes, ...] = ()

    @property
    def playback(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _PLAYBACK}


@dataclass
class Scenes:
    _transport: Transport
    _loops: LiveLoops
    _tempos: Tempos
    _synth: TargetSynth
    by_name: dict[str, Scene] = field(default_factory=dict)
    _last_called: Scene = field(default_factory=Scene)

    def present(self) -> Scene:
        """The programs and controllers are those that the engine has reported so far."""
        transport = self._transport
        return Scene(
            self._loops.lineup,
            round(transport.bpm, 3),
            settings=tuple(replay(lasting_settings(transport.status.settings))),
            **{name: getattr(transport.playback, name) for name in _PLAYBACK},
        )

    def find(self, name: str) -> Scene:
        if scene := self.by_name.get(name):
            return scene
        hint = suggestion(name, self.by_name) or f"; :scene {name} keeps what is playing as that"
        raise UserError(f"no scene is called {quote(name)}{hint}")

    def call(self, name: str) -> None:
        """A song that is playing keeps its tempo, and so does a master clock."""
        scene, status = self.find(name), self._transport.status
        bpm = None if status.sync or status.playing else scene.bpm
        if bpm:
            self._tempos.set_for_lines(None)
        lead = self._synth.profile.program_lead / 1000 if self._synth.profile else 0
        changes = self._changes_to(scene)
        early, send = self._programs_first(changes) if lead else ([], changes)
        self._loops.switch_to(
            scene.lineup, send=send, early=early, lead=lead, bpm=bpm, **scene.playback
        )
        self._last_called = scene

    def _programs_first(self, changes: list[bytes]) -> tuple[list[bytes], list[bytes]]:
        """The profile's synth's banks and programs, and the rest."""
        goes_early = [_chooses_a_patch(one) and self._synth.has(channel_of(one)) for one in changes]
        if any(goes_early) and any(kind_of(one) == SYSEX for one in changes):
            # A reset would undo a program that had overtaken it.
            count = max(place for place, is_early in enumerate(goes_early, 1) if is_early)
            return changes[:count], changes[count:]
        early = [one for one, is_early in zip(changes, goes_early, strict=True) if is_early]
        return early, [one for one in changes if one not in early]

    def _changes_to(self, scene: Scene) -> list[bytes]:
        """Only what differs, since many synths fall silent for a moment at a program change."""
        wanted = lasting_settings(scene.settings)
        present = lasting_settings(self._transport.status.settings)
        # The last scene may still be waiting for its bar line.
        coming = lasting_settings(self._last_called.settings)
        if not self._transport.score.length:
            wanted = _first_values([*present, *coming]) | wanted
        changed = {
            setting
            for setting, value in wanted.items()
            if value != present.get(setting) or value != coming.get(setting, value)
        }
        changed |= self._moving(wanted)
        changed |= self._other_halves(changed)
        # A new sound brings controller values of its own.
        renewed = {setting.channel for setting in changed if setting.stage <= Stage.PROGRAM}
        if any(setting.is_sysex for setting in changed):
            changed = set(wanted)
        return list(
            replay({one: wanted[one] for one in wanted if one in changed or one.channel in renewed})
        )

    def _moving(self, settings: Iterable[Setting]) -> set[Setting]:
        """The controllers and NRPNs that a ramp or a loop may yet change before the bar line."""
        moving = set(self._synth.ramped)
        for name in self._transport.live_loops:
            sent = [one for one in self._loops[name].phrase.controls if one.kind == "controller"]
            numbers = {(one.channel, one.controller) for one in sent}
            nrpns = {
                (high.channel, high.value << 7 | low.value)
                for high, low in pairwise(sent)
                if high.controller == cc.NRPN and low.controller == cc.NRPN_LSB
            }
            moving |= {Setting(channel, Stage.CONTROLLER, number) for channel, number in numbers}
            moving |= {Setting(channel, Stage.PARAMETER, one, cc.NRPN) for channel, one in nrpns}
        return moving.intersection(settings)

    def _other_halves(self, changed: set[Setting]) -> set[Setting]:
        """A synth may clear a pair's low byte at its high one, or act only on the low one."""
        pairs = (one for one in self._synth.names.parameters.values() if one.kind == "pair")
        halves = [(pair.number, pair.low) for pair in pairs]
        return {
            setting._replace(number=number)
            for setting in changed
            for both in halves
            if setting.stage is Stage.CONTROLLER and setting.number in both
            for number in both
        }


def _chooses_a_patch(message: bytes) -> bool:
    kind = kind_of(message)
    return kind == PROGRAM or (kind == CONTROLLER and message[1] in (cc.BANK, cc.BANK_LSB))


def _first_values(settings: Iterable[Setting]) -> dict[Setting, bytes]:
    """What the volume, the pan and their like were before anything was sent to them."""
    controllers = (one for one in settings if one.stage is Stage.CONTROLLER)
    return {one: value for one in controllers if (value := one.default())}


def lasting_settings(messages: Iterable[bytes]) -> dict[Setting, bytes]:
    """No pedal or bend, and of SysEx only General MIDI's, GS's and XG's settings."""
    memory = SettingsMemory()
    for message in messages:
        memory.notice(message)
    return {
        setting: value
        for setting, value in memory.values.items()
        if not (setting.is_held or setting.stage in _PASSING)
    }
