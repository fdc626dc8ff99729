"""Asking the system to wake a process on time. Where it refuses, notes are a little less exact."""

import os
import signal
import sys
from contextlib import suppress

# Microseconds of work without a sleep, after which the engine is an ordinary process again.
_LONGEST_BURST = 200_000


def raise_priority() -> None:
    """For the calling thread, and those that it starts from now on."""
    with suppress(OSError, AttributeError):
        os.nice(-10)


def run_in_real_time() -> None:
    """For the main thread alone. Linux allows it to root, and usually to the audio group."""
    raise_priority()
    if sys.platform == "linux":
        import resource

        # A piece too dense to keep up with must not take a core from the rest of the machine.
        signal.signal(signal.SIGXCPU, lambda *_: _schedule(os.SCHED_OTHER, 0))
        with suppress(OSError, ValueError):
            hard_limit = resource.getrlimit(resource.RLIMIT_RTTIME)[1]
            resource.setrlimit(resource.RLIMIT_RTTIME, (_LONGEST_BURST, hard_limit))
            # The lowest real-time priority, below any audio server's. Children do not inherit it.
            _schedule(os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, 1)


def _schedule(policy: int, priority: int) -> None:
    with suppress(OSError):
        os.sched_setscheduler(0, policy, os.sched_param(priority))
