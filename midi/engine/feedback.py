"""Ending a loop in which mutui's output comes back at its input.

Repeats prove nothing: a pad's roll and an endless encoder repeat themselves too. They only make
mutui send a probe, a message that no synth acts on and no player sends. Its return is the proof.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from math import inf

from mutui.midi import messages
from mutui.midi.engine.destinations import FEEDBACK
from mutui.midi.engine.protocol import Connections, Notice
from mutui.midi.engine.sequencer import Sequencer
from mutui.midi.messages import channel_of, kind_of
from mutui.midi.output import PortProblem

# A message that comes this soon after its like was sent may be an echo.
_ECHO_SECONDS = 0.3
# So many of those within so long bring on a probe.
_ECHOES, _ECHOES_SECONDS = 3, 0.7
_PROBING_SECONDS = 0.4
# A loop has gone when no probe has come back for this long.
_GONE_SECONDS = 1.0
_MOST_REMEMBERED = 1024
_CUT = PortProblem("feedback", f"stopped listening until the loop has gone: {FEEDBACK}")

# The longest way round a loop of controllers that is noticed, and how long it must have gone on.
_ROUND_SECONDS, _RUN_SECONDS = 0.1, 0.25
# A hand that has been told from a loop is left in peace for this long.
_PEACE_SECONDS = 10.0
_ENDED = "ended a loop of controllers: the synth, or a program, sends back those that it gets"


class FeedbackGuard:
    """It stands between the keyboard and the sequencer. `send` reaches the output unrecorded."""

    def __init__(
        self,
        sequencer: Sequencer,
        send: Callable[[bytes], None],
        notify: Callable[[Notice], None],
    ) -> None:
        self._sequencer = sequencer
        self._send = send
        self._notify = notify
        self._controllers = _ControllerLoop(sequencer.receive, notify)
        # When each message was last sent, and on which channel.
        self._sent: dict[bytes, tuple[float, int]] = {}
        self._echoes = deque([-inf] * _ECHOES, maxlen=_ECHOES)
        self._pressed: set[int] = set()
        self._probe = b""
        self._probed = -inf
        # While the input is cut: when a probe last came back.
        self._proved: float | None = None

    def reset(self) -> None:
        self._proved = None

    def shown_in(self, connections: Connections) -> Connections:
        is_cut = self._proved is not None
        return replace(connections, input="", input_problem=_CUT) if is_cut else connections

    def note_sent(self, message: bytes, now: float) -> None:
        if messages.NOTE_ON <= message[0] < messages.SYSEX:
            if len(self._sent) > _MOST_REMEMBERED:
                self._sent.clear()
            self._sent[_on_any_channel(message)] = now, channel_of(message)

    def receive(self, message: bytes, now: float) -> None:
        plain = _on_any_channel(message)
        if now - self._probed < _GONE_SECONDS and plain == _on_any_channel(self._probe):
            self._cut(now)
        if self._proved is not None:
            return
        sent, channel = self._sent.get(plain, (-inf, 0))
        is_note = plain[0] <= messages.NOTE_ON
        if plain[0] == messages.NOTE_ON:
            self._pressed.add(message[1])
            if message[1:2] == self._probe[1:2]:
                # The player has found the probe's key, so its release would prove nothing.
                self._probed = -inf
        if is_note:
            self._sequencer.receive(message, now)
        else:
            self._controllers.receive(message, now, now - sent)
        if now - sent < _ECHO_SECONDS:
            self._echoes.append(now)
            if now - self._echoes[0] < _ECHOES_SECONDS and now - self._probed > _PROBING_SECONDS:
                self._probe = self._harmless(is_note, channel)
                self._send_probe(now)

    def due(self) -> float | None:
        if self._proved is None:
            return self._controllers.due()
        return self._probed + _PROBING_SECONDS

    def advance(self, now: float) -> None:
        if self._proved is None:
            self._controllers.advance(now)
        elif now >= self._probed + _PROBING_SECONDS:
            # This is judged by the probes, so that a stall of our own is no proof that it has gone.
            if self._probed - self._proved < _GONE_SECONDS - _PROBING_SECONDS:
                self._send_probe(now)
            else:
                self.reset()
                self._notify(Notice("the loop has gone; listening to the input again"))

    def _harmless(self, is_note: bool, channel: int) -> bytes:
        """For the lowest key that has never been struck: its release, or no pressure on it."""
        struck = {key for _, key in self._sequencer.voices.struck}
        key = min(set(range(128)) - struck - self._pressed, default=None)
        if is_note and key is not None:
            return messages.note_off(channel, key)
        return bytes((messages.KEY_PRESSURE | channel - 1, key or 0, 0))

    def _send_probe(self, now: float) -> None:
        self._probed = now
        self._send(self._probe)

    def _cut(self, now: float) -> None:
        if self._proved is None:
            self._notify(Notice(_CUT.summary, "error"))
            self._controllers.reset(now)
            self._sequencer.thru.reset()
            self._sequencer.voices.flush()
        self._proved = now


class _ControllerLoop:
    """Some synths send back only their controllers, so no probe returns.

    When nothing but repeats have come for a while, they are held back for a moment. A hand goes on
    sending meanwhile. A loop falls silent, starts again when they are let go, and falls silent
    when they are held once more. Then they are dropped, which ends it with the input left open.
    """

    def __init__(
        self, pass_on: Callable[[bytes, float], None], notify: Callable[[Notice], None]
    ) -> None:
        self._pass_on = pass_on
        self._notify = notify
        self._held: list[bytes] = []
        self._held_since = self._hold_after = 0.0
        self._fell_silent = False

    def reset(self, now: float) -> None:
        self._held.clear()
        self._hold_after, self._fell_silent = now + _RUN_SECONDS, False

    def receive(self, message: bytes, now: float, age: float) -> None:
        """`age` is how long ago the same was sent."""
        if self._held:
            self._held.append(message)
            if now - self._held_since > _ROUND_SECONDS or age > _ECHO_SECONDS:
                self._let_go(now)
                self.reset(now + _PEACE_SECONDS)
        elif age < _ROUND_SECONDS and now > self._hold_after:
            self._held, self._held_since = [message], now
        else:
            if age >= _ROUND_SECONDS:
                self.reset(now)
            self._pass_on(message, now)

    def due(self) -> float | None:
        return self._held_since + 2 * _ROUND_SECONDS if self._held else None

    def advance(self, now: float) -> None:
        if (due := self.due()) is None or now < due:
            return
        if self._fell_silent:
            self.reset(now)
            self._notify(Notice(_ENDED, "warning"))
        else:
            self._fell_silent = True
            self._let_go(now)

    def _let_go(self, now: float) -> None:
        held, self._held = self._held, []
        for message in held:
            self._pass_on(message, now)


def _on_any_channel(message: bytes) -> bytes:
    """A loop may move a message to another channel, and write a release in another way."""
    if kind_of(message) == messages.NOTE_OFF:
        return bytes((messages.NOTE_OFF,)) + message[1:2]
    return bytes((message[0] & 0xF0,)) + message[1:]
