"""The real engine process, started for one test."""

import pytest

from mutui.midi.engine.protocol import Notice, Wiring
from mutui.session.playing.transport import Transport
from support.jack import eventually


@pytest.fixture
def start():
    started = []

    def start(song=None, playback=None, **wiring):
        transport = Transport(Wiring(**wiring), playback)
        transport.reports = []
        transport.listeners.append(transport.reports.append)
        started.append(transport)
        transport.start()
        if song:
            transport.load(song)
            transport.play()
        assert transport.wait()
        return transport

    yield start
    for transport in started:
        transport.close()


def wait_for_notice(transport, words):
    eventually(lambda: any(isinstance(r, Notice) and words in r.text for r in transport.reports))
