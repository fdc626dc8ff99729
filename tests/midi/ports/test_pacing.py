import pytest

from mutui.midi.ports.pacing import Pacer

ON, OFF, CLOCK = b"\x90\x3c\x64", b"\x80\x3c\x00", b"\xf8"


class Cable:
    """ALSA's 4,096-byte buffer, drained at a 5-pin cable's speed."""

    def __init__(self, takes_parts=True):
        self.takes_parts = takes_parts
        self.now = self._empty_at = 0.0
        self.timed = []
        self.pacer = Pacer(self, lambda: self.now)

    def send(self, data):
        self._empty_at = max(self._empty_at, self.now) + len(data) * 0.00032
        assert not self.takes_parts or self._empty_at - self.now <= 4096 * 0.00032
        self.timed.append((round(self.now, 5), data))

    send_part = send

    def given(self, *messages):
        for message in messages:
            self.pacer.send(message)
        return self

    def drained(self):
        while (due := self.pacer.due()) is not None:
            self.now = max(self.now, due)
            self.pacer.advance()
        return b"".join(data for _, data in self.timed)


def sysex(size):
    return b"\xf0" + bytes(size - 2) + b"\xf7"


@pytest.mark.parametrize("takes_parts", [True, False])
def test_every_byte_arrives_in_order(takes_parts):
    sent = [*[sysex(1024)] * 8, b"\xc0\x05", sysex(4098), ON, sysex(30_000)]
    cable = Cable(takes_parts).given(*sent)
    assert cable.drained() == b"".join(sent)
    assert takes_parts or [data for _, data in cable.timed] == sent


def test_a_note_does_not_wait_for_a_short_sysex():
    assert Cable().given(sysex(11), sysex(11), ON).timed[-1] == (0, ON)


def test_a_clock_overtakes_a_sysex_but_not_a_start():
    cable = Cable().given(sysex(9000), CLOCK)
    assert cable.timed[-1] == (0, CLOCK)
    assert cable.given(b"\xfa", CLOCK).drained().endswith(b"\xf7\xfa\xf8")


@pytest.mark.parametrize("start", [b"\xfa", b"\xfb"])
def test_the_first_clock_comes_a_millisecond_after_the_start(start):
    cable = Cable().given(start, CLOCK, ON)
    cable.drained()
    assert cable.timed == [(0, start), (0.001, CLOCK), (0.001, ON)]


def test_notes_that_ended_during_a_dump_are_not_played_in_a_burst():
    held = b"\x90\x40\x64"
    assert Cable().given(sysex(9000), ON, held, OFF).drained() == sysex(9000) + held + OFF


def test_stopping_closes_a_long_dump_and_lets_the_note_offs_through():
    cable = Cable().given(sysex(90_000), sysex(10), OFF)
    cable.pacer.cut_short()
    assert cable.timed[-2:] == [(0, b"\xf7"), (0, OFF)]
