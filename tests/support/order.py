"""Tests that wait run first, so that no worker is still at a long one when the rest are done."""

import inspect
from collections import defaultdict
from itertools import islice

import pytest

_WAITING = {"jack", "terminal", "start"}


def _waits(test):
    return inspect.iscoroutinefunction(test.obj) or not _WAITING.isdisjoint(test.fixturenames)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """xdist gives each worker an equal stretch of the list. Idle ones take from others' ends."""
    if not (workers := getattr(config, "workerinput", {}).get("workercount")):
        return
    files, shares = defaultdict(list), [[] for _ in range(workers)]
    for test in filter(_waits, items):
        files[test.path].append(test)
    # A file's tests stay together, since they need the same imports.
    for tests in files.values():
        min(shares, key=len).extend(tests)
    short = (test for test in items if not _waits(test))
    for number, share in enumerate(shares):
        share += islice(short, max(0, (len(items) + number) // workers - len(share)))
    items[:] = [*(test for share in shares for test in share), *short]
