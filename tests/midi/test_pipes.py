import os
import select
import sys
from contextlib import closing, suppress
from itertools import islice
from queue import Empty, SimpleQueue

import pytest

from mutui.midi.pipes import Connection, get_within, in_background


@pytest.fixture
def reading_end_and_connection():
    """It receives what it sends."""
    incoming, outgoing = os.pipe()
    with closing(Connection(os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb"))) as connection:
        yield incoming, connection


@pytest.mark.skipif(sys.platform == "win32", reason="a thread writes everything there")
def test_a_small_item_is_written_by_its_sender(reading_end_and_connection):
    incoming, connection = reading_end_and_connection
    connection.send_now("play")
    assert connection.backlog == 0 and select.select([incoming], [], [], 0)[0]
    assert next(connection.received()) == "play"


@pytest.mark.parametrize("first", ["small", bytes(300_000)], ids=["small", "large"])
def test_nothing_waits_or_overtakes_while_nobody_reads(reading_end_and_connection, first):
    _, connection = reading_end_and_connection
    items = [first, *((count, bytes(400)) for count in range(500))]
    for item in items[:400]:
        connection.send_now(item)
    for count, item in enumerate(items[400:]):
        (connection.send if count % 3 else connection.send_now)(item)
    assert connection.backlog
    assert list(islice(connection.received(), len(items))) == items


def test_a_wait_ends_however_short_it_is():
    queue = SimpleQueue()

    def take_and_wait():
        for _ in range(3000):
            queue.put("item")
            queue.get()
            with suppress(Empty):
                get_within(queue, 1e-7)

    thread = in_background(take_and_wait)
    thread.join(20)
    assert not thread.is_alive()
