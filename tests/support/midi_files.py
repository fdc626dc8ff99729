"""MIDI files, written byte by byte."""

import struct
from pathlib import Path

from mutui.midi.files.reader import read_midi

END = " 00 ff2f00"
GS_RESET = "f0 41 10 42 12 40 00 7f 00 41 f7"
GS_DRUMS_ON_11 = "f0 41 10 42 12 40 1a 15 02 0f f7"
XG_RESET = "f0 43 10 4c 00 00 7e 00 f7"
XG_DRUMS_ON_11 = "f0 43 10 4c 08 0a 07 02 f7"


def chunk(name, data):
    return name + struct.pack(">I", len(data)) + data


def file_of(*tracks, kind=1, division=96, extra=b""):
    header = chunk(b"MThd", struct.pack(">HHH", kind, len(tracks), division))
    return header + extra + b"".join(chunk(b"MTrk", bytes.fromhex(track)) for track in tracks)


def sysex(message, delta=0):
    return f" {delta:02x} f0 {len(bytes.fromhex(message)) - 1:02x} {message[2:]} "


def meta(kind, text, delta=0, encoding="utf-8"):
    data = text.encode(encoding)
    return f" {delta:02x} ff {kind:02x} {len(data):02x} {data.hex()} "


def read(data, encoding=None, name="song.mid"):
    return read_midi(data, Path(name), encoding)


def score_in(*tracks):
    return read(file_of(*tracks)).score


def warnings_of(piece):
    assert piece.ok
    return " | ".join(found.message for found in piece.diagnostics)
