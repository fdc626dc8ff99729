"""Sharing many small jobs among the processor's cores."""

import os
import pickle
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from typing import BinaryIO, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# Fewer would not repay the start of a process.
_FEWEST_ITEMS_EACH = 8
# Each process may load a SoundFont of its own.
_MOST_PROCESSES = 4


def shared_among_cores(
    work: Callable[[_Item], _Result], items: Sequence[_Item]
) -> Generator[_Result, None, None]:
    """Like `map`, with copies of this process working ahead. Close it, to wait for them to end.

    `work` must print nothing, and no other thread may be running. If a copy fails, its items are
    done here, so an exception is raised at its turn, as it would be by `map`.
    """
    count = max(1, min(_usable_cores(), _MOST_PROCESSES, len(items) // _FEWEST_ITEMS_EACH))
    # By the remainder of an item's place. This process has no pipe, and takes those with 0.
    pipes: dict[int, BinaryIO] = {}
    with ExitStack() as cleanup:
        with suppress(OSError):
            for share in range(1, count):
                pipes[share] = _start(work, items[share::count], list(pipes.values()), cleanup)
        for place, item in enumerate(items):
            try:
                result = pickle.load(pipes[place % count])
            except (KeyError, EOFError, pickle.UnpicklingError):
                result = work(item)
            yield result


def _usable_cores() -> int:
    # Windows cannot fork, and macOS's libraries may crash after it. Starting afresh is too slow.
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


def _start(
    work: Callable[[_Item], object],
    items: Sequence[_Item],
    other_pipes: list[BinaryIO],
    cleanup: ExitStack,
) -> BinaryIO:
    """The pipe that the results come through. The copy ends early when nobody reads it."""
    reading, writing = os.pipe()
    results = os.fdopen(reading, "rb")
    with os.fdopen(writing, "wb") as sender:
        if child := os.fork():
            cleanup.callback(_wait_for, child)
            return cleanup.enter_context(results)
        try:
            for pipe in (results, *other_pipes):
                pipe.close()
            for item in items:
                pickle.dump(work(item), sender)
                sender.flush()
        finally:
            os._exit(0)


def _wait_for(child: int) -> None:
    # There is none to wait for if whoever started mutui left SIGCHLD ignored.
    with suppress(ChildProcessError):
        os.waitpid(child, 0)
