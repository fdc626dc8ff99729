"""Waiting for a command or a deadline, also where the system's waits are coarse."""

import sys
import time
from queue import Empty, SimpleQueue
from typing import TypeVar

from mutui.midi.pipes import get_within

_Item = TypeVar("_Item")

# On Windows, a wait on a queue may last until the next tick, and those are 15.6 ms apart.
# Only `time.sleep` is finer.
OVERSHOOT_SECONDS = 0.02 if sys.platform == "win32" else 0.0
_NAP_SECONDS = 0.001


def next_item(queue: "SimpleQueue[_Item]", until: float, deadline: float | None) -> _Item | None:
    """Gives None at `until` or somewhat later, but is never late for `deadline`."""
    coarse_until = until if deadline is None else min(until, deadline - OVERSHOOT_SECONDS)
    try:
        return get_within(queue, coarse_until - time.perf_counter())
    except Empty:
        while (left := until - time.perf_counter()) > 0 and queue.empty():
            time.sleep(min(left, _NAP_SECONDS))
        return None


def spin_until(deadline: float) -> None:
    """For less than a millisecond. Any sleep may end later than asked."""
    while time.perf_counter() < deadline:
        pass
