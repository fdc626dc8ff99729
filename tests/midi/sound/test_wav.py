import io
import os
import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from mutui.lang.score.model import Note, Score
from mutui.midi.output import PortError
from mutui.midi.sound.synth import RATE
from mutui.midi.sound.wav import write_wav
from support.audio import (
    exported,
    install_silent_soundfont,
    level,
    piece,
    read_wav,
)

NOTE = [(0, 300, 69)]


def test_the_file_lasts_as_long_as_the_piece_with_its_final_rest(soundfont):
    assert len(exported(piece(NOTE, length=5000), soundfont)) / RATE == pytest.approx(5, abs=0.02)


def test_the_last_note_rings_out_even_if_the_pedal_is_left_down(soundfont):
    audio = exported(piece(NOTE, 17, [(0, 64, 127)]), soundfont)
    assert 0.4 < len(audio) / RATE < 2.5
    assert np.abs(audio[-480:]).max() < 1e-4


def test_a_very_long_ring_is_faded():
    audio = exported(piece([(0, 10, 57)], channel=10), "none")
    assert len(audio) / RATE == pytest.approx(3, abs=0.05)
    assert level(audio[-480:]) == 0


def test_an_empty_piece_is_a_valid_file():
    assert level(exported(Score(), "none")) == 0


def test_progress_rises_from_0_to_1():
    reports = []
    write_wav(piece(NOTE, length=9000), io.BytesIO(), "none", reports.append)
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (0, 1) and len(reports) > 10


def test_memory_does_not_grow_with_the_length(tmp_path):
    def peak(seconds):
        tracemalloc.start()
        with (tmp_path / "out.wav").open("wb") as file:
            write_wav(piece([(0, seconds * 1000, 69)], 81), file, "none", lambda _: None)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(1) + 200_000 > peak(6)


def test_a_piece_too_long_for_the_format_is_refused_at_once():
    file = io.BytesIO()
    with pytest.raises(PortError, match=r"lasts 7\.0 hours, and a WAV file holds only 6\.2"):
        write_wav(piece(NOTE, length=7 * 3_600_000), file, "none", lambda _: None)
    assert not file.getvalue()


def test_a_pipe_gets_a_header_that_is_right():
    reading, writing = os.pipe()

    def write():
        with os.fdopen(writing, "wb") as file:
            write_wav(piece(NOTE), file, "none", lambda _: None)

    threading.Thread(target=write).start()
    with os.fdopen(reading, "rb") as file:
        data = file.read()
    assert len(data) == 44 + 4 * len(read_wav(io.BytesIO(data)))


def test_each_channel_chooses_its_soundfont_unless_the_user_does(tmp_path, monkeypatch):
    install_silent_soundfont("Mute", tmp_path, monkeypatch)
    score = piece(NOTE, synths=((1, "mute"), (2, "TimGM6mb")))
    assert level(exported(score, None)) == 0
    assert level(exported(score, "none")) > 0.005
    assert level(exported(piece(NOTE, synths=((1, "Absent"), (2, "mute"))), None)) > 0.005
    duet = replace(score, notes=[*score.notes, Note(1000, 300, 69, 100, 2)], length=1300)
    audio = exported(duet, None)
    assert level(audio, 0, 0.9) == 0 and level(audio, 1, 1.3) > 0.005
