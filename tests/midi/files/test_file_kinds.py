"""What real collections hold: wrappers, karaoke, Shift-JIS, SysEx, and an order within a tick."""

import io
import json
import random
import struct

import mido
import pytest

from mutui.lang import Options
from mutui.lang.namidi.writer import write_namidi
from mutui.midi.files.writer import midi_file
from mutui.midi.messages import timed_messages
from mutui.session.files.export import export
from mutui.session.files.loading import load
from mutui.session.listing.events import EventTable, describe
from mutui.session.listing.score_json import score_json
from support.midi_files import (
    GS_DRUMS_ON_11,
    GS_RESET,
    XG_RESET,
    file_of,
    meta,
    read,
    score_in,
    sysex,
    warnings_of,
)
from support.round_trip import round_trip_problems

NOTE = "00 903c40 60 803c00"
DRUMS = sysex(GS_RESET) + sysex(GS_DRUMS_ON_11) + "00 9a2640 60 8a2600"


def riff(*chunks):
    body = b"".join(
        name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2) for name, data in chunks
    )
    return b"RIFF" + struct.pack("<I", len(body) + 4) + b"RMID" + body


def exported(score):
    """As another library reads it."""
    tracks = mido.MidiFile(file=io.BytesIO(midi_file(score))).tracks
    return [message.hex().lower() for message in mido.merge_tracks(tracks) if not message.is_meta]


def test_a_riff_file_is_known_by_its_content(tmp_path):
    info = b"INFO" + riff((b"INAM", b"Air\0\0"), (b"IART", b"Trad.\0"))[12:]
    chunks = (b"DISP", b"odd"), (b"data", file_of(NOTE)), (b"LIST", info), (b"RIFF", b"DLS ")
    (tmp_path / "song").write_bytes(riff(*chunks))
    piece = load(tmp_path / "song", None, Options())
    assert (piece.score.title, piece.score.author, len(piece.score.notes)) == ("Air", "Trad.", 1)
    assert "its own instruments" in warnings_of(piece)


def test_values_over_127_are_clipped():
    piece = read(file_of("00 b00780 00 c0ff 00 903cc8 60 3c00"))
    assert exported(piece.score) == ["b0 07 7f", "c0 7f", "90 3c 7f", "80 3c 00"]
    assert "at byte 26, a value over 127 is read as 127 (and 2 more" in warnings_of(piece)


@pytest.mark.parametrize(
    ("track", "named"),
    [
        ("00 903c40 10 803c10 00 903c40 10 803c70", "release velocities"),
        ("00 ff2f00 " + NOTE, "follows the end of a track"),
        ("00 f7 01 fa", "escapes"),
        ("00 903c40 00 c005 00 903c40 10 803c00 00 3c00", "two programs"),
    ],
)
def test_what_is_not_played_is_named(track, named):
    assert named in warnings_of(read(file_of(track)))


SYSEX = {
    "whole": ("00 f0 03 7d01f7", ["f0 7d 01 f7"], ""),
    "packets": ("00 f0 01 7d 05 f7 01 01 05 f7 02 02f7", ["f0 7d 01 02 f7"], ""),
    "escaped": ("00 f7 04 f07d01f7", ["f0 7d 01 f7"], ""),
    "escaped packets": ("00 f7 02 f07d 00 f7 02 01f7", ["f0 7d 01 f7"], ""),
    "two in one": ("00 f0 05 7df7f07cf7", ["f0 7d f7", "f0 7c f7"], ""),
    "escaped channel messages": ("00 f7 05 b007100a20", ["b0 07 10", "b0 0a 20"], ""),
    "no end": ("00 f0 01 7d 00 f0 02 7cf7", ["f0 7d f7", "f0 7c f7"], "no end"),
    "over 127": ("00 f0 03 7d80f7", ["f0 7d 7f f7"], "127"),
    "long": ("00 f0 8149" + "01" * 200 + "f7", ["f0" + " 01" * 200 + " f7"], ""),
}


@pytest.mark.parametrize(("track", "expected", "warning"), SYSEX.values(), ids=SYSEX)
def test_sysex_is_exported_whole(track, expected, warning):
    piece = read(file_of(track))
    assert exported(piece.score) == expected
    assert warning in warnings_of(piece) if warning else not piece.diagnostics


ORDERS = {
    "program between notes": "00 c00b 00 904840 00 c020 00 902840 60 802800 10 804800",
    "program after a note": "00 904840 00 c020 60 804800",
    "banks": "00 903040 00 b00001 00 c001 00 903140 00 b00002 00 c002 60 803000 00 803100",
    "sostenuto after a note": "00 903c40 00 b0427f 60 803c00",
    "pedal before a note-off": "00 903c40 60 b0407f 00 803c00 60 b04000",
}


@pytest.mark.parametrize("track", ORDERS.values(), ids=ORDERS)
def test_the_order_within_a_tick_is_kept(track):
    written = [bytes.fromhex(event).hex(" ") for event in track.split()[1::2]]
    score = score_in(track)
    assert exported(score) == written
    assert round_trip_problems(score) == []


def test_a_reset_stays_after_the_program_that_it_wipes():
    assert exported(score_in("00 c005", sysex(GS_RESET), "00 c106")) == ["c0 05", GS_RESET, "c1 06"]


def test_no_order_leaves_a_key_down_or_lifts_it_early():
    chance = random.Random(3)
    events = [
        "903c40",
        "903e40",
        "803c00",
        "803e00",
        "c001",
        "c002",
        "b0407f",
        "b04000",
        "f0027df7",
    ]
    for _ in range(500):
        track = " ".join(
            chance.choice(["00", "00", "04"]) + chance.choice(events) for _ in range(14)
        )
        down = set()
        for _, message in timed_messages(score_in(track)):
            if message[0] in (0x80, 0x90):
                assert (message[1] in down) == (message[0] == 0x80), track
                down ^= {message[1]}
        assert not down


def test_a_karaoke_file_gives_its_heading_and_timed_lyrics():
    heading = meta(3, "Soft Karaoke") + meta(1, "@KMIDI KARAOKE FILE") + meta(1, "@IA round")
    words = meta(3, "Words") + "".join(meta(1, tag) for tag in ("@LENGL", "@TRow", "@TTrad."))
    words += "".join(meta(1, text, 10) for text in ("\\Row", " your", " boat", "/Gent", "ly"))
    piece = read(file_of(heading, words, NOTE))
    score = piece.score
    assert (score.title, score.author, score.description) == ("Row", "Trad.", "A round")
    assert [lyric.text for lyric in score.lyrics] == ["Row ", "your ", "boat\n", "Gent", "ly"]
    assert [lyric.tick for lyric in score.lyrics] == [10, 20, 30, 40, 50]
    assert not piece.diagnostics
    assert read(midi_file(score)).score == score


def test_words_that_are_there_twice_are_sung_once():
    texts = meta(1, "@TRow") + meta(1, "\\Row", 10) + meta(1, "/on", 10)
    lyrics = meta(5, "Row", 10) + meta(5, "\r", 5) + meta(5, "on", 5)
    assert [lyric[:2] for lyric in score_in(texts, lyrics).lyrics] == [(10, "Row\n"), (20, "on")]


def test_voices_that_take_turns_share_the_lyrics():
    lead, answer = meta(5, "Row ", 10) + meta(5, "on ", 10), meta(5, "home", 30)
    piece = read(file_of(meta(5, "ooh", 10), answer, lead))
    assert "".join(lyric.text for lyric in piece.score.lyrics) == "Row on home"
    assert "lyrics of further voices" in warnings_of(piece)


def test_shift_jis_is_judged_over_the_whole_file():
    # The second byte of ソ is a backslash, and the last name is cut off within a sign.
    lyrics = "".join(meta(5, text, 10, "cp932") for text in "空ソら")
    piece = read(file_of(meta(3, "春", 0, "cp932") + lyrics, "00 ff0303 82a082"))
    assert piece.score.title + "".join(lyric.text for lyric in piece.score.lyrics) == "春空ソら"
    assert "guess" not in warnings_of(piece)


def test_a_second_drum_channel_is_listed_as_drums():
    score = score_in(meta(5, "la ") + DRUMS)
    listed = [describe(event, score, 4).what for event in EventTable(score).starting_at(2)]
    assert listed == ["GS reset", "drums on channel 11", "lyric la", "Snare"]
    assert round_trip_problems(score) == []
    assert "CHANNEL 11  // Drums" in write_namidi(score).text


def test_a_bank_makes_drums_only_after_its_own_reset():
    bank = "00 b1007f 00 c100"
    assert score_in(sysex(XG_RESET) + bank).drums_at(0) == {2, 10}
    assert score_in(sysex(GS_RESET) + bank).drums_at(0) == {10}


def test_json_keeps_newer_types_out_of_its_events():
    shown = json.loads("".join(score_json(read(file_of(meta(5, "la") + DRUMS)), 4)))
    assert [event["type"] for event in shown["events"]] == ["metre", "tempo", "note"]
    assert [event["data"].lower() for event in shown["sysex"]] == [GS_RESET, GS_DRUMS_ON_11]
    assert (shown["version"], shown["lyrics"][0]["text"]) == (1, "la")


def test_key_pressure_is_listed():
    piece = read(file_of("00 a13c10"))
    assert describe(piece.score.controls[0], piece.score, 4)[1:] == (2, "pressure C4", "", "16")
    shown = json.loads("".join(score_json(piece, 4)))
    assert [event["type"] for event in shown["events"]] == ["metre", "tempo"]
    assert [(event["pitch"], event["value"]) for event in shown["key_pressures"]] == [(60, 16)]


def test_a_wav_export_names_the_sysex_that_it_ignores(tmp_path):
    piece = read(file_of(sysex("f0 7d f7") + DRUMS))
    warnings = export(piece, tmp_path / "song.wav", "none")
    assert warnings == ("the synth ignores 1 system exclusive message",)
