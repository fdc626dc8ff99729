"""A chart's parameters and notes, wherever a name can be typed."""

from pathlib import Path

import pytest

from mutui.cli.main import main
from mutui.midi.messages import timed_messages
from support.charts import CHART, TRIGGERS
from support.jack import eventually
from support.repls import make_repl, refusal, say
from support.transports import wait_for_notice

DRIVE = ["b0 63 01", "b0 62 02"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wasp.csv").write_text(CHART)
    Path("wasp.triggers.csv").write_text(TRIGGERS)


@pytest.fixture
def repl(start, synth):
    repl = make_repl(transport=start(port="testsynth"))
    say(repl, ":profile wasp.csv")
    return repl


def sends(synth, *messages):
    eventually(lambda: synth.messages[-len(messages) :] == list(messages))


def played(repl, loop):
    return [message.hex(" ") for _, message in timed_messages(repl.loops[loop].phrase)]


def test_each_kind_is_set_by_its_name(repl, synth):
    assert say(repl, ":cc amp-eg-attack 90") == "amp-eg-attack (CC 16) = 90 · channel 1"
    say(repl, ":cc cutoff-vcf 255", ":cc drive 1000", ":cc wave 3")
    wave = ["b0 63 00", "b0 62 0e", "b0 06 03"]
    sends(synth, "b0 10 5a", "b0 1d 7f", "b0 3d 40", *DRIVE, "b0 06 07", "b0 26 68", *wave)
    assert "from 1 to 4" in refusal(repl, ":cc wave 5").text
    assert "'amp-eg-attack' or 'filter-eg-attack'" in refusal(repl, ":cc attack 5").text
    for command in (":cc", ":ramp", ":learn", ":loop a LFO CONTROL"):
        offered = [one.text for one in repl.completions(f"{command} eg-att")]
        assert offered == ["amp-eg-attack", "filter-eg-attack"]
    assert [one.text for one in repl.completions('"bd tin')] == ["tin-can"]


def test_two_ramps_at_once_keep_their_messages_together(repl, synth):
    say(repl, ":ramp wave 1 4 1", ":ramp drive 1023 0 1")
    values = {2: [], 14: []}

    def have_ended():
        for found in values.values():
            found.clear()
        for _, (_, number, value) in list(synth.timed):
            if number == 98:
                chosen = values[value]
            elif number == 6:
                chosen.append(value)
            elif number == 38:
                chosen[-1] = chosen[-1] << 7 | value
        return values[14][-1:] == [4] and values[2][-1:] == [0] and synth.timed[-1][1][1] in (6, 38)

    eventually(have_ended)
    assert values[14] == [1, 2, 3, 4]
    assert (values[2][0], values[2]) == (1023, sorted(values[2], reverse=True))
    assert 20 < len(values[2]) < 30


def test_a_scene_sends_a_pair_whole_and_ends_an_nrpns_ramp(repl, synth):
    say(repl, ":tempo 600", ":loop a 480: C3", ":cc cutoff-vcf 100", ":cc drive 5", ":scene dark")
    say(repl, ":cc cutoff-vcf 200", ":ramp drive 500 1023 400", ":scene dark")

    def settings():
        return [one for one in synth.messages if one[0] == "b"]

    recalled = ["b0 1d 32", "b0 3d 00", *DRIVE, "b0 06 00", "b0 26 05", "b0 65 7f", "b0 64 7f"]
    eventually(lambda: settings()[-8:] == recalled)
    synth.wait_for_notes(len(synth.pitches) + 8)
    assert settings()[-8:] == recalled


def test_a_knob_covers_the_whole_range_and_the_chart_is_not_written_to(repl, synth, keyboard):
    say(repl, ":in testkeys", ":cc drive 512", ":learn drive")
    keyboard.send("b0 15 08", "b0 15 0a")
    wait_for_notice(repl.transport, "only a saved set keeps it")
    wait_for_notice(repl.transport, "turn the knob up")
    keyboard.send("b0 15 40", "b0 15 7f")
    sends(synth, *DRIVE, "b0 06 04", "b0 26 03", *DRIVE, "b0 06 07", "b0 26 7f")
    assert Path("wasp.csv").read_text() == CHART

    say(repl, "KEY G MAJOR", ":save gig.mutui")
    Path("wasp.csv").unlink()
    say(repl, ":profile off", ":load gig.mutui")
    keyboard.send("b0 15 7f", "b0 15 00")
    sends(synth, *DRIVE, "b0 06 00", "b0 26 00")


def test_a_set_plays_the_same_with_no_chart_whichever_profile_its_loops_had(start):
    Path("other.toml").write_text("[controllers]\ndrive = 3\n[notes]\nsd = 2")
    repl = make_repl(transport=start())
    say(repl, ':loop a "bd sd"', ":profile wasp.csv", ':loop b "bd tin-can"')
    say(repl, ":channel 1", ':loop c CONTROL drive "1000"', ':loop d CONTROL resonance "9"')
    say(repl, ":profile other.toml", ':loop e CONTROL drive "7"', ":save gig.mutui")
    heard = {loop: played(repl, loop) for loop in "abcde"}
    assert [heard[loop][0] for loop in "abde"] == ["99 24 64", "99 18 64", "b0 2c 09", "b0 03 07"]
    assert heard["c"] == [*DRIVE, "b0 06 07", "b0 26 68"]
    again = make_repl(transport=repl.transport)
    say(again, ":load gig.mutui", ":save again.mutui")
    assert {loop: played(again, loop) for loop in "abcde"} == heard
    assert Path("again.mutui").read_text() == Path("gig.mutui").read_text()


def test_in_a_released_set_a_standard_name_keeps_its_meaning(start):
    music = "loop a CONTROL resonance 9 480: C3"
    Path("old.mutui").write_text(f"mutui set 1\ncontroller resonance 44\n{music}\nend")
    repl = make_repl(transport=start())
    assert "CC 44" in say(repl, ":load old.mutui", ":cc resonance 1")
    assert played(repl, "a")[0] == "b0 47 09"


def test_saved_and_inserted_lines_keep_their_controllers(start):
    repl = make_repl(transport=start())
    say(repl, ":profile wasp.csv", "480: C3 CONTROL resonance 9", ":save line.nas", ":insert")
    assert "CONTROL 44 9" in Path("line.nas").read_text()
    assert "CONTROL 44 9" in repl.front_end.text


def test_a_song_has_the_names_of_the_profile_that_it_is_given(write):
    song = str(write('CHANNEL 10\n1920: "tin-can"\nCONTROL drive 1000'))
    assert main(["check", song]) == 1
    assert main(["show", song, "--profile", "wasp.csv"]) == 0
