"""Loops by name, scenes, knobs and the performance."""

from pathlib import Path

import pytest

from mutui.lang import Options
from mutui.midi.engine.protocol import LoopMix, Notice
from mutui.midi.knobs import Turned
from mutui.session.errors import UserError
from mutui.session.files.loading import load
from mutui.session.repl.live.pickup import Pickup
from mutui.session.settings.bindings import read_binding
from mutui.session.settings.config import config_path, load_config
from mutui.session.settings.profiles import Profile, find_profile, store_bindings
from support.jack import eventually
from support.repls import make_repl, refusal, say
from support.transports import wait_for_notice


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_loop_comes_back_to_edit_with_its_notation_and_channel():
    repl = make_repl()
    say(repl, ":channel 2", ":loop bass 480: C2", ":loop bass")
    assert (repl.take_draft(), repl.take_draft()) == (":loop bass 480: C2", "")
    before = repl.loops["bass"].phrase
    say(repl, ":channel 3", ":lang abc", ":loop bass")
    say(repl, repl.take_draft())
    assert repl.loops["bass"].phrase == before


def test_loops_are_mixed_and_undone_by_name():
    repl = make_repl()
    say(repl, ":loop a 480: C3", ":loop b 480: E3", ":transpose a 5", ":loop a 480: D3")
    assert say(repl, ":mute a 3 b", ":mute b") == "muted: 3, a"
    assert say(repl, ":solo b") == "solo: b"
    assert repl.transport.loop_mix("a") == LoopMix(muted=True, transpose=5)
    assert say(repl, ":mute off") == "muted: none"
    assert "no loop is called 'c'" in refusal(repl, ":mute a c").text
    assert say(repl, ":undo a") == "loop a is '480: C3' again"
    assert repl.transport.loop_mix("a") == LoopMix(transpose=5)
    say(repl, ":undo a")
    assert repl.transport.live_loops == ("b",)


def test_play_starts_stopped_loops_and_not_the_lines_that_were_tried_out():
    repl = make_repl()
    say(repl, ":loop a 480: C3", ":loop b 480: E3", ":unloop b", ":stop")
    assert say(repl, ":play") == "playing a"
    assert say(repl, ":stop", "480: C3", ":play") == "playing a"
    assert say(make_repl(), "480: C3", ":play").startswith("playing what was entered")


def test_a_scene_switches_loops_and_sound_on_one_bar_line(synth, start):
    repl = make_repl(transport=start(port="testsynth"))
    say(repl, ":tempo 600", ":program 5", ":cc 74 20", ":loop a 480: C3", ":scene one")
    say(repl, ":cc 74 90", ":loop a 480: D3", ":loop b 480: G4")
    eventually(lambda: 79 in synth.pitches)
    say(repl, ":scene one")
    eventually(lambda: synth.pitches[-3:] == [60] * 3)
    assert synth.pitches.count(79) % 4 == 0 and synth.pitches.count(62) % 4 == 0
    recalled = len(synth.messages) - 1 - synth.messages[::-1].index("b0 4a 14")
    assert (
        synth.messages[recalled + 1 : recalled + 4].count("90 3c 64") == 1
        and synth.messages.count("c0 04") == 1
    )


@pytest.mark.parametrize("name", ["take.mid", "take.nas"])
def test_a_performance_holds_loops_sweeps_and_keys_as_they_came(synth, keyboard, start, name):
    repl = make_repl(transport=start(port="testsynth", in_port="testkeys"))
    say(repl, ":tempo 600", ":loop a 480: C3")
    synth.wait_for_notes(5)
    say(repl, ":ramp 74 0 3 1", ":loop a 480: D3")
    keyboard.send("90 50 40", "80 50 00")
    eventually(lambda: {62, 80} <= set(synth.pitches) and "b0 4a 03" in synth.messages)
    assert "as they were heard" in say(repl, ":stop", f":save {name}")
    assert "as they were heard" in say(repl, ":save take.abc")
    assert {60, 62} <= {note.pitch for note in load(Path("take.abc"), None, Options()).score.notes}
    score = load(Path(name), None, Options()).score
    eventually(lambda: sorted(note.pitch for note in score.notes) == sorted(synth.pitches))
    looped = [score.seconds_at(note.start) for note in score.notes if note.pitch != 80]
    assert looped == pytest.approx([beat / 10 for beat in range(len(looped))], abs=0.003)
    sweep = [one for one in score.controls if one.controller == 74]
    assert [one.value for one in sweep] == [0, 1, 2, 3] and score.seconds_at(sweep[0].tick) >= 0.4


def test_a_knob_takes_over_where_it_meets_the_value_and_lets_go_when_that_moves():
    pickup = Pickup()
    assert [pickup.takes(at, 40) for at in (100, 60, 38, 30, 20)] == [0, 0, 1, 1, 1]
    pickup.follow(30), pickup.follow(20)
    assert not pickup.takes(19, 38)
    assert Pickup().takes(100, None)


def turn(repl, knob, *values):
    for value in values:
        for listener in repl.transport.listeners:
            listener(Turned(read_binding(knob, "play")[0], value))


def test_knobs_and_pads_do_what_they_are_bound_to():
    bindings = {
        "cc 1 on 1": "tempo",
        "cc 2 on 1": "volume on 2",
        "cc 3 on 1": "mute a",
        "note 36 on 10": "scene one",
        "note 37 on 10": "stop",
        "program 1 on 1": "play",
    }
    repl = make_repl(
        profile=Profile("p", bindings=dict(read_binding(*one) for one in bindings.items()))
    )
    transport = repl.transport
    say(repl, ":loop a 480: C3", ":scene one", ":tempo 200")
    turn(repl, "cc 1 on 1", 20, 90)
    assert transport.bpm == pytest.approx(200)
    turn(repl, "cc 1 on 1", 127, 120)
    assert transport.bpm == pytest.approx(193)
    turn(repl, "cc 2 on 1", 90, 102)
    assert transport.playback.faders == {(2, 7): 102}
    turn(repl, "cc 3 on 1", 100, 127, 0)
    assert transport.loop_mix("a").muted
    turn(repl, "note 36 on 10", 1, 0)
    assert (transport.loop_mix("a").muted, transport.bpm) == (False, 120)
    turn(repl, "note 37 on 10", 90)
    assert not transport.live_loops
    turn(repl, "program 1 on 1", 127)
    assert transport.live_loops == ("a",)


def test_a_learned_knob_is_stored_in_the_profile_and_does_not_jump(synth, keyboard, start):
    text = "# mine\n[controllers]\ncutoff = 43  # the big one\n"
    Path("p.toml").write_text(text)
    repl = make_repl(transport=(transport := start(port="testsynth")))
    say(repl, ":profile p.toml", ":cc cutoff 40")
    assert ":in NAME" in refusal(repl, ":learn cutoff").text
    assert say(repl, ":in testkeys", ":learn cutoff") == "turn a knob for cutoff on 1"
    keyboard.send("90 3c 40", "80 3c 00", "b0 15 64")
    wait_for_notice(transport, "cc 21 on 1 is bound to cutoff on 1 · stored in p.toml")
    keyboard.send("b0 15 50", "b0 15 30", "b0 15 27", "b0 15 20")
    eventually(lambda: "b0 2b 20" in synth.messages)
    assert synth.messages == ["b0 2b 28", "b0 2b 27", "b0 2b 20"]
    assert sum(isinstance(one, Notice) and "down" in one.text for one in transport.reports) == 1
    assert Path("p.toml").read_text() == text + '\n[bindings]\n"cc 21 on 1" = "cutoff on 1"\n'
    tomorrow = make_repl(profile=find_profile("p.toml", load_config()))
    assert say(tomorrow, ":learn") == "cc 21 on 1: cutoff on 1"
    assert say(tomorrow, ":unlearn cutoff") == "freed: cc 21 on 1"
    assert "cc 21" not in Path("p.toml").read_text() and not tomorrow.transport.playback.bound


@pytest.mark.parametrize(
    "text",
    [
        '# mine\r\n[profiles.p]\r\nport = "a"\r\n\r\n[keys]\r\nplay = "f5"\r\n',
        '# mine\n[profiles]\np = { port = "a" }\nq = { port = "b" }\n',
        '# mine\n[profiles]\np.port = "a"\nq.port = "b"\n',
    ],
)
def test_bindings_are_stored_in_a_profile_in_the_configuration(text):
    config_path().write_bytes(text.encode())
    bound = dict([read_binding("note 36 on 10", "tap")])
    store_bindings(find_profile("p", load_config()).home, bound)
    config = load_config()
    assert (config.problems, config.profiles["p"].bindings) == ((), bound)
    assert config_path().read_text().startswith("# mine")


def test_a_wrong_binding_in_a_profile_is_named():
    Path("p.toml").write_text('[bindings]\n"note 36 on 10" = "tempo"\n"knob 1" = "play"\n')
    with pytest.raises(UserError, match=r"p.toml:2: 'tempo' needs a knob.*\np.toml:3: 'knob 1'"):
        find_profile("p.toml", load_config())


def test_a_scene_undoes_a_later_fade_and_ends_a_sweep(synth, start):
    repl = make_repl(transport=start(port="testsynth"))
    say(repl, ":tempo 600", ":cc 74 0", ":loop a 480: C3", ":scene one")
    say(repl, ":cc volume 20", ":ramp 74 0 127 1000", ":scene one")
    eventually(lambda: "b0 07 64" in synth.messages and not repl.transport.status.phrases)
    eventually(lambda: [one for one in synth.messages if "b0 4a" in one][-1] == "b0 4a 00")


def test_opening_the_next_set_does_not_lose_the_performance(synth, start):
    repl = make_repl(transport=start(port="testsynth"))
    Path("next.mutui").write_text("mutui set 1\nloop b 480: G3\nend")
    say(repl, ":tempo 600", ":loop a 480: C3")
    synth.wait_for_notes(2)
    say(repl, ":load next.mutui", ":play")
    eventually(lambda: 67 in synth.pitches)
    say(repl, ":stop", ":save take.mid")
    assert {note.pitch for note in load(Path("take.mid"), None, Options()).score.notes} == {60, 67}
