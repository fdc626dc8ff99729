"""Transposes a MIDI file by changing only the bytes of its keys and key signatures."""

from collections import defaultdict, deque
from operator import itemgetter

from mutui.lang.score.model import Score
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.spelling import Interval
from mutui.midi import messages
from mutui.midi.files import events as smf
from mutui.midi.files.riff import is_riff_midi, read_wrapper

_KEYED = (messages.NOTE_OFF, messages.NOTE_ON, messages.KEY_PRESSURE)


def transposed_midi(data: bytes, score: Score, interval: Interval) -> bytes:
    """`score` was read from `data`, and says which channels are drums. Raises `Refusal`."""
    start = read_wrapper(data).start if is_riff_midi(data) else 0
    contents = smf.read_contents(data, start or 0, lambda _: None)
    result = bytearray(data)
    events = [
        (*event, end)
        for track, ends in zip(contents.tracks, contents.event_ends, strict=True)
        for event, end in zip(track, ends, strict=True)
    ]
    # A key comes up where it went down, even if its channel has become drums meanwhile.
    held: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for tick, status, content, end in sorted(events, key=itemgetter(0)):
        if status == smf.META and content[0] == smf.KEY and len(content) == 3:
            sharps = int.from_bytes(content[1:2], signed=True)
            result[end - 2] = (sharps + interval.from_key(sharps).fifths) % 256
        elif (kind := status & 0xF0) in _KEYED:
            channel, key = (status & 0x0F) + 1, content[0]
            is_drum = channel in score.drums_at(tick)
            new = key if is_drum else key + interval.semitones
            if kind == messages.NOTE_ON and content[1]:
                held[channel, key].append(new)
            elif kind != messages.KEY_PRESSURE and held[channel, key]:
                new = held[channel, key].popleft()
            elif not 0 <= new <= 127:
                continue
            if not 0 <= new <= 127:
                raise Refusal(f"that is {'above' if new > 0 else 'below'} the range of MIDI")
            result[end - 2] = new
    return bytes(result)
