"""The REPL must be as quick at the end of an evening as at its start."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import MUTUI, STOPWATCH, OnScreen, Row, medians, milliseconds
from timing import TO_THE_REPL, wait_for_note

from mutui.lang.reading.registry import NOTATIONS
from mutui.session.repl.sets.reading import read_set

# A short line that plays, and then lines that define a name, use it and change a setting.
_LINES = {
    "nas": ("120: C3 E", "PATTERN p§ 240: C3 240: G END", "EXPAND p§", "VELOCITY 90"),
    "mux": ("[C|E{1/4}]", "s§ = [C G]", "s§ + 2", "BPM = 120"),
    "ansi": ("O2 C16", 'A§$="CG"', "PLAY A§$", "MS"),
    "jrmi": ("C 4 120", "D 4 250; G 4 250", "X 100", "E 5 100"),
    "melody": ("note(C4;E4, S)", "define a is note(G4, E)", "repeat 2 times a", "pause(E)"),
    "abc": ("[CE]/", "m: ~§ = CG", "~§ AB|", "K:G"),
    "mml": ("o3 [c16e16]", "$a§ = c8 g8;", "$a§", "v12"),
}


def _set_file(folder: Path, lang: str, count: int) -> Path:
    """So many lines, with a loop defined after each 50, as an evening would leave it."""
    rows = ["mutui set 1", f"lang {lang}", f"loop first {_LINES[lang][0]}"]
    for number in range(count):
        rows.append("line " + _LINES[lang][number % 4].replace("§", str(number // 4)))
        if number % 50 == 49:
            rows.append(f"loop a{number} {_LINES[lang][0]}")
    path = folder / f"{lang}{count}.mutui"
    path.write_text("\n".join([*rows, "end\n"]))
    return path


def late_lines(folder: Path) -> Iterator[Row]:
    """Two IDEs take turns. Each line is undone, so it is always the first or the thousandth."""
    song = folder / "a.nas"
    song.write_text("MARKER 'x'\n480: C3\n")
    logs = {count: folder / f"log{count}" for count in (999, 0)}
    command = [MUTUI, song, "--port", "stopwatch"]
    pressed: dict[tuple[str, int], list[float]] = defaultdict(list)
    with (
        OnScreen(command, STOPWATCH_LOG=str(logs[999]), **STOPWATCH) as late,
        OnScreen(command, STOPWATCH_LOG=str(logs[0]), **STOPWATCH) as early,
    ):
        screens = {999: late, 0: early}
        for screen in screens.values():
            screen.until("◆x")
            screen.type(TO_THE_REPL)
            screen.idle(1)
        for lang, (line, *_) in _LINES.items():
            for count, screen in screens.items():
                screen.type(f":load {_set_file(folder, lang, count)}\r")
                screen.until("starts it")
            for _ in range(15):
                for count, screen in screens.items():
                    screen.type(line)
                    screen.idle(0.12)
                    pressed[lang, count].append(screen.type("\r"))
                    screen.idle(0.05)
                    screen.type(":undo\r")
                    screen.idle(0.08)
    for lang in _LINES:
        waits = [wait_for_note(log, pressed[lang, count]) for count, log in logs.items()]
        yield Row(f"{NOTATIONS[lang].title}: line 1,000 to its first note, and line 1", *waits, 1.5)


def opening(folder: Path) -> Iterator[Row]:
    for lang in _LINES:
        files = [_set_file(folder, lang, count) for count in (2_000, 200)]
        times = medians(3, *(partial(milliseconds, partial(read_set, file)) for file in files))
        yield Row(f"{NOTATIONS[lang].title}: opening a set of 2,000 lines, and of 200", *times, 12)
