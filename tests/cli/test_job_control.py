"""Ctrl+Z under a real shell with job control, heard at a real JACK port."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest

import support.terminal
from support.jack import eventually
from support.needs import need
from support.terminal import MUTUI, is_running

SCALE = "SUSTAIN ON\n" + "".join(f"240: {name}{octave}\n" for octave in "345" for name in "CDEFGAB")
PITCHES = [base + step for base in (60, 72, 84) for step in (0, 2, 4, 5, 7, 9, 11)]
PLAY = "mutui play song.nas --port testsynth"
REPL = "mutui repl --port testsynth"


class Shell:
    def __init__(self, screen, synth):
        self.screen, self.synth = screen, synth
        self.pid = self.engine = None

    def enter(self, *lines):
        self.screen.type("".join(f"{line}\r" for line in lines))

    def start(self, command):
        self.enter(command)
        self.pid = eventually(self._front_end)
        (self.engine,) = eventually(lambda: pgrep("-P", self.pid, "-f", "mutui.midi.engine"))

    def _front_end(self):
        found = pgrep("-s", self.screen.process.pid, "-x", "mutui")
        return found and found[0]

    @property
    def is_stopped(self):
        return subprocess.check_output(["ps", "-o", "stat=", "-p", str(self.pid)]).startswith(b"T")

    def suspend(self, how="ctrl+z"):
        """Returns how many notes were heard before the silence."""
        if how == "ctrl+z":
            self.screen.press(how)
        else:
            os.killpg(os.getpgid(self.pid), signal.SIGTSTP)
        eventually(lambda: self.is_stopped)
        self.synth.wait_for_silence()
        self.works()
        return len(self.synth.pitches)

    def works(self):
        """The shell has the terminal, and reads what is typed."""
        mark = time.monotonic_ns()
        self.enter(f"echo $(({mark} + 1))")
        self.screen.wait_for(str(mark + 1))

    def stays_silent(self, seconds=0.6):
        heard = self.synth.messages
        time.sleep(seconds)
        assert self.synth.messages == heard and not self.synth.sounding

    def ends(self):
        eventually(lambda: not is_running(self.pid) and not is_running(self.engine))
        self.synth.wait_for_silence()
        assert not re.findall(rb".*(?:Traceback|restarted).*", self.screen.output)


def pgrep(*arguments):
    found = subprocess.run(["pgrep", *map(str, arguments)], capture_output=True).stdout
    return [int(pid) for pid in found.split()]


def once_each(pitches):
    """The note that was cut short may be struck again."""
    return list(dict.fromkeys(pitches))


@pytest.fixture
def shell(real_starts, terminal, synth, write, tmp_path, monkeypatch):
    need(shutil.which("bash") and shutil.which("pgrep"), "needs bash and pgrep")
    write(SCALE)
    monkeypatch.setenv("PATH", str(MUTUI).removesuffix("mutui"), prepend=os.pathsep)
    monkeypatch.setenv("HISTFILE", "")
    monkeypatch.setattr(support.terminal, "MUTUI", "bash")
    shell = Shell(terminal("--norc", "-i", cwd=tmp_path), synth)
    yield shell
    if shell.pid and is_running(shell.pid):
        os.kill(shell.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    "command", [PLAY, f"{REPL} < song.nas", f"echo :play | {REPL} song.nas", f"sh -c '{PLAY}; :'"]
)
def test_music_pauses_in_silence_and_goes_on_after_fg(shell, synth, command):
    shell.start(command)
    synth.wait_for_notes(2)
    for how in ("ctrl+z", "signal"):
        heard = shell.suspend(how)
        shell.stays_silent()
        shell.enter("fg")
        synth.wait_for_notes(heard + 2)
        assert (1, "pedal") in synth.sounding
    shell.ends()
    assert once_each(synth.pitches) == PITCHES


def test_no_watchdog_minds_a_long_pause(shell, synth):
    shell.start(f"{PLAY} --loop")
    synth.wait_for_notes(1)
    heard = shell.suspend()
    shell.stays_silent(seconds=6)
    shell.enter("fg")
    synth.wait_for_notes(heard + 3)
    assert is_running(shell.engine)
    shell.screen.press("ctrl+c")
    shell.ends()


def test_play_goes_on_after_bg_and_leaves_the_terminal_alone(shell, synth):
    shell.start(f"stty tostop; {PLAY} --loop")
    synth.wait_for_notes(1)
    heard = shell.suspend()
    drawn = shell.screen.output.count(b"Ctrl+C stops")
    shell.enter("bg")
    synth.wait_for_notes(heard + 3)
    assert shell.screen.output.count(b"Ctrl+C stops") == drawn
    shell.enter("fg")
    eventually(lambda: shell.screen.output.count(b"Ctrl+C stops") > drawn)


@pytest.mark.parametrize("command", [REPL, f"sh -c '{REPL}; :'"])
def test_the_prompt_waits_for_fg_with_its_loops_and_half_typed_line(shell, synth, command):
    shell.start(command)
    shell.screen.wait_for("›")
    shell.enter(":loop a 240: C2", "96000: G3")
    eventually(lambda: {48, 67} <= set(synth.pitches))
    for how, begun, sent in (("ctrl+z", ":cc 7", "b0 4a 01"), ("signal", ":cc 2", "b0 18 01")):
        shell.screen.type(begun)
        shell.screen.wait_for(f"› {begun}")
        heard = shell.suspend(how)
        shell.enter("bg")
        shell.stays_silent()
        shell.works()
        eventually(lambda: shell.is_stopped)
        shell.enter("clear; fg")
        synth.wait_for_notes(heard + 3)
        shell.screen.wait_for(f"› {begun}")
        shell.enter("4 1")
        eventually(lambda sent=sent: sent in synth.messages)
    shell.screen.press("ctrl+d")
    shell.ends()


@pytest.mark.parametrize("ending", ["kill %1", "kill -9 %1", "hang up"])
@pytest.mark.parametrize("command", [PLAY, REPL])
def test_a_suspended_job_can_be_ended_without_a_sound(shell, synth, command, ending):
    shell.start(command)
    if command == REPL:
        shell.screen.wait_for("›")
        shell.enter(":loop a 240: C2")
    synth.wait_for_notes(1)
    heard = shell.suspend()
    if ending == "hang up":
        shell.screen.hang_up()
    else:
        shell.enter(ending)
    shell.ends()
    assert len(synth.pitches) == heard


def test_a_script_hears_its_loop_whole_however_long_the_pause(shell, synth):
    loop = ":loop a 1920: C3 1920: D3 1920: E3"
    shell.start(f"printf ':tempo 480\\n{loop}\\n' | {REPL}")
    synth.wait_for_notes(1)
    shell.suspend()
    shell.stays_silent(seconds=1.5)
    shell.enter("fg")
    shell.ends()
    assert once_each(synth.pitches) == [60, 62, 64]
