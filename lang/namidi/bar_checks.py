"""Bar checks. They are judged last, since another channel's text may set the metre."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span
from mutui.lang.score.written import Ticks


def check_bars(
    job: Job, checks: Sequence[tuple[Ticks, Span]], metres: Mapping[Ticks, tuple[int, int]]
) -> None:
    """Each of `metres` begins a bar. The first is where the piece, or the REPL's line, begins."""
    starts = sorted(metres)
    for tick, span in checks:
        since = starts[max(0, bisect_right(starts, tick) - 1)]
        beats, unit = metres[since]
        bar = Fraction(4 * job.builder.resolution * beats, unit)
        if tick > since and (over := (tick - since) % bar):
            ticks, fault = (over, "many") if 2 * over < bar else (bar - over, "few")
            count = f"{round(float(ticks), 2):g} tick{'' if ticks == 1 else 's'}"
            job.warning(span, f"this is not on a bar line of {beats}/{unit}: {count} too {fault}")
