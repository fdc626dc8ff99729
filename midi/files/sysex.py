"""Whole messages from a track's SysEx events, which may be packets of one, or escapes."""

import re
from collections.abc import Callable

from mutui.midi.files.events import Event, clipped, data_length
from mutui.midi.messages import END_OF_SYSEX, SYSEX

_END = bytes((END_OF_SYSEX,))
_ESCAPED = re.compile(rb"\xf0[^\xf7]*\xf7?|[\x80-\xff][\x00-\x7f]*|[\x00-\x7f]+")


def with_whole_sysex(track: list[Event], warn: Callable[[str], None]) -> list[Event]:
    """Each SysEx becomes one event, where its first packet is, with all its bytes from F0 to F7."""
    events: list[Event] = []
    # The packets of each message, by its place in `events`.
    packets: dict[int, list[bytes]] = {}
    unfinished: list[bytes] | None = None
    for event in track:
        tick, status, data = event
        if status not in (SYSEX, END_OF_SYSEX):
            events.append(event)
            continue
        if status == SYSEX:
            # Some programs write the F0 twice.
            data = b"\xf0" + data.removeprefix(b"\xf0")
        elif unfinished is not None and not data.startswith(b"\xf0"):
            packet, end, data = data.partition(_END)
            unfinished.append(packet + end)
            unfinished = None if end else unfinished
        for piece in _ESCAPED.findall(data):
            if piece[0] == SYSEX:
                packets[len(events)] = begun = [piece]
                unfinished = None if piece.endswith(_END) else begun
                events.append((tick, SYSEX, b""))
            elif messages := _channel_messages(piece):
                events += [(tick, piece[0], message) for message in messages]
            else:
                warn("not read from the MIDI file: escapes that are no SysEx or channel message")
    for place, parts in packets.items():
        events[place] = events[place][0], SYSEX, _mended(b"".join(parts), warn)
    return events


def _channel_messages(piece: bytes) -> list[bytes]:
    """The data of each, as running status lets one status byte serve several."""
    length = data_length(piece[0])
    if not 0x80 <= piece[0] < SYSEX or (len(piece) - 1) % length:
        return []
    return [piece[at : at + length] for at in range(1, len(piece), length)]


def _mended(message: bytes, warn: Callable[[str], None]) -> bytes:
    if not message.endswith(_END):
        warn("a system exclusive message has no end; F7 is added to it")
    body = message[1:].removesuffix(_END)
    if not body.isascii():
        warn("a system exclusive message has a value over 127, which is read as 127")
    return message[:1] + clipped(body) + _END
