"""Loops as parts, scenes, bound knobs and delayed ports."""

from types import SimpleNamespace

from mutui.midi.engine.delays import Delays
from mutui.midi.engine.protocol import Action, Loop, LoopMix, MixLoop, Overlay, Playback, Scene
from mutui.midi.knobs import Knob, Turned
from support.rig import Rig, timeline

BASS, LEAD = Loop("bass", timeline("480: C2")), Loop("lead", timeline("480: C4"))


def pitches_at(rig, seconds):
    return sorted(pitch for at, pitch in rig.until(seconds).onsets if at == seconds)


def test_loops_on_one_channel_are_muted_and_transposed_apart():
    rig = Rig().do(BASS, LEAD).until(2.1)
    rig.do(MixLoop("bass", LoopMix(muted=True)), MixLoop("lead", LoopMix(transpose=2)))
    assert rig.sounding == {(1, 72)}
    assert pitches_at(rig.do(Playback(transpose=1)), 2.5) == [75]


def test_a_soloed_loop_silences_the_song_and_the_others_until_it_ends():
    rig = Rig("480: C3\n" * 16).do(Action.PLAY, BASS, LEAD).until(2.1)
    assert pitches_at(rig.do(MixLoop("lead", LoopMix(soloed=True))), 2.5) == [72]
    assert pitches_at(rig.do(Loop("lead", None)), 3.5) == [72]
    assert pitches_at(rig, 4) == [48, 60]


def test_a_scene_comes_whole_on_the_bar_line():
    rig = Rig().do(BASS).until(0.7)
    changes = {"speed": 2.0, "transpose": 1}
    loops = {"bass": None, "lead": LEAD.timeline}
    rig.do(Scene(loops, {"lead": LoopMix(transpose=12)}, changes, (b"\xc0\x05",)))
    # The front end's next playback has the scene's values in it.
    rig.do(Playback(thru_channel=2, **changes)).until(1.9).take()
    assert rig.onsets[-1] == (1.5, 48)
    assert rig.until(2).take() == [(2, "c0 05"), (2, "80 30 00"), (2, "90 55 64")]
    assert pitches_at(rig, 2.25) == [85]


def test_a_setting_that_is_made_after_a_scene_wins():
    rig = Rig().do(BASS).until(0.7).do(Scene({}, {}, {"transpose": 1}, ()), Playback(transpose=5))
    assert pitches_at(rig, 1) == pitches_at(rig, 2) == [53]


def test_bound_knobs_are_reported_and_the_rest_pass_through():
    knob, pad = Knob("controller", 1, 74), Knob("note", 10, 36)
    rig = Rig().do(Playback(bound=frozenset({knob, pad})))
    for message in ("b0 4a 10", "b1 4a 11", "99 24 7f", "89 24 40"):
        rig.sequencer.receive(bytes.fromhex(message), 0)
    assert rig.heard == [Turned(knob, 16), Turned(pad, 127), Turned(pad, 0)]
    assert rig.take() == [(0, "b1 4a 11")]


def test_learning_takes_any_knob_and_leaves_no_key_down():
    rig = Rig()
    rig.sequencer.receive(b"\x90\x3c\x40", 0)
    rig.do(Playback(learning=True)).sequencer.receive(b"\xc2\x07", 0)
    assert rig.heard[-1] == Turned(Knob("program", 3, 7), 127) and not rig.sounding


class Port(list):
    send = list.append
    __hash__ = object.__hash__


def test_a_delay_holds_back_one_port_and_keeps_its_order_when_it_is_shortened():
    clock, quick, slow = SimpleNamespace(now=0), Port(), Port()
    delays = Delays(lambda: clock.now)
    delays.change({quick: 0.02, slow: 0})
    delays.send(quick, b"on")
    delays.send(slow, b"on")
    delays.change({})
    delays.send(quick, b"off")
    delays.advance()
    assert (quick, slow, delays.due()) == ([], [b"on"], 0.02)
    clock.now = 0.02
    delays.advance()
    assert (quick, delays.due()) == ([b"on", b"off"], None)


def test_a_program_goes_out_ahead_of_its_bar_line_and_the_controllers_on_it():
    scene = Scene({}, {}, {}, (b"\xb0\x2b\x05",), early=(b"\xc0\x05",), lead=0.3)
    for called, sent in (0.7, 1.7), (1.9, 1.9):
        rig = Rig().do(BASS).until(called).do(scene).until(2.1)
        settings = [one for one in rig.take() if one[1][0] in "bc"]
        assert settings == [(sent, "c0 05"), (2, "b0 2b 05")]
        assert [at for at, _ in rig.onsets] == [0, 0.5, 1, 1.5, 2]


def test_from_silence_a_scene_waits_for_its_patch_to_load():
    scene = Scene({"bass": BASS.timeline}, {}, {}, (), early=(b"\xc0\x05",), lead=0.3)
    assert Rig().until(1).do(scene).until(1.4).take() == [(1, "c0 05"), (1.3, "90 30 64")]
    assert Rig().follow().do(scene).take() == [(0, "c0 05")]


def test_a_scene_that_is_overtaken_leaves_no_controller_on_the_next_ones_patch():
    first = Scene({}, {}, {}, (b"\xb0\x07\x50", b"\xb0\x2b\x05"), early=(b"\xc0\x05",), lead=0.3)
    rig = Rig().do(BASS).until(0.7).do(first, first._replace(messages=(), early=(b"\xc0\x06",)))
    sent = [message for _, message in rig.until(2.1).take() if message[0] in "bc"]
    assert sent == ["c0 05", "c0 06", "b0 07 50"]


def test_loops_that_start_with_the_song_play_in_its_first_bar():
    rig = Rig("480: C3\n" * 8).until(0.3)
    rig.do(Scene({"bass": BASS.timeline}, {}, {}, (), starts_song=True)).until(0.9)
    assert sorted(rig.onsets) == [(0.3, 48), (0.3, 60), (0.8, 48), (0.8, 60)]


def test_a_scene_ends_a_ramp_on_the_bar_line_unless_that_began_after_the_call():
    ramp = Overlay("ramp", timeline("".join(f"CONTROL 74 {n}\n480:\n" for n in range(8))))
    scene = Scene({}, {}, {}, (b"\xb0\x4a\x40",), ending=("ramp",))
    for commands, values in ((ramp, scene), [0, 1, 2, 64]), ((scene, ramp), [0, 1, 2, 64, 3, 4]):
        rig = Rig().do(BASS).until(0.7).do(*commands).until(2.8)
        assert [message[2] for _, message in rig.timed if message[0] == 0xB0] == values
