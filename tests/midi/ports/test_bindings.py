"""Both bindings of RtMidi, on real ports, while messages keep arriving."""

import subprocess
import time
from types import SimpleNamespace

import pytest

from mutui.midi.engine.protocol import Notice
from mutui.midi.ports.links import InputLink
from support.jack import BINDINGS, eventually, repeating
from support.scores import score_of
from support.transports import wait_for_notice


@pytest.mark.parametrize("binding", BINDINGS)
def test_listing_rewiring_replugging_and_quitting_under_a_flood(
    binding, plug_in, keyboard, start, monkeypatch
):
    synth, knobs = plug_in("Stage"), plug_in("Knobs", "keyboard")
    for name, value in BINDINGS[binding].items():
        monkeypatch.setenv(name, value)
    transport = start(port="stage", in_port="knobs", sync_port="testkeys")
    pid = transport.engine_pid
    transport.live_loop("a", score_of("30: C3", "nas"))
    with repeating(keyboard, "f8", 0.005), repeating(knobs, "b0 4a 01", 0.002):
        assert {transport.ports().binding for _ in range(300)} == {binding}
        for name in (None, "knobs") * 5:
            transport.choose_input(name)
        keyboard.send("fa")
        synth.wait_for_notes(1)
        ours = subprocess.getoutput("jack_lsp 'mutui link'")
        synth.unplug()
        wait_for_notice(transport, "was unplugged")
        # Closing its own port, and opening another, would make notes on other ports late.
        assert subprocess.getoutput("jack_lsp 'mutui link'") == ours
        synth = plug_in("Stage")
        eventually(lambda: synth.messages.count("b0 4a 01") > 5)
        transport.play()
        transport.join_master()
        synth.wait_for_notes(2)
        assert transport.engine_pid == pid
        transport.close()
    synth.wait_for_silence()
    assert not [one for one in transport.reports if type(one) is Notice and "engine" in one.text]


def test_messages_that_are_fetched_late_keep_their_times(monkeypatch):
    monkeypatch.setattr(time, "perf_counter", iter([10, 11, 12]).__next__)
    batches = [[(b"a", 0), (b"b", 0.25), (b"c", 5)], [(b"d", 0.5)]]
    link = InputLink(SimpleNamespace(fetch=lambda: batches.pop(0), hear_clock=None), None)
    times = link.arrivals() + link.arrivals()
    assert times == [(b"a", 10), (b"b", 10.25), (b"c", 11), (b"d", 11.5)]
