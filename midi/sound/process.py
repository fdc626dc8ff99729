"""The process behind the built-in output. It plays until its parent has no more to send."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import closing

from mutui.midi.output import PortError
from mutui.midi.pipes import Connection, connect_to_parent, in_background
from mutui.midi.priority import raise_priority
from mutui.midi.sound.answers import STILL_PLAYING, Answer
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.device import BUFFER_SECONDS, open_device, start
from mutui.midi.sound.soundfonts import Wishes
from mutui.midi.sound.stream import Stream

_CHECK_SECONDS = 0.25
_LONGEST_FADE_SECONDS = 0.4
_LONGEST_EXIT_SECONDS = 1.0


def _serve(parent: Connection) -> None:
    """The first thing received says which synth to open. All that follow are messages."""
    received = parent.received()
    for soundfont, wishes in received:
        try:
            _play(soundfont, wishes, received, parent)
        except PortError as error:
            parent.send(Answer(False, str(error)))


def _play(
    soundfont: str | None,
    wishes: Wishes,
    messages: Iterator[tuple[bytes, float]],
    parent: Connection,
) -> None:
    raise_priority()
    with closing(open_device()) as device:
        synth = open_synth(soundfont, wishes)
        stream = Stream(synth, time.perf_counter)
        # A full collection of all that has been imported would outlast the device's buffer.
        gc.freeze()
        start(device, stream.read)
        parent.send(Answer(True, synth.name))
        in_background(lambda: _watch(stream, parent))
        for message, due in messages:
            stream.send(message, due)
        in_background(_exit_soon)
        _fade_out(stream)


def _watch(stream: Stream, parent: Connection) -> None:
    """miniaudio does not notice when a sound server dies, but it stops asking for audio."""
    while True:
        last_read = stream.last_read
        time.sleep(_CHECK_SECONDS)
        if stream.last_read != last_read:
            parent.send(STILL_PLAYING)


def _fade_out(stream: Stream) -> None:
    if stream.finished:
        return
    stream.finish()
    deadline = time.monotonic() + _LONGEST_FADE_SECONDS
    while not stream.finished and time.monotonic() < deadline:
        time.sleep(BUFFER_SECONDS / 4)
    time.sleep(BUFFER_SECONDS)


def _exit_soon() -> None:
    """Closing a device whose server hangs would wait for ever, perhaps with no parent left."""
    time.sleep(_LONGEST_EXIT_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    # The thread that takes in messages and the one that makes audio must each get its turn soon.
    sys.setswitchinterval(0.0005)
    _serve(connect_to_parent())
    # A normal exit would wait for the threads of C libraries.
    os._exit(0)
