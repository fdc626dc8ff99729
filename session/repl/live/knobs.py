"""MIDI learn: which knob or pad is bound to what, and keeping that in the profile."""

import threading
from collections.abc import Mapping

from mutui.midi.engine.protocol import Report, Status
from mutui.midi.knobs import Knob, Turned
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.repl.live import gestures
from mutui.session.repl.live.knob_actions import KnobActions
from mutui.session.repl.target_synth import TargetSynth
from mutui.session.settings.bindings import Target, knob_name
from mutui.session.settings.profiles import Home, store_bindings
from mutui.session.signals import Signal

# How long a knob or a button is listened to, from its first message, before it is bound.
_TURN_SECONDS, _PRESS_SECONDS = 0.4, 0.15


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
        # What has moved since `learn`, and the timer that will judge it.
        self._moves: list[Turned] = []
        self._timer: threading.Timer | None = None
        self._lock = threading.RLock()
        # Encoders that have been turned only one way, which may fit two codings, and their values.
        self._unsure: dict[Knob, list[int]] = {}
        # Those that are in no profile: a set's, and any that could not be stored.
        self._loose: dict[Knob, Target] = {}
        # What has been stored since each profile was read.
        self._stored: dict[Home | None, dict[Knob, Target | None]] = {}
        # `bindings` as the engine has them. A knob asks too often to work them out each time.
        self._bound: dict[Knob, Target] = {}
        # What each knob has been refused with since it last acted.
        self._told: dict[Knob, str] = {}
        synth.profile_chosen.connect(self._bind)
        transport.listeners.append(self._hear)
        self._bind()

    @property
    def bindings(self) -> dict[Knob, Target]:
        profile = self._synth.profile
        own = {**profile.bindings, **self._stored.get(profile.home, {})} if profile else {}
        loose = self._loose
        return {
            knob: target
            for knob, target in own.items()
            if target and not any(map(knob.clashes_with, loose))
        } | loose

    def learn(self, target: Target | None) -> None:
        """Bind the next knob or pad that moves. With None, give that up."""
        with self._lock:
            self._wanted, self._moves, self._timer = target, [], None
            self._transport.adjust(learning=target is not None)
            if target:
                self._told = {}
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
        self._bound = self.bindings
        if (knobs := frozenset(self._bound)) != self._transport.playback.bound:
            self._transport.adjust(bound=knobs)

    def _hear(self, report: Report) -> None:
        if isinstance(report, Status):
            with self._lock:
                self._actions.follow()
        elif isinstance(report, Turned):
            with self._lock:
                if self._wanted:
                    self._listen(report, self._wanted)
                else:
                    self._act(report)
            self.acted.emit()

    def _act(self, turned: Turned) -> None:
        if target := self._bound.get(turned.knob):
            turned = self._corrected(turned, target)
            try:
                if self._actions.carry_out(turned, target):
                    self._told.pop(turned.knob, None)
            except UserError as error:
                self._refuse(turned.knob, str(error))

    def _refuse(self, knob: Knob, why: str) -> None:
        # A knob sends dozens of messages a second.
        if why != self._told.get(knob):
            self._transport.tell(why, "warning")
        self._told[knob] = why

    def _listen(self, turned: Turned, target: Target) -> None:
        self._moves.append(turned)
        if turned.knob.can_turn:
            if not self._timer:
                seconds = _TURN_SECONDS if target.needs_a_knob else _PRESS_SECONDS
                self._timer = threading.Timer(seconds, self._time_is_up)
                self._timer.daemon = True
                self._timer.start()
        elif not target.needs_a_knob:
            self._judge(target)
        elif turned.value:
            self._refuse(turned.knob, f"{target} needs a knob or a fader; :learn off gives up")

    def _time_is_up(self) -> None:
        with self._lock:
            if self._wanted and self._timer is threading.current_thread():
                self._timer = None
                self._judge(self._wanted)
        self.acted.emit()

    def _judge(self, target: Target) -> None:
        """Bind what was moved. If that is not clear yet, listen on."""
        find = gestures.knob_turned if target.needs_a_knob else gestures.button_pressed
        if not (moves := find(self._moves)):
            return
        knob, values, advice = moves[0].knob, [move.value for move in moves], ""
        if knob.coding and len(gestures.codings_of(values)) > 1:
            self._unsure[knob] = values
            advice = " · turn it the other way too"
        self._take(knob, target, advice)
        if target.needs_a_knob and not knob.coding:
            # The knob may have met the value while it was being listened to.
            self._actions.meet(moves[0])
            for move in moves[1:]:
                self._act(move)
        else:
            self._actions.meet(moves[-1])
        self.learn(None)

    def _corrected(self, turned: Turned, target: Target) -> Turned:
        """Bind a knob anew if this move shows that its coding or its range was guessed wrongly."""
        knob, value, _ = turned
        if knob in self._unsure:
            codings = gestures.codings_of([*self._unsure[knob], value])
            if len(codings) == 1:
                del self._unsure[knob]
                turned = Turned(knob._replace(coding=codings[0]), value, codings[0].steps(value))
        elif knob.top in gestures.NARROW_TOPS and value > knob.top:
            turned = turned._replace(knob=knob._replace(top=gestures.top_of(value)))
        if turned.knob != knob:
            self._take(turned.knob, target, in_profile=knob not in self._loose)
        return turned

    def _take(self, knob: Knob, target: Target, advice: str = "", in_profile: bool = True) -> None:
        self._loose = {old: to for old, to in self._loose.items() if not knob.clashes_with(old)}
        replaced = dict.fromkeys(filter(knob.clashes_with, self.bindings))
        try:
            where = self._store({**replaced, knob: target}) if in_profile else None
        except UserError as error:
            where = f"not stored: {error}"
        if self.bindings.get(knob) != target:
            self._loose = {**self._loose, knob: target}
        self._bind()
        where = where or "only a saved set keeps it"
        if not self._synth.profile:
            where = f"with no :profile, {where}"
        self._transport.tell(f"{knob_name(knob)} is bound to {target} · {where}{advice}")

    def _store(self, changes: Mapping[Knob, Target | None]) -> str | None:
        """Says where, if there is a profile."""
        profile = self._synth.profile
        if not (profile and profile.home):
            return None
        store_bindings(profile.home, changes, profile.spellings)
        self._stored[profile.home] = {**self._stored.get(profile.home, {}), **changes}
        return f"stored in {profile.home.path.name}"
