"""Ports on Windows and macOS, against a stand-in for RtMidi."""

import sys
from dataclasses import replace
from queue import Empty, SimpleQueue
from types import SimpleNamespace

import pytest

from mutui.midi.engine import patchbay, waiting
from mutui.midi.engine.protocol import Busy, Dumped, Rechoose
from support.rtmidi_stand_in import Device, System
from support.stage import Stage


@pytest.fixture
def system(monkeypatch):
    def install(api, *names):
        made = System(api, *names)
        monkeypatch.setitem(sys.modules, "rtmidi", made.module())
        return made

    return install


def test_renumbering_is_no_unplug(system):
    windows = system("winmm", "Wavetable", "Keys", "UM-ONE")
    stage = Stage(port="um-one", in_port="um-one")
    windows.unplug(windows.devices[1])
    stage.play(60, 62)
    assert (windows.devices[1].pitches, windows.openings, stage.notices) == ([60, 62], 2, [])


def test_a_master_that_is_also_the_keyboard_is_opened_once(system):
    windows = system("winmm", "Groovebox")
    (box,) = windows.devices
    stage = Stage(in_port="groove", sync_port="box")
    box.listener([0xF8])
    assert (windows.openings, box.sends_clock, stage.heard) == (1, True, [b"\xf8"])
    stage.bay.wire(replace(stage.wiring, sync_port=None), stage.sequencer)
    assert (windows.openings, box.sends_clock, stage.sequencer.follower) == (1, False, None)


def test_a_name_that_matches_two_masters_is_asked_about(system):
    system("core", "Drums A", "Drums B")
    connections = Stage(sync_port="drums").bay.connections
    assert connections.sync_problem.kind == "ambiguous" and len(connections.ambiguities) == 1


def test_an_input_whose_close_raises_comes_back(system):
    windows = system("winmm", "Keys")
    (keys,) = windows.devices
    stage = Stage(in_port="keys")
    windows.unplug(keys)
    stage.poll()
    windows.devices.append(keys)
    stage.poll()
    keys.listener([0x90, 60, 1])
    assert (stage.heard, windows.crashed) == ([b"\x90\x3c\x01"], False)


def test_a_replug_between_polls_reconnects_both_directions(system):
    windows = system("winmm", "Synth")
    (synth,) = windows.devices
    stage = Stage(port="synth", in_port="synth")
    synth.life += 1
    stage.play(60, 62)
    synth.listener([0x90, 64, 1])
    assert (synth.pitches, len(stage.heard), stage.notices) == ([62], 1, ["Synth is back"])


def test_an_unplug_is_told_though_the_connection_went_before_the_port(system):
    windows = system("winmm", "Synth")
    (synth,) = windows.devices
    stage = Stage(port="synth")
    synth.life, synth.is_held = 1, True
    stage.play(60)
    windows.unplug(synth)
    stage.poll()
    assert stage.notices == ["Synth was unplugged; waiting for it to come back"]


@pytest.mark.parametrize("api", ["winmm", "core"])
@pytest.mark.parametrize("cause", ["sleep", "choice"])
def test_sleep_or_choosing_again_renews_what_cannot_be_checked(system, monkeypatch, api, cause):
    (keys,) = system(api, "Keys").devices
    stage = Stage(in_port="Keys")
    keys.life += 1
    if cause == "sleep":
        later = patchbay.time.time() + 60
        monkeypatch.setattr(patchbay.time, "time", lambda: later)
        stage.poll()
    else:
        stage.bay.rechoose(Rechoose("input", "Keys"))
        stage.bay.wire(stage.wiring, stage.sequencer)
    keys.listener([0x90, 60, 1])
    assert len(stage.heard) == 1


def test_a_port_that_a_daw_holds_is_named_and_taken_when_it_is_free(system):
    (synth,) = system("winmm", "Synth").devices
    synth.is_held = True
    stage = Stage(port="synth", in_port="synth")
    stage.poll()
    assert "such as a DAW" in stage.bay.connections.output_problem.summary
    assert "such as a DAW" in stage.bay.connections.input_problem.summary
    synth.is_held = False
    stage.play(60, 62)
    assert (synth.pitches, stage.bay.connections.problem) == ([62], None)


@pytest.mark.parametrize("api", ["winmm", "core"])
def test_names_need_not_be_ascii(system, api):
    system(api, "Gerät シンセ")
    assert Stage(port="gerät シ").bay.connections.output == "Gerät シンセ"


@pytest.mark.parametrize(("api", "name"), [("winmm", "Synth 1"), ("core", "Synth (no. 2)")])
@pytest.mark.parametrize("unplugged", [0, 1])
def test_with_equal_names_the_music_never_moves_to_the_other(system, api, name, unplugged):
    made = system(api, "Synth", "Synth")
    other, ours = twins = list(made.devices)
    assert len(Stage(port="syn").bay.connections.ambiguities[0].choices) == 2
    stage = Stage(port=name)
    stage.play(60)
    made.unplug(twins[unplugged])
    stage.play(62, 64, 65)
    assert (other.pitches, ours.pitches) == ([], [60] if unplugged else [60, 62, 64, 65])
    assert "unplugged" in stage.notices[0]
    made.devices[:] = twins
    stage.play(67, 69)
    assert not other.pitches
    if api == "winmm":
        assert ours.pitches[-1] == 69


@pytest.mark.parametrize("api", ["winmm", "core"])
def test_a_twin_that_is_plugged_in_later_takes_nothing(system, api):
    made = system(api, "Synth")
    stage = Stage(port="synth")
    made.devices.insert(0, Device("Synth"))
    stage.play(60, 62)
    assert [device.pitches for device in made.devices] == [[], [60, 62]]


def test_the_engine_says_that_it_is_busy_before_a_sysex_that_blocks(system):
    system("winmm", "Synth")
    stage = Stage(port="synth")
    stage.reports.clear()
    stage.bay.router.send(b"\xf0" + bytes(20_000) + b"\xf7")
    assert stage.reports == [Busy()]


def test_windows_is_told_what_to_use_for_a_virtual_port(system):
    system("winmm")
    assert "loopMIDI" in Stage(port="virtual").bay.connections.problem.summary


@pytest.mark.parametrize("until", [0.001, 0.020, 0.030, 0.034])
def test_a_coarse_wait_for_a_report_does_not_overshoot_a_note(monkeypatch, until):
    clock = SimpleNamespace(now=0.0)

    def sleep(seconds):
        clock.now += seconds

    def get(timeout):
        sleep(timeout and timeout + 0.0156)
        raise Empty

    monkeypatch.setattr(waiting, "OVERSHOOT_SECONDS", 0.02)
    monkeypatch.setattr(
        waiting, "time", SimpleNamespace(perf_counter=lambda: clock.now, sleep=sleep)
    )
    queue = SimpleNamespace(get=get, get_nowait=SimpleQueue().get_nowait, empty=lambda: True)
    waiting.next_item(queue, until, deadline=0.034)
    assert until <= clock.now <= 0.034


def test_a_synth_that_is_back_gets_the_songs_sysex_but_no_dump_again(system):
    windows = system("winmm", "Synth", "Drums")
    synth, drums = windows.devices
    stage = Stage(port="synth", routes={10: "drums"})
    of_song, bank = b"\xf0\x7e\x7f\x09\x01\xf7", b"\xf0\x7e\x7f\x09\x03\xf7"
    stage.bay.router.send(of_song)
    stage.bay.router.send(Dumped.of(bank, 1))
    windows.unplug(synth)
    stage.poll()
    windows.devices.append(synth)
    stage.poll()
    assert (synth.received, drums.received) == ([of_song, bank, of_song], [of_song])
