"""Asking the system to wake a process on time. Where it refuses, notes are a little less exact."""

import ctypes
import os
import signal
import struct
import sys
import threading
from contextlib import suppress

# Microseconds of work without a sleep, after which the engine is an ordinary process again.
_LONGEST_BURST = 200_000
# The shortest turn on a core that Linux gives. The shorter it is, the sooner a thread is let in.
_TURN_NANOSECONDS = 100_000
# Linux's own numbers. Python has no function for these calls.
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
_KEEP_POLICY = 0x08


def raise_priority() -> None:
    """For the calling thread, and those that it starts from now on."""
    with suppress(OSError, AttributeError):
        os.nice(-10)


def run_in_real_time() -> None:
    """Linux allows it to root, and usually to the audio group.

    It is for all of Python's threads so far. One that was left to wait for a core while it held
    the interpreter's lock would make the others wait too.
    """
    raise_priority()
    if sys.platform == "linux":
        import resource

        threads = [thread.native_id or 0 for thread in threading.enumerate()]
        _ask_for_short_turns(threads)
        # A piece too dense to keep up with must not take a core from the rest of the machine.
        signal.signal(signal.SIGXCPU, lambda *_: _schedule(threads, os.SCHED_OTHER, 0))
        with suppress(OSError, ValueError):
            hard_limit = resource.getrlimit(resource.RLIMIT_RTTIME)[1]
            resource.setrlimit(resource.RLIMIT_RTTIME, (_LONGEST_BURST, hard_limit))
            # The lowest real-time priority, below any audio server's. Children do not inherit it.
            _schedule(threads, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, 1)


def _ask_for_short_turns(threads: list[int]) -> None:
    """Since Linux 6.12, any user's thread that does is let in ahead of those that are running."""
    if sys.maxsize > 2**32 and (call := _SCHED_SETATTR.get(os.uname().machine)):
        layout = struct.Struct("IIQiIQQQ")
        wish = layout.pack(layout.size, 0, _KEEP_POLICY, os.nice(0), 0, _TURN_NANOSECONDS, 0, 0)
        for thread in threads:
            ctypes.CDLL(None).syscall(ctypes.c_long(call), ctypes.c_long(thread), wish, 0)


def _schedule(threads: list[int], policy: int, priority: int) -> None:
    for thread in threads:
        with suppress(OSError):
            os.sched_setscheduler(thread, policy, os.sched_param(priority))
