"""MIDI files, as mutui and other programs write them, and damaged."""

import io
import random
from contextlib import suppress
from dataclasses import replace

import mido
import pytest

from mutui.lang.reading.decoding import UnreadableFile
from mutui.midi.files.writer import midi_file
from mutui.midi.messages import timed_messages
from support.midi_files import END, chunk, file_of, read, warnings_of
from support.random_scores import random_score
from support.round_trip import round_trip_problems
from support.scores import score_of


def test_our_own_exports_come_back():
    chance = random.Random(1)
    for _ in range(60):
        score = random_score(chance)
        piece = read(midi_file(score))
        assert piece.diagnostics == ()
        assert sorted(timed_messages(piece.score)) == sorted(timed_messages(score))
        assert replace(piece.score, notes=(), controls=()) == replace(score, notes=(), controls=())


def test_tracks_that_the_header_does_not_count_are_read():
    piece = read(file_of(END) + chunk(b"MTrk", bytes((0, 0x90, 60, 90, 96, 0x80, 60, 0))))
    assert [one.pitch for one in piece.score.notes] == [60]
    assert "2 tracks, though its header says 1" in piece.diagnostics[0].message


def test_a_type_0_file_from_another_library():
    track = [
        mido.MetaMessage("track_name", name="Air"),
        mido.MetaMessage("key_signature", key="Gm"),
        mido.Message("program_change", channel=2, program=40),
        mido.Message("note_on", channel=2, note=60, velocity=70, time=5),
        mido.Message("pitchwheel", channel=2, pitch=-100),
        mido.Message("note_off", channel=2, note=60, time=200),
    ]
    saved = io.BytesIO()
    mido.MidiFile(type=0, tracks=[mido.MidiTrack(track)]).save(file=saved)
    score = read(saved.getvalue()).score
    assert (score.title, score.keys) == ("Air", ((0, -2, True),))
    assert [note[:5] for note in score.notes] == [(5, 200, 60, 70, 3)]
    assert [c[:4] for c in score.controls] == [(0, 3, "program", 41), (5, 3, "bend", -100)]


# (start, length) of each note, and whether one lacks its end
NOTES = {
    "running status and velocity 0": ("00 903c40 10 3c00 00 3e40 10 3e00", [(0, 16), (16, 16)], 0),
    "running status past a meta event": ("00 903c40 00 ff0100 10 3c00", [(0, 16)], 0),
    "struck before it is let go": ("00 903c40 10 3c40 00 3c00 10 3c00", [(0, 16), (16, 16)], 0),
    "a stray note-off": ("00 803c00 00 903c40 10 3c00", [(0, 16)], 0),
    "no length": ("00 993c40 00 3c00", [(0, 1)], 0),
    "no note-off": ("00 903c40 20 ff2f00", [(0, 32)], 1),
    "no note-off, and no time left": ("00 903c40", [(0, 96)], 1),
    "one note-off missing": ("00 903c40 10 3c40 08 3c00 40 ff2f00", [(0, 16), (16, 8)], 1),
}


@pytest.mark.parametrize(("track", "expected", "endless"), NOTES.values(), ids=NOTES)
def test_notes(track, expected, endless):
    piece = read(file_of(track))
    assert [note[:2] for note in piece.score.notes] == expected
    assert warnings_of(piece).count("no end") == endless


@pytest.mark.parametrize(("division", "seconds"), [(0xE728, 0.12), (0xE304, 1.001), (0xE805, 1)])
def test_smpte_time_does_not_follow_tempos(division, seconds):
    piece = read(file_of("00 ff5103 0493e0 00 903c40 78 3c00", division=division))
    assert piece.score.duration == pytest.approx(seconds)
    assert "timed in seconds" in warnings_of(piece)


def test_what_a_score_cannot_hold_is_named():
    track = "00 ff0301 78 00 ff5902 0900 00 ff5804 00020000"
    warning = warnings_of(read(file_of(END, track + END, extra=chunk(b"XFIH", b"abc")) + b"\0\0"))
    for lost in ("chunks", "track names", "key sig", "time"):
        assert lost in warning


def test_text_in_an_older_encoding():
    data = file_of("00 ff0305 " + "東京\0".encode("shift-jis").hex())
    assert "--encoding" in warnings_of(read(data))
    assert (read(data, "shift-jis").score.title, read(data, "shift-jis").diagnostics) == (
        "東京",
        (),
    )
    with pytest.raises(UnreadableFile, match="--encoding"):
        read(data, "utf-8")


DAMAGED = {
    "empty": b"",
    "not a MIDI file": b"480: C3",
    "ends before the header": b"MThd\0\0",
    "header is too short": chunk(b"MThd", b"\0\0"),
    "ends before track 2 of 2": file_of(END, END)[:-1],
    "type 2": file_of(END, END, kind=2),
    "type is 9": file_of(END, kind=9),
    "unit of time": file_of(END, division=0),
    "at byte 24, 0x3c begins no event": file_of("00 3c40"),
    "cut short": file_of("00 903c"),
    "holds no music": b"RIFF\4\0\0\0RMID",
    "does not end": file_of("ffffffff7f 903c40"),
    "the limit": file_of("ffffff7f ff2f00", division=1),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_damage_is_named(cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(DAMAGED[cause])


def test_any_mutation_is_refused_or_can_be_written_again():
    text = "TITLE 'é' KEY Dmin TIME 3/8 DETUNE 5 MARKER 'm' 90: C E TEMPO 99 PITCH 9\n200: G"
    original, chance, survivors = midi_file(score_of(text, "nas")), random.Random(2), 0
    for _ in range(1500):
        data = bytearray(original)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([1, 1, 1, 1, 0, 9])] = chance.randbytes(1)
        with suppress(UnreadableFile):
            score = read(bytes(data)).score
            survivors += 1
            assert midi_file(score)
            assert round_trip_problems(score) == []
    assert 50 < survivors < 1400
