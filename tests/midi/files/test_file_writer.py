"""Exported files, as another library reads them."""

import io
import random
from itertools import accumulate

import mido
import pytest

from mutui.lang.score.model import KeySignature, Marker, Note, Score
from mutui.lang.score.timing import Metre, Tempo
from mutui.midi.files.writer import midi_file
from mutui.midi.messages import timed_messages
from support.random_scores import random_score


def loaded(score):
    return mido.MidiFile(file=io.BytesIO(midi_file(score)), charset="utf-8")


def timed(track):
    return list(zip(accumulate(message.time for message in track), track, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_a_file_holds_what_playing_sends(seed):
    score = random_score(random.Random(seed))
    file = loaded(score)
    found = [(at, bytes(m.bytes())) for t in file.tracks for at, m in timed(t) if not m.is_meta]
    assert found == sorted(timed_messages(score), key=lambda event: event[1][0] & 0x0F)
    assert (file.type, file.ticks_per_beat) == (1, score.resolution)
    assert file.length == pytest.approx(score.duration)


def test_the_first_track_has_the_piece_s_own_events():
    score = Score(
        length=960,
        tempos=(Tempo(0, 500_000), Tempo(480, 250_000)),
        metres=(Metre(0, 6, 8),),
        keys=(KeySignature(0, -3, True),),
        markers=(Marker(480, "Припев"),),
        title="さくら" * 20,
        copyright="© Anon",
        author="Trad.",
    )
    [track] = loaded(score).tracks
    meta = mido.MetaMessage
    assert [(at, message.copy(time=0)) for at, message in timed(track)] == [
        (0, meta("copyright", text="© Anon")),
        (0, meta("track_name", name="さくら" * 20)),
        (0, meta("text", text="Author: Trad.")),
        (0, meta("time_signature", numerator=6, denominator=8, clocks_per_click=36)),
        (0, meta("key_signature", key="Cm")),
        (0, meta("set_tempo", tempo=500_000)),
        (480, meta("set_tempo", tempo=250_000)),
        (480, meta("marker", text="Припев")),
        (960, meta("end_of_track")),
    ]


def test_a_silence_too_long_for_one_delta_keeps_its_length():
    start = 3 * 2**28
    _, track = loaded(Score(length=start + 1, notes=(Note(start, 1, 60, 100, 1),))).tracks
    assert max(message.time for message in track) < 2**28
    assert [at for at, message in timed(track) if not message.is_meta] == [start, start + 1]
