"""Rendering a score as a WAV file, a block at a time."""

import struct
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, count
from math import ceil
from typing import BinaryIO

import numpy as np

from mutui.lang.score.model import Score
from mutui.midi.messages import timed_messages
from mutui.midi.output import PortError
from mutui.midi.sound.choice import open_synth
from mutui.midi.sound.renderer import LOOKAHEAD, RELEASE_EVERYTHING, Renderer, faded
from mutui.midi.sound.soundfonts import soundfont_for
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
    blocks = ceil(score.duration * RATE / BLOCK) + 1
    most_frames = (blocks + _TAIL_BLOCKS) * BLOCK - LOOKAHEAD
    if most_frames > _MOST_FRAMES:
        raise PortError(
            f"the piece lasts {score.duration / 3600:,.1f} hours, and a WAV file holds only "
            f"{_MOST_FRAMES / RATE / 3600:.1f}; shorten it, or export it as MIDI"
        )
    wish = soundfont_for(score.synths) if soundfont is None else None
    with closing(open_synth(soundfont, wish)) as synth:
        file.write(_header(most_frames))
        frames = 0
        for number, block in enumerate(_audio(score, Renderer(synth), blocks)):
            if number % _BLOCKS_A_REPORT == 0:
                progress(number / (blocks + _TAIL_BLOCKS))
            heard = block if number else block[LOOKAHEAD:]
            file.write(np.rint(heard * 32767).astype("<i2").tobytes())
            frames += len(heard)
    if file.seekable():
        end = file.tell()
        file.seek(end - frames * _FRAME_BYTES - _HEADER.size)
        file.write(_header(frames))
        file.seek(end)
    else:
        file.write(bytes((most_frames - frames) * _FRAME_BYTES))
    progress(1.0)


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
