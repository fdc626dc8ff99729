"""The IDE in a pseudo-terminal: how soon it paints, and what it costs."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import psutil
from harness import (
    END,
    HERE,
    MUTUI,
    PLAY,
    STOPWATCH,
    OnScreen,
    Row,
    baseline,
    medians,
    stopwatch_log,
)
from pieces import namidi, walk

from mutui import examples

WELCOME = examples.FOLDER / "welcome.nas"
# No other text on the screen has these, so the first sight of one is its echo.
_LETTERS = "αβγδεζηθικλμνξπρστυφχ"
_BACKSPACE = "\x7f"
_TO_THE_ROLL = "\x1b[17~"
_RELEASE = "69e5290"
_PLAYING_SECONDS = 12


def bare(path: Path) -> OnScreen:
    return OnScreen(baseline("text_area", path))


def ide(path: Path, **environment: str) -> OnScreen:
    # A home of its own, or it would offer the edits that the last run left unsaved.
    home = tempfile.mkdtemp(dir=os.environ["MUTUI_HOME"])
    return OnScreen(
        [MUTUI, path, "--port", "stopwatch"], MUTUI_HOME=home, **STOPWATCH, **environment
    )


def start(folder: Path) -> Iterator[Row]:
    def painted(program: Callable[[Path], OnScreen]) -> float:
        with program(WELCOME) as screen:
            return screen.until("Press F5", screen.started)

    def takes_keys(program: Callable[[Path], OnScreen], last_sight: str) -> float:
        with program(WELCOME) as screen:
            screen.until(last_sight)
            screen.type(_LETTERS[0])
            return screen.until(_LETTERS[0], screen.started)

    first = medians(5, partial(painted, ide), partial(painted, bare))
    yield Row("start to first paint, the text", *first, 1.5)
    whole = medians(9, partial(takes_keys, ide, "◆Verse"), partial(takes_keys, bare, "Press F5"))
    yield Row("start to the whole IDE, taking keys, with notes in the roll", *whole, 1.5)


def typing(folder: Path) -> Iterator[Row]:
    for count in (1_000, 10_000):
        path = folder / f"{count}.nas"
        path.write_text("// x\n" + namidi(walk(count - 1)))
        yield Row(f"key to echo while playing, {count:,} lines", *_echoes(path, END, ""), 1.5)


def roll(folder: Path) -> Iterator[Row]:
    for count in (1_500, 20_000):
        path = folder / f"{count}.nas"
        path.write_text("MARKER 'x'\n" + namidi(walk(count)))
        # The marker's new name shows in the roll only once the whole song is compiled and drawn.
        typed, echo = _echoes(path, END + "\x1b[D", "◆x")
        yield Row(f"last key to updated roll, {count:,} notes", typed, echo, 2)
        if count == 1_500:
            edited = _roll_edits(folder)
            yield Row("an edit in the roll against a typed one, 1,500 notes", edited, typed, 2)


def processor(folder: Path) -> Iterator[Row]:
    def shares(seconds: int, *screens: OnScreen) -> list[float]:
        before = [_processor_seconds(screen) for screen in screens]
        for screen in screens * (50 * seconds // len(screens)):
            screen.idle(0.02)
        after = map(_processor_seconds, screens)
        return [100 * (end - start) / seconds for start, end in zip(before, after, strict=True)]

    release = _unpack_release(folder / "release")
    # Both play the same text at the same time.
    song = release / "mutui" / "examples" / WELCOME.name
    command = [sys.executable, "-P", "-m", "mutui.cli", song, "--port", "stopwatch"]
    path = os.pathsep.join([str(release), STOPWATCH["PYTHONPATH"]])
    logs = folder / "ours", folder / "released"
    with (
        ide(song, STOPWATCH_LOG=str(logs[0])) as ours,
        OnScreen(command, PYTHONPATH=path, STOPWATCH_LOG=str(logs[1])) as released,
    ):
        for screen in (ours, released):
            screen.until("◆Verse")
            screen.idle(1)
        yield Row(f"CPU stopped, against {_RELEASE}", *shares(4, ours, released), unit="%")
        for screen in (ours, released):
            screen.type(PLAY)
        playing = shares(_PLAYING_SECONDS, ours, released)
    # One that does not play would cost nothing.
    assert all(len(stopwatch_log(log)) > 100 for log in logs)
    yield Row(f"CPU playing {song.name}, against {_RELEASE}", *playing, 0.5, "%")


def _processor_seconds(screen: OnScreen) -> float:
    parent = psutil.Process(screen.process.pid)
    return sum(sum(one.cpu_times()[:2]) for one in (parent, *parent.children(recursive=True)))


def _unpack_release(folder: Path) -> Path:
    """A folder for PYTHONPATH, in which `mutui` is the released one."""
    package = folder / "mutui"
    archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=HERE.parent)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(package)
    (package / "docs" / "notations").rename(package / "reference")
    # This keeps Python from looking for any part of it in the installed mutui.
    (package / "__init__.py").touch()
    compileall.compile_dir(package, quiet=1)
    return folder


def _roll_edits(folder: Path) -> float:
    """The median wait for a new pitch. The status line names it in the frame that draws it."""
    path = folder / "edited.nas"
    path.write_text("MARKER 'x'\n240: C3\n" + namidi(walk(1_499)))
    with ide(path) as screen:
        screen.until("◆x")
        screen.type(_TO_THE_ROLL + "n")
        screen.idle(2)
        found = []
        for place, (key, name) in enumerate([("K", "C4"), ("J", "C3")] * 10):
            found.append(screen.until(f"{name} · at", screen.type(key)))
            screen.idle(0.25 + 0.013 * (place % 7))
        return median(found)


def _echoes(path: Path, to_place: str, prefix: str) -> tuple[float, float]:
    """The median wait for each typed letter: in mutui behind `prefix`, and in a bare TextArea."""

    def waits(screen: OnScreen, prefix: str) -> float:
        screen.type(to_place)
        screen.idle(1)
        found = []
        for place, letter in enumerate(_LETTERS):
            found.append(screen.until(prefix + letter, screen.type(letter)))
            screen.idle(0.1 + 0.013 * (place % 7))
            screen.type(_BACKSPACE)
            # The next letter must not have to wait for this key.
            screen.idle(0.15 + found[-1] / 1000)
        return median(found)

    with ide(path) as screen:
        screen.until("stopwatch")
        if not prefix:
            screen.type(PLAY)
        ours = waits(screen, prefix)
    with bare(path) as screen:
        screen.until("240:")
        return ours, waits(screen, "")
