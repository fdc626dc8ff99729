"""Tests that wait run first, so that no worker is still at a long one when the rest are done."""

import inspect

import pytest

_WAITING = {"jack", "terminal", "start"}


def _waits(test):
    return inspect.iscoroutinefunction(test.obj) or not _WAITING.isdisjoint(test.fixturenames)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """xdist gives each worker an equal stretch of the list. Idle ones take from others' ends."""
    if workers := getattr(config, "workerinput", {}).get("workercount"):
        waiting = [test for test in items if _waits(test)]
        short = [test for test in items if not _waits(test)]
        items.clear()
        for worker in range(workers):
            items += waiting[worker::workers]
            items += short[worker * len(short) // workers : (worker + 1) * len(short) // workers]
