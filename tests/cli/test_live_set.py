"""A live set from a drum machine's Start to the next day, in a real terminal and at real ports."""

import re
import signal
import threading
from contextlib import contextmanager
from pathlib import Path

from mutui.lang import Options
from mutui.session.files.loading import load
from support.jack import eventually

PAGE = (Path(__file__).parents[2] / "docs/how-to/hardware-synth.md").read_text()
PAD = "99 24 60", "89 24 00"
# One bar of the verse: eight notes of the bass, and two of the lead.
BAR = 10


def blocks(kind, text):
    return re.findall(rf"```{kind}\n(.*?)```", text, re.S)


@contextmanager
def started(master):
    stopped = threading.Event()

    def run():
        master.send("fa")
        while not stopped.wait(0.01):
            master.send("f8")

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


def enter(screen, lines, answer):
    screen.type(lines.replace("\n", "\r"))
    screen.wait_for(answer)


def test_the_hardware_page_leads_to_a_set_that_plays_the_same(terminal, plug_in, home, tmp_path):
    walk = PAGE.partition("## Build a set")[2]
    today, tomorrow = (command.split()[1:] for command in blocks("sh", walk))
    loops, scenes, pad, knob, save, play = blocks("live", walk)
    (home / "profiles").mkdir()
    (home / "profiles/minilogue.toml").write_text(blocks("toml", PAGE)[0])
    synth, master = plug_in("minilogue"), plug_in("tr-8", "keyboard")
    keys = plug_in("keystep", "keyboard")

    screen = terminal(*today, cwd=tmp_path)
    screen.wait_for("›")
    enter(screen, loops, "loops: bass lead")
    assert not synth.pitches
    with started(master):
        verse = synth.wait_for_notes(BAR)[:BAR]
        enter(screen, scenes, "kept scene break")
        enter(screen, pad, "hit a pad")
        keys.send(*PAD)
        screen.wait_for("is bound to scene verse")
        eventually(lambda: 53 in synth.pitches)
        keys.send(*PAD)
        eventually(lambda: 67 in synth.pitches[synth.pitches.index(53) :])
        enter(screen, knob, "turn a knob")
        keys.send("b0 15 10", "b0 15 20", "b0 15 30", "b0 15 50")
        eventually(lambda: "b0 2b 50" in synth.messages)
        assert "b0 2b 20" not in synth.messages
        screen.type(save.replace("\n", "\r"))
        assert screen.exit_status() == 0
    synth.wait_for_silence()
    take = [note.pitch for note in load(tmp_path / "take.mid", None, Options()).score.notes]
    assert len(take) > BAR and sorted(take) == sorted(synth.pitches[: len(take)])
    assert sorted(verse) == [48] * 4 + [55] * 2 + [58] * 2 + [63, 67]

    synth.timed.clear()
    screen = terminal(*tomorrow, cwd=tmp_path)
    screen.wait_for("2 loops, 2 scenes")
    screen.wait_for("›")
    eventually(lambda: synth.messages == ["c0 0b", "b0 2b 50"])
    enter(screen, play, "loops: bass lead")
    assert not synth.pitches
    with started(master):
        assert synth.wait_for_notes(2 * BAR)[: 2 * BAR] == verse * 2
        keys.send("b0 15 4f", "b0 15 40")
        eventually(lambda: "b0 2b 40" in synth.messages)
        enter(screen, ":scene break\n", "scene break from the next bar")
        eventually(lambda: 53 in synth.pitches)


def test_loops_outlive_kill_9_and_can_be_edited(terminal, synth, home):
    screen = terminal("repl", "--port", "testsynth")
    screen.wait_for("›")
    enter(screen, ":tempo 400\n:loop bass 480: C2\n:program 9\n", "program 9")
    eventually(lambda: any("program 9" in one.read_text() for one in home.glob("*/sets/*.mutui")))
    screen.process.send_signal(signal.SIGKILL)
    screen.exit_status()
    screen = terminal("repl", "--port", "testsynth")
    screen.wait_for("never saved; :recover")
    enter(screen, ":recover\n:play\n:loop bass\n", "› :loop bass 480: C2")
    enter(screen, " E2\n", "♩=400")
    eventually(lambda: 52 in synth.pitches)
    assert synth.messages.count("c0 08") == 2
