"""The IDE in a pseudo-terminal: how soon it paints, and what it costs."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import psutil
from harness import END, HERE, MUTUI, PLAY, STOPWATCH, OnScreen, Row, medians
from pieces import namidi, walk

from mutui import examples

WELCOME = examples.FOLDER / "welcome.nas"
# No other text on the screen has these, so the first sight of one is its echo.
_LETTERS = "αβγδεζηθικλμνξπρστυφχψωабвгдежзиклмнпрстуфхцчшэюя"
_BACKSPACE = "\x7f"
_TO_THE_ROLL = "\x1b[17~"


def bare(path: Path) -> OnScreen:
    return OnScreen([sys.executable, HERE / "baselines.py", "text_area", path])


def ide(path: Path) -> OnScreen:
    # A home of its own, or it would offer the edits that the last run left unsaved.
    home = tempfile.mkdtemp(dir=os.environ["MUTUI_HOME"])
    return OnScreen([MUTUI, path, "--port", "stopwatch"], MUTUI_HOME=home, **STOPWATCH)


def start(folder: Path) -> Iterator[Row]:
    def wait(program: Callable[[Path], OnScreen], text: str) -> float:
        with program(WELCOME) as screen:
            return screen.until(text, screen.started)

    sights = ((ide, "Press F5"), (bare, "Press F5"), (ide, "◆Verse"))
    text, baseline, roll = medians(11, *(partial(wait, *sight) for sight in sights))
    yield Row("start to first paint, the text", text, baseline, 1.5)
    yield Row("start to the whole IDE, with its notes in the roll", roll, baseline)


def typing(folder: Path) -> Iterator[Row]:
    for count in (1_000, 10_000):
        path = folder / f"{count}.nas"
        path.write_text("// x\n" + namidi(walk(count - 1)))
        yield Row(f"key to echo while playing, {count:,} lines", *_echoes(path, END, ""), 1.5)
    path = folder / "marked.nas"
    path.write_text("MARKER 'x'\n" + namidi(walk(1_500)))
    # The marker's new name shows in the roll only once the whole song is compiled and drawn.
    typed, echo = _echoes(path, END + "\x1b[D", "◆x")
    yield Row("last key to updated roll, 1,500 notes", typed, echo, 6)
    yield Row("an edit in the roll against a typed one, 1,500 notes", _roll_edits(folder), typed, 2)


def processor(folder: Path) -> Iterator[Row]:
    def share(screen: OnScreen, seconds: int = 10) -> float:
        parent = psutil.Process(screen.process.pid)
        processes = [parent, *parent.children(recursive=True)]
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        screen.idle(seconds)
        return 100 * (sum(sum(process.cpu_times()[:2]) for process in processes) - before) / seconds

    with ide(WELCOME) as screen:
        screen.until("stopwatch")
        screen.idle(2)
        yield Row("CPU of all processes, stopped", share(screen), unit="%")
        screen.type(PLAY)
        yield Row("CPU of all processes, playing", share(screen), unit="%")


def _roll_edits(folder: Path) -> float:
    """The median wait for a new pitch. The status line names it in the frame that draws it."""
    path = folder / "edited.nas"
    path.write_text("MARKER 'x'\n240: C3\n" + namidi(walk(1_499)))
    with ide(path) as screen:
        screen.until("◆x")
        screen.type(_TO_THE_ROLL + "n")
        screen.idle(2)
        found = []
        for place, (key, name) in enumerate([("K", "C4"), ("J", "C3")] * 24):
            found.append(screen.until(f"{name} · at", screen.type(key)))
            screen.idle(0.25 + 0.013 * (place % 7))
        return median(found)


def _echoes(path: Path, to_place: str, prefix: str) -> tuple[float, float]:
    """The median wait for each typed letter: in mutui behind `prefix`, and in a bare TextArea."""

    def waits(screen: OnScreen, prefix: str) -> float:
        screen.type(to_place)
        screen.idle(2)
        found = []
        for place, letter in enumerate(_LETTERS):
            found.append(screen.until(prefix + letter, screen.type(letter)))
            screen.idle(0.1 + 0.013 * (place % 7))
            screen.type(_BACKSPACE)
            screen.idle(0.4 if place % 3 == 0 else 0.15)
        return median(found)

    with ide(path) as screen:
        screen.until("stopwatch")
        if not prefix:
            screen.type(PLAY)
        ours = waits(screen, prefix)
    with bare(path) as screen:
        screen.until("240:")
        return ours, waits(screen, "")
