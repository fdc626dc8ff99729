"""The IDE in a pseudo-terminal, with real songs: how soon it paints, and what it costs."""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import psutil
from harness import END, MUTUI, PLAY, STOPWATCH, OnScreen, Row, baseline, medians, stopwatch_log
from pieces import namidi, walk
from songs import LANGS, song

from mutui.lang import Compilation, Options, compile_file

# No other text on the screen has these, so the first sight of one is its echo.
_LETTERS = "βγζηθικλνξρυχ"
_BACKSPACE, _ESCAPE, _DOWN, _RIGHT, _SELECT_LEFT = "\x7f", "\x1b", "\x1b[B", "\x1b[C", "\x1b[1;2D"
_TO_THE_ROLL, _STEP_ENTRY = "\x1b[17~", "\x1b[20;2~"
# The status line describes the chosen note. It is written, with the roll, when that note changes.
_NOTE_DESCRIBED = " · at "
# A marker in the roll's ruler.
_MARKER = "◆"
_PLAYING_SECONDS = 12


def bare(path: Path) -> OnScreen:
    return OnScreen(baseline("text_area", path))


def ide(path: Path, lang: str = "nas", **environment: str) -> OnScreen:
    # A home of its own, or it would offer the edits that the last run left unsaved.
    home = tempfile.mkdtemp(dir=os.environ["MUTUI_HOME"])
    command = [MUTUI, path, "--lang", lang, "--port", "stopwatch"]
    return OnScreen(command, MUTUI_HOME=home, **STOPWATCH, **environment)


def start(folder: Path) -> Iterator[Row]:
    def takes_keys(screen: OnScreen, last_sight: str) -> float:
        with screen:
            screen.until(last_sight)
            screen.type(_LETTERS[0])
            return screen.until(_LETTERS[0], screen.started)

    path = song("nas", folder)
    times = medians(
        9, lambda: takes_keys(ide(path), _MARKER), lambda: takes_keys(bare(path), _first_word(path))
    )
    yield Row(f"start to the whole IDE, {path.name}", *times, 1.7)


def typing(folder: Path) -> Iterator[Row]:
    for count in (1_000, 10_000):
        path = folder / f"{count}.nas"
        path.write_text("// top\n" + namidi(walk(count - 1)))
        with ide(path) as screen:
            screen.until("stopwatch")
            screen.type(PLAY + END)
            ours = _echo(screen)
        yield Row(f"key to echo while playing, {count:,} lines", ours, _bare_echo(path), 1.5)


def roll(folder: Path) -> Iterator[Row]:
    for lang in LANGS:
        path = song(lang, folder)
        piece = compile_file(path, lang, options=Options(written=True))
        # The bare app reads only UTF-8.
        (plain := folder / "plain").write_text(_text(piece), encoding="utf-8")
        echo = _bare_echo(plain)
        with ide(path, lang) as screen:
            yield Row(f"last key to updated roll, {path.name}", _retyping(screen, piece), echo, 2)
            if lang in ("nas", "abc", "mml"):
                # Set apart, the note is described after an edit, and not counted with its repeats.
                screen.type(_TO_THE_ROLL + "o")
                for what, keys in (("pitch", "kj"), ("rhythm", "HL")):
                    wait = _wait_for_note(screen, keys)
                    yield Row(f"a {what} edit in the roll, {path.name}", wait, echo, 3)


def processor(folder: Path) -> Iterator[Row]:
    path, log = song("nas", folder), folder / "sent"
    with ide(path, STOPWATCH_LOG=str(log)) as ours:
        ours.until(_MARKER)
        ours.idle(1)
        ours.type(PLAY)
        rate = _frames_a_second(ours, 4)
        with OnScreen(baseline("one_line", rate)) as theirs:
            theirs.until("frame")
            screens = ours, theirs
            before, started = list(map(_processor_seconds, screens)), time.perf_counter()
            while (seconds := time.perf_counter() - started) < _PLAYING_SECONDS:
                for screen in screens:
                    screen.idle(0.02)
            after = list(map(_processor_seconds, screens))
    # An IDE that has stopped playing would cost nothing.
    assert stopwatch_log(log)[-1][0] > started + _PLAYING_SECONDS - 1
    shares = (100 * (end - begun) / seconds for begun, end in zip(before, after, strict=True))
    yield Row(f"CPU while playing {path.name}, {rate:.0f} frames a second", *shares, 1.5, "%")


def _frames_a_second(screen: OnScreen, seconds: int) -> float:
    """Writes that come within 3 ms of each other are one frame."""
    frames, last, end = 0, 0.0, time.perf_counter() + seconds
    while time.perf_counter() < end:
        if screen.read(0.1):
            frames += time.perf_counter() - last > 0.003
            last = time.perf_counter()
    return frames / seconds


def _processor_seconds(screen: OnScreen) -> float:
    parent = psutil.Process(screen.process.pid)
    return sum(sum(one.cpu_times()[:2]) for one in (parent, *parent.children(recursive=True)))


def _retyping(screen: OnScreen, piece: Compilation) -> float:
    """Type another letter over that of the song's first note, and the old one again, in turn."""
    text = _text(piece)
    pitch = piece.written and piece.written.notes[0].pitch
    assert pitch
    letter = re.compile("[A-Ga-g]").search(text, pitch.start)
    assert letter
    above = text[: letter.end()].split("\n")
    screen.until("stopwatch")
    # Step entry keeps the written layer on. It opens the piano, which Escape leaves.
    screen.type(_STEP_ENTRY)
    screen.until("STEP ENTRY")
    screen.type(_ESCAPE)
    screen.idle(0.3)
    screen.type(_DOWN * (len(above) - 1) + _RIGHT * len(above[-1]))
    screen.until(_NOTE_DESCRIBED)
    other = "D" if letter[0] in "Cc" else "C"
    letters = (other if letter[0].isupper() else other.lower()) + letter[0]
    return _wait_for_note(screen, letters, before_each=_SELECT_LEFT)


def _wait_for_note(screen: OnScreen, two_keys: str, before_each: str = "") -> float:
    """The median wait for the chosen note to change, at keys that undo each other."""
    screen.idle(1)
    waits = []
    for count, key in enumerate(two_keys * 6):
        screen.type(before_each)
        screen.idle(0.2 + 0.013 * (count % 7))
        waits.append(screen.until(_NOTE_DESCRIBED, screen.type(key)))
        screen.idle(0.05)
        if _are_enough(waits):
            break
    return median(waits)


def _bare_echo(path: Path) -> float:
    with bare(path) as screen:
        screen.until(_first_word(path))
        return _echo(screen)


def _echo(screen: OnScreen) -> float:
    """The median wait for a typed letter to be shown."""
    screen.idle(1)
    waits = []
    for count, letter in enumerate(_LETTERS):
        waits.append(screen.until(letter, screen.type(letter)))
        screen.idle(0.05 + 0.013 * (count % 7))
        screen.type(_BACKSPACE)
        # The next letter must not have to wait for this key.
        screen.idle(0.1 + waits[-1] / 1000)
        if _are_enough(waits):
            break
    return median(waits)


def _are_enough(waits: list[float]) -> bool:
    """Long waits vary less, and more of them would take minutes. An even number leaves no edit."""
    return len(waits) % 2 == 0 and len(waits) >= 4 and sum(waits) > 3000


def _text(piece: Compilation) -> str:
    return next(iter(piece.sources.values())).text


def _first_word(path: Path) -> str:
    """Without its first letter, which the cursor may be on."""
    return re.findall("[A-Za-z]([a-z]{2,})", path.read_text(encoding="utf-8"))[0]
