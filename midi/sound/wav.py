"""Rendering a score as a WAV file, a block at a time."""

import struct
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import chain, count
from math import ceil
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from mutui.lang.score.model import Score
from mutui.midi.messages import timed_messages
from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.renderer import LOOKAHEAD, RELEASE_EVERYTHING, Renderer, faded
from mutui.midi.sound.soundfonts import soundfonts_for
from mutui.midi.sound.synth import BLOCK, RATE, Events, Samples

_FRAME_BYTES = 4
_HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")
_MOST_FRAMES = (2**32 - _HEADER.size) // _FRAME_BYTES
# The last notes may ring on for this long.
_TAIL_BLOCKS = 3 * RATE // BLOCK
_FADE_BLOCKS = RATE // BLOCK
_BLOCKS_A_REPORT = 50


def write_wav(
    score: Score, file: BinaryIO, soundfont: str | None, progress: Callable[[float], None]
) -> None:
    """16-bit stereo. `progress` goes from 0 to 1. Raises `PortError` before anything is written."""
    with rendered(score, soundfont, progress) as blocks:
        most_frames = _most_frames(score)
        file.write(_header(most_frames))
        frames = 0
        for block in blocks:
            file.write(block.astype("<i2").tobytes())
            frames += len(block)
    if file.seekable():
        end = file.tell()
        file.seek(end - frames * _FRAME_BYTES - _HEADER.size)
        file.write(_header(frames))
        file.seek(end)
    else:
        file.write(bytes((most_frames - frames) * _FRAME_BYTES))


@contextmanager
def rendered(
    score: Score, soundfont: str | None, progress: Callable[[float], None]
) -> Iterator[Iterator[NDArray[np.int16]]]:
    """Blocks of 16-bit stereo frames. Raises `PortError` as it is entered."""
    most_frames = _most_frames(score)
    if most_frames > _MOST_FRAMES:
        raise PortError(
            f"the piece lasts {score.duration / 3600:,.1f} hours, and a WAV file holds only "
            f"{_MOST_FRAMES / RATE / 3600:.1f}; shorten it, or export it as MIDI"
        )

    def blocks(renderer: Renderer) -> Iterator[NDArray[np.int16]]:
        for number, block in enumerate(_audio(score, renderer, _blocks_in(score))):
            if number % _BLOCKS_A_REPORT == 0:
                progress(number * BLOCK / (most_frames + LOOKAHEAD))
            yield np.rint((block if number else block[LOOKAHEAD:]) * 32767).astype(np.int16)
        progress(1.0)

    with closing(open_synth(soundfont, soundfonts_for(score.synths))) as synth:
        yield blocks(Renderer(synth))


def _blocks_in(score: Score) -> int:
    return ceil(score.duration * RATE / BLOCK) + 1


def _most_frames(score: Score) -> int:
    return (_blocks_in(score) + _TAIL_BLOCKS) * BLOCK - LOOKAHEAD


def _audio(score: Score, renderer: Renderer, blocks: int) -> Iterator[Samples]:
    for number, events in enumerate(_events_by_block(score)):
        left = blocks + _TAIL_BLOCKS - number
        if not left or (number >= blocks and renderer.silent):
            return
        block = renderer.render(events)
        yield block if left > _FADE_BLOCKS else faded(block, left, _FADE_BLOCKS)


def _events_by_block(score: Score) -> Iterator[Events]:
    """Without end."""
    ending = ((score.length, message) for message in RELEASE_EVERYTHING)
    timed = (
        (round(score.seconds_at(tick) * RATE), message)
        for tick, message in chain(timed_messages(score), ending)
    )
    upcoming = next(timed, None)
    for start in count(0, BLOCK):
        events = []
        while upcoming and upcoming[0] < start + BLOCK:
            events.append((max(0, upcoming[0] - start), upcoming[1]))
            upcoming = next(timed, None)
        yield events


def _header(frames: int) -> bytes:
    size = frames * _FRAME_BYTES
    riff = (b"RIFF", _HEADER.size - 8 + size, b"WAVE")
    pcm_stereo = (b"fmt ", 16, 1, 2, RATE, RATE * _FRAME_BYTES, _FRAME_BYTES, 16)
    return _HEADER.pack(*riff, *pcm_stereo, b"data", size)
