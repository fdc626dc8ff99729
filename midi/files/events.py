"""The chunks and events of a standard MIDI file, checked but not yet given a meaning."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from mutui.lang.reading.decoding import UnreadableFile
from mutui.midi.messages import END_OF_SYSEX, PRESSURE, PROGRAM, SYSEX

HEADER = b"MThd"
TRACK = b"MTrk"
META = 0xFF

# The types of meta event.
TEXT = 0x01
COPYRIGHT = 0x02
TRACK_NAME = 0x03
INSTRUMENT_NAME = 0x04
LYRIC = 0x05
MARKER = 0x06
END_OF_TRACK = 0x2F
TEMPO = 0x51
METRE = 0x58
KEY = 0x59
# An author has no type of its own, so it is a text that begins with this.
AUTHOR_PREFIX = "Author: "

_CHUNK_HEAD = 8
_HEADER_FIELDS = 6
_LONGEST_QUANTITY = 4
_CLIPPED = bytes(min(byte, 127) for byte in range(256))

# (tick, status, data). A meta event's data begins with its type.
Event = tuple[int, int, bytes]


class Contents(NamedTuple):
    """`division` is the header's own 16 bits, and `length` the tick where the last track ends."""

    division: int
    tracks: list[list[Event]]
    length: int
    has_unknown_chunks: bool
    # For each event of each track, the place in the file just after it.
    event_ends: list[list[int]]


def read_contents(data: bytes, at: int, warn: Callable[[str], None]) -> Contents:
    """Those of the MIDI file that begins at byte `at`. Raises `UnreadableFile`."""
    if not data:
        raise UnreadableFile("the file is empty")
    if not data.startswith(HEADER, at):
        raise UnreadableFile("this is not a MIDI file: it does not begin with MThd")
    start, end = _chunk(data, at, "the header")
    if end - start < _HEADER_FIELDS:
        raise damaged("the header is too short")
    kind, count, division = struct.unpack_from(">HHH", data, start)
    if kind > 2:
        raise damaged(f"its type is {kind}, not 0 or 1")
    if kind == 2 and count > 1:
        raise UnreadableFile("this MIDI file is of type 2, a set of pieces; save it as type 0 or 1")
    tracks: list[list[Event]] = []
    length, has_unknown_chunks = 0, False
    too_high: list[str] = []
    event_ends = []
    while len(tracks) < count or _has_track_at(data, end):
        name = f"track {len(tracks) + 1}" + f" of {count}" * (len(tracks) < count)
        is_track = data.startswith(TRACK, end)
        start, end = _chunk(data, end, name)
        if is_track:
            track = _Track(data[start:end], start, name)
            tracks.append(track.events())
            event_ends.append(track.ends)
            length = max(length, track.tick)
            too_high += track.too_high
            if track.goes_on:
                warn("not read from the MIDI file: what follows the end of a track")
        else:
            has_unknown_chunks = True
    if len(tracks) > count:
        warn(f"this file has {len(tracks)} tracks, though its header says {count}; all are read")
    if data.startswith(TRACK, end):
        warn("not read from the MIDI file: a spare track at its end, which is cut short")
    if too_high:
        others = f" (and {len(too_high) - 1:,} more after it)" if len(too_high) > 1 else ""
        warn(f"{too_high[0]}, a value over 127 is read as 127{others}")
    return Contents(division, tracks, length, has_unknown_chunks, event_ends)


def data_length(status: int) -> int:
    return 1 if status & 0xF0 in (PROGRAM, PRESSURE) else 2


def clipped(data: bytes) -> bytes:
    return data.translate(_CLIPPED)


def damaged(cause: str) -> UnreadableFile:
    return UnreadableFile(f"this MIDI file is damaged: {cause}; export or download it again")


def _has_track_at(data: bytes, at: int) -> bool:
    end = at + _CHUNK_HEAD + int.from_bytes(data[at + 4 : at + _CHUNK_HEAD])
    return data.startswith(TRACK, at) and end <= len(data)


def _chunk(data: bytes, at: int, name: str) -> tuple[int, int]:
    """Where the contents of the chunk at `at` start and end."""
    start = at + _CHUNK_HEAD
    end = start + int.from_bytes(data[at + 4 : start])
    if end > len(data):
        raise damaged(f"it ends before {name} does")
    return start, end


class _Track:
    def __init__(self, data: bytes, offset: int, name: str) -> None:
        self.tick = 0
        # The place of each message with a value over 127.
        self.too_high: list[str] = []
        self.ends: list[int] = []
        self._data = data
        self._offset = offset
        self._name = name
        self._at = 0

    @property
    def goes_on(self) -> bool:
        """After `events`: whether more than padding, or a second end, follows the track's end."""
        return bool(self._data[self._at :].strip(bytes((0, META, END_OF_TRACK))))

    def events(self) -> list[Event]:
        events = []
        running_status = 0
        while self._at < len(self._data):
            self.tick += self._quantity()
            status = self._take(1)[0]
            if status == META:
                data = self._take(1) + self._take(self._quantity())
                if data[0] == END_OF_TRACK:
                    break
            elif status in (SYSEX, END_OF_SYSEX):
                data = self._take(self._quantity())
            elif status > SYSEX or (status < 0x80 and not running_status):
                raise self._damaged(f"{status:#04x} begins no event")
            else:
                if status < 0x80:
                    self._at -= 1
                    status = running_status
                running_status = status
                data = self._take(data_length(status))
                if not data.isascii():
                    self.too_high.append(self._place())
                    data = clipped(data)
            events.append((self.tick, status, data))
            self.ends.append(self._offset + self._at)
        return events

    def _quantity(self) -> int:
        value = 0
        for _ in range(_LONGEST_QUANTITY):
            byte = self._take(1)[0]
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value
        raise self._damaged("a number does not end")

    def _take(self, count: int) -> bytes:
        taken = self._data[self._at : self._at + count]
        if len(taken) < count:
            raise self._damaged("an event is cut short")
        self._at += count
        return taken

    def _damaged(self, cause: str) -> UnreadableFile:
        return damaged(f"{self._place()}, {cause}")

    def _place(self) -> str:
        return f"in {self._name}, at byte {self._offset + self._at:,}"
