"""`mutui check` on the largest pieces that are allowed: a million notes, or else 16 MB.

Each must finish or be refused within 1 GB, in about ten times the processor time of a tenth of it.
"""

import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from harness import MUTUI, Row, worst
from pieces import LABOURED, WRITERS, Walk, abc, abc_notes, lines, walk

from mutui.lang.reading.limits import MAX_NOTES, MAX_SOURCE_BYTES

_MOST_MEGABYTES = 1000
# Linear work gives 10 and quadratic work 100. Large heaps are slower by a little.
_MOST_GROWTH = 13
_MEASURE = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def _namidi(line: str) -> Callable[[Walk], str]:
    return lambda notes: "".join(line.format(f"{a}{o - 1}") + "\n" for a, o in notes)


CASES: dict[str, tuple[str, Callable[[Walk], str]]] = {
    **{f"plain notes, {lang}": (lang, write) for lang, write in WRITERS.items()},
    **LABOURED,
    "staccato, abc": ("abc", lambda notes: abc((f".{note}" for note in abc_notes(notes)), 16)),
    "rests, ansi": ("ansi", lambda notes: lines(["P64" * 5] * len(notes), 4, "")),
    "REPEAT, nas": ("nas", _namidi("REPEAT 1 1:{} END")),
    "RAMP, nas": ("nas", _namidi("9:{} RAMP PAN 0 TO 9")),
    "CURVE, nas": ("nas", _namidi("9:{} CURVE PAN 0@0")),
}


class Use(NamedTuple):
    seconds: float
    megabytes: float
    is_refused: bool


def at_the_limits(folder: Path) -> Iterator[Row]:
    path, everything = folder / "piece", walk(MAX_NOTES)
    memories, times = [], []
    for name, (lang, write) in CASES.items():
        text = write(notes := everything)
        while (size := len(text)) > MAX_SOURCE_BYTES:
            text = write(notes := notes[: int(0.99 * len(notes) * MAX_SOURCE_BYTES / size)])
        path.write_text(text)
        whole = check(path, lang)
        path.write_text(write(notes[: len(notes) // 10]))
        tenth = check(path, lang)
        what = f"{size / 2**20:.0f} MB of {name}{' (refused)' * whole.is_refused}"
        memories.append(Row(f"memory, {what}", whole.megabytes, _MOST_MEGABYTES, 1, "MB"))
        times.append(Row(f"10x the text, {what}", whole.seconds, tenth.seconds, _MOST_GROWTH, "s"))
    yield from (*worst(memories), *worst(times))


def check(path: Path, lang: str) -> Use:
    # A process begins with its parent's peak of memory, so a small one must stand between.
    command = [sys.executable, "-c", _MEASURE, MUTUI, "check", "--lang", lang, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    status, seconds, peak = map(float, done.stdout.split())
    assert not status or ", the limit" in done.stderr, done.stderr[:500]
    return Use(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, bool(status))
