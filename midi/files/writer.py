"""Writing standard MIDI files. mido could do it, but takes four times as long."""

import struct
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter

from mutui.lang.score.model import Score
from mutui.midi.files import events as smf
from mutui.midi.messages import SYSEX, timed_messages

_LONGEST_DELTA = 0x0FFFFFFF


def midi_file(score: Score) -> bytes:
    """A type 1 file: a track of tempo, metre and text, one of any SysEx, then each channel's."""
    tracks = [_conductor(score), *_parts(score)]
    header = struct.pack(">4sIHHH", smf.HEADER, 6, 1, len(tracks), score.resolution)
    return header + b"".join(_track(events, score.length) for events in tracks)


def _parts(score: Score) -> list[list[tuple[int, bytes]]]:
    # Players send a tick's events track by track. If SysEx must come after a channel's message,
    # only a single track can say so.
    is_one_track = any(
        earlier[0] < SYSEX == later[0]
        for order in score.orders
        for earlier, later in pairwise(order.messages)
    )
    parts = defaultdict(list)
    for timed in timed_messages(score):
        if (status := timed[1][0]) == SYSEX:
            tick, message = timed
            parts[0].append((tick, message[:1] + _quantity(len(message) - 1) + message[1:]))
        else:
            parts[0 if is_one_track else (status & 0x0F) + 1].append(timed)
    for channel, name in score.names:
        if channel in parts:
            parts[channel].insert(0, (0, _text(smf.TRACK_NAME, name)))
    return [parts[number] for number in sorted(parts)]


def _conductor(score: Score) -> list[tuple[int, bytes]]:
    texts = (
        # The standard wants the copyright to be the file's first event.
        (smf.COPYRIGHT, score.copyright),
        (smf.TRACK_NAME, score.title),
        (smf.TEXT, score.author and smf.AUTHOR_PREFIX + score.author),
        (smf.TEXT, score.description),
    )
    events = [(0, _text(kind, text)) for kind, text in texts if text]
    for tick, numerator, denominator in score.metres:
        # 6/8 is counted in dotted quarters.
        is_compound = numerator > 3 and numerator % 3 == 0 and denominator >= 8
        clocks_a_beat = max(1, 96 * (3 if is_compound else 1) // denominator)
        data = bytes((numerator, denominator.bit_length() - 1, clocks_a_beat, 8))
        events.append((tick, _meta(smf.METRE, data)))
    events += [(key.tick, _meta(smf.KEY, struct.pack("b?", *key[1:]))) for key in score.keys]
    events += [(tick, _meta(smf.TEMPO, length.to_bytes(3))) for tick, length in score.tempos]
    events += [(tick, _text(smf.MARKER, text)) for tick, text in score.markers]
    events += [(lyric.tick, _text(smf.LYRIC, lyric.text)) for lyric in score.lyrics]
    return sorted(events, key=itemgetter(0))


def _track(events: Iterable[tuple[int, bytes]], length: int) -> bytes:
    data = bytearray()
    now = 0
    for tick, message in events:
        data += _delta(tick - now)
        data += message
        now = tick
    data += _delta(max(0, length - now)) + _meta(smf.END_OF_TRACK, b"")
    return struct.pack(">4sI", smf.TRACK, len(data)) + data


# A piece has few different gaps.
@lru_cache(maxsize=1024)
def _delta(ticks: int) -> bytes:
    if ticks <= _LONGEST_DELTA:
        return _quantity(ticks)
    # A silence too long for one delta is bridged with empty texts.
    bridges, rest = divmod(ticks, _LONGEST_DELTA)
    return (_quantity(_LONGEST_DELTA) + _meta(smf.TEXT, b"")) * bridges + _quantity(rest)


def _text(kind: int, text: str) -> bytes:
    return _meta(kind, text.encode("utf-8", "replace"))


def _meta(kind: int, data: bytes) -> bytes:
    return bytes((smf.META, kind)) + _quantity(len(data)) + data


def _quantity(value: int) -> bytes:
    """MIDI's variable-length number: seven bits a byte, the top bit set on all but the last."""
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(groups[::-1])
