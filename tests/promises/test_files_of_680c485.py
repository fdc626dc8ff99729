"""What users stored with this release still opens whole. Never edit a release's files.

The release saved the set, the bindings and everything under state/. It then opened the set, and
gig.json is what it played: for each loop, the beat and bytes of every message.
"""

import json
import shutil
from pathlib import Path

import pytest

from mutui.lang.reading.registry import DEFAULT
from mutui.midi.messages import timed_messages
from mutui.session.files.document import Document
from mutui.session.files.recovery import Recovery
from mutui.session.repl.history import History
from mutui.session.settings.config import load_config
from mutui.session.settings.theme_library import theme_library
from support.repls import make_repl, say
from support.terminal import mutui

RELEASE = Path(__file__).with_name("680c485")
PLAYED = json.loads((RELEASE / "gig.json").read_text())


@pytest.fixture(autouse=True)
def stored(home, monkeypatch):
    shutil.copytree(RELEASE / "home", home, dirs_exist_ok=True)
    shutil.copy(RELEASE / "gig.mutui", home)
    monkeypatch.chdir(home)


@pytest.fixture(params=["as it was saved", "saved again"])
def gig(request):
    repl = make_repl()
    say(repl, ":load gig.mutui")
    if request.param == "saved again":
        say(repl, ":save again.mutui")
        say(repl := make_repl(), ":load again.mutui")
    return repl


def playing(repl):
    def described(phrase, mix):
        beat = phrase.resolution
        sent = ", ".join(f"{tick / beat:g} {data.hex()}" for tick, data in timed_messages(phrase))
        switches = f"muted {mix.muted}, soloed {mix.soloed}, transposed {mix.transpose}"
        return f"{phrase.length / beat:g} beats: {sent}; {switches}"

    return {part.name: described(part.line.phrase, mix) for part, mix in repl.loops.lineup}


def test_a_set_plays_the_same_in_every_notation_and_scene(gig):
    settings = {
        ":play": (126, 1, (0.58, 16), {4}),
        ":scene verse": (112, 0, (0.5, 8), set()),
        ":scene chorus": (126, 0, (0.58, 16), set()),
    }
    for command, (bpm, transpose, swing, muted) in settings.items():
        say(gig, command)
        assert playing(gig) == PLAYED[command]
        now = gig.transport.playback
        assert gig.transport.bpm == pytest.approx(bpm)
        assert (now.transpose, tuple(now.swing), now.muted) == (transpose, swing, muted)


def test_a_sets_lines_are_still_in_force(gig):
    assert say(gig, "EXPAND riff").startswith("D#2 G2 ")
    assert say(gig, ":lang abc", "F4").startswith("G4 · 1 beat ")


def test_a_sets_bindings_ports_and_controllers(gig):
    assert say(gig, ":learn").splitlines() == [
        "note 36 on 10: scene verse",
        "note 37 on 10: scene chorus",
        "cc 22 on 1: tempo",
        "cc 23 on 1: volume on 2",
        "cc 24 on 1: 74 on 3",
        "note 38 on 10: mute bass",
    ]
    kept = gig.keeper.present()
    assert (kept.desk.routes, kept.desk.delays) == ({10: "volca"}, {"volca": 12.5})
    assert gig.transport.playback.clock
    assert {b"\xc2\x0b", b"\xb2\x4a\x28"} <= set(kept.scenes["verse"].settings)


def test_a_set_that_a_crash_left():
    repl = make_repl()
    assert "never saved" in repl.keeper.keep_copy()
    say(repl, ":recover", ":play")
    repl.keeper.close(is_wanted_end=False)
    assert [note.pitch for note in repl.loops["jig"].phrase.notes] == [62, 65, 69, 74, 69, 65]


def test_the_configuration_and_its_theme():
    config = load_config()
    assert (config.port, config.in_port, config.sync) == ("minilogue", "keystep", "tr-8")
    assert list(config.answers.values()) == ["minilogue MIDI 2"]
    assert config.delays == {"volca": 12.5}
    assert config.clock and config.clock_runs_on and not config.problems
    assert theme_library().themes[config.theme].style("app.background") == "#191724"


def test_a_profiles_bindings():
    bound = say(make_repl(), ":profile minilogue", ":learn")
    assert bound.splitlines() == ["cc 21 on 1: cutoff on 2", "note 40 on 10: tap"]


def test_the_history():
    assert History().entries == [":loop bass 480: C2", "PATTERN 歌\n480: G3\nEND"]


def test_unsaved_edits():
    recovery, current = Recovery(), Document.example(DEFAULT)
    restored = recovery.restore(recovery.offer(current), current)
    recovery.close()
    assert (restored.text, restored.notation.name) == ("// Café\no4 c e g\n", "mml")


def test_show_prints_all_that_it_printed_as_json():
    then = json.loads((RELEASE / "song.json").read_text())
    now = json.loads(mutui("show", "song.nas", "--json", cwd=RELEASE).stdout)
    assert {key: now[key] for key in then} == then
