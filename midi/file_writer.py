"""Standard MIDI files, written directly: mido would refuse text outside Latin-1."""

import struct
from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

from mutui.lang.score import Score
from mutui.midi.messages import channel_of, timed_messages

AUTHOR_PREFIX = "Author: "

_TEXT, _COPYRIGHT, _TRACK_NAME, _MARKER = 0x01, 0x02, 0x03, 0x06
_END_OF_TRACK, _TEMPO, _METRE, _KEY = 0x2F, 0x51, 0x58, 0x59
_LONGEST_DELTA = 0x0FFFFFFF


def midi_file(score: Score) -> bytes:
    """A type 1 file: a track of tempo, metre and text, then one for each channel."""
    by_channel = defaultdict(list)
    for timed in timed_messages(score):
        by_channel[channel_of(timed[1])].append(timed)
    tracks = [_conductor(score), *(by_channel[channel] for channel in sorted(by_channel))]
    header = struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), score.resolution)
    return header + b"".join(_track(events, score.length) for events in tracks)


def _conductor(score: Score) -> list[tuple[int, bytes]]:
    texts = (
        (_TRACK_NAME, score.title),
        (_COPYRIGHT, score.copyright),
        (_TEXT, score.author and AUTHOR_PREFIX + score.author),
        (_TEXT, score.description),
    )
    events = [(0, _text(kind, text)) for kind, text in texts if text]
    for tick, numerator, denominator in score.metres:
        clocks_a_beat = max(1, 96 // denominator)
        data = bytes((numerator, denominator.bit_length() - 1, clocks_a_beat, 8))
        events.append((tick, _meta(_METRE, data)))
    events += [(key.tick, _meta(_KEY, struct.pack("b?", *key[1:]))) for key in score.keys]
    events += [(tick, _meta(_TEMPO, length.to_bytes(3))) for tick, length in score.tempos]
    events += [(tick, _text(_MARKER, text)) for tick, text in score.markers]
    return sorted(events, key=itemgetter(0))


def _track(events: Iterable[tuple[int, bytes]], length: int) -> bytes:
    data = bytearray()
    now = 0
    for tick, message in events:
        data += _delta(tick - now)
        data += message
        now = tick
    data += _delta(max(0, length - now)) + _meta(_END_OF_TRACK, b"")
    return struct.pack(">4sI", b"MTrk", len(data)) + data


def _delta(ticks: int) -> bytes:
    if ticks <= _LONGEST_DELTA:
        return _quantity(ticks)
    # A silence too long for one delta is bridged with empty texts.
    bridges, rest = divmod(ticks, _LONGEST_DELTA)
    return (_quantity(_LONGEST_DELTA) + _meta(_TEXT, b"")) * bridges + _quantity(rest)


def _text(kind: int, text: str) -> bytes:
    return _meta(kind, text.encode("utf-8", "replace"))


def _meta(kind: int, data: bytes) -> bytes:
    return bytes((0xFF, kind)) + _quantity(len(data)) + data


def _quantity(value: int) -> bytes:
    """MIDI's variable-length number: seven bits a byte, the top bit set on all but the last."""
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(groups[::-1])
