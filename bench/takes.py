"""How well playing with no click is written down, and how the time grows with its length."""

import re
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import HERE, MUTUI, Row

from mutui.lang import Options
from mutui.lang.score.joining import joined
from mutui.lang.sheet.takes.following import NOTHING_KNOWN, with_its_own_beat
from mutui.session.files.loading import load

TAKES = HERE.parent.parent / "shared/takes"
# The percentage that must be right.
_TARGETS = {"rhythm": 80, "bars": 55, "metre": 55, "key": 85}


def written_down(folder: Path) -> Iterator[Row]:
    if not TAKES.exists():
        print(f"takes: not measured, since there is no {TAKES}", file=sys.stderr)
        return
    export = f"'{MUTUI}' export {{take}} --quantise auto -o {{page}}"
    command = [sys.executable, TAKES / "score", "--command", export, TAKES / "human"]
    summary = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1]
    marks = dict(re.findall(r"(\w+) ([01]\.[0-9]+)", summary))
    for name, target in _TARGETS.items():
        wrong = round(100 - 100 * float(marks[name]))
        yield Row(
            f"human takes, {name} wrong, against what is allowed", wrong, 100 - target, 1, "%"
        )

    take = load(min(TAKES.glob("human/*.mid")), None, Options()).score
    costs = []
    for minutes in (10, 60):
        long = joined([take] * round(60 * minutes / take.duration))
        started = time.process_time()
        assert with_its_own_beat(
            replace(long, tempos=take.tempos, metres=take.metres), NOTHING_KNOWN
        )
        costs.append(1000 * (time.process_time() - started) / minutes)
    yield Row("finding a minute's beats, in an hour's take against ten minutes", *costs[::-1], 1.5)
