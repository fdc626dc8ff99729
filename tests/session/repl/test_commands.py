import random
import re
from pathlib import Path

import pytest

from mutui.lang.score.parameters import Names, Parameter
from mutui.midi.engine.protocol import Wiring
from mutui.midi.messages import timed_messages
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import load_config
from mutui.session.settings.profiles import Profile
from support.repls import make_repl, refusal, say

SONG = "TITLE 'Two bars'\n1920: C3\nMARKER 'Verse'\n960: E3\n960: G3\n"
SETTINGS = {
    ":program 5": ["c2 04"],
    ":program violin": ["c2 28"],
    ":program piano": ["c2 00"],
    ":program 'Acoustic Guitar (nylon)'": ["c2 18"],
    ":program Lead 2 (sawtooth)": ["c2 51"],
    ":program electric piano 2": ["c2 05"],
    ":program harp": ["c2 2e"],
    ":PROGRAM glock": ["c2 09"],
    ":bank 129": ["b2 00 01", "b2 20 01"],
    ":bank 121 3": ["b2 00 79", "b2 20 03"],
    ":cc 74 0x10": ["b2 4a 10"],
    ":cc Volume 90": ["b2 07 5a"],
    ":cc LFO_rate 1": ["b2 18 01"],
    ":bend -8192": ["e2 00 00"],
    ":bend 0": ["e2 00 40"],
    ":nrpn 1:2 300": ["b2 63 01", "b2 62 02", "b2 06 02", "b2 26 2c"],
    ":ramp 1 3 0 1/2": ["b2 01 03", "b2 01 02", "b2 01 01", "b2 01 00"],
    ":ramp 1 3 3 1": ["b2 01 03"],
}
MISTAKES = {
    ":prgram 1": "did you mean ':program'?",
    ":program": "the program is missing; write :program N|NAME",
    ":program 0": "from 1 to 128, not '0'",
    ":program vioin": "did you mean 'Violin'?",
    ":cc wobble 90": "name it in a synth profile",
    ":cc 7": "the value is missing",
    ":cc 7 128": "from 0 to 127",
    ":cc 7 1 2": "'2' is too much",
    ":channel ٣": "from 1 to 16",
    ":sysex F0 7G F7": "'7G' is not hexadecimal",
    ":sysex F0 90 F7": "90 cannot be inside",
    ":sysex F0 F7": "1 to 4,096 bytes",
    ":ramp 1 0 127 0": "number of beats",
    ":tempo nan": "from 10 to 1000",
    ":lang basic": "not one of nas, mux",
    ":loop 480: C3": "is not a name",
    ":loop a": "the phrase is missing",
    ":loop a TEMPO 90": "takes no time",
    ":unloop a": "no loop is called 'a'",
    ":play": "there is no song",
    ":pause": ":stop ends lines and loops",
    ":seek 1": "there is no song",
    ":save a.nas": "nothing has been entered",
    ":load nowhere.nas": "no such file",
    ":profile moog": "no synth profile",
}
COMPLETIONS = {
    ":pr": ["program", "profile"],
    ":lang m": ["mux", "melody", "mml"],
    ":cc lf": ["lfo-rate"],
    ":program viol": ["Violin", "Viola"],
    ":route 10 bu": ["builtin"],
    ":load so": ["song.nas"],
    ":help ram": ["ramp"],
    ":loop a EXPAND ri": ["riff"],
    "EXPAND ri": ["riff"],
    ":stop ": [],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("song.nas").write_text(SONG)


@pytest.fixture
def running():
    with Transport(Wiring()) as transport:
        yield make_repl(transport=transport)


def with_profile():
    return make_repl(profile=Profile("synth", None, 3, Names({"lfo-rate": Parameter(24)})))


@pytest.mark.parametrize(("entry", "messages"), SETTINGS.items())
def test_settings(entry, messages):
    repl = with_profile()
    say(repl, entry)
    assert [message.hex(" ") for _, message in timed_messages(repl.entered.score())] == messages


@pytest.mark.parametrize(("entry", "words"), MISTAKES.items())
def test_mistakes(entry, words):
    assert words in refusal(make_repl(), entry).text


@pytest.mark.parametrize(("line", "labels"), COMPLETIONS.items())
def test_completion(line, labels):
    repl = with_profile()
    say(repl, "DEFINE riff 480: C END")
    assert [choice.label for choice in repl.completions(line)] == labels


def test_moving_about_a_song(running):
    assert say(running, ":load song.nas").startswith("Two bars · 3 notes · 0:04")
    assert say(running, ":seek 2:3", ":pause") == "paused at 2:3"
    assert say(running, ":play verse") == "playing from 2:1"
    assert "from 1 to 2, not '3'" in refusal(running, ":seek 3").text


def test_the_tempo_is_set_where_the_song_is_and_shown_for_lines_and_song(running):
    Path("song.nas").write_text("1920: C3\nTEMPO 60\n1920: D3")
    assert say(running, ":load song.nas", ":seek 2", ":tempo 90") == "♩=90"
    assert running.transport.wait() and running.transport.status.bpm == running.transport.bpm == 90
    assert say(running, "TEMPO 100", ":tempo") == "♩=100 (song ♩=90)"


def test_undoing_a_tempo_takes_the_loops_back_too():
    repl = make_repl()
    say(repl, ":tempo 100", ":loop a 480: C3", "TEMPO 150")
    assert repl.transport.bpm == pytest.approx(150)
    assert say(repl, ":undo", ":tempo") == "♩=100"
    assert repl.transport.bpm == pytest.approx(100)


def test_mute_and_solo_toggle():
    repl = make_repl()
    assert say(repl, ":mute 1 2", ":mute 1") == "muted: 2"
    assert say(repl, ":solo 3") == "solo: 3"
    assert say(repl, ":solo off") == "solo: none"
    assert repl.transport.playback.silenced == {2}


def test_show_and_list_take_the_song_or_else_the_lines():
    repl = make_repl()
    say(repl, "480: A3")
    assert re.search(r"A3.*█", say(repl, ":show")) and "A3" in say(repl, ":list")
    say(repl, ":load song.nas")
    for command in (":show", ":list"):
        assert re.findall(r"[A-G]3", say(repl, f"{command} 2")) in (["E3", "G3"], ["G3", "E3"])


def test_help_lists_every_command_within_eighty_columns():
    listing = say(make_repl(), ":help")
    assert all(command.usage in listing for command in make_repl().commands.by_name.values())
    assert max(map(len, listing.split("\n"))) < 80


def test_the_manual_has_the_same_table():
    page = (Path(__file__).parents[3] / "docs/reference/repl.md").read_text()
    page = page.partition("## Commands")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(:.*?)` \| (.*?) \|$", page.replace("\\|", "|"), re.MULTILINE)
    assert rows == [
        (command.usage, command.summary) for command in make_repl().commands.by_name.values()
    ]


def test_no_arguments_make_a_command_raise(running):
    chance = random.Random(5)
    words = ["0", "1", "-1", "16", "127", "1.5", "1/0", "2:1", "9" * 5000, "²", "off", "a", "\0"]
    words += ["''", ".", "~nobody-here/", "x" * 300, "song.nas", "480: C", "f0", ":", "\udcff"]
    names = [name for name in running.commands.by_name if name != "port"]
    for name in chance.choices(names, k=1500):
        entry = " ".join([f":{name}", *chance.choices(words, k=chance.randrange(4))])
        running.completions(entry)
        assert all(reply.text.replace("\n", "").isprintable() for reply in running.enter(entry))


def test_a_port_command_asks_which_of_several_is_meant(plug_in, start):
    plug_in("Korg A"), plug_in("Korg B")
    repl = make_repl(transport=start())
    assert say(repl, ":port korg").endswith("  2  Korg B:in")
    assert repl.prompt == "Which one (1 to 2)? "
    assert say(repl, "2") == "output: Korg B:in"
    assert say(make_repl(transport=start(answers=load_config().answers)), ":port Korg").endswith(
        "B:in"
    )
    assert "several" in refusal(make_repl(transport=start(), scripted=True), ":port korg").text
