"""Sets: saved, opened, refused and recovered."""

import random
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from mutui.cli.main import main
from mutui.lang import Options
from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.engine.protocol import LoopMix
from mutui.midi.messages import timed_messages
from mutui.session.files.loading import load
from mutui.session.repl.sets.reading import read_set
from mutui.session.repl.sets.writing import set_text
from support.jack import eventually
from support.repls import make_repl, refusal, say

GIG = (
    "DEFINE riff\n240: C2\n\n240: G2\nEND",
    ":tempo 112",
    ":channel 2",
    ":loop bass EXPAND riff",
    ":loop drums CHANNEL 10 480: C1",
    ":scene verse",
    ":loop bass 960: F2",
    ":mute drums 4",
    ":transpose bass -2",
    ":swing 58 16",
)
GIG_TEXT = """\
mutui set 1

lang nas
line DEFINE riff
  | 240: C2
  |
  | 240: G2
  | END
channel 2
loop bass/1 EXPAND riff
loop drums CHANNEL 10 480: C1
loop bass 960: F2

scene verse
  tempo 112
  play bass/1
  play drums

start
  tempo 112
  play drums muted
  play bass transpose -2
  swing 58 16
  mute 4

end
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sound(repl):
    return {
        part.name: (timed_messages(part.line.phrase), part.line.phrase.length, mix)
        for part, mix in repl.loops.lineup
    }


def reopened(repl):
    say(repl, ":save! gig.mutui")
    again = make_repl()
    say(again, ":load gig.mutui")
    return again


def test_a_set_is_readable_text_and_opens_silent():
    repl = make_repl()
    say(repl, *GIG, ":stop")
    again = reopened(repl)
    assert Path("gig.mutui").read_text() == GIG_TEXT
    assert not again.transport.live_loops
    assert say(again, ":play") == "playing drums, bass"
    assert sound(again) == sound(repl)
    assert again.transport.loop_mix("bass") == LoopMix(transpose=-2)
    assert again.transport.playback == repl.transport.playback
    assert say(again, "EXPAND riff").startswith("C2 G2 · 1 beat · channel 2 · ♩=112")
    say(again, ":undo", ":save gig.mutui")
    assert Path("gig.mutui").read_text() == GIG_TEXT


@pytest.mark.parametrize("seed", range(12))
def test_whatever_was_entered_the_loops_and_scenes_come_back_the_same(seed):
    chance, repl = random.Random(seed), make_repl()
    lines = {
        "nas": ["TRANSPOSE 3", "KEY D major", "CHANNEL 5 120: E3", "VELOCITY 50"],
        "mml": ["o2 l16", "@ch7 c", "> v4"],
        "abc": ["K:E", "L:1/16", "[I:MIDI channel 6] F"],
    }
    for _ in range(30):
        lang, name = repl.notation.name, chance.choice("abc")
        music = chance.choice([repl.notation.reader.sample_entry, *lines.get(lang, [])])
        commands = [":undo", ":clear", f":lang {chance.choice([*NOTATIONS, *lines])}"]
        commands += [f":channel {chance.choice(['auto', 3, 4])}", f":scene {name}", f":undo {name}"]
        loop = f":loop {name} {repl.notation.reader.sample_entry}"
        repl.enter(chance.choice([*commands, *[music] * 4, *[loop] * 3]))
    say(repl, loop := f":loop z {repl.notation.reader.sample_entry}")
    again = reopened(repl)
    assert sound(again) == sound(repl)
    for entry in (":play", loop, ":scene a", ":scene b", ":scene c"):
        say(again, entry), say(repl, entry)
        assert sound(again) == sound(repl)


def test_answers_are_kept():
    repl = make_repl("mux")
    say(repl, ':loop a [C] + getInt("How high?")', "7")
    assert sound(reopened(repl)) == sound(repl)


def test_what_was_included_is_written_out_so_that_the_set_needs_no_other_file():
    Path("riffs.nas").write_text("DEFINE riff 160: C2 800: G2 480: END")
    repl = make_repl()
    say(repl, ":loop plain 480: C3", '#include "riffs.nas"', ":channel 3", ":loop a EXPAND riff")
    assert "includes no files" in repl.enter(":save gig.mutui")[0].text
    Path("riffs.nas").unlink()
    assert sound(reopened(repl)) == sound(repl)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", ":1: this is not a set"),
        ("mutui set 2\nend", ":1: this set has format 2"),
        (GIG_TEXT[:-5], "cut short"),
        (GIG_TEXT + "undo", ":27: nothing may follow"),
        (GIG_TEXT.replace("F2", "H2"), ":12: 'H2'"),
        (GIG_TEXT.replace("play drums\n", "play drum\n"), ":17: no loop above is called 'drum'"),
        (GIG_TEXT.replace("mute 4", "mute 17"), ":24: the channel is a whole number"),
        ("mutui set 1\ntempo 90\nend", ":2: 'tempo' belongs below"),
        ("# mine\n\nmutui song 1", ":3: this is not a set"),
        ("mutui set 1\nloop a\n# why\n\n| 480: H2\n\n| 480: C2\nend", ":5: 'H2'"),
        ("mutui set 1\nbind cc 1 on 1 pan\nend", ":2: 'to' is missing"),
        ("mutui set 1\n:save out.nas\nend", ":2: a set has no statement ':save'"),
        ("mutui set 1\nquit\nend", ":2: a set has no statement"),
        ("mutui set 1\nline 480: C3\n| :save out.nas\nend", ":3: "),
        (GIG_TEXT.replace("G2", "H2"), ":7: 'H2'"),
        ("mutui set 1\nloop a\n| 480: H2\n| 480: C2\n|\nend", ":3: 'H2'"),
        ("mutui set 1\nstart\nsysex other.nas\nend", ":3: "),
        ("mutui set 1\nstart\nsysex F0 42 30 F7\nend", ":3: a scene's SysEx must be"),
        ('mutui set 1\nline #include "other.nas"\nend', ":2: a set cannot include"),
        ('mutui set 1\nline #include "bad.mutui"\nend', ":2: a set cannot include"),
    ],
)
def test_a_bad_set_is_refused_and_changes_nothing(text, error):
    Path("other.nas").write_text("480: C3")
    Path("bad.mutui").write_bytes(text.encode("latin-1"))
    repl = make_repl()
    say(repl, ":loop mine 480: C3")
    assert error in refusal(repl, ":load bad.mutui").text
    assert list(repl.loops) == ["mine"] and repl.transport.live_loops == ("mine",)
    assert not (Path("out.nas").exists() or repl.front_end.has_quit)


def test_no_damage_makes_opening_raise():
    chance, words = random.Random(3), GIG_TEXT.split(" ")
    for _ in range(60):
        damaged = list(words)
        damaged[chance.randrange(len(words))] = chance.choice([*words, "", "\0", "9" * 30, "/"])
        Path("bad.mutui").write_text(" ".join(damaged))
        (answer,) = make_repl().enter(":load bad.mutui")
        assert answer.kind == "echo" or answer.text.startswith("bad.mutui:")


BOUND = GIG_TEXT.replace(
    "lang nas", "route 3 Flügel #2\nbind note 36 on 10 to scene verse\n\nlang nas"
)


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("mutui set 1", "\n# Friday\n  MUTUI  Set 1  # at eight", "utf-8"),
        ("  | 240: G2", "\n  # the fifth\n\t| 240: G2", "utf-8"),
        ("bind note 36 on 10 to scene verse", "BIND  Note\t36  ON 10\tTO  SCENE  VERSE", "utf-8"),
        ("  play bass/1", "PLAY Bass/1  # the first one", "utf-8"),
        ("\nend\n", "\nEND\n# so long\n\x1a", "utf-8"),
        *(
            ("\n", "\r\n", name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
    ],
)
def test_a_set_means_the_same_as_people_edit_it(old, new, encoding):
    assert old in BOUND
    Path("gig.mutui").write_bytes(BOUND.replace(old, new).encode(encoding))
    kept = read_set(Path("gig.mutui"))
    assert set_text(kept) == BOUND
    assert [place for place, _ in kept.doubts] == ["gig.mutui:3"] * (encoding == "cp1252")


def test_check_names_what_is_bound_and_not_there_and_the_set_still_opens(capsys):
    binds = ["scene vers", "mute lead", "solo bass", "mute 10", "scene verse"]
    text = "".join(f"bind note {n} on 1 to {what}\n" for n, what in enumerate(binds))
    text += "line 480: C3\n# loop gone\n| 480: D3\n"
    Path("gig.mutui").write_text(GIG_TEXT.replace("lang nas\n", text))
    assert main(["check", "gig.mutui"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "gig.mutui:3: warning: note 0 on 1 is bound to scene 'vers', which is not in the set; "
        "did you mean 'verse'?",
        "gig.mutui:4: warning: note 1 on 1 is bound to loop 'lead', which is not in the set",
        "gig.mutui:10: warning: line 9 is a comment, so this goes on from line 8",
    ]
    assert [one.kind for one in make_repl().enter(":load gig.mutui")] == ["warning"] * 3 + ["echo"]


def test_a_set_that_is_slow_to_open_says_how_far_it_is(monkeypatch):
    Path("gig.mutui").write_text(GIG_TEXT)
    repl, told = make_repl(), []
    repl.transport.listeners.append(told.append)
    monkeypatch.setattr(
        "mutui.session.repl.sets.keeper.time", SimpleNamespace(monotonic=count().__next__)
    )
    say(repl, ":load gig.mutui")
    assert [one.text for one in told[:2]] == ["opening gig.mutui… 11%", "opening gig.mutui… 22%"]


def test_a_set_is_not_saved_over_another():
    Path("gig.mutui").write_text(GIG_TEXT)
    repl = make_repl()
    say(repl, ":loop a 480: C3")
    assert ":save!" in refusal(repl, ":save gig.mutui").text
    assert Path("gig.mutui").read_text() == GIG_TEXT


def test_the_example_in_the_manual_opens():
    page = (Path(__file__).parents[3] / "docs/reference/sets.md").read_text()
    Path("gig.mutui").write_text(page.split("```mutui\n")[1].split("```")[0])
    assert "2 loops, 1 scene" in say(make_repl(), ":load gig.mutui")


def test_ports_that_are_absent_today_are_only_a_warning(synth, start):
    Path("gig.mutui").write_text("mutui set 1\nroute 10 gone\nsync gone\nloop a 480: C3\nend")
    repl = make_repl(transport=start(port="testsynth"))
    assert [one.kind for one in repl.enter(":load gig.mutui")] == ["warning", "warning", "echo"]
    say(repl, ":play")
    assert synth.wait_for_notes(1)[0] == 60
    say(repl, ":save gig.mutui")
    assert "route 10 gone\nsync gone\n" in Path("gig.mutui").read_text()


def test_unsaved_loops_are_announced_after_a_crash_and_only_put_aside_otherwise(home):
    first, second, third = make_repl(), make_repl(), make_repl()
    first.keeper.keep_copy()
    say(first, *GIG)
    eventually(lambda: any(file.read_text() == GIG_TEXT for file in home.glob("*/sets/*.mutui")))
    assert second.keeper.keep_copy() is None
    assert "no unsaved set" in refusal(second, ":recover").text
    first.keeper.close(is_wanted_end=False)
    assert "2 loops" in say(second, ":recover")
    second.keeper.close(is_wanted_end=True)
    assert third.keeper.keep_copy() is None
    say(third, ":recover", ":save gig.mutui", ":loop extra 480: C3")
    assert Path("gig.mutui").read_text() == GIG_TEXT
    assert ":recover has them" in third.enter(":load gig.mutui")[0].text
    assert "3 loops" in say(third, ":recover")
    say(third, ":save gig2.mutui")
    third.keeper.close(is_wanted_end=False)
    assert not [*home.glob("*/sets/*.mutui"), *home.glob("*/sets/**/*.lock")]


def test_a_set_has_no_other_file_read_but_the_lines_after_it_may(monkeypatch):
    Path("other.nas").write_text("480: C3")
    Path("bad.mutui").write_text('mutui set 1\nline #include "other.nas"\nend')
    Path("gig.mutui").write_text(GIG_TEXT)
    repl, read = make_repl(), []
    monkeypatch.setattr(
        "mutui.lang.reading.job.read_bytes", lambda path: read.append(path) or b"480: C3"
    )
    refusal(repl, ":load bad.mutui")
    assert not read
    assert say(repl, ":load gig.mutui", '#include "other.nas"').startswith("C3")


def test_a_set_is_checked_but_is_not_taken_for_a_song(capsys):
    Path("gig.mutui").write_text(GIG_TEXT)
    Path("bad.mutui").write_text(GIG_TEXT.replace("F2", "H2"))
    assert main(["check", "gig.mutui"]) == 0 and main(["check", "bad.mutui"]) == 1
    assert "bad.mutui:12: 'H2'" in capsys.readouterr().out
    assert "is a live set" in load(Path("gig.mutui"), None, Options()).errors[0].message
