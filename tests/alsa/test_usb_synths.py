import os
import subprocess
import sys
import time
from contextlib import closing

import pytest

from mutui.midi.engine.protocol import Playback
from mutui.session.errors import UserError
from mutui.session.playing.outputs import remember_ports
from mutui.session.settings.config import load_config
from support.jack import eventually
from support.scores import score_of
from support.stage import Stage
from support.terminal import MUTUI, mutui
from support.transports import wait_for_notice

PULSING = score_of("PROGRAM 41\n" + "120: C3\n" * 1000, "nas")
# Emulation is slow.
PATIENCE = 120


def sysex(size, filler):
    return b"\xf0" + bytes([filler]) * (size - 2) + b"\xf7"


def test_the_ide_asks_which_port_is_meant_and_plays_to_it(usb, terminal, write):
    (synth,) = usb(2)
    screen = terminal(write("240: C3\n240: E3\n240: G3"), "--port", "minilogue")
    screen.wait_for("enter Choose", PATIENCE)
    assert "matches several MIDI outputs" in screen.text
    screen.press("enter")
    screen.wait_for("out: minilogue", PATIENCE)
    screen.wait_for("/ 0:01", PATIENCE)
    screen.press("f5")
    eventually(lambda: synth.pitches == [60, 64, 67] and not synth.sounding)
    assert load_config().answers == {("output", "minilogue"): "minilogue:minilogue MIDI 1"}


def test_play_asks_once_and_never_guesses(usb, terminal, write):
    (synth,) = usb(2)
    arguments = "play", write("240: C3"), "--port", "minilogue"
    piped = mutui(*arguments)
    assert piped.returncode == 1 and "minilogue MIDI 2" in piped.stderr
    screen = terminal(*arguments)
    screen.wait_for("Which one (1 to 2)?", PATIENCE)
    screen.type("1\r")
    assert screen.exit_status(PATIENCE) == 0
    assert mutui(*arguments).returncode == 0
    eventually(lambda: synth.pitches == [60, 60])


def test_cut_connections_are_made_again(usb, start):
    (synth,) = usb(0)
    transport = start(PULSING, port="volca", in_port="volca")
    assert transport.ports().binding == os.environ["MUTUI_ALSA"]
    synth.wait_for_more_notes()
    subprocess.run(["aconnect", "-x"], check=True)
    wait_for_notice(transport, "is back")
    synth.wait_for_more_notes()
    assert synth.messages.count(b"\xc0\x28") == 2
    assert transport.wait()
    synth.press("90 50 40")
    eventually(lambda: 0x50 in synth.pitches)


def test_a_replug_between_two_polls_is_mended_at_the_next(usb):
    (synth,) = usb(0)
    stage = Stage(port="volca", in_port="volca")
    with closing(stage.bay):
        synth.cable(False)
        synth.cable(True)
        stage.bay.poll(stage.sequencer)
        stage.play(60)
        synth.press("90 50 40")
        eventually(lambda: synth.pitches == [60] and stage.heard == [b"\x90\x50\x40"])
    assert stage.notices == ["volca:volca MIDI 1 is back"]


def test_a_twin_does_not_take_over_whatever_the_order_of_replugging(usb, start):
    first, second = usb(0, 1)
    transport = start(PULSING, port=second.address)
    second.wait_for_more_notes()
    remember_ports(transport)
    assert load_config().port == "volca:volca MIDI 1 at 2-1"
    address = second.address
    second.cable(False)
    wait_for_notice(transport, "was unplugged")
    first.cable(False)
    first.cable(True)
    second.cable(True)
    second.wait_for_more_notes()
    # Now the twin gets the address by which the synth was chosen.
    usb()
    second.cable(True)
    first.cable(True)
    assert first.address == address
    second.wait_for_more_notes()
    assert not first.heard
    with pytest.raises(UserError, match="several"):
        transport.choose_output("volca")


def test_every_byte_of_sysex_reaches_a_slow_synth(usb, write):
    (synth,) = usb(0)
    typed = [*(sysex(1024, number) for number in range(8)), sysex(4098, 8)]
    bank = [sysex(20_000, 9), sysex(300, 10)]
    lines = ["480:", *(f":sysex {message.hex()}" for message in typed)]
    lines += [f":sysex {write(b''.join(bank), 'bank.syx')}", "240: C3"]
    assert mutui("repl", "--port", "volca", input="\n".join(lines)).returncode == 0
    eventually(lambda: synth.pitches)
    assert synth.messages == [*typed, *bank, b"\x90\x3c\x64", b"\x80\x3c\x00"]


def test_a_dump_holds_up_neither_another_port_nor_a_stop(usb, start):
    first, second = usb(0, 1)
    transport = start(PULSING, port=first.address, routes={2: second.address})
    transport.dump(sysex(400_000, 1), channel=2)
    eventually(lambda: len(second.heard) > 5000)
    first.wait_for_more_notes()
    assert 0 < transport.status.dumped < 1 and b"\xf0" not in first.heard
    transport.stop()
    eventually(lambda: second.heard.endswith(b"\xf7") and not first.sounding)


def test_the_clock_runs_on_while_stopped(usb, start):
    (synth,) = usb(0)
    transport = start(playback=Playback(clock=True, clock_runs_on=True), port="volca")
    eventually(lambda: len(synth.heard) > 10)
    assert not synth.messages
    transport.load(score_of("240: C3", "nas"))
    transport.play()
    eventually(lambda: b"\xfc\xf8\xf8\xf8" in synth.heard)
    assert b"\xfa\xf8\x90\x3c\x64" in synth.heard


def test_a_port_that_another_program_holds_is_named_and_waited_for(usb, start):
    (synth,) = usb(0)
    card = int(synth.address.partition(":")[0]) // 4 - 4
    with open(f"/dev/snd/midiC{card}D0", "wb"):  # noqa: PTH123
        transport = start(PULSING, port="volca")
        assert "another program" in transport.status.connections.problem.summary
    synth.wait_for_more_notes()


def test_a_user_who_may_not_open_the_sequencer_is_told_so():
    done = subprocess.run(
        [sys.executable, MUTUI, "ports"],
        user=65534,
        group=65534,
        extra_groups=[],
        capture_output=True,
    )
    assert b"may not open ALSA's sequencer" in done.stderr and b"modprobe" not in done.stderr


def test_a_usb_drum_machines_clock_is_followed_until_its_cable_comes_out(usb, start):
    synth, master = usb(0, 1)
    transport = start(port=synth.address, sync_port=master.address)
    transport.load(PULSING)
    assert transport.wait()
    master.press("fa")
    eventually(lambda: master.press("f8") or time.sleep(0.03) or len(synth.pitches) >= 4)
    master.cable(False)
    wait_for_notice(transport, "was unplugged")
    eventually(lambda: not synth.sounding)
