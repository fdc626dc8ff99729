"""RIFF MIDI (.rmi): a standard MIDI file in a wrapper, perhaps with texts and instruments."""

from collections.abc import Iterator
from typing import NamedTuple

_CHUNK_HEAD = 8
_FIRST_CHUNK = 12


class Wrapper(NamedTuple):
    """`start` is where the MIDI file begins, if there is one. `texts` are by name, such as INAM."""

    start: int | None
    texts: dict[bytes, bytes]
    has_instruments: bool


def is_riff_midi(data: bytes) -> bool:
    return data.startswith(b"RIFF") and data.startswith(b"RMID", _CHUNK_HEAD)


def read_wrapper(data: bytes) -> Wrapper:
    midi, has_instruments = None, False
    texts: dict[bytes, bytes] = {}
    for name, start, end in _chunks(data, _FIRST_CHUNK, len(data)):
        if name == b"data" and midi is None:
            midi = start
        elif name == b"LIST" and data.startswith(b"INFO", start):
            texts |= {key: data[first:last] for key, first, last in _chunks(data, start + 4, end)}
        elif name == b"RIFF":
            has_instruments = True
    return Wrapper(midi, texts, has_instruments)


def _chunks(data: bytes, at: int, limit: int) -> Iterator[tuple[bytes, int, int]]:
    """(name, start, end) for the contents of each."""
    while (start := at + _CHUNK_HEAD) <= limit:
        end = min(limit, start + int.from_bytes(data[at + 4 : start], "little"))
        yield data[at : at + 4], start, end
        # Chunks should be padded to an even length, but not every program does it.
        at = end + ((end - start) % 2 and data.startswith(b"\0", end))
