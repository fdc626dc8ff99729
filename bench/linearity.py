"""No lexer or test of content does more than linear work on a long line. CI runs this too.

A regular expression's work cannot be counted, so one long text is compared with many short ones in
processor time. Linear work gives a ratio of 1 and quadratic work one of 32.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import Row

from mutui.lang.reading.registry import NOTATIONS

_SHORT, _TIMES = 250, 32
# Keeps the ratio of two tiny times from meaning anything.
_FLOOR_MILLISECONDS = 2
_RUNS = [
    *" 1aC#$%'\"‘“([{<|!+-.:/\\\x1b",
    *("C ", "1 ", "a-", "/*", "$a{", "|>", "\x1b[", "PLAY ", "1,", "[K:", "‘a", "\n "),
]


def long_lines(folder: Path | None = None) -> Iterator[Row]:
    for lang, notation in NOTATIONS.items():
        lexer = notation.reader.lexer()
        works = (lambda text, lexer=lexer: list(lexer.get_tokens(text)), notation.reader.likeness)
        pairs = [_long_and_short(work, run) for work in works for run in _RUNS]
        yield Row(f"worst long line, {lang}", *max(pairs, key=lambda pair: pair[0] / pair[1]), 8)


def _long_and_short(work: Callable[[str], object], run: str) -> tuple[float, float]:
    def milliseconds(size: int, times: int) -> float:
        text, start = f"{run * (size // len(run))}?", time.process_time()
        for _ in range(times):
            work(text)
        return 1000 * (time.process_time() - start)

    long = min(milliseconds(_SHORT * _TIMES, 1) for _ in range(3))
    return long, milliseconds(_SHORT, _TIMES) + _FLOOR_MILLISECONDS


if __name__ == "__main__":
    rows = list(long_lines())
    print(*rows, sep="\n")
    sys.exit(not all(row.is_met for row in rows))
