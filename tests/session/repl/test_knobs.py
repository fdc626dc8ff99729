"""Learning a gesture, the kinds of knob, and what a program change does to controllers."""

import time
from pathlib import Path

import pytest

from mutui.midi.engine.knob_filter import KnobFilter
from mutui.midi.engine.protocol import Notice, Nudge
from mutui.session.errors import UserError
from mutui.session.repl.live.gestures import button_pressed, knob_turned
from mutui.session.settings.bindings import Target, knob_name, read_binding
from mutui.session.settings.config import load_config
from mutui.session.settings.profiles import find_profile
from support.jack import eventually
from support.repls import make_repl, refusal, say
from support.transports import wait_for_notice

BANK_AND_PROGRAM = ["b0 00 01", "b0 20 02", "c0 04"]
NO_PARAMETER = ["b0 65 7f", "b0 64 7f"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cc(number, *values):
    return [f"b0 {number:02x} {value:02x}" for value in values]


def pair(number, *values):
    return [one for v in values for one in cc(number, v >> 7) + cc(number + 32, v & 127)]


def nrpn(number, *values):
    chosen = cc(99, number >> 7) + cc(98, number & 127)
    return [one for value in values for one in chosen + pair(6, value)]


def filtered(sent, *names, is_learning=False):
    """What is reported, and what passes."""
    moves = []
    knobs = KnobFilter(moves.append)
    bound = [read_binding(name, "pan" if " up " in name else "play")[0] for name in names]
    knobs.bind(bound, is_learning)
    return moves, [one.hex(" ") for text in sent for one in knobs.passing(bytes.fromhex(text))]


def learned(find, sent):
    moves, passed = filtered(sent, is_learning=True)
    assert not passed
    found = find(moves)
    return knob_name(found[0].knob).removesuffix(" on 1") if found else None


@pytest.mark.parametrize(
    ("sent", "name"),
    [
        (cc(21, 100), "cc 21"),
        (cc(21, 62, 63, 64, 65, 66), "cc 21"),
        (cc(21, 3, 2, 1, 0), "cc 21"),
        (cc(21, 125, 126, 127), "cc 21"),
        (cc(21, 63, 63, 64, 64, 65, 65), "cc 21"),
        (cc(21, 70, 70, 71, 71, 72), "cc 21"),
        (cc(0, 30, 31), "cc 0"),
        (cc(6, 30, 31), "cc 6"),
        (cc(43, 30, 31), "cc 43"),
        (cc(64, 0), None),
        (cc(64, 127, 0), None),
        (cc(64, 110, 80, 40, 0) + cc(21, 40, 41), "cc 21"),
        (cc(1, 30) + cc(21, 40, 41), "cc 21"),
        (BANK_AND_PROGRAM, None),
        (pair(21, 5000, 5050), "cc 21/53"),
        (pair(21, 5000, 5050)[::-1], "cc 21/53"),
        (nrpn(148, 5000, 5050) + NO_PARAMETER, "nrpn 1:20"),
        (nrpn(148, 0)[:2], None),
        (nrpn(148, 0)[:2] + cc(6, 2, 3, 4), "nrpn 1:20"),
        (nrpn(148, 0)[:2] + cc(96, 0, 0), "nrpn 1:20"),
        (nrpn(15, 126, 130, 164), "nrpn 0:15 max 255"),
        (cc(21, 1), None),
        (cc(21, 1, 1, 2, 127), "cc 21 up 1 down 127"),
        (cc(21, 127, 127, 126), "cc 21 up 1 down 127"),
        (cc(21, 65, 65, 67), "cc 21 up 65 down 63"),
        (cc(21, 65, 63, 65), "cc 21 up 65 down 63"),
        (cc(21, 0, 63, 0, 63), "cc 21 up 65 down 63"),
        (cc(21, 1, 2, 65), "cc 21 up 1 down 65"),
    ],
)
def test_the_knob_that_was_turned(sent, name):
    assert learned(knob_turned, sent) == name


@pytest.mark.parametrize(
    ("sent", "name"),
    [
        (cc(64, 0), None),
        (cc(64, 120, 90, 30, 0), None),
        (["80 3c 00"], None),
        (cc(64, 0, 127), "cc 64"),
        (cc(64, 0) + cc(80, 127, 0), "cc 80"),
        ([*cc(64, 0), "80 3c 00", "90 24 10"], "note 36"),
        (["c0 04"], "program 5"),
        (BANK_AND_PROGRAM, "program 5 bank 1:2"),
        ([*cc(0, 121), "c0 04"], "program 5 bank 121:0"),
        (nrpn(15, 1, 0), "nrpn 0:15 max 1"),
    ],
)
def test_the_button_that_was_pressed(sent, name):
    assert learned(button_pressed, sent) == name


def test_what_is_not_bound_passes_whole_beside_what_is():
    other = nrpn(149, 300) + NO_PARAMETER
    sent = nrpn(148, 5000) + NO_PARAMETER + other + nrpn(148, 9000)
    moves, passed = filtered(sent, "nrpn 148 on 1")
    assert ([move.value for move in moves], passed) == ([4992, 5000, 8960, 9000], other)
    bend_range = ["b0 65 00", "b0 64 00", "b0 06 0c"]
    assert filtered(nrpn(148, 1) + bend_range, "nrpn 148 on 1")[1] == bend_range
    other = [*cc(0, 2), "c0 04"]
    moves, passed = filtered(BANK_AND_PROGRAM + other, "program 5 bank 1:2 on 1")
    assert (len(moves), passed) == (1, other)
    moves, passed = filtered(BANK_AND_PROGRAM + other, "program 5 on 1")
    assert (len(moves), passed) == (2, [])


@pytest.mark.parametrize(
    "name",
    [
        "cc 1/1 on 1",
        "cc 1/128 on 1",
        "nrpn 16384 on 1",
        "nrpn 1:128 on 1",
        "nrpn 1 max 0 on 1",
        "cc 1 up 2 down 3 on 1",
        "program 0 on 1",
        "cc 1 on 17",
    ],
)
def test_a_knob_that_cannot_be_is_refused(name):
    with pytest.raises(UserError, match="is not a knob or a pad"):
        read_binding(name, "pan")


@pytest.fixture
def repl(synth, keyboard, start):
    Path("p.toml").write_text("program_lead = 200\n[controllers]\ncutoff = 43\n")
    repl = make_repl(transport=start(port="testsynth", in_port="testkeys"))
    say(repl, ":profile p.toml")
    return repl


def learn(repl, keyboard, what, sent):
    say(repl, f":learn {what}")
    keyboard.send(*sent)
    assert repl.knobs.has_learned.wait(30)
    repl.transport.wait()


def kept(repl):
    """The bindings, which the profile and a saved set must both give back."""
    listed = say(repl, ":learn")
    assert say(make_repl(profile=find_profile("p.toml", load_config())), ":learn") == listed
    say(repl, ":loop kept 480:", ":save! gig.mutui")
    assert say(make_repl(), ":load gig.mutui", ":learn") == listed
    return listed


@pytest.mark.parametrize(
    ("turn", "number", "name"), [(pair, 21, "cc 21/53"), (nrpn, 148, "nrpn 1:20")]
)
def test_a_14_bit_knob_takes_over_and_leaks_nothing(repl, synth, keyboard, turn, number, name):
    say(repl, ":cc cutoff 40")
    learn(repl, keyboard, "cutoff", cc(64, 0) + turn(number, 1000, 1100))
    keyboard.send(*turn(number, 3000, 42 << 7, (42 << 7) + 9, 16383))
    eventually(lambda: "b0 2b 7f" in synth.messages)
    assert synth.messages == cc(43, 40, 42, 127)
    assert (
        sum(isinstance(one, Notice) and "take" in one.text for one in repl.transport.reports) == 1
    )
    assert kept(repl) == f"{name} on 1: cutoff on 1"


def test_an_nrpn_with_few_values_spans_the_controller_and_grows(repl, synth, keyboard):
    learn(repl, keyboard, "cutoff", nrpn(15, 100, 101))
    keyboard.send(*nrpn(15, 200))
    wait_for_notice(repl.transport, "nrpn 0:15 max 255 on 1 is bound")
    repl.transport.wait()
    keyboard.send(*nrpn(15, 255))
    eventually(lambda: synth.messages[-1:] == cc(43, 127))
    assert kept(repl) == "nrpn 0:15 max 255 on 1: cutoff on 1"


@pytest.mark.parametrize(("up", "down"), [(1, 127), (65, 63), (1, 65)])
def test_an_endless_encoder_goes_on_from_the_value(repl, synth, keyboard, up, down):
    say(repl, ":cc cutoff 40")
    learn(repl, keyboard, "cutoff", cc(21, up, up, up))
    keyboard.send(*cc(21, up, up + 2, down))
    eventually(lambda: len(synth.messages) == 4)
    repl.transport.wait()
    keyboard.send(*cc(21, *[down] * 50, up))
    eventually(lambda: synth.messages[-2:] == cc(43, 0, 1))
    assert synth.messages == cc(43, 40, 41, 44, *range(43, -1, -1), 1)
    assert kept(repl) == f"cc 21 up {up} down {down} on 1: cutoff on 1"
    learn(repl, keyboard, "tempo", cc(21, up, up, down))
    keyboard.send(*cc(21, up, up))
    eventually(lambda: round(repl.transport.bpm) == 122)


def test_a_bank_and_program_button_fires_and_leaks_nothing(repl, synth, keyboard):
    say(repl, ":loop a 480: C3", ":stop")
    learn(repl, keyboard, "play", cc(64, 0) + BANK_AND_PROGRAM)
    synth.wait_for_silence()
    assert not repl.transport.live_loops
    keyboard.send(*BANK_AND_PROGRAM, *cc(0, 3), "c0 04")
    eventually(lambda: repl.transport.live_loops and "c0 04" in synth.messages)
    assert [one for one in synth.messages if one[0] in "bc"] == ["b0 00 03", "c0 04"]
    assert kept(repl) == "program 5 bank 1:2 on 1: play"


def test_a_knob_that_is_learned_again_replaces_its_line_however_that_is_spelt(repl, keyboard):
    Path("p.toml").write_text('[bindings]\n"CC  99 on 1" = "pan"\n"cc 21 on 1" = "pan"\n')
    say(repl, ":profile p.toml")
    learn(repl, keyboard, "tempo", nrpn(148, 5000, 5050))
    learn(repl, keyboard, "volume", pair(21, 5000, 5050))
    assert kept(repl) == "nrpn 1:20 on 1: tempo\ncc 21/53 on 1: volume on 1"


def test_a_program_change_makes_scenes_and_knobs_forget_the_last_patch(repl, synth, keyboard):
    say(repl, ":tempo 600", ":program 12", ":cc 43 5", ":nrpn 9 9", ":cc volume 90")
    learn(repl, keyboard, "cutoff", cc(21, 100))
    say(repl, ":program 30", ":loop a 480: C3", ":scene lead")
    keyboard.send(*cc(21, 101))
    eventually(lambda: "b0 2b 65" in synth.messages)
    assert not any(isinstance(one, Notice) and "take" in one.text for one in repl.transport.reports)
    say(repl, ":program 12", ":cc 44 7")
    eventually(lambda: "b0 2c 07" in synth.messages)
    synth.timed.clear()
    say(repl, ":scene lead")
    eventually(lambda: "b0 07 5a" in synth.messages and synth.messages[-1][0] in "89")
    assert [one for one in synth.messages if one[0] in "bc"] == ["c0 1d", "b0 07 5a"]


def test_a_synth_that_comes_back_gets_no_controller_of_an_earlier_patch(plug_in, start):
    synth = plug_in("TestSynth")
    repl = make_repl(transport=start(port="testsynth"))
    say(repl, ":program 12", ":cc 43 5", ":cc pan 3", ":program 30", ":cc 44 6")
    eventually(lambda: "b0 2c 06" in synth.messages)
    synth.unplug()
    eventually(lambda: repl.transport.status.connections.output_problem)
    synth = plug_in("TestSynth")
    eventually(lambda: "b0 2c 06" in synth.messages)
    assert synth.messages == ["c0 1d", "b0 0a 03", "b0 2c 06"]


def test_a_scenes_program_goes_out_as_early_as_the_profile_says(repl, synth):
    say(repl, ":tempo 240", ":program 5", ":cc 43 9", ":loop a 480: C3", ":scene one", ":stop")
    say(repl, ":program 6", ":loop a 480: D3", ":scene one")
    eventually(lambda: 62 in synth.pitches and synth.pitches[-1] == 60)
    repl.transport.wait()
    score = repl.transport.performed()
    program, cutoff = score.controls[-2:]
    assert (program.value, cutoff.value) == (5, 9)
    ahead = score.seconds_at(cutoff.tick) - score.seconds_at(program.tick)
    assert ahead == pytest.approx(0.2, abs=0.01)
    sent = [one for one in synth.messages if one[0] != "8"]
    place = len(sent) - sent[::-1].index("b0 2b 09")
    assert sent[place - 2 : place + 1] == ["c0 04", "b0 2b 09", "90 3c 64"]


def test_pads_join_a_running_master_and_nudge_against_it(repl, synth, keyboard, plug_in):
    master = plug_in("Master", "keyboard")

    def clocks(count):
        for _ in range(count):
            master.send("f8")
            time.sleep(0.01)

    assert "nudge +1 beat" in refusal(repl, ":learn nudge").text
    learn(repl, keyboard, "nudge +2", ["99 24 60"])
    learn(repl, keyboard, "play", ["99 25 60"])
    assert kept(repl) == "note 36 on 10: nudge +2 beats\nnote 37 on 10: play"
    keyboard.send("99 24 60")
    wait_for_notice(repl.transport, "none is running")
    say(repl, ":stop", ":sync master", ":loop a 480: C3 480: D3 480: E3 480: F3", ":stop")
    eventually(lambda: clocks(6) or repl.transport.status.sync.bpm)
    keyboard.send("99 25 60")
    eventually(lambda: clocks(2) or (synth.pitches and repl.transport.status.sync.running))
    nudges = []
    send = repl.transport._engine.send
    repl.transport._engine.send = lambda command: nudges.append(command) or send(command)
    keyboard.send("99 24 60", "89 24 00")
    eventually(lambda: clocks(2) or Nudge(48) in nudges)
    assert synth.pitches[0] == 60 and say(repl, ":unlearn nudge 2") == "freed: note 36 on 10"


def test_a_controller_may_still_be_called_nudge():
    assert read_binding("cc 1 on 1", "nudge on 2")[1] == Target("cc", "nudge", 2)
