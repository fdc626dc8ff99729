"""MIDI learn: which knob or pad is bound to what, and keeping that in the profile."""

import threading
from collections.abc import Mapping

from mutui.midi.engine.protocol import Knob, Report, Status, Turned
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.live.knob_actions import KnobActions
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.bindings import Target, knob_name
from mutui.session.settings.profiles import Home, store_bindings
from mutui.session.signals import Signal


class Knobs:
    """It hears the input on the transport's thread, so nothing here may wait for the engine."""

    def __init__(self, transport: Transport, synth: TargetSynth, actions: KnobActions) -> None:
        self.acted: Signal[()] = Signal()
        # Set while no knob is being waited for.
        self.has_learned = threading.Event()
        self.has_learned.set()
        self._transport = transport
        self._synth = synth
        self._actions = actions
        self._wanted: Target | None = None
        # Those that are in no profile: a set's, and any that could not be stored.
        self._loose: dict[Knob, Target] = {}
        # What has been stored since each profile was read.
        self._stored: dict[Home | None, dict[Knob, Target | None]] = {}
        # What each knob has been refused with since it last acted.
        self._told: dict[Knob, str] = {}
        synth.profile_chosen.connect(self._bind)
        transport.listeners.append(self._hear)
        self._bind()

    @property
    def bindings(self) -> dict[Knob, Target]:
        profile = self._synth.profile
        own = {**profile.bindings, **self._stored.get(profile.home, {})} if profile else {}
        return {knob: target for knob, target in (own | self._loose).items() if target}

    def learn(self, target: Target | None) -> None:
        """Bind the next knob or pad that moves. With None, give that up."""
        self._wanted, self._told = target, {}
        self._transport.learn(target is not None)
        if target:
            self.has_learned.clear()
        else:
            self.has_learned.set()

    def forget(self, knobs: list[Knob]) -> None:
        """Raises `UserError` if the profile cannot be written."""
        self._store(dict.fromkeys(knobs))
        self._loose = {knob: target for knob, target in self._loose.items() if knob not in knobs}
        self._bind()

    def open(self, bindings: Mapping[Knob, Target]) -> None:
        """A set's bindings go before the profile's, and are not written to it."""
        self._loose = dict(bindings)
        self._bind()

    def _bind(self) -> None:
        if (knobs := frozenset(self.bindings)) != self._transport.playback.bound:
            self._transport.bind(knobs)

    def _hear(self, report: Report) -> None:
        if isinstance(report, Status):
            self._actions.follow()
        elif isinstance(report, Turned):
            try:
                if self._wanted:
                    self._take(report, self._wanted)
                elif target := self.bindings.get(report.knob):
                    self._actions.carry_out(report, target)
                    self._told.pop(report.knob, None)
            except UserError as error:
                # A knob sends dozens of messages a second.
                if str(error) != self._told.get(report.knob):
                    self._transport.tell(str(error), "warning")
                self._told[report.knob] = str(error)
            self.acted.emit()

    def _take(self, turned: Turned, target: Target) -> None:
        knob, value = turned
        if knob.kind == "note" and not value:
            return
        if target.needs_a_knob and knob.kind != "controller":
            raise UserError(f"{target} needs a knob or a fader; :learn off gives up")
        self._actions.meet(turned)
        self._loose = {other: bound for other, bound in self._loose.items() if other != knob}
        try:
            where = self._store({knob: target}) or "with no :profile, only a saved set keeps it"
        except UserError as error:
            where = f"not stored: {error}"
        if self.bindings.get(knob) != target:
            self._loose = {**self._loose, knob: target}
        self._bind()
        self._transport.tell(f"{knob_name(knob)} is bound to {target} · {where}")
        self.learn(None)

    def _store(self, changes: Mapping[Knob, Target | None]) -> str | None:
        """Says where, if there is a profile."""
        profile = self._synth.profile
        if not (profile and profile.home):
            return None
        store_bindings(profile.home, changes)
        self._stored[profile.home] = {**self._stored.get(profile.home, {}), **changes}
        return f"stored in {profile.home.path.name}"
