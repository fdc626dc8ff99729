"""A loop from the output to the input is ended, and no player is taken for one."""

import heapq
import math
import subprocess
import time
from itertools import count

import pytest

from mutui.midi.engine.feedback import FeedbackGuard
from mutui.midi.engine.protocol import Connections, Notice
from mutui.midi.engine.sequencer import Sequencer
from support.jack import eventually, still_down
from support.transports import wait_for_notice


class Desk:
    """`echo` gives what comes back for a message, `round_trip` seconds after it was sent."""

    def __init__(self, echo=lambda message: None, round_trip=0.01):
        self.echo, self.round_trip = echo, round_trip
        self.now, self.sent, self.notices = 0.0, [], []
        self._coming, self._order = [], count()
        self.guard = FeedbackGuard(
            Sequencer(self._play, lambda _: None, 0.0),
            self._send,
            lambda notice: self.notices.append((self.now, notice.text)),
        )
        self.played = []

    def _play(self, message):
        self.played.append((self.now, message.hex(" ")))
        self._send(message)
        self.guard.note_sent(message, self.now)

    def _send(self, message):
        self.sent.append(message)
        if back := self.echo(message):
            self.press(self.now + self.round_trip, back.hex())

    def press(self, at, message):
        heapq.heappush(self._coming, (at, next(self._order), bytes.fromhex(message)))

    def until(self, end):
        while self.now < end:
            self.now = min(
                self.guard.due() or end, self._coming[0][0] if self._coming else end, end
            )
            if self._coming and self._coming[0][0] <= self.now:
                self.guard.receive(heapq.heappop(self._coming)[2], self.now)
            self.guard.advance(self.now)

    @property
    def is_cut(self):
        return not self.guard.shown_in(Connections(input="keys")).input


# The seconds between two messages, and the message for each step.
PLAYING = {
    "a pad's roll": (0.021, lambda step: ("99 24 7f", "89 24 00")[step % 2]),
    "a roll on the lowest key": (0.021, lambda step: ("90 00 7f", "80 00 00")[step % 2]),
    "wavering aftertouch": (0.01, lambda step: ("d0 63", "d0 64")[step % 2]),
    "an endless encoder": (0.008, lambda step: "b0 10 01"),
    "a slow encoder": (0.07, lambda step: "b0 10 7f"),
    "vibrato": (0.005, lambda step: f"e0 00 {64 + round(9 * math.sin(step / 6)):02x}"),
}


@pytest.mark.parametrize("name", PLAYING)
def test_a_player_is_never_cut_off_and_loses_nothing(name):
    desk, (gap, message) = Desk(), PLAYING[name]
    played = [(1 + step * gap, message(step)) for step in range(round(5 / gap))]
    for one in played:
        desk.press(*one)
    desk.until(8)
    assert [text for _, text in desk.played] == [text for _, text in played] and not desk.notices
    late = [at - due for (at, _), (due, _) in zip(desk.played, played, strict=True) if at > due]
    assert not late if "roll" in name or name == "vibrato" else sum(late) < 1 and max(late) < 0.15


ECHOES = {
    "as it is": lambda message: message,
    "on another channel": lambda message: bytes([message[0] & 0xF0 | 5]) + message[1:],
    "with other releases": lambda one: bytes([0x90, one[1], 0]) if one[0] == 0x80 else one,
}


@pytest.mark.parametrize("round_trip", [0.001, 0.04, 0.2])
@pytest.mark.parametrize("first", ["90 3c 64", "b0 4a 10"])
@pytest.mark.parametrize("echo", ECHOES)
def test_a_loop_is_cut_within_a_second_until_it_has_gone(echo, first, round_trip):
    desk = Desk(ECHOES[echo], round_trip)
    desk.press(1, first)
    desk.until(2)
    assert desk.is_cut and not still_down(desk.sent)
    desk.until(9)
    assert desk.is_cut and len(desk.notices) == 1
    desk.echo = lambda message: None
    desk.press(10.5, "90 3e 64")
    desk.until(11)
    assert desk.played[-1] == (10.5, "90 3e 64") and "listening" in desk.notices[1][1]


def test_a_loop_of_controllers_alone_is_ended_with_the_input_left_open():
    desk = Desk(lambda message: message if message[0] == 0xB0 else None, 0.03)
    for step in range(5):
        desk.press(1 + step / 100, f"b0 4a {step:02x}")
    desk.until(5)
    assert desk.played[-1][0] < 2 and not desk.is_cut and len(desk.notices) == 1


def test_on_real_ports_a_loop_is_cut_and_the_keyboard_comes_back(plug_in, keyboard, start):
    synth = plug_in("Soft", "echo")
    transport = start(port="soft", in_port="testkeys")
    cable = ["Soft back:out", subprocess.getoutput("jack_lsp 'mutui link' | grep ':in$'")]
    subprocess.run(["jack_connect", *cable], check=True)
    keyboard.send("90 3c 64")
    wait_for_notice(transport, "endless loop")
    synth.wait_for_silence()
    assert transport.wait(lambda status: not status.connections.input)
    subprocess.run(["jack_disconnect", *cable], check=True)
    wait_for_notice(transport, "listening to the input again")
    keyboard.send("90 3e 64")
    eventually(lambda: 62 in synth.pitches)


def test_on_real_ports_a_loop_of_controllers_is_ended(plug_in, start):
    plug_in("Soft", "controller echo")
    transport = start(port="soft", in_port="soft")
    transport.send(b"\xb0\x4a\x10")
    wait_for_notice(transport, "a loop of controllers")


def test_on_real_ports_a_roll_aftertouch_and_an_encoder_all_go_through(synth, keyboard, start):
    transport = start(port="testsynth", in_port="testkeys")
    for _ in range(30):
        keyboard.send("99 24 7f", "d0 63", "b0 10 01", "89 24 00", "d0 64", *["b0 10 01"] * 4)
        time.sleep(0.03)
    eventually(lambda: (len(synth.pitches), synth.messages.count("b0 10 01")) == (30, 150))
    assert not [one for one in transport.reports if type(one) is Notice]
