"""How closely notes keep to a master clock that jitters. The clock is turned by hand."""

import random
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import quantiles

from harness import Row

from mutui.midi.engine.clock_fit import ClockFit
from support.master import lateness_after_jump

_JITTER_MS = 2
_JUMPS = ((120, 140), (140, 90), (90, 180), (174, 170), (120, 121), (70, 60))


def following(folder: Path) -> Iterator[Row]:
    steady, jumped = [], []
    for seed in range(60):
        before, after = lateness_after_jump(*_JUMPS[seed % len(_JUMPS)], seed)
        steady += before
        jumped += after
    # The baseline is a follower that plays each note as its clock arrives.
    for what, errors in (("steady", steady), ("beats 3 to 6 after a jump", jumped)):
        worst = 1000 * quantiles(map(abs, errors), n=100)[98]
        yield Row(f"off a jittering master's beat, {what}, 99th percentile", worst, _JITTER_MS, 0.5)
    fit, chance, started = ClockFit(0.02), random.Random(1), time.process_time()
    for count in range(10_000):
        fit.add(count * 0.02 + chance.uniform(-0.002, 0.002))
    yield Row("smoothing one clock", (time.process_time() - started) / 10)
